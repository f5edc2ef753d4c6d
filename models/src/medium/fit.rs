//! Least squares.

use poroform::Point;

use super::tensor;
use super::vectors::{dot, minus, plus};

/// The value at a point of the linear function that best fits some data, each a point, a weight and a value.
pub fn linear_fit(data: &[(Point, f64, f64)], point: Point, dim: usize) -> Option<f64> {
    let total: f64 = data.iter().map(|(_, weight, _)| weight).sum();
    let weighted = || data.iter().map(|&(x, weight, value)| (x, weight / total, value));
    let (first, ..) = *data.first()?;
    let centre = weighted().fold(first, |centre, (x, weight, _)| plus(centre, weight, minus(x, first)));
    let mut spread = [[0.0; 3]; 3];
    let mut moment = [0.0; 3];
    let mut mean = 0.0;
    for (x, weight, value) in weighted() {
        let offset = minus(x, centre);
        spread = [0, 1, 2].map(|i| plus(spread[i], weight * offset[i], offset));
        moment = plus(moment, weight * value, offset);
        mean += weight * value;
    }
    let root = tensor::cholesky(&spread, dim);
    let [moment, offset] =
        [moment, minus(point, centre)].map(|vector| tensor::solve_lower(&root, vector, dim));
    Some(mean + dot(moment, offset))
}
