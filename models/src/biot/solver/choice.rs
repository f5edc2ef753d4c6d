//! Which linear solver a problem gets.

use poroform::{Communicator, PetscSolver};

use super::Kind;
use super::upgrade::Upgrade;
use crate::keys::Linear;
use crate::problem::Problem;
use poroform_kit::Result;

/// For each dimension, the most unknowns for which factorising displacement is as fast as multigrid.
const FACTORISE_UP_TO: [usize; 3] = [usize::MAX, 500_000, 0];
/// Below this, no iteration pays in any dimension.
const SMALL: usize = 3000;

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
    if dim == 1 || unknowns < SMALL {
        return true;
    }
    let upgrade = Upgrade::of(problem, unknowns, iterative(dim, unknowns));
    problem.has_one_matrix() && upgrade.is_some_and(|upgrade| upgrade.is_bound_to_repay(problem.time))
}
