//! Tracks the quadrature rule that an expression is bound to by its `Quadrature` fields.

/// Where an expression has values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rule {
    /// Anywhere.
    #[default]
    Any,
    /// At the points of the cell's rule of this degree.
    Only(usize),
    /// Nowhere, since it needs the rules of these two degrees.
    Clash([usize; 2]),
}

impl Rule {
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Only(a), Self::Only(b)) if a != b => Self::Clash([a, b]),
            (Self::Any, _) | (_, Self::Clash(_)) => other,
            _ => self,
        }
    }
}
