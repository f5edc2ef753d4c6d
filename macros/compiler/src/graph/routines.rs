//! What a kernel can call: work that takes a loop, or that is not the compiler's.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Routine {
    /// From guesses and the other parameters of a system to its root.
    Solve { system: usize, count: usize },
    /// From the rows of a matrix of this size to those of its inverse.
    Inverse(usize),
    /// From the rows of a symmetric matrix of this size to its principal values, largest first, and then their axes.
    Principal(usize),
    /// A user's closure, which gives its values and then the rows of their tangent.
    Law { input: usize, lens: [usize; 2] },
}

impl Routine {
    /// How many numbers it gives.
    pub fn len(self) -> usize {
        match self {
            Self::Solve { count, .. } => count,
            Self::Inverse(size) => size * size,
            Self::Principal(size) => size * (size + 1),
            Self::Law { lens: [taken, given], .. } => given * (taken + 1),
        }
    }

    pub fn may_fail(self) -> bool {
        matches!(self, Self::Solve { .. } | Self::Law { .. })
    }
}
