//! Crosses a stage in increments, for laws that remember their path.
//!
//! Shorter steps would not do, since a load that jumps does so within any step. So the equations themselves are brought on
//! by degrees: an increment leaves a share of the residual that they had at the start of the stage. Each is as long as
//! Newton's method and the error of the laws allow.

use poroform::ErrorKind;

use super::correction::Accuracy;
use super::equations::Remainder;
use super::nonlinear::converge;
use super::stage::Stage;
use super::terms::CellBalance;
use super::vectors::{add_scaled, difference, scale};
use crate::error::{Error, Result};
use crate::values::words::rounded;

/// The error that the laws may have in an increment, by default and as a share of `time.tolerance`.
const DEFAULT_TOLERANCE: f64 = 4e-3;
const OF_TIME_TOLERANCE: f64 = 0.25;
/// An increment aims at this share of that. Its error goes with this power of its length.
const AIM: f64 = 0.6;
const ORDER: f64 = 1.5;
/// An increment may be so much longer than planned, if that saves one.
const STRETCH: f64 = 1.15;
/// As shares of a stage: an increment that stands whatever its error, and the shortest that is tried.
const SHORTEST_FOR_ERROR: f64 = 2e-3;
const SHORTEST: f64 = 3e-4;
/// After more iterations than this, the next increment is no longer.
const LABORIOUS: usize = 15;
/// Two failures that differ by less than this share, in time or in load, are the same.
const SAME_FAILURE: f64 = 0.02;

#[derive(Default)]
pub(super) struct Increments {
    /// The time that the next should span, or zero for a whole stage.
    pub next_length: f64,
    last_failure: Option<Failure>,
}

/// Where no increment could be solved.
#[derive(Clone, Copy)]
struct Failure {
    /// Of the stage.
    start: f64,
    length: f64,
    /// The share of it that was crossed.
    reached: f64,
}

/// The way through one stage.
struct Crossing<'s, 'a> {
    stage: &'s mut Stage<'a>,
    /// What the first fields lack at its start, once that is needed, and the residual that they are to end with.
    first: Option<Remainder>,
    last: Option<Vec<f64>>,
    reached: f64,
    /// The share to try next.
    planned: f64,
}

impl Increments {
    /// Solves a stage from its guess.
    pub fn cross(&mut self, stage: &mut Stage) -> Result<Vec<CellBalance>> {
        let length = stage.moment.interval.length(stage.moment.step_size);
        let planned = if self.next_length > 0.0 { self.next_length / length } else { 1.0 };
        let mut crossing = Crossing { stage, first: None, last: None, reached: 0.0, planned };
        let outcome = crossing.cross(&|stage| stage.solve());
        let Crossing { stage, reached, planned, .. } = crossing;
        self.next_length = if planned.is_finite() { planned * length } else { 0.0 };
        let failure = Failure { start: stage.moment.interval.end - length, length, reached };
        outcome.map_err(|error| match cause_of_failure(stage, &error) {
            Some(cause) => self.judge(failure, &cause),
            None => error,
        })
    }

    /// A long step may fail for its error in time. Only a failure that another step repeats is real.
    fn judge(&mut self, failure: Failure, cause: &str) -> Error {
        let Failure { start, reached, .. } = failure;
        let time = |failure: Failure| failure.start + failure.reached * failure.length;
        let earlier = self.last_failure.replace(failure);
        let is_at_jump = earlier.is_some_and(|earlier| {
            let has_same_start = (earlier.start - start).abs() <= 1e-9 * start;
            has_same_start && reached > SAME_FAILURE && (earlier.reached - reached).abs() <= SAME_FAILURE
        });
        let is_repeated = earlier
            .is_some_and(|earlier| (time(earlier) - time(failure)).abs() <= SAME_FAILURE * time(failure));
        let when = match is_at_jump {
            true => {
                format!("at t = {} s, under {:.0} % of what changes then", rounded(start, 4), 100.0 * reached)
            }
            false => format!("at about t = {} s", rounded(time(failure), 3)),
        };
        let kind = if is_at_jump || is_repeated { ErrorKind::NoSolution } else { ErrorKind::NotConverged };
        Error::new(kind, format!("{when}, {cause}"))
    }
}

/// Collective. Lets the laws return a state at rest to their limits, and finds its equilibrium. Tells whether they had to.
pub(super) fn settle(stage: &mut Stage) -> Result<bool> {
    let Stage { equations, moment, values, .. } = stage;
    equations.begin(moment, values)?;
    let at_rest = equations.residual(moment, values)?;
    equations.respond(moment, values)?;
    let at = equations.at(moment, values);
    if !equations.parts.iter().any(|physics| physics.is_unsettled(&at)) {
        return Ok(false);
    }
    equations.absorb(moment, values)?;
    let mut crossing = Crossing { stage, first: None, last: Some(at_rest), reached: 0.0, planned: 1.0 };
    let solve = |stage: &mut Stage| {
        let accuracy = Accuracy { forcing: 0.0, tolerance: stage.moment.settings.tolerance };
        converge(&mut stage.attempt(0, stage.moment.fields.clone()), accuracy).map(|()| Vec::new())
    };
    crossing.cross(&solve).map(|_| true).map_err(|error| match cause_of_failure(stage, &error) {
        Some(cause) => Error::new(ErrorKind::NoSolution, format!("in its initial stress, {cause}")),
        None => error,
    })
}

fn may_be_cured(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::NotConverged | ErrorKind::Singular)
}

/// Collective.
fn cause_of_failure(Stage { equations, moment, old, .. }: &Stage, error: &Error) -> Option<String> {
    let at = equations.at(moment, old);
    equations.parts.iter().filter(|_| may_be_cured(error)).find_map(|physics| physics.failure(&at))
}

type Solve<'f> = &'f dyn Fn(&mut Stage) -> Result<Vec<CellBalance>>;

impl Crossing<'_, '_> {
    fn cross(&mut self, solve: Solve) -> Result<Vec<CellBalance>> {
        let outcome = self.take_increments(solve);
        self.stage.equations.remainder = None;
        self.stage.moment.increment.share = 1.0;
        outcome
    }

    fn take_increments(&mut self, solve: Solve) -> Result<Vec<CellBalance>> {
        let layout = self.stage.moment.layout;
        let own = layout.span(&layout.on_mesh(&layout.together()));
        // For the whole stage, at the pace of the last increment, which had some share.
        let mut slope = difference(&self.stage.values[own.clone()], self.stage.old);
        let mut last_share = 0.0;
        let mut accepted = self.stage.values.to_vec();
        accepted[own.clone()].copy_from_slice(&self.stage.old[own.clone()]);
        let mut guess = slope.clone();
        let mut growth = f64::INFINITY;
        loop {
            let left = 1.0 - self.reached;
            let count = (left / (STRETCH * self.planned.max(SHORTEST))).ceil().max(1.0);
            let share = left / count;
            self.leave(left - share, &accepted)?;
            self.stage.values.copy_from_slice(&accepted);
            add_scaled(self.stage.values, share, &guess);
            self.stage.moment.increment.share = share;

            let iterations = self.stage.blocks[0].iterations;
            let solved = solve(self.stage).and_then(|balances| {
                guess = difference(&self.stage.values[own.clone()], &accepted);
                scale(&mut guess, 1.0 / share);
                Ok((balances, self.excess(&slope, &guess, [last_share, share])?))
            });
            let (balances, excess) = match Error::agree(layout.ranks, solved) {
                Err(error) if may_be_cured(&error) && share > STRETCH * SHORTEST => {
                    (self.planned, growth) = (share / 4.0, 2.0);
                    guess.fill(0.0);
                    self.stage.equations.begin(&self.stage.moment, &accepted)?;
                    continue;
                }
                outcome => outcome?,
            };
            let factor = (AIM / excess).powf(1.0 / ORDER);
            if excess > 1.0 && share > STRETCH * SHORTEST_FOR_ERROR {
                self.planned = (share * factor.max(0.1)).max(SHORTEST_FOR_ERROR);
                continue;
            }
            self.stage.equations.absorb(&self.stage.moment, self.stage.values)?;
            let is_laborious = self.stage.blocks[0].iterations - iterations > LABORIOUS;
            self.planned = match is_laborious {
                true => self.planned.min(1.0).max(share).min(share * factor.max(1.0)),
                false => share * factor.min(growth).max(SHORTEST_FOR_ERROR / share).min(growth),
            };
            self.reached += share;
            if count == 1.0 {
                return Ok(balances);
            }
            accepted.copy_from_slice(self.stage.values);
            (last_share, slope) = (share, guess.clone());
        }
    }

    /// Makes the equations those of an increment that leaves a share of the stage. The first does so from the `start`.
    fn leave(&mut self, share: f64, start: &[f64]) -> Result<()> {
        self.stage.equations.remainder = None;
        if share == 0.0 && self.last.is_none() {
            return Ok(());
        }
        if self.first.is_none() {
            self.first = Some(self.lack_at(start)?);
        }
        let Some(Remainder { residual, gap }) = &self.first else { unreachable!("it has just been found") };
        let mut remainder = Remainder { residual: residual.clone(), gap: gap.clone() };
        scale(&mut remainder.residual, share);
        scale(&mut remainder.gap, share);
        add_scaled(&mut remainder.residual, 1.0 - share, self.last.as_deref().unwrap_or_default());
        self.stage.equations.remainder = Some(remainder);
        Ok(())
    }

    /// What the fields that are solved together lack at the `start`, before any time has passed for the laws.
    fn lack_at(&mut self, start: &[f64]) -> Result<Remainder> {
        let fields = 0..self.stage.moment.fields.end.min(self.stage.moment.layout.together().end);
        self.stage.values.copy_from_slice(start);
        self.stage.moment.increment.share = 0.0;
        let mut attempt = self.stage.attempt(0, fields);
        attempt.update()?;
        let residual = attempt.equations.residual(&attempt.moment, attempt.values)?;
        let before = attempt.own().to_vec();
        attempt.equations.impose(&attempt.moment, attempt.values);
        Ok(Remainder { residual, gap: difference(attempt.own(), &before) })
    }

    /// Collective. The error of the laws as a multiple of what they may have, from the slopes of the unknowns in the last
    /// increment and in this one, and from the shares of both.
    fn excess(&mut self, before: &[f64], slope: &[f64], [last_share, share]: [f64; 2]) -> Result<f64> {
        let Stage { equations, moment, values, .. } = &mut *self.stage;
        equations.respond(moment, values)?;
        let time = moment.settings.time;
        if time.is_fixed() {
            return Ok(0.0);
        }
        let mut bend = difference(before, slope);
        scale(&mut bend, share * share / (4.0 * (last_share + share)));
        bend.resize(values.len(), 0.0);
        let (at, bend) = (equations.at(moment, values), equations.at(moment, &bend));
        let mut errors = equations.parts.iter().map(|physics| physics.path_error(&at, &bend));
        let error = errors.try_fold(0.0, |largest: f64, error| error.map(|error| largest.max(error)))?;
        Ok(error / time.tolerance().map_or(DEFAULT_TOLERANCE, |tolerance| OF_TIME_TOLERANCE * tolerance))
    }
}
