//! Seeded random fields.
//!
//! A cell's value depends only on the seed and on the cell's index or, in a correlated field, its
//! centroid. Only IEEE arithmetic and `libm` are used, so every platform gets the same bits.

use std::f64::consts::{PI, SQRT_2, TAU};

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::Fault;

/// How far each output moves the state of SplitMix64, so that any output can be had without the earlier ones.
const STRIDE: u64 = 0x9e37_79b9_7f4a_7c15;

/// The `index`th output of a SplitMix64 generator, whose start is itself a hash of the seed. Stored runs hold digests
/// made of it, so its values never change.
pub fn hash(seed: u64, index: u64) -> u64 {
    let output = |start: u64, index: u64| {
        SplitMix64::seed_from_u64(start.wrapping_add(index.wrapping_mul(STRIDE))).next_u64()
    };
    output(output(seed, 0), index)
}

/// Strictly between 0 and 1.
fn uniform(seed: u64, index: usize) -> f64 {
    ((hash(seed, index as u64) >> 12) as f64 + 0.5) / (1u64 << 52) as f64
}

/// The standard normal distribution function.
fn probability(z: f64) -> f64 {
    0.5 * libm::erfc(-z / SQRT_2)
}

/// The inverse of [`probability`]: Hastings's approximation, then Halley's iteration.
fn quantile(p: f64) -> f64 {
    let tail = p.min(1.0 - p).max(1e-300);
    let s = (-2.0 * libm::log(tail)).sqrt();
    let mut z = (2.30753 + 0.27061 * s) / (1.0 + s * (0.99229 + 0.04481 * s)) - s;
    for _ in 0..2 {
        let newton = (probability(z) - tail) * TAU.sqrt() * libm::exp(z * z / 2.0);
        z -= newton / (1.0 + z * newton / 2.0);
    }
    if p > 0.5 { -z } else { z }
}

/// A standard Gaussian field.
pub(crate) struct GaussianField {
    seed: u64,
    /// Groups of four plane waves: turns per metre along each axis, then the phase in turns.
    waves: Vec<[[f64; 4]; 4]>,
}

impl GaussianField {
    const WAVES: usize = 512;

    /// Cells are independent if `lengths` is empty. Otherwise two points that are r apart, with each axis
    /// measured in its own length, have the correlation exp(-r²).
    pub fn new(seed: u64, lengths: &[f64]) -> Self {
        let mut waves = vec![[[0.0; 4]; 4]; if lengths.is_empty() { 0 } else { Self::WAVES / 4 }];
        for i in 0..4 * waves.len() {
            let draw = |k| uniform(seed, 4 * i + k);
            // Wave numbers are normal. Spreading them evenly over their quantiles, with a little jitter,
            // gives every single field the right correlation, and not only the average of many.
            for (axis, length) in lengths.iter().enumerate() {
                let stratum =
                    (i * [1, 189, 109][axis] + hash(!seed, axis as u64) as usize % Self::WAVES) % Self::WAVES;
                let z = quantile((stratum as f64 + draw(axis)) / Self::WAVES as f64);
                waves[i / 4][axis][i % 4] = z * SQRT_2 / (TAU * length);
            }
            waves[i / 4][3][i % 4] = draw(3);
        }
        Self { seed, waves }
    }

    pub fn at(&self, cell: usize, [x, y, z]: [f64; 3]) -> f64 {
        if self.waves.is_empty() {
            return quantile(uniform(self.seed, cell));
        }
        let mut sums = [0.0; 4];
        for [kx, ky, kz, phase] in &self.waves {
            for lane in 0..4 {
                sums[lane] += sine(kx[lane] * x + ky[lane] * y + kz[lane] * z + phase[lane]);
            }
        }
        sums.iter().sum::<f64>() * (2.0 / Self::WAVES as f64).sqrt()
    }
}

/// sin(2π turns) to 1e-4, without branches so that it vectorises.
#[inline(always)]
fn sine(turns: f64) -> f64 {
    // Adding and subtracting this rounds to a whole number.
    const ROUND: f64 = 1.5 * (1u64 << 52) as f64;
    let s = 2.0 * (turns - ((turns + ROUND) - ROUND));
    let w = s * s;
    PI * s * (1.0 - w) * (1.0 + w * (-0.644934 + w * (0.166808 + w * (-0.023944 + w * 0.0021))))
}

/// A truncated normal or lognormal distribution.
pub(crate) struct Distribution {
    logarithmic: bool,
    centre: f64,
    spread: f64,
    /// -1 where the bounds lie in the upper tail, whose probabilities are only exact in mirror image.
    mirror: f64,
    /// The probabilities of the bounds.
    kept: [f64; 2],
    bounds: [f64; 2],
}

impl Distribution {
    /// `mean` and `variance` are those of the value itself, before it is truncated to `bounds`.
    pub fn new(logarithmic: bool, mean: f64, variance: f64, bounds: [f64; 2]) -> Result<Self, Fault> {
        if logarithmic && mean <= 0.0 {
            return Err(Fault::new(
                "a lognormal mean must be positive",
                "give the mean itself, not its logarithm",
            ));
        } else if bounds[0] >= bounds[1] {
            return Err(Fault::new("`min` is not below `max`", "swap or widen the bounds"));
        }
        let (centre, spread, ends) = if logarithmic {
            let square = libm::log1p(variance / mean / mean);
            (libm::log(mean) - square / 2.0, square.sqrt(), bounds.map(|b| libm::log(b.max(0.0))))
        } else {
            (mean, variance.sqrt(), bounds)
        };
        let mirror = if ends[0] > centre { -1.0 } else { 1.0 };
        let kept = ends.map(|end| probability(mirror * (end - centre) / spread));
        if spread == 0.0 && (bounds[0]..=bounds[1]).contains(&mean) {
            return Ok(Self { logarithmic: false, centre: mean, spread, mirror, kept: [0.0, 1.0], bounds });
        } else if (kept[1] - kept[0]).abs() > 1e-15 {
            return Ok(Self { logarithmic, centre, spread, mirror, kept, bounds });
        }
        let cause = "`min` and `max` leave almost none of the distribution";
        Err(Fault::new(cause, "check them against `mean` and `variance`, which is in the square of the unit"))
    }

    /// The value at the same quantile as the standard normal `gaussian`.
    pub fn value(&self, gaussian: f64) -> f64 {
        let [low, high] = self.kept;
        let z = if self.kept == [0.0, 1.0] {
            gaussian
        } else {
            self.mirror * quantile(low + (high - low) * probability(gaussian))
        };
        let value = self.centre + self.spread * z;
        // The clamp only removes round-off.
        (if self.logarithmic { libm::exp(value) } else { value }).clamp(self.bounds[0], self.bounds[1])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FREE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

    fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
        let count = values.len() as f64;
        values.sum::<f64>() / count
    }

    fn draws(distribution: Result<Distribution, Fault>) -> Vec<f64> {
        let distribution = distribution.unwrap();
        let field = GaussianField::new(1, &[]);
        (0..100_000).map(|cell| distribution.value(field.at(cell, [0.0; 3]))).collect()
    }

    #[test]
    fn special_functions_are_accurate() {
        assert!((quantile(0.975) - 1.959963984540054).abs() < 1e-13);
        assert!((quantile(1e-10) + 6.361340902404056).abs() < 1e-9);
        assert!((-999..999).map(|i| f64::from(i) / 317.0).all(|u| (sine(u) - (TAU * u).sin()).abs() < 1e-4));
    }

    #[test]
    fn lognormal_moments_are_those_of_the_value() {
        let values = draws(Distribution::new(true, 3.0, 4.0, FREE));
        assert!((mean(values.iter().copied()) - 3.0).abs() < 0.02);
        assert!((mean(values.iter().map(|v| (v - 3.0).powi(2))) - 4.0).abs() < 0.15);
    }

    #[test]
    fn bounds_truncate_and_keep_the_order() {
        let half = draws(Distribution::new(false, 0.0, 1.0, [0.0, FREE[1]]));
        assert!(half.iter().all(|&v| v > 0.0));
        assert!((mean(half.iter().copied()) - (2.0 / PI).sqrt()).abs() < 0.01);
        // The mean beyond six deviations is the inverse Mills ratio.
        let tail = draws(Distribution::new(false, 0.0, 1.0, [6.0, FREE[1]]));
        assert!((mean(tail.iter().copied()) - 6.1585).abs() < 0.003);
        assert!((1..half.len()).all(|i| (half[i] > half[i - 1]) == (tail[i] > tail[i - 1])));
        assert!(Distribution::new(false, 0.0, 1.0, [50.0, 60.0]).is_err());
        assert_eq!(Distribution::new(true, 0.3, 0.0, [0.3, 1.0]).unwrap().value(1.0), 0.3);
    }

    #[test]
    fn one_correlated_field_has_normal_values_and_the_right_lengths() {
        let lengths = [2.0, 0.5, 1.0];
        let field = GaussianField::new(7, &lengths);
        let points: Vec<[f64; 3]> =
            (0..20_000).map(|i| [0, 1, 2].map(|k| 300.0 * uniform(9, 3 * i + k))).collect();
        let values: Vec<f64> = points.iter().map(|&x| field.at(0, x)).collect();
        for z in [-2.0, -1.0, 0.0, 1.0, 2.0] {
            assert!((mean(values.iter().map(|&v| f64::from(v < z))) - probability(z)).abs() < 0.01, "{z}");
        }
        for lag in [
            [0.0, 0.0, 0.0],
            [1.0, 0.0, 0.0],
            [0.0, 1.0, 0.0],
            [0.0, 0.0, 0.5],
            [0.7, 0.7, 0.7],
            [0.0, 2.0, -2.0],
        ] {
            let shifted = points.iter().map(|x| field.at(0, [0, 1, 2].map(|k| x[k] + lag[k] * lengths[k])));
            let covariance = mean(shifted.zip(&values).map(|(a, b)| a * b));
            assert!((covariance - (-lag.iter().map(|r| r * r).sum::<f64>()).exp()).abs() < 0.04, "{lag:?}");
        }
    }

    /// The values are those that release 0.1.0 writes for four cells of 1 m.
    #[test]
    fn fields_keep_their_values_to_the_bit() {
        let values = |distribution: Result<Distribution, Fault>, field: GaussianField| {
            let distribution = distribution.unwrap();
            [0, 1, 2, 3].map(|cell| distribution.value(field.at(cell, [cell as f64 + 0.5, 0.0, 0.0])))
        };
        let independent =
            values(Distribution::new(false, 0.25, 0.0009765625, FREE), GaussianField::new(7, &[]));
        assert_eq!(
            independent,
            [0.26835399072480226, 0.26201632372602, 0.2538775230221446, 0.25826012009762056]
        );
        let correlated = values(Distribution::new(true, 1e-13, 1e-26, FREE), GaussianField::new(3, &[2.0]));
        assert_eq!(
            correlated,
            [1.662420580152928e-13, 2.1296710529882953e-13, 6.267107137797236e-13, 7.436847267868213e-13]
        );
    }

    #[test]
    fn seeds_give_unrelated_fields() {
        for lengths in [&[][..], &[1.0]] {
            let [a, b] = [1, 2].map(|seed| GaussianField::new(seed, lengths));
            let products = (0..20_000).map(|i| a.at(i, [i as f64; 3]) * b.at(i, [i as f64; 3]));
            assert!(mean(products).abs() < 0.04);
        }
    }
}
