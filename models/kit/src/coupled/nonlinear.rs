//! The fields that are solved together, as a problem for the runtime's Newton method. With lagged coefficients in place
//! of their derivatives, that is Picard iteration.

use poroform::{Anderson, ErrorKind, Newton, NonlinearProblem, Proposal, Reached, Request};

use super::correction::{Accuracy, Attempt};
use super::search::search;
use super::settings::Nonlinear;
use crate::error::{Error, Result};

const ANDERSON_DEPTH: usize = 10;
/// Newton's method converges fast or not at all, so it gets no more iterations than this.
const NEWTON_PATIENCE: usize = 20;
/// By how much a linear solve lowers the error, where another will follow.
pub(super) const FORCING: f64 = 1e-3;

/// Solves the equations of an attempt from its iterate, to a tolerance. Linear ones take one solve, with this `forcing`.
pub(super) fn converge(attempt: &mut Attempt, accuracy: Accuracy) -> Result<()> {
    let settings = attempt.moment.settings;
    if attempt.is_linear() {
        attempt.block.iterations += 1;
        attempt.equations.impose(&attempt.moment, attempt.values);
        attempt.update()?;
        attempt.linearize(false)?;
        return attempt.correct(false, accuracy).map(drop);
    }
    if attempt.equations.has_memory() {
        return search(attempt, accuracy.tolerance);
    }
    let solver = |limit: usize| Newton::new().tolerance(accuracy.tolerance).max_iterations(limit);
    let picard = |attempt: &mut Attempt, depth| {
        solver(settings.max_iterations).solve_problem(&mut Picard::new(attempt, depth, accuracy.tolerance)?)
    };
    match settings.nonlinear {
        Nonlinear::Picard => return picard(attempt, 0),
        Nonlinear::Anderson => return picard(attempt, ANDERSON_DEPTH),
        Nonlinear::Auto | Nonlinear::Newton => attempt.equations.impose(&attempt.moment, attempt.values),
    }
    let mut exact = Exact { attempt, tolerance: accuracy.tolerance, correction: Vec::new() };
    let outcome = solver(settings.max_iterations.min(NEWTON_PATIENCE)).solve_problem(&mut exact);
    let failure = match Error::agree(settings.ranks, outcome) {
        Err(error) if error.kind() == ErrorKind::NotConverged => error,
        outcome => return outcome,
    };
    let span = attempt.moment.layout.span(&attempt.moment.fields);
    attempt.values[span.clone()].copy_from_slice(&attempt.old[span]);
    attempt.equations.begin(&attempt.moment, attempt.values)?;
    picard(attempt, ANDERSON_DEPTH)?;
    if settings.nonlinear == Nonlinear::Newton {
        let time = attempt.moment.interval.end;
        attempt
            .block
            .linear
            .notices
            .push(format!("the step to t = {time} s used Anderson mixing, since {failure}"));
    }
    Ok(())
}

/// A correction that has been added, by its norm in each field against that of the field.
fn proposal(attempt: &Attempt, correction: &[f64], has_switched: bool) -> Result<Proposal> {
    let scales = attempt.scales();
    let sizes = scales.of(&scales.norms(attempt.own())?);
    Ok(Proposal { changes: scales.norms(correction)?, sizes, descent: None, has_switched })
}

struct Exact<'a, 'b> {
    attempt: &'a mut Attempt<'b>,
    tolerance: f64,
    correction: Vec<f64>,
}

impl NonlinearProblem for Exact<'_, '_> {
    type Error = Error;

    fn propose(&mut self, request: Request) -> Result<Proposal> {
        let attempt = &mut *self.attempt;
        attempt.block.iterations += 1;
        let has_switched = attempt.switch()?;
        attempt.update()?;
        if has_switched || !request.may_keep_jacobian {
            attempt.linearize(true)?;
        }
        self.correction =
            attempt.correct(true, Accuracy { forcing: request.forcing, tolerance: self.tolerance })?;
        proposal(attempt, &self.correction, has_switched)
    }

    fn advance(&mut self, length: f64) -> Result<Option<Reached>> {
        if length != 1.0 {
            self.attempt.add(length - 1.0, &self.correction);
        }
        Ok(None)
    }
}

/// Solves with the last iterate's coefficients, mixed with those of `depth` earlier ones.
struct Picard<'a, 'b> {
    attempt: &'a mut Attempt<'b>,
    tolerance: f64,
    depth: usize,
    /// None before the first solve.
    mixing: Option<Anderson>,
    /// The numbers of all parts in turn, and how many each has.
    lagged: Vec<f64>,
    counts: Vec<usize>,
}

impl<'a, 'b> Picard<'a, 'b> {
    fn new(attempt: &'a mut Attempt<'b>, depth: usize, tolerance: f64) -> Result<Self> {
        attempt.update()?;
        let lagged = attempt.equations.lagged(&attempt.moment, attempt.values)?;
        attempt.equations.impose(&attempt.moment, attempt.values);
        let counts = lagged.iter().map(Vec::len).collect();
        Ok(Self { attempt, tolerance, depth, mixing: None, lagged: lagged.concat(), counts })
    }
}

impl NonlinearProblem for Picard<'_, '_> {
    type Error = Error;

    fn propose(&mut self, _: Request) -> Result<Proposal> {
        let attempt = &mut *self.attempt;
        attempt.block.iterations += 1;
        let fresh = Anderson::new(self.depth).across(attempt.moment.layout.ranks);
        let has_switched = self.mixing.is_some() && attempt.switch()?;
        match &mut self.mixing {
            Some(mixing) => {
                if has_switched {
                    *mixing = fresh;
                }
                mixing.mix(
                    &mut self.lagged,
                    &attempt.equations.lagged(&attempt.moment, attempt.values)?.concat(),
                );
            }
            None => self.mixing = Some(fresh),
        }
        let mut rest = &self.lagged[..];
        for (physics, &count) in attempt.equations.parts.iter_mut().zip(&self.counts) {
            physics.lag(rest.split_off(..count).unwrap_or_default())?;
        }
        attempt.linearize(false)?;
        let correction = attempt.correct(false, Accuracy { forcing: FORCING, tolerance: self.tolerance })?;
        proposal(attempt, &correction, has_switched)
    }

    /// Mixing does the damping, so every step is taken whole.
    fn advance(&mut self, _: f64) -> Result<Option<Reached>> {
        Ok(None)
    }

    fn method(&self) -> &str {
        if self.depth == 0 { "Picard iteration" } else { "Anderson mixing" }
    }
}
