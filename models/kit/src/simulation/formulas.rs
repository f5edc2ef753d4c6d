//! Keeps steps short enough to follow the formulas in time of a case, and lands them where one jumps or a flow turns.
//!
//! An estimate of the error cannot do that. It knows a formula only at the two times that a step takes it.

use poroform::Point;

use crate::case::Scalar;
use crate::values::formula::hull;
use crate::values::trace::{Sample, Trace};

/// Within a step a formula may leave its chord by this share of its range, as a sine does in a quarter of its period.
const BEND: f64 = 0.15;
/// A smaller jump, as a share of the range, is passed over.
const SMALL_JUMP: f64 = 1e-4;
/// A flow below this share of its range has no direction.
const SMALL_FLOW: f64 = 0.01;
/// The share of a flow that a step may miss.
const MISSED_FLOW: f64 = 2e-3;
/// A flow that stays below this share of its range is not followed.
const NO_FLOW: f64 = 1e-9;
/// No step is halved to less than this share of the time up to the next row, or than the second of its own time.
const SHORTEST: [f64; 2] = [1e-10, 2e-8];

/// The latest time, up to `end`, at which a step from `start` may end. Ranges count up to a `horizon`.
pub(super) fn latest_end(formulas: &[(Scalar, Point)], [start, mut end]: [f64; 2], horizon: f64) -> f64 {
    for (formula, point) in formulas {
        let Some(trace) = formula.trace(*point) else { continue };
        let range = trace.range(horizon);
        while let Some(sooner) = sooner_end((trace, formula.is_flow), [start, end], range, horizon) {
            end = sooner;
        }
        // A flow that turns round meets other limits, and carries other fluid.
        if formula.is_flow {
            end = trace.reversal(&trace.samples([start, end]), SMALL_FLOW * range).unwrap_or(end);
        }
    }
    end
}

/// Where to try a step's end next, if it is too long for a formula that has some `range`.
fn sooner_end(
    (trace, is_flow): (Trace, bool),
    [start, end]: [f64; 2],
    range: f64,
    horizon: f64,
) -> Option<f64> {
    let shortest = (SHORTEST[0] * horizon).max(SHORTEST[1] * end);
    let halfway = Some((start + end) / 2.0).filter(|_| end - start > shortest);
    let mut samples = trace.samples([start, end]);
    let [low, high] = hull(samples.iter().map(|&[_, value]| value));
    let range = range.max(high - low);
    let loses_flow =
        || is_flow && high.max(-low) > NO_FLOW * range && trace.quadrature_error(&samples) > MISSED_FLOW;
    if let Some(jump) = trace.jump(&samples, SMALL_JUMP * range) {
        return Some(jump);
    } else if halfway.is_some() && (bend(&samples) > BEND * range || loses_flow()) {
        return halfway;
    }
    trace.add_pulse(&mut samples, range).then(|| trace.jump(&samples, SMALL_JUMP * range).or(halfway))?
}

/// How far the samples stray from the line through the first and the last. Round-off does not count.
fn bend(samples: &[Sample]) -> f64 {
    let [start, first] = samples[0];
    let [end, last] = samples[samples.len() - 1];
    let miss =
        |&[time, value]: &[f64; 2]| (value - first - (last - first) * (time - start) / (end - start)).abs();
    samples.iter().map(miss).fold(0.0, f64::max) - 1e-12 * first.abs()
}
