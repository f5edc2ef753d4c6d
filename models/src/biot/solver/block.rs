//! Solves with the matrix of a single field, by whichever method the run uses.

use poroform::{Constraints, Convergence, DirectSolver, Gmres, Matrix, PetscSolver, System, TwoLevel};

use super::scales::{allowance, root_mean_square};
use crate::biot::model::Model;
use crate::error::Result;

pub enum Block {
    Factors(Box<DirectSolver>),
    TwoLevel(Box<TwoLevel>),
    /// With the prefix of its options. It is made from the first system.
    Petsc(&'static str, Option<Box<PetscSolver>>),
}

impl Block {
    pub fn factors(solver: DirectSolver) -> Self {
        Self::Factors(Box::new(solver))
    }

    pub fn two_level(matrix: &Matrix, constraints: &Constraints) -> Result<Self> {
        Ok(Self::TwoLevel(Box::new(TwoLevel::new(matrix, constraints)?)))
    }

    /// Makes the preconditioner for a system. Returns what doing so again would cost, in iterations.
    pub fn prepare(&mut self, system: &System) -> Result<f64> {
        match self {
            Self::Factors(factors) => {
                return Ok(factors.factor(system).map(|()| factors.cost_in_solves())?);
            }
            Self::TwoLevel(_) => {}
            Self::Petsc(_, Some(solver)) => solver.update(system, 0)?,
            Self::Petsc(prefix, solver) => {
                *solver = Some(Box::new(PetscSolver::new(prefix, system, &[("field", 1.0)])?))
            }
        }
        Ok(MULTIGRID_SETUP)
    }

    /// Replaces a residual by a correction, as one part of a preconditioner of our own.
    pub fn apply(&self, residual: &mut [f64]) {
        match self {
            Self::Factors(factors) => factors.solve(residual),
            Self::TwoLevel(cycle) => cycle.solve(residual),
            Self::Petsc(..) => unreachable!("PETSc composes its own preconditioners"),
        }
    }

    /// Replaces a right-hand side by the solution, to a relative error.
    pub fn solve(
        &mut self,
        model: &Model,
        system: &System,
        vector: &mut [f64],
        error: f64,
        limit: usize,
    ) -> Result<Convergence> {
        let (apply, error) = (
            |x: &[f64], y: &mut [f64]| system.apply(x, y),
            |first: &[f64]| error * root_mean_square(model.ranks, first),
        );
        match self {
            Self::Petsc(_, Some(solver)) => Ok(solver.solve(vector, apply, |first| vec![error(first)])?),
            _ => Ok(Gmres::new().solve(
                vector,
                apply,
                |residual| self.apply(residual),
                |first| allowance(error(first), first.len()),
                limit,
            )),
        }
    }
}

/// About how many cycles of algebraic multigrid its setup costs.
pub const MULTIGRID_SETUP: f64 = 15.0;
