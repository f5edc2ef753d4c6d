//! Means of the law against a closed form.

use rand::{RngExt, SeedableRng};

use super::law::CellLaw;
use crate::model::tests::resolved;

const CELL: CellLaw = CellLaw { porosity: 0.1, lowest: 1e-6, highest: 1e5, ..CellLaw::IDLE };

/// Of exp(1000 e) within the bounds of `CELL`.
fn antiderivative(strain: f64) -> f64 {
    let inside = strain.clamp(CELL.lowest.ln() / 1e3, CELL.highest.ln() / 1e3);
    (1e3 * inside).exp() * (1e-3 + (strain - inside))
}

#[test]
fn means_and_their_derivatives_match_the_antiderivative() {
    let law = resolved("alteration.law=exp(1000 * strain)").flow().alteration.clone().unwrap().law;
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for _ in 0..300 {
        let from = random.random_range(-0.02..0.02);
        let to = from + random.random_range(-1.0..1.0) * 10f64.powf(random.random_range(-5.0..1.0));
        let exact = |from: f64, to: f64| (antiderivative(to) - antiderivative(from)) / (to - from);
        let mean = CELL.mean(&law, from, to).unwrap();
        assert!((mean.value / exact(from, to) - 1.0).abs() < 1e-8, "from {from} to {to}");

        let step = 1e-8;
        let by_to = (exact(from, to + step) - exact(from, to - step)) / (2.0 * step);
        let by_from = (exact(from + step, to) - exact(from - step, to)) / (2.0 * step);
        assert!((mean.by_to - by_to).abs() < 1e-1 * mean.value, "from {from} to {to}");
        assert!((mean.by_from - by_from).abs() < 1e-1 * mean.value, "from {from} to {to}");
    }
}
