//! PETSc's preconditioner alone, to combine with others.

use super::{PetscSolver, extend, restrict};
use crate::Result;
use crate::solve::preconditioner::{check_len, unprepared};
use crate::solve::{Preconditioner, System};

/// The [`Preconditioner`] of a [`PetscSolver`], on one rank or many. It needs the `petsc` feature.
///
/// Several fields are named by their numbers, as in `-fieldsplit_0_pc_type`.
#[derive(Debug)]
pub struct Petsc {
    prefix: String,
    solver: Option<PetscSolver>,
}

impl Petsc {
    /// One whose options in `PETSC_OPTIONS` start with `prefix`, which may be empty.
    pub fn new(prefix: &str) -> Self {
        Self { prefix: prefix.into(), solver: None }
    }
}

impl Preconditioner for Petsc {
    fn prepare(&mut self, system: &System) -> Result<()> {
        self.solver = None;
        let names: Vec<_> = (0..system.fields.len()).map(|field| field.to_string()).collect();
        let fields: Vec<_> = names.iter().map(|name| (name.as_str(), 1.0)).collect();
        self.solver = Some(PetscSolver::new(&self.prefix, system, &fields)?);
        Ok(())
    }

    fn precondition(&mut self, vector: &mut [f64]) -> Result<()> {
        let PetscSolver { solver, fields, communicator, .. } = self.solver.as_mut().ok_or_else(unprepared)?;
        let last = fields.last().ok_or_else(unprepared)?;
        check_len(vector, last.unknowns.end)?;
        let mut rows = vec![0.0; last.rows.end];
        restrict(fields, vector, &mut rows);
        communicator.barrier()?;
        // With no goal it only preconditions, and takes no product.
        solver.apply(&mut rows, &mut |_, _| {}, None)?;
        extend(fields, &rows, vector);
        Ok(())
    }
}
