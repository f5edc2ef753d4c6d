//! Preconditioners and Krylov solves by PETSc, on one rank or many.

mod blocks;
mod numbering;
mod solver;
mod subspaces;

use super::convergence::Convergence;
use super::preconditioner::{Preconditioner, unprepared};
use super::system::System;
use crate::Result;
use crate::parallel::binding;
use solver::Solver;

/// A [`Preconditioner`] by PETSc, on one rank or many. It needs the `petsc` feature. Any [`Krylov`](crate::Krylov)
/// method takes it, and [`Krylov::petsc`](crate::Krylov::petsc) uses PETSc's own.
///
/// Several fields are split, and two as a Schur complement for which the second's diagonal block stands in.
/// Each field is smoothed around algebraic multigrid on its low-order subspaces, with rigid-body modes if it
/// is a vector on well-shaped cells; one that is mixed or not Lagrange is factorised. `PETSC_OPTIONS` overrides all of
/// this. Every method is [collective](crate::Communicator).
pub struct Petsc {
    prefix: String,
    fields: Vec<(String, f64)>,
    solver: Option<Solver>,
}

impl Petsc {
    /// Whether this build has PETSc.
    pub const IS_AVAILABLE: bool = binding::IS_PRESENT;

    /// A solver whose options in `PETSC_OPTIONS` start with `prefix`, which may be empty.
    pub fn new(prefix: &str) -> Self {
        Self { prefix: prefix.into(), fields: Vec::new(), solver: None }
    }

    /// Names the next field, as in `-fieldsplit_pressure_pc_type`, and gives its unit: errors of one unit in any field
    /// count alike in PETSc's stopping test. Without this, fields are named by their numbers and have units of one.
    #[must_use]
    pub fn field(mut self, name: &str, unit: f64) -> Self {
        self.fields.push((name.into(), unit));
        self
    }

    pub(super) fn solve(
        &mut self,
        vector: &mut [f64],
        apply: &mut dyn FnMut(&[f64], &mut [f64]),
        allowed: &dyn Fn(&[f64]) -> Vec<f64>,
    ) -> Result<Convergence> {
        self.solver.as_mut().ok_or_else(unprepared)?.solve(vector, apply, allowed)
    }
}

impl Preconditioner for Petsc {
    fn prepare(&mut self, system: &System) -> Result<()> {
        self.solver = None;
        let numbered: Vec<_> = (0..system.fields.len()).map(|field| (field.to_string(), 1.0)).collect();
        let fields = if self.fields.is_empty() { &numbered } else { &self.fields };
        let fields: Vec<_> = fields.iter().map(|(name, unit)| (name.as_str(), *unit)).collect();
        self.solver = Some(Solver::new(&self.prefix, system, &fields)?);
        Ok(())
    }

    /// The changed blocks must have the patterns that they had.
    fn renew(&mut self, system: &System, changed_fields: &[usize]) -> Result<()> {
        match &mut self.solver {
            Some(solver) => changed_fields.iter().try_for_each(|&field| solver.update(system, field)),
            None => self.prepare(system),
        }
    }

    fn precondition(&mut self, vector: &mut [f64]) -> Result<()> {
        self.solver.as_mut().ok_or_else(unprepared)?.precondition(vector)
    }
}

impl std::fmt::Debug for Petsc {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Petsc").field("prefix", &self.prefix).finish_non_exhaustive()
    }
}
