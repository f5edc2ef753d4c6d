//! The Biot simulator: a problem, its state, and the steps from one state to the next.

pub(crate) mod model;
mod record;
mod results;
pub(crate) mod solver;
mod state;
mod validity;

use poroform::{Communicator, ErrorKind, PetscSolver, Step, TimeLoop};

pub use record::Record;
pub(crate) use record::columns;
pub use results::{FacetFluxes, Quantity};
pub(crate) use state::State;

use crate::case::Case;
use crate::error::{Error, Result, agree};
use crate::problem::{self, MAX_STEPS, Problem, StrainFrom};
use crate::values::words::figure;
use model::{Balance, Fields, Model, Plan, difference};
use record::Totals;
use solver::Solver;
use validity::{Outcome, Validity};

/// A case in progress. It writes no files unless asked.
///
/// ```
/// use poroform_models::{Case, Simulation};
///
/// # let text = "
/// #     mesh.box = { size = [1], cells = [10] }
/// #     fluid = { density = 1000, viscosity = 1e-3 }
/// #     material = [{ bulk_modulus = 1e6, poisson_ratio = 0.25, biot_coefficient = 1, porosity = 0.3, permeability = 1e-12 }]
/// #     initial = { pressure = 0, state = 'unloaded' }
/// #     boundary = [{ on = 'right', pressure = 0, load = 1000 }, { on = 'left', displacement = { x = 0 } }]
/// #     time = { step = 10, end = 50 }";
/// let mut simulation = Simulation::new(&Case::parse(text, ".")?)?;
/// while let Some(record) = simulation.step()? {
///     println!("{} s: {} Pa", record.time(), record["mean_pressure"]);
/// }
/// # Ok::<(), poroform_models::Error>(())
/// ```
pub struct Simulation {
    pub(crate) model: Model,
    pub(crate) solver: Solver,
    pub(crate) state: State,
    clock: TimeLoop,
    may_cut: bool,
    fields: Box<dyn Fields>,
    /// Cellwise, in volumes per second.
    imbalance: Vec<f64>,
    record: Record,
    validity: Validity,
    notices: Vec<String>,
}

impl Simulation {
    /// Checks a case, and computes its initial state.
    ///
    /// With `solver.linear = "petsc"` under `mpirun`, the ranks share the case. Each then has its part of
    /// the mesh and fields, and all must make the same calls.
    pub fn new(case: &Case) -> Result<Self> {
        let problem = Problem::new(case)?;
        let uses_ranks = problem.solver.linear == problem::Linear::Petsc && PetscSolver::IS_AVAILABLE;
        let ranks = if uses_ranks { Communicator::world()? } else { Communicator::ALONE };
        agree(
            ranks,
            Plan::new(&problem, ranks).and_then(|plan| Self::start(Model::new(problem, plan)?, None)),
        )
    }

    /// Goes on from a stored state, or else computes the first.
    pub(crate) fn start(mut model: Model, stored: Option<State>) -> Result<Self> {
        let mut solver = Solver::new(&model)?;
        let mut clock = model.problem.clock()?;
        let state = match stored {
            Some(state) => {
                clock = clock.resuming(state.position);
                state
            }
            None => {
                let unknowns = solver.start(&mut model)?;
                let reference_strain =
                    match model.problem.alteration.as_ref().map(|alteration| alteration.strain_from) {
                        Some(StrainFrom::Initial) => model.strain(&unknowns),
                        Some(StrainFrom::Unloaded) => vec![0.0; model.medium.slots.len()],
                        None => Vec::new(),
                    };
                State {
                    position: clock.accept(),
                    rate: vec![0.0; unknowns.len()],
                    unknowns,
                    reference_strain,
                    ..State::default()
                }
            }
        };
        if model.permeability.is_some() {
            let initial = if state.position.steps == 0 {
                state.unknowns.clone()
            } else {
                solver.unloaded_start(&model)?
            };
            model.start_alteration(state.reference_strain.clone(), &initial);
        }
        model.return_to(state.position.time, state.last_size, &state.unknowns)?;
        let fields = model.forms.fields(model.split(&state.unknowns))?;
        let wells = model.well_readings(&state.unknowns);
        let record = Record::new(
            &model,
            &state.unknowns,
            &*fields,
            Totals {
                linear_iterations: solver.linear.iterations,
                produced_mass: state.produced,
                ..Totals::default()
            },
            &wells,
        );
        let imbalance = vec![0.0; model.medium.slots.len()];
        let mut validity = Validity::new(&model);
        let mut notices = model.problem.notices.clone();
        notices.extend(validity.of_start(&model, &state.unknowns, &*fields)?);
        Ok(Self { model, solver, state, clock, may_cut: true, fields, imbalance, record, validity, notices })
    }

    /// Makes a step that does not converge an error at once, instead of being cut and tried again.
    #[must_use]
    pub fn without_cutting(self) -> Self {
        Self { may_cut: false, ..self }
    }

    /// The history's row for the present state.
    pub fn record(&self) -> &Record {
        &self.record
    }

    /// The numbers of displacement and of pressure unknowns.
    pub fn unknown_counts(&self) -> [usize; 2] {
        self.model.counts
    }

    /// Whether the end time has been reached.
    pub fn is_finished(&self) -> bool {
        self.clock.clone().next().is_none()
    }

    /// What a user should know that has come up since the last call, such as a step that was cut.
    pub fn take_notices(&mut self) -> Vec<String> {
        self.notices.append(&mut self.solver.linear.notices);
        std::mem::take(&mut self.notices)
    }

    /// Takes one step and gives its row of the history, or `None` at the end. After an error the state
    /// is still that of the last good step.
    pub fn step(&mut self) -> Result<Option<&Record>> {
        let before = [self.solver.iterations, self.solver.linear.iterations];
        match self.attempt_until_accepted() {
            Ok(Some((step, unknowns, balance))) => {
                self.commit(step, unknowns, balance, before).map(|()| Some(&self.record))
            }
            Ok(None) => Ok(None),
            Err(error) => {
                self.clock = self.clock.clone().resuming(self.state.position);
                self.model.return_to(self.state.position.time, self.state.last_size, &self.state.unknowns)?;
                Err(error)
            }
        }
    }

    fn attempt_until_accepted(&mut self) -> Result<Option<(Step, Vec<f64>, Balance)>> {
        while let Some(step) = self.clock.next() {
            if step.number > MAX_STEPS {
                return Err(Error::new(
                    ErrorKind::NotConverged,
                    format!("the run has reached the limit of {MAX_STEPS} steps; raise time.tolerance"),
                ));
            }
            let guess = self.state.extrapolate(step.size, self.state.decay);
            match agree(
                self.model.ranks,
                self.solver.step(&mut self.model, &self.state.unknowns, guess, step),
            ) {
                Ok((unknowns, balance)) if self.is_accurate(step, &unknowns)? => {
                    return Ok(Some((step, unknowns, balance)));
                }
                Ok(_) => {}
                Err(error) if matches!(error.kind(), ErrorKind::NotConverged | ErrorKind::Singular) => {
                    let failure = format!(
                        "the step of {} s from t = {} s failed: {error}",
                        figure(step.size),
                        figure(step.start)
                    );
                    if !self.may_cut || self.clock.cut().is_err() {
                        let remedy = "try solver.nonlinear = \"auto\", more solver.max_iterations or a shorter time.step";
                        return Err(Error::new(
                            ErrorKind::NotConverged,
                            format!("{failure}\n  help: {remedy}"),
                        ));
                    }
                    self.notices.push(format!("{failure}; cutting it to {} s", figure(step.size / 4.0)));
                }
                Err(error) => return Err(error),
            }
        }
        Ok(None)
    }

    /// Under error control, judges a step by how far it ends from a linear extrapolation.
    fn is_accurate(&mut self, step: Step, unknowns: &[f64]) -> Result<bool> {
        let model = &self.model;
        let state = &mut self.state;
        let Some(tolerance) = model.problem.time.tolerance else { return Ok(true) };
        let change = model.forms.norms(model.split(&difference(unknowns, &state.unknowns)))?;
        let travelled = [0, 1].map(|i| state.travelled[i] + change[i]);
        // The first step has nothing to be compared with, and keeps the user's size.
        if state.last_size > 0.0 {
            let miss = self.solver.relative_error(
                model,
                &difference(unknowns, &state.extrapolate(step.size, 1.0)),
                travelled,
                unknowns,
            )?;
            if !self.clock.judge(miss * step.size / (step.size + state.last_size) / tolerance) {
                return Ok(false);
            }
        }
        state.travelled = travelled;
        Ok(true)
    }

    fn commit(&mut self, step: Step, unknowns: Vec<f64>, balance: Balance, before: [usize; 2]) -> Result<()> {
        let model = &self.model;
        let density = self.model.medium.density;
        let wells = model.well_readings(&unknowns);
        let outflow_rate = density * balance.outflow + wells.iter().map(|well| well.rate).sum::<f64>();
        self.fields = model.forms.fields(model.split(&unknowns))?;
        let outcome = Outcome {
            number: step.number,
            old: &self.state.unknowns,
            new: &unknowns,
            fields: &*self.fields,
            wells: &wells,
        };
        self.notices.extend(self.validity.of_step(model, &outcome)?);
        self.state.advance(unknowns, step.size, model.forms.spaces()[0].unknown_count(), model.ranks);
        self.state.position = self.clock.accept();
        self.state.produced += step.size * outflow_rate;
        let totals = Totals {
            iterations: self.solver.iterations - before[0],
            linear_iterations: self.solver.linear.iterations - before[1],
            outflow_rate,
            produced_mass: self.state.produced,
            max_mass_residual: density
                * model.ranks.max(balance.imbalance.iter().fold(0.0, |worst, cell| cell.abs().max(worst))),
        };
        self.record = Record::new(model, &self.state.unknowns, &*self.fields, totals, &wells);
        self.imbalance = balance.imbalance;
        Ok(())
    }
}

impl std::fmt::Debug for Simulation {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Simulation of {} unknowns at t = {} s", self.model.unknown_count(), self.record.time())
    }
}
