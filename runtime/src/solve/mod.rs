//! Linear and nonlinear solvers.

mod anderson;
mod automatic;
mod convergence;
mod direct;
mod eigen;
mod field_split;
mod free_motions;
mod krylov;
mod multigrid;
mod newton;
mod operator;
mod petsc;
mod preconditioner;
mod projection;
mod reduced;
pub(crate) mod rehearsal;
mod renewal;
mod system;
mod vectors;

pub use anderson::Anderson;
pub use convergence::Convergence;
pub use direct::DirectSolver;
pub use eigen::{Eigenpair, Eigensolver};
pub use field_split::FieldSplit;
pub use krylov::{Krylov, LinearProblem};
pub use multigrid::Multigrid;
pub use newton::{Descent, Newton, NonlinearProblem, Proposal, Reached, Request, Residual};
pub use operator::Operator;
pub use petsc::Petsc;
pub use preconditioner::Preconditioner;
pub use renewal::Renewal;
pub use system::System;

use crate::assembly::Matrix;
use crate::space::{AnyField, AnySpace, Constraints};
use crate::{Error, Result};
use automatic::Automatic;
use vectors::{add_scaled, norm};

/// Solves `matrix * field = rhs` under constraints, to round-off.
///
/// A large symmetric definite problem goes to conjugate gradients with [`Multigrid`]. Any other, and one on
/// which that does not serve, is factorised. On a distributed mesh, [`Petsc`] solves it.
///
/// The answer is checked, so a problem that has none, or many, is an error. To solve with one matrix many times, keep
/// a [`DirectSolver`] or a [`Krylov`] solver.
pub fn solve(matrix: &Matrix, field: &mut AnyField, rhs: &[f64], constraints: &Constraints) -> Result<()> {
    solve_by(matrix, field, rhs, constraints, |system, vector| Automatic::default().solve(system, vector))
}

/// Imposes the constraints, and lets `correct` replace the residual that they leave by its correction.
fn solve_by<T>(
    operator: &dyn Operator,
    field: &mut AnyField,
    rhs: &[f64],
    constraints: &Constraints,
    correct: impl FnOnce(&System, &mut [f64]) -> Result<T>,
) -> Result<T> {
    constraints.check_field(field)?;
    field.space().check_len(rhs.len(), "the right-hand side")?;
    let system = System::of(operator, constraints)?;
    let mut start = vec![0.0; rhs.len()];
    constraints.impose(&mut start);
    check_finite(rhs)?;
    let mut vector = rhs.to_vec();
    operator.add_product(-1.0, &start, &mut vector);
    check_finite(&vector).map_err(|_| matrix_not_finite())?;
    let outcome = correct(&system, &mut vector)?;
    add_scaled(&mut vector, 1.0, &start);
    field.values_mut().copy_from_slice(&vector);
    Ok(outcome)
}

fn check_finite(rhs: &[f64]) -> Result<()> {
    if rhs.iter().all(|value| value.is_finite()) {
        return Ok(());
    }
    Err(Error::invalid("the right-hand side is not finite; check the form's coefficients and functions"))
}

fn matrix_not_finite() -> Error {
    Error::invalid("the matrix has entries that are not finite; check the form's coefficients")
}

impl Constraints {
    fn check_field(&self, field: &AnyField) -> Result<()> {
        if self.space().is(field.space()) {
            Ok(())
        } else {
            Err(Error::invalid("the constraints and the field belong to different spaces"))
        }
    }

    fn free_norm(&self, residual: &[f64]) -> f64 {
        let mut free = residual.to_vec();
        let communicator = self.space().mesh().communicator();
        // A tie's residual is the sum of its shares on all ranks.
        let ties = if communicator.size() > 1 { self.shared_ties().unwrap_or_default() } else { Vec::new() };
        let sums = communicator.sums(Vec::from_iter(
            ties.iter().map(|tie| tie.iter().map(|&member| std::mem::take(&mut free[member])).sum::<f64>()),
        ));
        self.condense(&mut free);
        self.space().norm(&free).hypot(norm(&sums))
    }
}

impl AnySpace {
    /// The Euclidean norm of the unknowns of all ranks.
    fn norm(&self, values: &[f64]) -> f64 {
        self.mesh()
            .communicator()
            .sum(self.own_unknowns().map(|unknown| values[unknown].powi(2)).sum())
            .sqrt()
    }
}
