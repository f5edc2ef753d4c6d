//! Hands users' values to forms as closures, and reports the first place where one is not finite.

use std::sync::OnceLock;

use poroform::Point;
use poroform_kit::{Result, Scalar};

pub type Function<'a> = &'a (dyn Fn(Point) -> f64 + Sync);

pub fn with_value<T>(
    scalar: &Scalar,
    time: f64,
    dim: usize,
    work: impl FnOnce(Function) -> poroform::Result<T>,
) -> Result<T> {
    let mistake = OnceLock::new();
    let result =
        work(&|x| scalar.finite_at(x, time, dim).map_err(|error| mistake.set(error)).unwrap_or(0.0))?;
    mistake.into_inner().map_or(Ok(result), |mistake| Err(mistake.into()))
}
