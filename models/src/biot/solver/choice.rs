//! Which linear solver a problem gets.

use poroform::{Communicator, PetscSolver};

use crate::error::Result;
use crate::problem::{Linear, Problem};

/// For each dimension, the most unknowns for which factorising is as fast as multigrid: those of the whole
/// system, and those of a scalar field.
const FACTORISE_UP_TO: [usize; 3] = [usize::MAX, 500_000, 0];
const FACTORISE_SCALARS_UP_TO: [usize; 3] = [usize::MAX, 200_000, 3000];
/// Below this, no iteration pays in any dimension.
const SMALL: usize = 3000;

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

/// The method that `solver.linear` stands for.
pub fn choose(problem: &Problem, unknowns: usize, ranks: Communicator) -> Result<Kind> {
    let refuse =
        |cause: &str, remedy: &str| Err(problem.solver.linear_origin.error(cause).remedy(remedy).into());
    match problem.solver.linear {
        Linear::Petsc if !PetscSolver::IS_AVAILABLE => refuse(
            "this build of Poroform has no PETSc",
            "install PETSc and MPI, and build with `cargo build --release -p poroform-models --features petsc`",
        ),
        Linear::Petsc => Ok(Kind::Petsc),
        Linear::Auto if ranks.size() > 1 => Ok(Kind::Petsc),
        _ if ranks.size() > 1 => {
            refuse("this solver runs on one rank only", "use \"petsc\" or \"auto\", or run without mpirun")
        }
        Linear::Direct => Ok(Kind::Coupled),
        Linear::Auto if is_direct_faster(problem, unknowns) => Ok(Kind::Coupled),
        Linear::Auto | Linear::Iterative => Ok(iterative(problem.mesh.dim(), unknowns)),
    }
}

fn iterative(dim: usize, unknowns: usize) -> Kind {
    if unknowns < FACTORISE_UP_TO[dim - 1] { Kind::Split } else { Kind::Multigrid }
}

fn is_direct_faster(problem: &Problem, unknowns: usize) -> bool {
    let dim = problem.mesh.dim();
    dim == 1 || unknowns < SMALL || (has_one_matrix(problem) && unknowns < FACTORISE_UP_TO[dim - 1])
}

/// One factorisation then serves every step, with a single solve each.
pub fn has_one_matrix(problem: &Problem) -> bool {
    problem.alteration.is_none() && problem.time.growth == 1.0 && problem.time.tolerance.is_none()
}
