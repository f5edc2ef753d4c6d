//! Which linear solver a problem gets.

use poroform::{Communicator, PetscSolver};

use crate::error::Result;
use crate::problem::{Linear, Problem};

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|text| text.parse().ok()).unwrap_or(default)
}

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
        let limit = [usize::MAX, knob("P2D", 200e3) as usize, knob("P3D", 10e3) as usize][dim - 1];
        self != Self::Multigrid || unknowns <= limit
    }
}

/// The method that `solver.linear` stands for.
pub fn choose(problem: &Problem, unknowns: usize, ranks: Communicator) -> Result<Kind> {
    let refuse =
        |cause: &str, remedy: &str| Err(problem.solver.linear_origin.error(cause).remedy(remedy).into());
    match knob("KIND", -1.0) as i32 {
        0 => return Ok(Kind::Multigrid),
        1 => return Ok(Kind::Split),
        _ => {}
    }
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
    match dim {
        1 => Kind::Split,
        2 if unknowns < 1_000_000 => Kind::Split,
        _ => Kind::Multigrid,
    }
}

fn is_direct_faster(problem: &Problem, unknowns: usize) -> bool {
    match problem.mesh.dim() {
        1 => true,
        2 => unknowns < 3000 || (problem.alteration.is_none() && unknowns < 1_500_000),
        _ => unknowns < 3000,
    }
}
