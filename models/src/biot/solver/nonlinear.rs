//! Newton's method, and Picard iteration with or without mixing.

use poroform::{Anderson, ErrorKind};
use poroform_kit::{Error, Result};

use super::correction::Correction;
use super::{Attempt, Solver};
use crate::biot::equations::{Equations, add_scaled};
use crate::keys::Nonlinear;

const ANDERSON_DEPTH: usize = 10;
/// Newton's method converges fast or not at all, so it gets no more iterations than this.
const NEWTON_PATIENCE: usize = 20;
/// So small a change leaves the Jacobian as good as new.
const KEEPS_JACOBIAN: f64 = 1e-5;
/// A change above this share of the last is caught on a kink of the law, or too bold, and is halved.
const STUCK: f64 = 0.8;
/// By how much a linear solve lowers the error.
const LOOSEST_FORCING: f64 = 1e-2;
const USUAL_FORCING: f64 = 1e-3;
const TIGHTEST_FORCING: f64 = 1e-4;
/// Below this, a change that no longer halves is round-off.
const FLOOR: f64 = 1e-11;

impl Solver {
    /// Solves the step's equations, from the attempt's present unknowns.
    pub(super) fn converge(&mut self, equations: &mut Equations, attempt: &mut Attempt) -> Result<()> {
        match equations.problem.solver.nonlinear {
            _ if equations.permeability.is_none() => self.solve_at_once(equations, attempt, 0.0),
            Nonlinear::Picard => self.picard(equations, attempt, 0),
            Nonlinear::Anderson => self.picard(equations, attempt, ANDERSON_DEPTH),
            Nonlinear::Auto | Nonlinear::Newton => self.newton_or_mixing(equations, attempt),
        }
    }

    /// Comes closer to the solution, for a pass that another will follow. A nonlinear step is solved to a `tolerance`.
    pub(super) fn approach(
        &mut self,
        equations: &mut Equations,
        attempt: &mut Attempt,
        tolerance: f64,
    ) -> Result<()> {
        if equations.permeability.is_none() {
            self.solve_at_once(equations, attempt, USUAL_FORCING)?;
        } else {
            let exact = attempt.tolerance;
            attempt.tolerance = tolerance.max(exact);
            self.converge(equations, attempt)?;
            attempt.tolerance = exact;
            equations.alter(&attempt.new)?;
        }
        equations.review_wells(&attempt.new).map(drop)
    }

    fn solve_at_once(
        &mut self,
        equations: &mut Equations,
        attempt: &mut Attempt,
        forcing: f64,
    ) -> Result<()> {
        if !equations.is_assembled() {
            self.assemble(equations)?;
        }
        self.iterations += 1;
        equations.impose(&mut attempt.new);
        self.correct(equations, attempt, Correction::picard(attempt, forcing)).map(drop)
    }

    fn newton_or_mixing(&mut self, equations: &mut Equations, attempt: &mut Attempt) -> Result<()> {
        let failure = match Error::agree(equations.ranks, self.newton(equations, attempt)) {
            Err(error) if error.kind() == ErrorKind::NotConverged => error,
            outcome => return outcome,
        };
        attempt.new = attempt.old.to_vec();
        equations.control_wells(attempt.old)?;
        self.picard(equations, attempt, ANDERSON_DEPTH)?;
        if equations.problem.solver.nonlinear == Nonlinear::Newton {
            let time = equations.now.interval.end;
            self.linear
                .notices
                .push(format!("the step to t = {time} s used Anderson mixing, since {failure}"));
        }
        Ok(())
    }

    fn newton(&mut self, equations: &mut Equations, attempt: &mut Attempt) -> Result<()> {
        let mut last = f64::INFINITY;
        let mut forcing = LOOSEST_FORCING;
        let limit = equations.problem.solver.max_iterations.min(NEWTON_PATIENCE);
        equations.impose(&mut attempt.new);
        for _ in 0..limit {
            self.iterations += 1;
            if equations.review_wells(&attempt.new)? {
                last = f64::INFINITY;
            }
            equations.alter(&attempt.new)?;
            if last > KEEPS_JACOBIAN {
                self.assemble(equations)?;
                equations.forms.flow_slopes(
                    &equations.medium,
                    &equations.now,
                    equations.split(&attempt.new).pressure,
                    &mut self.slopes,
                )?;
            }
            let correction = self.correct(equations, attempt, Correction::newton(attempt, forcing))?;
            let change = self.change(equations, &correction, attempt)?;
            if has_converged(attempt, change, last) {
                return Ok(());
            }
            if change > STUCK * last {
                add_scaled(&mut attempt.new, -0.5, &correction);
            }
            forcing = next_forcing(change, last);
            last = change;
        }
        Err(not_converged("Newton's method", limit, last))
    }

    /// Solves with the last iterate's permeability, mixed with that of `depth` earlier ones.
    fn picard(&mut self, equations: &mut Equations, attempt: &mut Attempt, depth: usize) -> Result<()> {
        let mut mixing = Anderson::new(depth).across(equations.ranks);
        let mut iterate = equations.iterate(&attempt.new)?;
        let mut last = f64::INFINITY;
        let limit = equations.problem.solver.max_iterations;
        equations.impose(&mut attempt.new);
        for _ in 0..limit {
            self.iterations += 1;
            equations.take_iterate(&iterate)?;
            self.assemble(equations)?;
            let correction = self.correct(equations, attempt, Correction::picard(attempt, USUAL_FORCING))?;
            let change = self.change(equations, &correction, attempt)?;
            if equations.review_wells(&attempt.new)? {
                mixing = Anderson::new(depth).across(equations.ranks);
            } else if has_converged(attempt, change, last) {
                return Ok(());
            }
            mixing.mix(&mut iterate, &equations.iterate(&attempt.new)?);
            last = change;
        }
        Err(not_converged(if depth == 0 { "Picard iteration" } else { "Anderson mixing" }, limit, last))
    }

    /// The larger of the relative L² changes of displacement and pressure.
    fn change(&self, equations: &Equations, correction: &[f64], attempt: &Attempt) -> Result<f64> {
        let change = self.scales.relative(equations.norms(correction)?, equations.norms(&attempt.new)?);
        if change.is_finite() {
            Ok(change)
        } else {
            Err(Error::new(ErrorKind::NotConverged, "the iteration diverged"))
        }
    }
}

/// After Eisenstat and Walker: solve only as closely as the linearisation deserves.
fn next_forcing(change: f64, last: f64) -> f64 {
    if last.is_finite() {
        (change / last).powf(1.6).clamp(TIGHTEST_FORCING, LOOSEST_FORCING)
    } else {
        USUAL_FORCING
    }
}

/// A tolerance below round-off counts as met once the changes stop falling.
fn has_converged(attempt: &Attempt, change: f64, last: f64) -> bool {
    change <= attempt.tolerance || (change < FLOOR && change > 0.5 * last)
}

fn not_converged(method: &str, iterations: usize, change: f64) -> Error {
    let message = format!(
        "{method} did not converge: iteration {iterations} still changed the fields by {change:.1e} of their size"
    );
    Error::new(ErrorKind::NotConverged, message)
}
