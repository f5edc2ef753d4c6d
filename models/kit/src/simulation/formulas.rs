//! Keeps steps short enough to follow the formulas in time of a case, and lands them where one jumps.
//!
//! An estimate of the error cannot do that. It knows a formula only at the two times that a step takes it.

use poroform::Point;

use crate::case::Scalar;
use crate::values::jumps::jumps;

const SAMPLES: usize = 64;
/// Within a step a formula may leave its chord by this share of its range, as a sine does in a quarter of its period.
const BEND: f64 = 0.15;
/// A smaller jump, as a share of the range, is passed over.
const SMALL_JUMP: f64 = 1e-4;
/// A jump this near either end of a step, as a share of its length, belongs to that end.
const EDGE: f64 = 1e-6;
/// No step is shortened to less than this share of the time up to the next row.
const SHORTEST: f64 = 1e-6;

/// The latest time, up to `end`, at which a step from `start` may end. Ranges count up to a `horizon`.
pub(super) fn latest_end(formulas: &[(Scalar, Point)], [start, mut end]: [f64; 2], horizon: f64) -> f64 {
    for (formula, point) in formulas {
        let value = |time| formula.at(*point, time);
        let range = width(&samples(&value, [0.0, horizon]));
        loop {
            let within = samples(&value, [start, end]);
            let range = range.max(width(&within));
            let is_ahead = |jump: &f64| jump - within[0][0] > 1e-12 * jump;
            if let Some(jump) = jumps(&value, &within, SMALL_JUMP * range).find(is_ahead) {
                end = jump;
            } else if bend(&within) > BEND * range && end - start > SHORTEST * horizon {
                end = (start + end) / 2.0;
            } else {
                break;
            }
        }
    }
    end
}

/// Times and values, in order. Their spacing is uneven, so that no period hides between them.
fn samples(value: &dyn Fn(f64) -> f64, [start, end]: [f64; 2]) -> Vec<[f64; 2]> {
    let offset = |index: usize| (0.618_033_988_749_895 * (index * index) as f64).fract() / 2.0;
    let inner = (1..SAMPLES).map(|index| (index as f64 + offset(index)) / SAMPLES as f64);
    let shares = [EDGE].into_iter().chain(inner).chain([1.0 - EDGE]);
    shares.map(|share| start + share * (end - start)).map(|time| [time, value(time)]).collect()
}

fn width(samples: &[[f64; 2]]) -> f64 {
    let values = || samples.iter().map(|&[_, value]| value);
    values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
}

/// How far the samples stray from the line through the first and the last. Round-off does not count.
fn bend(samples: &[[f64; 2]]) -> f64 {
    let [start, first] = samples[0];
    let [end, last] = samples[samples.len() - 1];
    let miss =
        |&[time, value]: &[f64; 2]| (value - first - (last - first) * (time - start) / (end - start)).abs();
    samples.iter().map(miss).fold(0.0, f64::max) - 1e-12 * first.abs()
}
