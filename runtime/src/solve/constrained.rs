//! Turns a linear problem under constraints into one for a correction of the free unknowns.

use super::errors::{check_finite, matrix_not_finite};
use super::vectors::add_scaled;
use super::{Operator, System};
use crate::space::{AnyField, Constraints};
use crate::{Error, Result};

/// Imposes the constraints, and lets `correct` replace the residual that they leave by its correction.
pub(super) fn solve_by<T>(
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

impl Constraints {
    pub(super) fn check_field(&self, field: &AnyField) -> Result<()> {
        if self.space().is(field.space()) {
            Ok(())
        } else {
            Err(Error::invalid("the constraints and the field belong to different spaces"))
        }
    }
}
