//! Measures changes relative to each field, so that no stopping test depends on units.

use poroform::Communicator;

use crate::biot::equations::{ByField, Equations};

/// A field that is all but zero is measured against this fraction of what the other would cause.
const FLOOR: f64 = 1e-3;

#[derive(Clone, Copy)]
pub struct Scales {
    /// A typical displacement per unit pressure.
    pub compliance: f64,
}

impl Scales {
    pub fn new(equations: &Equations) -> Self {
        let medium = &equations.medium;
        let modulus = medium.cells.mean(medium.rock.lambda.values())
            + 2.0 * medium.cells.mean(medium.rock.shear.values());
        Self { compliance: equations.extents.iter().copied().fold(f64::MAX, f64::min) / modulus }
    }

    /// What to measure changes against, from the norms of displacement and pressure.
    pub fn of(self, ByField { displacement, pressure }: ByField<f64>) -> ByField<f64> {
        let scales = ByField {
            displacement: displacement.max(FLOOR * pressure * self.compliance),
            pressure: pressure.max(FLOOR * displacement / self.compliance),
        };
        scales.map(|scale| scale.max(1e-100))
    }

    /// The larger of the two relative changes.
    pub fn relative(self, change: ByField<f64>, fields: ByField<f64>) -> f64 {
        let ByField { displacement, pressure } = change.with(self.of(fields), |change, scale| change / scale);
        if displacement > pressure || displacement.is_nan() { displacement } else { pressure }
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
