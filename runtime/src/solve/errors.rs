//! The errors that solvers give for a bad matrix or right-hand side.

use crate::{Error, ErrorKind, Result};

pub(super) fn check_finite(rhs: &[f64]) -> Result<()> {
    if rhs.iter().all(|value| value.is_finite()) {
        return Ok(());
    }
    Err(Error::invalid("the right-hand side is not finite; check the form's coefficients and functions"))
}

pub(super) fn matrix_not_finite() -> Error {
    Error::invalid("the matrix has entries that are not finite; check the form's coefficients")
}

pub(super) fn singular() -> Error {
    Error::new(
        ErrorKind::Singular,
        "the matrix is singular, or so nearly that round-off spoils the answer; check that the boundary conditions leave no constant or rigid motion free",
    )
}

pub(super) fn indefinite() -> Error {
    Error::new(
        ErrorKind::Singular,
        "the matrix is not definite, as multigrid needs; check the form's signs and penalties",
    )
}
