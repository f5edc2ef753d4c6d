//! Newton's method for laws with kinks, as plasticity has.
//!
//! The norm of a residual is a poor guide there, since a good step raises it wherever a point changes sides. The work of the
//! residual along the step rises steadily, so the line search looks for the length at which that vanishes.

use poroform::{ErrorKind, Operator};

use super::correction::{Accuracy, Attempt};
use super::damping::Damping;
use super::scales::Scales;
use super::unknown::Kind;
use super::vectors::{add_scaled, difference};
use crate::error::{Error, Result};

const PATIENCE: usize = 35;
const MAX_TRIALS: usize = 12;
/// A length will do if the work there is within this share of that at the start.
const ENOUGH: f64 = 0.5;
/// Against its size after the first step, a field counts as at most the first multiple, since one that runs away would
/// seem to converge. At the second it has run away.
const GROWTH: [f64; 2] = [10.0, 1e3];
/// Below this share of the greatest work, a step of less than this relative size is round-off in a direction with no stiffness.
const ROUND_OFF: (f64, f64) = (1e-14, 1e-4);
/// By how much a linear solve lowers its error: at most, at first and at least.
const FORCING: [f64; 3] = [1e-4, 1e-2, 0.1];
/// A step that changes the first field by less than this share of another does no work but for round-off.
const UNSTRAINED: f64 = 1e-5;
/// An increment that another follows is solved to this share of its own change.
const LOOSE: f64 = 3e-3;
/// The iteration has stalled if so many steps in a row have not halved, and are below this share of the increment.
const STALLED: (usize, f64) = (3, 3e-2);
/// So it has below this share of the fields, to which what it leaves is then relaxed.
pub(super) const RELAXED: f64 = 1e-4;
/// That share grows by this factor with each iteration, up to this one. No shorter increment would avoid a part that snaps through.
const LENIENCE: (f64, f64) = (1.3, 1e-2);

/// With an [imbalance](super::Physics::imbalance) above this, an iteration that stalls is no solution.
const BALANCED: f64 = 1e-5;
/// A law that has one switches at the least error. Where a factorisation makes it cheap, solves then lower theirs by this factor.
const FINE_FORCING: f64 = 1e-7;

/// A step of Newton's method.
struct Direction {
    step: Vec<f64>,
    /// As the tangent has it. None if the step must be taken whole: it moves prescribed values, or hardly strains the rock.
    work: Option<f64>,
    /// What the residual has beyond that, since the linear solve is not exact.
    surplus: f64,
    /// Of each field after it.
    sizes: Vec<f64>,
}

/// What the steps so far have shown. Changes are relative to the fields.
struct Progress {
    tolerance: f64,
    forcing: f64,
    /// The change of the increment, as its guess and the first step have it.
    extent: f64,
    first_sizes: Option<Vec<f64>>,
    greatest_work: f64,
    /// The last change if it was taken whole, and the last that halved.
    last: f64,
    least: f64,
    idle_steps: usize,
}

/// Solves the equations of an attempt from its iterate, which need not have its prescribed values yet.
pub(super) fn search(attempt: &mut Attempt, tolerance: f64) -> Result<()> {
    let increment = attempt.moment.increment;
    let limit = attempt.moment.settings.max_iterations.min(PATIENCE);
    let mut progress = Progress::new(tolerance.max(increment.tolerance), increment.extent);
    let mut damping = Damping::new(std::mem::take(&mut attempt.block.has_stalled));
    let ranks = attempt.moment.layout.ranks;
    attempt.update()?;
    let is_strict = imbalance(attempt).is_some();
    for iteration in 0..limit {
        attempt.block.iterations += 1;
        if attempt.switch()? {
            attempt.update()?;
            progress.last = f64::INFINITY;
        }
        attempt.moment.increment.damping = damping.share();
        attempt.linearize(true)?;
        let mut forcing = progress.forcing;
        if is_strict {
            progress.tolerance = tolerance;
            forcing = match attempt.moment.increment.is_factorised {
                true => FINE_FORCING,
                false if progress.idle_steps > 0 => FORCING[0],
                false => forcing,
            };
        }
        let accuracy = Accuracy { forcing, tolerance: progress.tolerance };
        let Direction { step, work, surplus, sizes } = match Error::agree(ranks, direction(attempt, accuracy))
        {
            Err(error) if may_be_cured(&error) && damping.rise() => {
                progress.wait();
                continue;
            }
            found => found?,
        };
        let change = match progress.change(attempt, &step, &sizes) {
            Ok(change) => change,
            Err(error) => {
                // The laws can then tell where the step runs away.
                attempt.add(1.0, &step);
                return attempt.update().and(Err(error));
            }
        };
        if progress.has_converged(change, work) {
            attempt.add(1.0, &step);
            return Ok(());
        }
        if work.is_some_and(|work| work > 0.0) && damping.rise() {
            progress.wait();
            continue;
        }

        let length = advance(attempt, &step, work.filter(|&work| work < 0.0), surplus)?;
        if progress.least == f64::INFINITY {
            progress.extent += length * change;
            progress.tolerance =
                progress.tolerance.max(if increment.left == 0.0 { 0.0 } else { LOOSE * progress.extent });
        }
        let rate = progress.record(change, length == 1.0 && work.is_some());
        let small = (RELAXED * LENIENCE.0.powi(iteration as i32)).min(LENIENCE.1);
        let has_stalled =
            progress.idle_steps >= STALLED.0 && change <= small.max(STALLED.1 * progress.extent);
        if has_stalled && imbalance(attempt).is_none_or(|imbalance| imbalance <= BALANCED) {
            attempt.block.has_stalled = true;
            attempt.block.is_unstable |= damping.has_risen();
            return Ok(());
        } else if work.is_some() {
            damping.follow(length, rate);
        }
    }
    Err(failure(&format!("did not converge in {limit} iterations")))
}

/// Collective. The largest among the parts that have one.
fn imbalance(Attempt { equations, moment, values, .. }: &Attempt) -> Option<f64> {
    let at = equations.at(moment, values);
    equations.parts.iter().filter_map(|physics| physics.imbalance(&at)).reduce(f64::max)
}

impl Progress {
    fn new(tolerance: f64, extent: f64) -> Self {
        let [last, least] = [f64::INFINITY; 2];
        Self {
            tolerance,
            forcing: FORCING[1],
            extent,
            first_sizes: None,
            greatest_work: 0.0,
            last,
            least,
            idle_steps: 0,
        }
    }

    /// Collective. That of a step, which leads to fields of some `sizes`.
    fn change(&mut self, attempt: &Attempt, step: &[f64], sizes: &[f64]) -> Result<f64> {
        let first = self.first_sizes.get_or_insert_with(|| attempt.scales().of(sizes));
        let noise = attempt.moment.layout.fields[0].noise / self.tolerance;
        if sizes[0] > GROWTH[1] * first[0].max(noise) {
            return Err(failure("meets no resistance"));
        }
        let sizes =
            Vec::from_iter(sizes.iter().zip(&*first).map(|(size, first)| size.min(GROWTH[0] * first)));
        Some(relative(attempt, step, &sizes, self.tolerance))
            .filter(|change| change.is_finite())
            .ok_or_else(|| failure("diverged"))
    }

    /// Whether a step leaves too little to need another.
    fn has_converged(&mut self, change: f64, work: Option<f64>) -> bool {
        self.greatest_work = self.greatest_work.max(work.unwrap_or(0.0).abs());
        let is_round_off = work.is_some_and(|work| work.abs() <= ROUND_OFF.0 * self.greatest_work);
        // A point that changes sides may slow the iteration at any time.
        let rate = if self.last.is_finite() {
            (change / self.last).max(self.forcing).clamp(FORCING[1], 1.0)
        } else {
            1.0
        };
        rate * change <= self.tolerance || (is_round_off && change < ROUND_OFF.1)
    }

    /// After a step that was of no use.
    fn wait(&mut self) {
        self.last = f64::INFINITY;
        self.idle_steps += 1;
        self.forcing = FORCING[2];
    }

    /// Gives a change as a share of the last, or 1 if that is not known.
    fn record(&mut self, change: f64, is_whole: bool) -> f64 {
        let rate = if self.last.is_finite() { change / self.last } else { 1.0 };
        let is_first = self.least == f64::INFINITY;
        self.forcing = if is_first { self.forcing } else { rate.powf(1.6).clamp(FORCING[0], FORCING[2]) };
        self.last = if is_whole { change } else { f64::INFINITY };
        (self.least, self.idle_steps) =
            if change < 0.5 * self.least { (change, 0) } else { (self.least, self.idle_steps + 1) };
        rate
    }
}

/// Whether a stiffer tangent or a shorter increment may avoid an error.
pub(super) fn may_be_cured(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::NotConverged | ErrorKind::Singular)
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
    let gap_size = relative(attempt, &gap, &attempt.scales().sizes(&imposed), accuracy.tolerance);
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
    let sizes = attempt.scales().sizes(&reached);
    let of_first = relative(attempt, &step, &sizes[..1], accuracy.tolerance);
    if gap_size > accuracy.tolerance
        || of_first < UNSTRAINED * relative(attempt, &step, &sizes, accuracy.tolerance)
    {
        return Ok(Direction { step, work: None, surplus: 0.0, sizes });
    }
    let mut resisted = vec![0.0; step.len()];
    attempt.equations.jacobian(&attempt.moment, attempt.values, true).add_product(-1.0, &step, &mut resisted);
    let modelled = work(attempt, &step, resisted);
    Ok(Direction { work: Some(modelled), surplus: work(attempt, &step, residual) - modelled, step, sizes })
}

/// Collective. A change as a share of the `sizes` of the first fields, where a field's noise counts as the `tolerance`.
fn relative(attempt: &Attempt, change: &[f64], sizes: &[f64], tolerance: f64) -> f64 {
    let scales = Scales::new(attempt.moment.layout, &(0..sizes.len()));
    let sizes = sizes.iter().zip(&attempt.moment.layout.fields);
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

/// Moves along a step, and updates the laws there. Gives the length, at which little of the `first` work is left.
fn advance(attempt: &mut Attempt, step: &[f64], first: Option<f64>, surplus: f64) -> Result<f64> {
    // The lengths that fall short and that go too far, each with its share of the work.
    let mut short = (0.0, 1.0);
    let mut far = (1.0, f64::NEG_INFINITY);
    let mut length = 1.0;
    attempt.add(1.0, step);
    for trial in 1.. {
        let left = match attempt.update() {
            Err(error) if error.kind() == ErrorKind::NotConverged && trial < MAX_TRIALS => f64::NEG_INFINITY,
            Err(error) => return Err(error),
            Ok(()) => match first {
                Some(first) => {
                    (work(attempt, step, attempt.equations.residual(&attempt.moment, attempt.values)?)
                        - surplus)
                        / first
                }
                None => 0.0,
            },
        };
        if left.abs() <= ENOUGH || (trial == 1 && left > 0.0) || trial == MAX_TRIALS {
            return Ok(length);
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
