//! Solves the stages of a model whose laws remember their path, lets it settle before t = 0, and tells when it has failed.

use poroform::ErrorKind;

use super::correction::Accuracy;
use super::crossing::Crossing;
use super::nonlinear::converge;
use super::search::may_be_cured;
use super::stage::Stage;
use super::terms::CellBalance;
use crate::error::{Error, Result};
use crate::values::words::rounded;

/// Two failures are the same if they differ by less than this share of the time, or this share of a jump.
const SAME_TIME: f64 = 0.02;
const SAME_LOAD: f64 = 0.15;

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
    /// The share of it up to which an equilibrium was found.
    borne: f64,
}

impl Increments {
    /// Solves a stage from its guess.
    pub fn cross(&mut self, stage: &mut Stage) -> Result<Vec<CellBalance>> {
        let length = stage.moment.interval.length(stage.moment.step_size);
        let planned = if self.next_length > 0.0 { self.next_length / length } else { 1.0 };
        let mut crossing = Crossing::new(stage, None, planned);
        let outcome = crossing.cross(&|stage| stage.solve());
        let (borne, planned) = (crossing.reached, crossing.planned);
        // What a failure has cut it to would not suit a step that ends short of that.
        self.next_length = if planned.is_finite() && outcome.is_ok() { planned * length } else { 0.0 };
        let failure = Failure { start: stage.moment.interval.end - length, length, borne };
        self.last_failure
            .take_if(|earlier| outcome.is_ok() && stage.moment.interval.end > earlier.start + earlier.length);
        outcome.map_err(|error| match cause_of_failure(stage, &error) {
            Some(cause) => self.judge(failure, &cause),
            None => error,
        })
    }

    /// A long step may fail for its error in time. Only a failure that another step repeats is real.
    fn judge(&mut self, failure: Failure, cause: &str) -> Error {
        let Failure { start, length, borne } = failure;
        let time = |failure: Failure| failure.start + failure.borne * failure.length;
        let earlier = self.last_failure.replace(failure);
        let is_at_jump = earlier.is_some_and(|earlier| {
            let is_retry = (earlier.start - start).abs() <= 1e-9 * start && length < 0.6 * earlier.length;
            is_retry && earlier.borne > SAME_LOAD && (earlier.borne - borne).abs() <= SAME_LOAD
        });
        let is_repeated =
            earlier.is_some_and(|earlier| (time(earlier) - time(failure)).abs() <= SAME_TIME * time(failure));
        let when = match is_at_jump {
            true => {
                format!("at t = {} s, after {:.0} % of what changes then", rounded(start, 4), 100.0 * borne)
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
    let solve = |stage: &mut Stage| {
        let accuracy = Accuracy { forcing: 0.0, tolerance: stage.moment.settings.tolerance };
        converge(&mut stage.attempt(0, stage.moment.fields.clone()), accuracy).map(|()| Vec::new())
    };
    let outcome = Crossing::new(stage, Some(at_rest), 1.0).cross(&solve);
    outcome.map(|_| true).map_err(|error| match cause_of_failure(stage, &error) {
        Some(cause) => Error::new(ErrorKind::NoSolution, format!("in its initial stress, {cause}")),
        None => error,
    })
}

/// Collective.
fn cause_of_failure(Stage { equations, moment, old, .. }: &Stage, error: &Error) -> Option<String> {
    let at = equations.at(moment, old);
    equations.parts.iter().filter(|_| may_be_cured(error)).find_map(|physics| physics.failure(&at))
}
