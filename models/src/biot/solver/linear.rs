//! Solves the linear system of one iteration by GMRES. `upkeep` says when to renew its preconditioner, and `ladder`
//! what to replace it with.

use poroform::{Convergence, ErrorKind, Gmres, Step};
use poroform_kit::{Error, Result};

use super::choice::choose;
use super::field::{MAX_ITERATIONS, stalled};
use super::kind::Kind;
use super::ladder::Ladder;
use super::preconditioner::Preconditioner;
use super::scales::allowance;
use super::upkeep::Upkeep;
use crate::biot::equations::{ByField, Equations, Slopes};

/// The limit on iterations if no more robust method fits in memory. GMRES ends sooner if it stops gaining.
const LAST_RESORT: usize = 20_000;

pub struct LinearSolver {
    preconditioner: Preconditioner,
    /// None while the preconditioner is due for renewal.
    upkeep: Option<Upkeep>,
    ladder: Ladder,
    gmres: Gmres,
    pub iterations: usize,
    pub notices: Vec<String>,
}

/// The system for a correction.
pub struct Linearization<'a> {
    pub step_size: f64,
    /// Newton's terms, if it has them.
    pub slopes: Option<&'a Slopes>,
    pub residual: &'a [f64],
    /// The root mean square error that each field may have, from a first estimate of the correction.
    pub allowed: &'a dyn Fn(&[f64]) -> ByField<f64>,
}

impl LinearSolver {
    pub fn new(equations: &Equations) -> Result<Self> {
        let kind = choose(&equations.problem, equations.counts.total(), equations.ranks)?;
        Ok(Self {
            preconditioner: Preconditioner::new(kind, equations)?,
            upkeep: None,
            ladder: Ladder::new(equations, kind),
            gmres: Gmres::new(),
            iterations: 0,
            notices: Vec::new(),
        })
    }

    pub fn kind(&self) -> Kind {
        self.preconditioner.kind
    }

    pub fn matrix_changed(&mut self) {
        self.upkeep.iter_mut().for_each(Upkeep::matrix_changed);
    }

    /// Called before each step, to renew or replace a preconditioner that costs more than it saves.
    pub fn review(&mut self, equations: &Equations, step: Step) -> Result<()> {
        self.upkeep.take_if(Upkeep::is_worn);
        self.ladder.faster(equations, step).map_or(Ok(()), |kind| self.change_to(kind, equations))
    }

    /// The displacement that balances the forces of `unknowns`, as a correction to it.
    pub fn equilibrium(
        &mut self,
        equations: &Equations,
        unknowns: &[f64],
        tolerance: f64,
    ) -> Result<Vec<f64>> {
        let system = equations.elasticity()?;
        let product = |x: &[f64], y: &mut [f64]| equations.on_rollers(x, y, |x, y| system.apply(x, y));
        loop {
            let mut correction = equations.force_residual(unknowns);
            let limit = self.iteration_limit();
            let outcome = self
                .preconditioner
                .displacement(equations)
                .and_then(|solver| solver.solve(equations, &product, &mut correction, tolerance, limit));
            self.iterations += outcome.as_ref().map_or(0, |outcome| outcome.iterations);
            match outcome {
                Ok(outcome) if outcome.converged => return Ok(correction),
                failure => self.fall_back(equations, failure)?,
            }
        }
    }

    /// The correction that solves a system.
    pub fn solve(&mut self, equations: &Equations, system: &Linearization) -> Result<Vec<f64>> {
        if !system.residual.iter().all(|entry| entry.is_finite()) {
            return Err(Error::new(ErrorKind::NotConverged, "the residual is not finite"));
        }
        self.upkeep.take_if(|upkeep| upkeep.is_unfit(equations, system.step_size));
        loop {
            let mut correction = system.residual.to_vec();
            let outcome = self.iterate(equations, system, &mut correction);
            let is_stale = self.upkeep.as_ref().is_some_and(|upkeep| !upkeep.is_fresh());
            match outcome {
                Ok(outcome) if outcome.converged => return Ok(correction),
                Ok(_) if is_stale => self.upkeep = None,
                Err(error) if is_stale && error.kind() == ErrorKind::NotConverged => self.upkeep = None,
                // Far from the solution Newton's terms can defeat any preconditioner of the rest.
                Ok(outcome) if system.slopes.is_some() && self.kind() != Kind::Multigrid => {
                    return Err(stalled(outcome));
                }
                failure => self.fall_back(equations, failure)?,
            }
        }
    }

    fn iteration_limit(&self) -> usize {
        match &self.upkeep {
            Some(upkeep) if !upkeep.is_fresh() => upkeep.patience().min(MAX_ITERATIONS),
            _ if self.ladder.is_last_resort() => LAST_RESORT,
            _ => MAX_ITERATIONS,
        }
    }

    /// One run of GMRES, after a renewal if that is due.
    fn iterate(
        &mut self,
        equations: &Equations,
        system: &Linearization,
        vector: &mut [f64],
    ) -> Result<Convergence> {
        let Linearization { step_size, slopes, allowed, .. } = *system;
        if self.upkeep.is_none() {
            let cost = self.preconditioner.renew(equations, step_size)?;
            self.upkeep = Some(Upkeep::new(equations, step_size, cost));
        }
        let matrices = equations.system(step_size)?;
        let apply = |x: &[f64], y: &mut [f64]| {
            equations.activity.count_iteration();
            equations.on_rollers(x, y, |x, y| {
                matrices.apply(x, y);
                equations.complete_product(step_size, slopes, x, equations.split_mut(y).pressure);
            });
        };
        let limit = self.iteration_limit();
        let outcome = match &mut self.preconditioner.petsc {
            Some(solver) => solver.solve(vector, apply, |first| allowed(first).in_order().to_vec())?,
            None => {
                let for_each_unknown = |first: &[f64]| {
                    let fields = allowed(first)
                        .with(equations.split(first), |error, field| allowance(error, field.len()));
                    fields.in_order().concat()
                };
                let precondition = |residual: &mut [f64]| self.preconditioner.apply(equations, residual);
                self.gmres.solve(vector, apply, precondition, for_each_unknown, limit)
            }
        };
        self.upkeep.iter_mut().for_each(|upkeep| upkeep.record(outcome));
        self.ladder.record(outcome);
        self.iterations += outcome.iterations;
        Ok(outcome)
    }

    fn fall_back(&mut self, equations: &Equations, failure: Result<Convergence>) -> Result<()> {
        let failure = failure.map_or_else(|error| error, stalled);
        let next = self.ladder.after(equations, &failure)?;
        let method = match next {
            Kind::Multigrid => "iterating with multigrid",
            Kind::Split => "factorising the displacement block",
            Kind::Coupled | Kind::Petsc => "factorising the whole system",
        };
        self.notices.push(format!("{failure}; {method} instead"));
        self.change_to(next, equations)
    }

    fn change_to(&mut self, kind: Kind, equations: &Equations) -> Result<()> {
        self.preconditioner = Preconditioner::new(kind, equations)?;
        self.upkeep = None;
        Ok(())
    }
}
