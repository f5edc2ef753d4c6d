//! Newton's method for laws with kinks, as plasticity has.
//!
//! The norm of a residual is a poor guide there, since a good step raises it wherever a point changes sides. The work of the
//! residual along the step rises steadily, so the line search looks for the length at which that vanishes.

use poroform::{ErrorKind, Operator};

use super::correction::{Accuracy, Attempt};
use super::unknown::Kind;
use super::vectors::{add_scaled, difference};
use crate::error::{Error, Result};

const PATIENCE: usize = 50;
const MAX_TRIALS: usize = 12;
/// A length will do if the work there is within this share of that at the start.
const ENOUGH: f64 = 0.5;
/// A whole step that leaves this share of the work has met no resistance. After so many in a row, nothing holds the load.
const UNRESISTED: (f64, usize) = (0.9, 3);
/// Below this share of the greatest work, a step of less than this relative size is round-off in a direction with no stiffness.
const ROUND_OFF: (f64, f64) = (1e-14, 1e-4);
/// By how much a linear solve lowers its error: at least, and at most.
const FORCING: [f64; 2] = [1e-4, 1e-2];
/// A step that is cut to less than this damps the next, by at least the second number.
const DAMPING: (f64, f64) = (0.3, 1e-3);

/// A step of Newton's method.
struct Direction {
    step: Vec<f64>,
    /// None if it moves prescribed values, and so must be taken whole.
    work: Option<f64>,
    /// As a share of the fields.
    change: f64,
}

/// Solves the equations of an attempt from its iterate, which need not have its prescribed values yet.
pub(super) fn search(attempt: &mut Attempt, tolerance: f64) -> Result<()> {
    let limit = attempt.moment.settings.max_iterations.min(PATIENCE);
    let [mut last, mut forcing, mut greatest_work] = [f64::INFINITY, FORCING[1], 0.0];
    let mut unresisted = 0;
    attempt.moment.increment.damping = 0.0;
    attempt.update()?;
    for _ in 0..limit {
        attempt.block.iterations += 1;
        if attempt.switch()? {
            attempt.update()?;
            last = f64::INFINITY;
        }
        attempt.linearize(true)?;
        let Direction { step, work, change } = direction(attempt, Accuracy { forcing, tolerance })?;
        if !change.is_finite() {
            return Err(failure("diverged"));
        }
        let damping = attempt.moment.increment.damping;
        let size = work.map_or(f64::INFINITY, f64::abs);
        greatest_work = work.map_or(greatest_work, |work| work.abs().max(greatest_work));
        let is_round_off = size <= ROUND_OFF.0 * greatest_work && change < ROUND_OFF.1;
        let next_change =
            if last.is_finite() { change * forcing.max(change / last).min(1.0) } else { change };
        if (next_change <= tolerance && damping == 0.0) || is_round_off {
            attempt.add(1.0, &step);
            return Ok(());
        }

        let (length, left) = advance(attempt, &step, work.filter(|&work| work < 0.0))?;
        unresisted = if length == 1.0 && left > UNRESISTED.0 && damping == 0.0 { unresisted + 1 } else { 0 };
        if unresisted == UNRESISTED.1 {
            return Err(failure("meets no resistance"));
        }
        attempt.moment.increment.damping = match length {
            _ if length < DAMPING.0 => (10.0 * damping).clamp(DAMPING.1, 1.0),
            1.0 if damping <= DAMPING.1 => 0.0,
            1.0 => damping / 10.0,
            _ => damping,
        };
        forcing = if last.is_finite() {
            (change / last).powf(1.6).clamp(FORCING[0], FORCING[1])
        } else {
            FORCING[1]
        };
        last = if length == 1.0 { change } else { f64::INFINITY };
    }
    Err(failure(&format!("did not converge in {limit} iterations")))
}

fn failure(cause: &str) -> Error {
    Error::new(ErrorKind::NotConverged, format!("Newton's method {cause}"))
}

/// Prescribed values enter by the tangent. Moving their nodes alone would strain the cells there far beyond yield.
fn direction(attempt: &mut Attempt, accuracy: Accuracy) -> Result<Direction> {
    let mut imposed = attempt.values.to_vec();
    attempt.equations.impose(&attempt.moment, &mut imposed);
    let gap = difference(&imposed, attempt.own());
    let residual = attempt.equations.residual(&attempt.moment, attempt.values)?;
    let mut predicted = residual.clone();
    let gap_size = relative(attempt, &gap, &imposed, accuracy.tolerance);
    if gap_size > 0.0 {
        attempt.equations.jacobian(&attempt.moment, attempt.values, true).add_product(
            1.0,
            &gap,
            &mut predicted,
        );
    }
    let mut step = attempt.solve(predicted, true, accuracy)?;
    add_scaled(&mut step, 1.0, &gap);
    let mut reached = attempt.own().to_vec();
    add_scaled(&mut reached, 1.0, &step);
    Ok(Direction {
        work: (gap_size <= accuracy.tolerance).then(|| work(attempt, &step, residual)),
        change: relative(attempt, &step, &reached, accuracy.tolerance),
        step,
    })
}

/// Collective. A change as a share of some values, where a field's noise counts as the `tolerance`.
fn relative(attempt: &Attempt, change: &[f64], values: &[f64], tolerance: f64) -> f64 {
    let scales = attempt.scales();
    let sizes = scales.sizes(values).into_iter().zip(&attempt.moment.layout.fields);
    let sizes = Vec::from_iter(sizes.map(|(size, field)| size.max(field.noise / tolerance)));
    scales.relative(&scales.sizes(change), &sizes)
}

/// Collective. Of a residual along a step. A balance counts over the time of the stage, and its coupling then cancels.
fn work(attempt: &Attempt, step: &[f64], mut residual: Vec<f64>) -> f64 {
    let Attempt { equations, moment, values, .. } = attempt;
    let layout = moment.layout;
    let on_mesh = layout.on_mesh(&moment.fields);
    equations.conditions.condense(&on_mesh, &mut residual);
    let of_field = |field: usize| {
        let Some(space) = &layout.fields[field].space else { return 0.0 };
        let first = layout.range(field).start;
        let sum: f64 = space.own_unknowns().map(|row| step[first + row] * residual[first + row]).sum();
        if layout.fields[field].kind == Kind::Balance {
            sum / equations.at(moment, values).shift()
        } else {
            sum
        }
    };
    layout.ranks.sum(on_mesh.clone().map(of_field).sum())
}

/// Moves along a step, and updates the laws there. Gives the length, and the share of the `first` work that is left.
fn advance(attempt: &mut Attempt, step: &[f64], first: Option<f64>) -> Result<(f64, f64)> {
    // The lengths that fall short and that go too far, each with its share of the work.
    let mut short = (0.0, 1.0);
    let mut far = (1.0, f64::NEG_INFINITY);
    let mut length = 1.0;
    attempt.add(1.0, step);
    for trial in 1.. {
        let left = match Error::agree(attempt.moment.layout.ranks, attempt.update()) {
            Err(error) if error.kind() == ErrorKind::NotConverged && trial < MAX_TRIALS => f64::NEG_INFINITY,
            Err(error) => return Err(error),
            Ok(()) => match first {
                Some(first) => {
                    work(attempt, step, attempt.equations.residual(&attempt.moment, attempt.values)?) / first
                }
                None => 0.0,
            },
        };
        if left.abs() <= ENOUGH || (trial == 1 && left > 0.0) || trial == MAX_TRIALS {
            return Ok((length, left));
        }
        *(if left > 0.0 { &mut short } else { &mut far }) = (length, left);
        let next = between(short, far);
        attempt.add(next - length, step);
        length = next;
    }
    unreachable!("the last trial returns")
}

/// The next length to try. Past a kink the work rises by orders of magnitude, and a secant would only creep up on it.
fn between((short, at_short): (f64, f64), (far, at_far): (f64, f64)) -> f64 {
    let share = at_short / (at_short - at_far);
    match short {
        0.0 if !at_far.is_finite() => far / 4.0,
        0.0 => far * share.max(1e-3),
        _ if far > 4.0 * short => (short * far).sqrt(),
        _ => short + (far - short) * if share.is_nan() { 0.5 } else { share.clamp(0.25, 0.75) },
    }
}
