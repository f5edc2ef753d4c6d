//! The linear solvers that a run can have.

/// For each dimension, the most unknowns of a scalar field for which factorising is as fast as multigrid.
const FACTORISE_SCALARS_UP_TO: [usize; 3] = [usize::MAX, 200_000, 3000];

/// How the linear systems of a coupled model are preconditioned. Our own go from the leanest to the most robust.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// A field split, with a multigrid cycle for each field but a small scalar one.
    Multigrid,
    /// A field split, with each field factorised.
    Split,
    /// A factorisation of the whole system.
    Direct,
    /// A field split by PETSc.
    Petsc,
}

impl Method {
    pub(super) fn more_robust(self) -> Option<Self> {
        match self {
            Self::Multigrid => Some(Self::Split),
            Self::Split => Some(Self::Direct),
            Self::Direct | Self::Petsc => None,
        }
    }

    pub(super) fn leaner(self) -> Option<Self> {
        match self {
            Self::Direct => Some(Self::Split),
            Self::Split => Some(Self::Multigrid),
            Self::Multigrid | Self::Petsc => None,
        }
    }

    /// Multigrid does better with the elastic stiffness.
    pub(in crate::coupled) fn factorises_tangents(self) -> bool {
        matches!(self, Self::Split | Self::Direct)
    }

    /// Whether it factorises the matrices of a scalar field with so many unknowns.
    pub(super) fn factorises_scalars(self, dim: usize, unknowns: usize) -> bool {
        self != Self::Multigrid || unknowns <= FACTORISE_SCALARS_UP_TO[dim - 1]
    }
}
