//! Solves with the matrix of a single field, by whichever method the run uses.

use poroform::{Convergence, DirectSolver, ErrorKind, Gmres, Multigrid, PetscSolver, Preconditioner, System};

use super::Kind;
use super::scales::{allowance, root_mean_square};
use crate::biot::equations::Equations;
use poroform_kit::{Error, Result};

/// About how many cycles of PETSc's multigrid its setup costs.
pub const PETSC_SETUP: f64 = 15.0;
/// With a fresh preconditioner, a solve that needs more than this gives way to a more robust method.
pub const MAX_ITERATIONS: usize = 240;

pub enum FieldSolver {
    Own(Box<dyn Preconditioner>),
    /// With the prefix of its options. It is made from the first system.
    Petsc(&'static str, Option<Box<PetscSolver>>),
}

impl FieldSolver {
    pub fn own(preconditioner: impl Preconditioner + 'static) -> Self {
        Self::Own(Box::new(preconditioner))
    }

    /// For pressure, or for the constants of cells. `factors` serves if this kind of solver factorises those.
    pub fn of_scalars(
        kind: Kind,
        equations: &Equations,
        factors: DirectSolver,
        petsc_prefix: &'static str,
    ) -> Self {
        match kind {
            Kind::Petsc => Self::Petsc(petsc_prefix, None),
            _ if kind.factorises_scalars(equations.problem.mesh.dim(), equations.counts.pressure) => {
                Self::own(factors)
            }
            _ => Self::own(Multigrid::new()),
        }
    }

    /// Makes the preconditioner for a system. Returns what doing so again would cost, in iterations.
    pub fn prepare(&mut self, system: &System) -> Result<f64> {
        match self {
            Self::Own(preconditioner) => {
                preconditioner.prepare(system)?;
                return Ok(preconditioner.cost_in_iterations());
            }
            Self::Petsc(_, Some(solver)) => solver.update(system, 0)?,
            Self::Petsc(prefix, solver) => {
                *solver = Some(Box::new(PetscSolver::new(prefix, system, &[("field", 1.0)])?))
            }
        }
        Ok(PETSC_SETUP)
    }

    /// Replaces a residual by a correction, as one part of a preconditioner of our own.
    pub fn apply(&mut self, residual: &mut [f64]) {
        let Self::Own(preconditioner) = self else { unreachable!("PETSc composes its own preconditioners") };
        preconditioner.precondition(residual).expect("it is prepared for this field");
    }

    /// Replaces a right-hand side by the solution, to a relative error. `product` applies the matrix.
    pub fn solve(
        &mut self,
        equations: &Equations,
        product: &dyn Fn(&[f64], &mut [f64]),
        vector: &mut [f64],
        error: f64,
        limit: usize,
    ) -> Result<Convergence> {
        let apply = |x: &[f64], y: &mut [f64]| {
            equations.activity.count_iteration();
            product(x, y);
        };
        let error = |first: &[f64]| error * root_mean_square(equations.ranks, first);
        if let Self::Petsc(_, Some(solver)) = self {
            return Ok(solver.solve(vector, apply, |first| vec![error(first)])?);
        }
        let allowed = |first: &[f64]| allowance(error(first), first.len());
        Ok(Gmres::new().solve(vector, apply, |residual| self.apply(residual), allowed, limit))
    }
}

pub fn stalled(outcome: Convergence) -> Error {
    let message = format!(
        "the linear solver stalled after {} iterations, at {:.1e} of its first error",
        outcome.iterations, outcome.reduction
    );
    Error::new(ErrorKind::NotConverged, message)
}
