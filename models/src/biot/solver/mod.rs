//! Solves one backward-Euler step: by Newton's method, or by Picard iteration with or without mixing.

mod block;
mod choice;
mod conservation;
mod kind;
mod linear;
mod memory;
mod preconditioner;
mod scales;
mod upgrade;

use poroform::{Anderson, ErrorKind, Matrix};

pub use choice::choose;
pub use kind::Kind;
pub use memory::Memory;

use super::model::{Balance, Model, add_scaled, difference};
use crate::error::{Error, Result, agree};
use crate::problem::{InitialState, Nonlinear};
use conservation::Conservation;
use linear::LinearSolver;
use scales::{Scales, root_mean_square};

const ANDERSON_DEPTH: usize = 10;
/// Newton's method converges fast or not at all, so it gets no more iterations than this.
const NEWTON_PATIENCE: usize = 20;
/// A step is given up if wells still change between rate and pressure control after so many solves.
const MAX_CONTROL_CHANGES: usize = 50;
const MAX_BALANCINGS: usize = 3;
/// No linear solve is asked for a smaller relative error.
const ROUND_OFF: f64 = 1e-14;

pub struct Solver {
    pub linear: LinearSolver,
    conservation: Option<Conservation>,
    scales: Scales,
    slopes: Vec<Matrix>,
    /// Nonlinear iterations so far, failed ones too.
    pub iterations: usize,
}

/// A step in progress.
struct Attempt<'a> {
    old: &'a [f64],
    new: Vec<f64>,
    size: f64,
}

impl Solver {
    pub fn new(model: &Model) -> Result<Self> {
        let linear = LinearSolver::new(model)?;
        let conservation = model
            .conservative
            .as_ref()
            .map(|constants| Conservation::new(model, constants, linear.kind()))
            .transpose()?;
        Ok(Self { linear, conservation, scales: Scales::new(model), slopes: Vec::new(), iterations: 0 })
    }

    /// The initial pressure, with no displacement.
    pub fn unloaded_start(&self, model: &Model) -> Result<Vec<f64>> {
        let displacement = vec![0.0; model.forms.spaces()[0].unknown_count()];
        Ok([displacement, linear::project_pressure(model, self.linear.kind())?].concat())
    }

    /// The unknowns at time zero.
    pub fn start(&mut self, model: &mut Model) -> Result<Vec<f64>> {
        let mut unknowns = self.unloaded_start(model)?;
        if model.problem.initial_state == InitialState::Equilibrium {
            model.load(0.0)?;
            model.constraints[0].impose(&mut unknowns);
            // What is left out of balance here would pass for flow in the first step.
            let correction = self.linear.equilibrium(
                model,
                &unknowns,
                (1e-3 * model.problem.solver.tolerance).clamp(ROUND_OFF, 1e-10),
            )?;
            add_scaled(&mut unknowns, 1.0, &correction);
        }
        Ok(unknowns)
    }

    /// The unknowns at the end of a step, from a guess at them, and their mass balance.
    pub fn step(
        &mut self,
        model: &mut Model,
        old: &[f64],
        guess: Vec<f64>,
        step: poroform::Step,
    ) -> Result<(Vec<f64>, Balance)> {
        model.begin_step(old, step)?;
        self.linear.review(model, step)?;
        let mut attempt = Attempt { old, new: guess, size: step.size };
        if matches!(model.problem.solver.nonlinear, Nonlinear::Picard | Nonlinear::Anderson)
            && model.permeability.is_some()
        {
            attempt.new = old.to_vec();
        }
        for _ in 0..MAX_CONTROL_CHANGES {
            self.converge(model, &mut attempt)?;
            model.alter(&attempt.new)?;
            let balance = self.conserve(model, &mut attempt)?;
            if !model.review_wells(&attempt.new)? {
                return Ok((attempt.new, balance));
            }
        }
        Err(Error::new(ErrorKind::NotConverged, "wells keep changing between rate and pressure control"))
    }

    /// Solves the step's equations, from the attempt's present unknowns.
    fn converge(&mut self, model: &mut Model, attempt: &mut Attempt) -> Result<()> {
        let method = model.problem.solver.nonlinear;
        match method {
            _ if model.permeability.is_none() => {
                if model.conduction.shape() == [0; 2] {
                    self.assemble(model)?;
                }
                self.iterations += 1;
                model.constraints[0].impose(&mut attempt.new);
                self.correct(model, attempt, false, 0.0).map(drop)
            }
            Nonlinear::Picard => self.picard(model, attempt, 0),
            Nonlinear::Anderson => self.picard(model, attempt, ANDERSON_DEPTH),
            Nonlinear::Auto | Nonlinear::Newton => match agree(model.ranks, self.newton(model, attempt)) {
                Err(error) if error.kind() == ErrorKind::NotConverged => {
                    attempt.new = attempt.old.to_vec();
                    model.control_wells(attempt.old)?;
                    self.picard(model, attempt, ANDERSON_DEPTH)?;
                    if method == Nonlinear::Newton {
                        let time = model.medium.time;
                        self.linear
                            .notices
                            .push(format!("the step to t = {time} s used Anderson mixing, since {error}"));
                    }
                    Ok(())
                }
                outcome => outcome,
            },
        }
    }

    fn assemble(&mut self, model: &mut Model) -> Result<()> {
        self.linear.matrix_changed();
        model.assemble()
    }

    fn newton(&mut self, model: &mut Model, attempt: &mut Attempt) -> Result<()> {
        let mut last = f64::INFINITY;
        let mut forcing = 1e-2;
        let limit = model.problem.solver.max_iterations.min(NEWTON_PATIENCE);
        model.constraints[0].impose(&mut attempt.new);
        for _ in 0..limit {
            self.iterations += 1;
            if model.review_wells(&attempt.new)? {
                last = f64::INFINITY;
            }
            model.alter(&attempt.new)?;
            // So small a change leaves the Jacobian as good as new.
            if last > 1e-5 {
                self.assemble(model)?;
                model.forms.flow_slopes(&model.medium, model.split(&attempt.new)[1], &mut self.slopes)?;
            }
            let correction = self.correct(model, attempt, true, forcing)?;
            let change = self.change(model, &correction, attempt)?;
            if has_converged(model, change, last) {
                return Ok(());
            }
            // A step that is no shorter than the last is caught on a kink of the law, or too bold.
            if change > 0.8 * last {
                add_scaled(&mut attempt.new, -0.5, &correction);
            }
            // Eisenstat and Walker: solve only as closely as the linearisation deserves.
            forcing = if last.is_finite() { (change / last).powf(1.6).clamp(1e-4, 1e-2) } else { 1e-3 };
            last = change;
        }
        Err(not_converged("Newton's method", limit, last))
    }

    /// Solves with the last iterate's permeability, mixed with that of `depth` earlier ones.
    fn picard(&mut self, model: &mut Model, attempt: &mut Attempt, depth: usize) -> Result<()> {
        let mut mixing = Anderson::new(depth).across(model.ranks);
        let mut iterate = model.iterate(&attempt.new)?;
        let mut last = f64::INFINITY;
        let limit = model.problem.solver.max_iterations;
        model.constraints[0].impose(&mut attempt.new);
        for _ in 0..limit {
            self.iterations += 1;
            model.take_iterate(&iterate)?;
            self.assemble(model)?;
            let correction = self.correct(model, attempt, false, 1e-3)?;
            let change = self.change(model, &correction, attempt)?;
            if model.review_wells(&attempt.new)? {
                mixing = Anderson::new(depth).across(model.ranks);
            } else if has_converged(model, change, last) {
                return Ok(());
            }
            mixing.mix(&mut iterate, &model.iterate(&attempt.new)?);
            last = change;
        }
        Err(not_converged(if depth == 0 { "Picard iteration" } else { "Anderson mixing" }, limit, last))
    }

    /// One linear solve, which stops early once the error has fallen by `forcing`. Returns the correction.
    fn correct(
        &mut self,
        model: &Model,
        attempt: &mut Attempt,
        is_newton: bool,
        forcing: f64,
    ) -> Result<Vec<f64>> {
        self.correct_within(model, attempt, is_newton, forcing, model.problem.solver.tolerance)
    }

    fn correct_within(
        &mut self,
        model: &Model,
        attempt: &mut Attempt,
        is_newton: bool,
        forcing: f64,
        tolerance: f64,
    ) -> Result<Vec<f64>> {
        let residual = model.residual(attempt.old, &attempt.new, attempt.size)?;
        let scales = self.scales;
        let allowed = |first: &[f64]| {
            let sizes =
                |vector: &[f64]| model.split(vector).map(|field| root_mean_square(model.ranks, field));
            let mut next = attempt.new.clone();
            add_scaled(&mut next, 1.0, first);
            let fields = sizes(&next);
            // The estimate of the error can be low, and rates need a short step's change to be accurate too.
            let closest = tolerance
                * (100.0 * scales.relative(sizes(&difference(&next, attempt.old)), fields)).min(0.1);
            let error = (forcing * scales.relative(sizes(first), fields)).max(closest).max(ROUND_OFF);
            scales.of(fields).map(|scale| error * scale)
        };
        let correction = self.linear.solve(
            model,
            attempt.size,
            if is_newton { &self.slopes } else { &[] },
            &residual,
            &allowed,
        )?;
        add_scaled(&mut attempt.new, 1.0, &correction);
        Ok(correction)
    }

    /// The larger of the relative L² changes of displacement and pressure.
    fn change(&self, model: &Model, correction: &[f64], attempt: &Attempt) -> Result<f64> {
        let change = self.scales.relative(
            model.forms.norms(model.split(correction))?,
            model.forms.norms(model.split(&attempt.new))?,
        );
        if change.is_finite() {
            Ok(change)
        } else {
            Err(Error::new(ErrorKind::NotConverged, "the iteration diverged"))
        }
    }

    /// Makes the cells that can balance their mass do so to round-off, at the final permeability.
    fn conserve(&mut self, model: &mut Model, attempt: &mut Attempt) -> Result<Balance> {
        let mut balance = model.balance(attempt.old, &attempt.new, attempt.size)?;
        let mut allowed = 1e-13 * balance.turnover;
        for _ in 0..MAX_BALANCINGS {
            let worst = self.conservation.as_ref().map_or(0.0, |cells| cells.worst(&balance.imbalance));
            if worst <= allowed || worst.is_nan() {
                break;
            }
            self.rebalance(model, attempt, &balance)?;
            balance = model.balance(attempt.old, &attempt.new, attempt.size)?;
            // One pass is enough, unless the permeability spans many orders of magnitude.
            allowed = if self.worst_is_round_off(&balance, worst) {
                f64::INFINITY
            } else {
                1e-11 * balance.turnover
            };
        }
        Ok(balance)
    }

    /// Whether a pass has gained so little on the worst imbalance `before` it that no further one can.
    fn worst_is_round_off(&self, balance: &Balance, before: f64) -> bool {
        self.conservation.as_ref().is_none_or(|cells| cells.worst(&balance.imbalance) > 0.01 * before)
    }

    fn rebalance(&mut self, model: &mut Model, attempt: &mut Attempt, balance: &Balance) -> Result<()> {
        let Some(conservation) = &mut self.conservation else { return Ok(()) };
        let scale =
            self.scales.of(model.split(&attempt.new).map(|field| root_mean_square(model.ranks, field)))[1];
        // Where only the rock stores fluid, pressure alone would have to move too far, and both fields move.
        match conservation.correction(model, attempt.size, &balance.imbalance)? {
            Some(change)
                if root_mean_square(model.ranks, &change)
                    <= 10.0 * model.problem.solver.tolerance.max(1e-13) * scale =>
            {
                add_scaled(model.split_mut(&mut attempt.new)[1], 1.0, &change)
            }
            _ => {
                if model.permeability.is_some() {
                    self.assemble(model)?;
                }
                self.correct_within(model, attempt, false, 1e-6, 0.0)?;
            }
        }
        Ok(())
    }

    /// A step's error relative to `travelled`, the norms of the change of each field since the start.
    pub fn relative_error(
        &self,
        model: &Model,
        error: &[f64],
        travelled: [f64; 2],
        unknowns: &[f64],
    ) -> Result<f64> {
        // Changes near the solver's tolerance are noise, and no step size can make them smooth.
        let noise = self
            .scales
            .of(model.forms.norms(model.split(unknowns))?)
            .map(|scale| 1e4 * model.problem.solver.tolerance.min(1e-6) * scale);
        Ok(self
            .scales
            .relative(model.forms.norms(model.split(error))?, [0, 1].map(|i| travelled[i].max(noise[i]))))
    }
}

/// A tolerance below round-off counts as met once the changes stop falling.
fn has_converged(model: &Model, change: f64, last: f64) -> bool {
    change <= model.problem.solver.tolerance || (change < 1e-11 && change > 0.5 * last)
}

fn not_converged(method: &str, iterations: usize, change: f64) -> Error {
    let message = format!(
        "{method} did not converge: iteration {iterations} still changed the fields by {change:.1e} of their size"
    );
    Error::new(ErrorKind::NotConverged, message)
}
