//! Solves the linear system of one iteration by GMRES, renewing or replacing its preconditioner as needed.

use poroform::{Convergence, DirectSolver, ErrorKind, Gmres, Matrix, Renewal, Step, System};

use super::block::Block;
use super::choice::choose;
use super::kind::Kind;
use super::preconditioner::Preconditioner;
use super::scales::allowance;
use super::upgrade::Upgrade;
use crate::biot::model::{Model, add_scaled};
use crate::error::{Error, Result};
use crate::problem::Linear;

/// With a fresh preconditioner, a solve that needs more than this gives way to a more robust method.
const MAX_ITERATIONS: usize = 240;
/// Its limit if none fits in memory. GMRES ends sooner if it stops gaining.
const LAST_RESORT: usize = 20_000;

pub struct LinearSolver {
    preconditioner: Preconditioner,
    gmres: Gmres,
    renewal: Renewal,
    /// The step size that the preconditioner was made for, unless it is due for renewal.
    made_for: Option<f64>,
    /// Whether the matrix is still the one that it was made from.
    is_fresh: bool,
    /// The permeability law's values at that time, and what a renewal costs in iterations.
    made_with: (Vec<f64>, f64),
    /// The methods that have not fitted in memory.
    too_large: Vec<Kind>,
    upgrade: Option<Upgrade>,
    /// The method that was working when the present one was chosen for its speed.
    before_upgrade: Option<Kind>,
    pub iterations: usize,
    pub notices: Vec<String>,
}

impl LinearSolver {
    pub fn new(model: &Model) -> Result<Self> {
        let kind = choose(&model.problem, model.unknown_count(), model.ranks)?;
        Ok(Self {
            preconditioner: Preconditioner::new(kind, model)?,
            upgrade: Upgrade::of(&model.problem, model.unknown_count(), kind),
            before_upgrade: None,
            gmres: Gmres::new(),
            renewal: Renewal::default(),
            made_for: None,
            is_fresh: false,
            made_with: (Vec::new(), 0.0),
            too_large: Vec::new(),
            iterations: 0,
            notices: Vec::new(),
        })
    }

    pub fn kind(&self) -> Kind {
        self.preconditioner.kind
    }

    pub fn matrix_changed(&mut self) {
        self.is_fresh = false;
    }

    /// Called before each step, to renew or replace a preconditioner that costs more than it saves.
    pub fn review(&mut self, model: &Model, step: Step) -> Result<()> {
        if self.renewal.review() && !self.is_fresh {
            self.made_for = None;
        }
        match self.upgrade.take_if(|upgrade| upgrade.repays(model.problem.time, step)) {
            Some(upgrade) => {
                self.before_upgrade = Some(self.kind());
                self.change_to(upgrade.kind, model)
            }
            None => Ok(()),
        }
    }

    fn change_to(&mut self, kind: Kind, model: &Model) -> Result<()> {
        self.preconditioner = Preconditioner::new(kind, model)?;
        self.upgrade = None;
        self.made_for = None;
        Ok(())
    }

    /// The displacement that balances the forces of `unknowns`, as a correction to it.
    pub fn equilibrium(&mut self, model: &Model, unknowns: &[f64], tolerance: f64) -> Result<Vec<f64>> {
        let system = model.elasticity()?;
        loop {
            let mut correction = model.force_residual(unknowns);
            let limit = self.iteration_limit();
            let block = self.preconditioner.displacement(model);
            let outcome = block.and_then(|block| {
                block.solve(model, &|x, y| system.apply(x, y), &mut correction, tolerance, limit)
            });
            self.iterations += outcome.as_ref().map_or(0, |outcome| outcome.iterations);
            match outcome {
                Ok(outcome) if outcome.converged => return Ok(correction),
                failure => self.fall_back(model, failure)?,
            }
        }
    }

    fn iteration_limit(&self) -> usize {
        let is_last_resort = self.kind().more_robust().is_some_and(|next| self.too_large.contains(&next));
        if is_last_resort { LAST_RESORT } else { MAX_ITERATIONS }
    }

    /// The correction for a residual. `slopes` are Newton's terms, and `allowed` gives the root mean
    /// square error that displacement and pressure may have, from a first estimate of the correction.
    pub fn solve(
        &mut self,
        model: &Model,
        size: f64,
        slopes: &[Matrix],
        residual: &[f64],
        allowed: &dyn Fn(&[f64]) -> [f64; 2],
    ) -> Result<Vec<f64>> {
        if !residual.iter().all(|entry| entry.is_finite()) {
            return Err(Error::new(ErrorKind::NotConverged, "the residual is not finite"));
        }
        self.is_fresh &= self.made_for == Some(size);
        self.made_for =
            self.made_for.filter(|old| (0.2..5.0).contains(&(size / old)) && !self.has_drifted(model));
        loop {
            let mut correction = residual.to_vec();
            match self
                .renew(model, size)
                .and_then(|()| self.iterate(model, size, slopes, &mut correction, allowed))
            {
                Ok(outcome) if outcome.converged => return Ok(correction),
                Ok(_) if !self.is_fresh => self.made_for = None,
                Err(error)
                    if error.kind() == ErrorKind::NotConverged
                        && !self.is_fresh
                        && self.made_for.is_some() =>
                {
                    self.made_for = None
                }
                // Far from the solution Newton's terms can defeat any preconditioner of the rest.
                Ok(outcome) if !slopes.is_empty() && self.kind() != Kind::Multigrid => {
                    return Err(stalled(outcome));
                }
                failure => self.fall_back(model, failure)?,
            }
        }
    }

    /// Whether iterating on is bound to cost more than a renewal. Each cell whose permeability has changed
    /// several times over gives the preconditioned matrix an outlying eigenvalue, which takes about an
    /// iteration to remove. Changes in a cell that is nearly closed do not count, since storage rules there.
    fn has_drifted(&self, model: &Model) -> bool {
        let (then, cost) = &self.made_with;
        let is_outlier =
            |(now, then): &(&f64, &f64)| !(1.0 / 3.0..3.0).contains(&((*now + 0.01) / (*then + 0.01)));
        model.ranks.sum(model.medium.law.values().iter().zip(then).filter(is_outlier).count() as f64) > *cost
    }

    fn renew(&mut self, model: &Model, size: f64) -> Result<()> {
        if self.made_for.is_none() {
            let cost = self.preconditioner.renew(model, size)?;
            self.renewal = Renewal::new(cost);
            self.made_with = (model.medium.law.values().to_vec(), cost);
            self.made_for = Some(size);
            self.is_fresh = true;
        }
        Ok(())
    }

    fn iterate(
        &mut self,
        model: &Model,
        size: f64,
        slopes: &[Matrix],
        vector: &mut [f64],
        allowed: &dyn Fn(&[f64]) -> [f64; 2],
    ) -> Result<Convergence> {
        let system = model.system(size)?;
        let apply = |x: &[f64], y: &mut [f64]| {
            model.activity.count_iteration();
            system.apply(x, y);
            model.complete_product(size, slopes, x, model.split_mut(y)[1]);
        };
        let limit =
            if self.is_fresh { self.iteration_limit() } else { self.renewal.patience().min(MAX_ITERATIONS) };
        let outcome = match &mut self.preconditioner.petsc {
            Some(solver) => solver.solve(vector, apply, |first| allowed(first).to_vec())?,
            None => {
                let sizes = |first: &[f64]| {
                    allowed(first)
                        .into_iter()
                        .zip(model.split(first))
                        .flat_map(|(error, field)| allowance(error, field.len()))
                        .collect()
                };
                self.gmres.solve(
                    vector,
                    apply,
                    |residual| self.preconditioner.apply(model, residual),
                    sizes,
                    limit,
                )
            }
        };
        self.renewal.record(outcome);
        if let Some(upgrade) = &mut self.upgrade {
            upgrade.record(outcome);
        }
        self.iterations += outcome.iterations;
        Ok(outcome)
    }

    /// Moves to a more robust method, or back to a leaner one if memory is short. Fails if there is none.
    fn fall_back(&mut self, model: &Model, failure: Result<Convergence>) -> Result<()> {
        let error = failure.map_or_else(|error| error, stalled);
        let next = match error.kind() {
            ErrorKind::TooLarge if model.problem.solver.linear == Linear::Direct => {
                return Err(Error::new(
                    ErrorKind::TooLarge,
                    format!("{error}; set solver.linear = \"iterative\""),
                ));
            }
            ErrorKind::TooLarge => {
                self.too_large.push(self.kind());
                self.before_upgrade.take().or(self.kind().leaner())
            }
            ErrorKind::NotConverged | ErrorKind::Singular => {
                let more_robust = self.kind().more_robust().filter(|next| !self.too_large.contains(next));
                more_robust.or_else(|| self.before_upgrade.take())
            }
            _ => None,
        };
        let Some(next) = next else { return Err(error) };
        let method = match next {
            Kind::Multigrid => "iterating with multigrid",
            Kind::Split => "factorising the displacement block",
            Kind::Coupled | Kind::Petsc => "factorising the whole system",
        };
        self.notices.push(format!("{error}; {method} instead"));
        self.change_to(next, model)
    }
}

fn stalled(outcome: Convergence) -> Error {
    let message = format!(
        "the linear solver stalled after {} iterations, at {:.1e} of its first error",
        outcome.iterations, outcome.reduction
    );
    Error::new(ErrorKind::NotConverged, message)
}

/// The L² projection of the initial pressure.
pub fn project_pressure(model: &Model, kind: Kind) -> Result<Vec<f64>> {
    let scalar = &model.problem.initial_pressure;
    let space = model.forms.spaces()[1];
    let mut pressure = vec![0.0; space.unknown_count()];
    if !scalar.varies_in_space() {
        pressure[space.part_ranges().next().unwrap_or_default()].fill(scalar.at([0.0; 3], 0.0));
        return Ok(pressure);
    }
    let mass = model.forms.mass(&model.medium.cellwise(|_| 1.0))?;
    let system = System::of(&mass, &model.constraints[1])?;
    let mut solver = Block::of_scalars(kind, model, DirectSolver::symmetric(), "projection_");
    solver.prepare(&system)?;
    let rhs = model.forms.initial_pressure(scalar)?;
    // The second pass removes the round-off that the nearly dependent parts of EG magnify.
    for _ in 0..2 {
        let mut correction = rhs.clone();
        mass.add_product(-1.0, &pressure, &mut correction);
        let outcome =
            solver.solve(model, &|x, y| system.apply(x, y), &mut correction, 1e-8, MAX_ITERATIONS)?;
        if !outcome.converged {
            return Err(stalled(outcome));
        }
        add_scaled(&mut pressure, 1.0, &correction);
        model.constraints[1].recentre(&mut pressure);
    }
    Ok(pressure)
}
