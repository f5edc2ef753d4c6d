//! The iteration itself: how closely each step is solved for, how much of it is taken, and when to stop.

use super::problem::{Descent, NonlinearProblem, Proposal, Reached, Request};
use super::stopping::Stopping;
use crate::{Error, ErrorKind};

/// How often the line search halves a step.
const MAX_HALVINGS: i32 = 20;
/// A step above this share of the last is caught on a kink, or too bold.
const STUCK: f64 = 0.8;
/// So small a relative change leaves the Jacobian as good as new.
const KEEPS_JACOBIAN: f64 = 1e-5;
/// Below this, a relative change that no longer halves is round-off.
const ROUND_OFF: f64 = 1e-11;
/// By how much a linear solve lowers its error: at first, then before any rate is known, and at most.
const LOOSEST_FORCING: f64 = 1e-2;
const SECOND_FORCING: f64 = 1e-3;
const TIGHTEST_FORCING: f64 = 1e-4;

pub fn iterate<P: NonlinearProblem>(problem: &mut P, tolerance: f64, limit: usize) -> Result<(), P::Error> {
    let mut stopping = Stopping::new(tolerance);
    let mut request = Request { forcing: LOOSEST_FORCING, may_keep_jacobian: false };
    let mut last = f64::INFINITY;
    for iteration in 0..limit {
        let step = problem.propose(request)?;
        if step.has_switched {
            stopping = Stopping::new(tolerance);
            last = f64::INFINITY;
        }
        let change = step.relative_change();
        let has_converged = match step.descent {
            Some(descent) => descend(problem, &mut stopping, (&step, descent), iteration == 0)?,
            None if !change.is_finite() => return Err(failure("the iteration diverged".into()).into()),
            None => {
                let has_converged = change <= tolerance || (change < ROUND_OFF && change > 0.5 * last);
                problem.advance(if !has_converged && change > STUCK * last { 0.5 } else { 1.0 })?;
                has_converged
            }
        };
        if has_converged {
            return Ok(());
        }
        request = Request { forcing: forcing(change, last), may_keep_jacobian: change <= KEEPS_JACOBIAN };
        last = change;
    }
    let method = problem.method();
    if stopping.has_residuals() {
        return Err(failure_of(method, format!("did not converge in {limit} iterations")).into());
    }
    let cause = format!("iteration {limit} still changed the fields by {last:.1e} of their size");
    Err(failure(format!("{method} did not converge: {cause}")).into())
}

pub fn failure_of(method: &str, cause: String) -> Error {
    failure(format!("{method} {cause}; try a smaller load or time step"))
}

fn failure(message: String) -> Error {
    Error::new(ErrorKind::NotConverged, message)
}

/// After Eisenstat and Walker: solve only as closely as the linearisation deserves.
fn forcing(change: f64, last: f64) -> f64 {
    match last.is_finite() {
        true => (change / last).powf(1.6).clamp(TIGHTEST_FORCING, LOOSEST_FORCING),
        false => SECOND_FORCING,
    }
}

/// Takes as much of a step as lowers the residual, and tells whether that was the last.
fn descend<P: NonlinearProblem>(
    problem: &mut P,
    stopping: &mut Stopping,
    (step, descent): (&Proposal, Descent),
    is_first: bool,
) -> Result<bool, P::Error> {
    stopping.meet(&step.sizes);
    let is_last = stopping.is_last(step, descent);
    let needs_no_descent = is_last || stopping.is_negligible(step, descent) || !descent.is_required;
    let is_good = |length: f64, after: f64| {
        after <= (1.0 - 1e-4 * length) * descent.before || (after.is_finite() && needs_no_descent)
    };
    let mut found = search(problem, is_good)?;
    if found.is_none() && is_first {
        // A guess often lies on a kink, as on a yield surface, where the Jacobian is that of the wrong side.
        found = search(problem, |_, after| after.is_finite())?;
    }
    let Some(reached) = found else {
        let cause = format!("found no step that lowers the residual below {:.2e}", descent.unweighted);
        return Err(failure_of(problem.method(), cause).into());
    };
    let is_accurate = stopping.is_accurate_after(step, descent, &reached);
    Ok(reached.has_arrived && (is_last || is_accurate))
}

/// Halves the step until its length and the residual there are good. If none is, it goes back to the start.
fn search<P: NonlinearProblem>(
    problem: &mut P,
    is_good: impl Fn(f64, f64) -> bool,
) -> Result<Option<Reached>, P::Error> {
    for length in (0..=MAX_HALVINGS).map(|halvings| 0.5f64.powi(halvings)) {
        if let Some(reached) = problem.advance(length)?.filter(|reached| is_good(length, reached.residual)) {
            return Ok(Some(reached));
        }
    }
    problem.advance(0.0).map(|_| None)
}
