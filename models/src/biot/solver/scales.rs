//! Measures changes relative to each field, so that no stopping test depends on units.

use poroform::Communicator;

use crate::biot::model::Model;

/// A field that is all but zero is measured against this fraction of what the other would cause.
const FLOOR: f64 = 1e-3;

#[derive(Clone, Copy)]
pub struct Scales {
    /// A typical displacement per unit pressure.
    pub compliance: f64,
}

impl Scales {
    pub fn new(model: &Model) -> Self {
        let medium = &model.medium;
        let modulus = medium.mean(medium.lambda.values()) + 2.0 * medium.mean(medium.shear.values());
        Self { compliance: model.extents.iter().copied().fold(f64::MAX, f64::min) / modulus }
    }

    /// What to measure changes against, from the norms of displacement and pressure.
    pub fn of(self, [u, p]: [f64; 2]) -> [f64; 2] {
        [u.max(FLOOR * p * self.compliance), p.max(FLOOR * u / self.compliance)]
            .map(|scale| scale.max(1e-100))
    }

    /// The larger of the two relative changes.
    pub fn relative(self, change: [f64; 2], fields: [f64; 2]) -> f64 {
        let [u, p] = [0, 1].map(|i| change[i] / self.of(fields)[i]);
        if u > p || u.is_nan() { u } else { p }
    }
}

pub fn root_mean_square(ranks: Communicator, values: &[f64]) -> f64 {
    let [squares, count] = ranks.sums([values.iter().map(|value| value * value).sum(), values.len() as f64]);
    (squares / count.max(1.0)).sqrt()
}

/// What GMRES takes as `allowed`, for an error of this root mean square.
pub fn allowance(error: f64, count: usize) -> Vec<f64> {
    vec![error.max(1e-150) * (count as f64).sqrt(); count]
}
