//! The one interface of everything that turns a residual into a correction.

use super::System;
use crate::{Error, Result};

/// An approximate inverse of a [`System`], for [`Krylov`](crate::Krylov) and [`Newton`](crate::Newton).
///
/// [`DirectSolver`](crate::DirectSolver), [`Multigrid`](crate::Multigrid) and [`Petsc`](crate::Petsc) are
/// preconditioners, and a [`FieldSplit`](crate::FieldSplit) combines any of them, yours too.
pub trait Preconditioner: Send + Sync {
    /// Makes it for a system, in the place of the last one. It keeps its own copy of what it needs.
    fn prepare(&mut self, system: &System) -> Result<()>;

    /// Makes it for a system that is the last one but for the diagonal blocks of some fields. The others may keep
    /// what they have.
    fn renew(&mut self, system: &System, _changed_fields: &[usize]) -> Result<()> {
        self.prepare(system)
    }

    /// Replaces a residual by a correction, which is a linear function of it. Ours keep the constraints.
    /// Yours need only treat the unknowns as [`System::to_sprs`] has them: the solver sees to the rest.
    fn precondition(&mut self, vector: &mut [f64]) -> Result<()>;

    /// About how many corrections take as long as preparing again, for a [`Renewal`](crate::Renewal).
    fn cost_in_iterations(&self) -> f64 {
        15.0
    }
}

impl<P: Preconditioner + ?Sized> Preconditioner for Box<P> {
    fn prepare(&mut self, system: &System) -> Result<()> {
        (**self).prepare(system)
    }

    fn renew(&mut self, system: &System, changed_fields: &[usize]) -> Result<()> {
        (**self).renew(system, changed_fields)
    }

    fn precondition(&mut self, vector: &mut [f64]) -> Result<()> {
        (**self).precondition(vector)
    }

    fn cost_in_iterations(&self) -> f64 {
        (**self).cost_in_iterations()
    }
}

pub fn unprepared() -> Error {
    Error::invalid("the preconditioner has no system; call `prepare` first")
}

/// Refuses a vector that does not fit the prepared system.
pub fn check_len(vector: &[f64], unknown_count: usize) -> Result<()> {
    if vector.len() == unknown_count {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "the vector has {} entries, but the preconditioner was prepared for {unknown_count} unknowns",
        vector.len()
    )))
}
