//! The linear solvers that a run can have.

/// For each dimension, the most unknowns of a scalar field for which factorising is as fast as multigrid.
const FACTORISE_SCALARS_UP_TO: [usize; 3] = [usize::MAX, 200_000, 3000];

/// Our own go from the leanest to the most robust.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The fixed-stress split, with a multigrid cycle for displacement, and for pressure unless that is small.
    Multigrid,
    /// The split, with both fields factorised.
    Split,
    Coupled,
    /// The split, by PETSc.
    Petsc,
}

impl Kind {
    pub fn more_robust(self) -> Option<Self> {
        match self {
            Self::Multigrid => Some(Self::Split),
            Self::Split => Some(Self::Coupled),
            Self::Coupled | Self::Petsc => None,
        }
    }

    pub fn leaner(self) -> Option<Self> {
        match self {
            Self::Coupled => Some(Self::Split),
            Self::Split => Some(Self::Multigrid),
            Self::Multigrid | Self::Petsc => None,
        }
    }

    /// Whether it factorises the matrices of a scalar field with so many unknowns.
    pub fn factorises_scalars(self, dim: usize, unknowns: usize) -> bool {
        self != Self::Multigrid || unknowns <= FACTORISE_SCALARS_UP_TO[dim - 1]
    }
}
