//! Biot's equations as a model of the kit: a state, and the steps from one state to the next.

mod controls;
mod equations;
mod migration;
mod outputs;
mod results;
mod sizes;
mod slip;
mod solver;
mod state;
mod stress;
#[cfg(test)]
mod tests;
mod validity;

use std::sync::OnceLock;

use poroform::{AnyField, Step, TimePosition};
use poroform_kit::{Checkpoint, Error, Fields, Input, Key, Model, Result, Row};

pub(crate) use controls::Order;
pub use results::{FacetFluxes, Quantity};

use crate::keys::{self, StrainFrom};
use crate::problem::Problem;
use equations::heat::HeatReading;
use equations::{ByField, Equations, Interval, Plan, Reading, Solution, difference, tensor};
use slip::Slip;
use solver::{Solved, Solver, Work, noise_share, temperature_scale};
use state::State;
use validity::{Outcome, Validity};

pub(crate) struct Biot {
    equations: Equations,
    solver: Solver,
    state: State,
    /// The unknowns at t = 0, which a resumed run works out again. Empty until the run has started.
    initial: Vec<f64>,
    /// Any initial stress in each cell, once it is asked for.
    initial_cell_stress: OnceLock<Vec<tensor::Matrix>>,
    slip: Slip,
    /// The state as fields, and what its wells read.
    solution: Box<dyn Solution>,
    wells: Vec<Reading>,
    temperature: Option<AnyField>,
    well_heat: Vec<HeatReading>,
    /// The iterations that the last step took, with its failed attempts.
    work: Work,
    step_error: f64,
    validity: Validity,
    sizes: Vec<(String, String)>,
    notices: Vec<String>,
}

impl Model for Biot {
    const NAME: &str = "poroform";
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    const ABOUT: &str = "Biot poroelasticity, with heat, and with permeability that changes with strain.";
    const KEYS: &[Key] = keys::KEYS;
    const STARTERS: &[(&str, &str)] = &[
        ("terzaghi", include_str!("../../starters/terzaghi.toml")),
        ("mandel", include_str!("../../starters/mandel.toml")),
        ("footing", include_str!("../../starters/footing.toml")),
        ("depletion", include_str!("../../starters/depletion.toml")),
        ("wells", include_str!("../../starters/wells.toml")),
        ("wellbore", include_str!("../../starters/wellbore.toml")),
        ("doublet", include_str!("../../starters/doublet.toml")),
        ("deck", include_str!("../../starters/deck.toml")),
    ];
    const STARTER_FILES: &[(&str, &str, &str)] = &[
        ("wellbore", "wellbore.msh", include_str!("../../starters/wellbore.msh")),
        ("deck", "deck.DATA", include_str!("../../starters/deck.DATA")),
    ];
    const ADVICE: &str = "try solver.nonlinear = \"auto\", more solver.max_iterations or a shorter time.step";
    const FOOTNOTE: &str = "Tension is positive. Changes count from the start, and a stress with no direction is the mean of the three normal ones.";
    const FACET_SERIES: &str = "faults";
    const HAS_STEP_ERROR: bool = true;

    fn new(input: &Input) -> Result<Self> {
        let problem = Problem::read(input)?;
        let plan = Plan::new(&problem, input)?;
        let sizes = sizes::of_run(&problem, &plan)?;
        let equations = Equations::new(problem, plan, input)?;
        let state = State::zero(&equations);
        Ok(Self {
            solver: Solver::new(&equations)?,
            solution: equations.solution(&state.unknowns)?,
            wells: Vec::new(),
            temperature: None,
            well_heat: Vec::new(),
            work: Work::default(),
            step_error: 0.0,
            initial: Vec::new(),
            initial_cell_stress: OnceLock::new(),
            slip: Slip::new(&equations.problem),
            validity: Validity::new(&equations),
            notices: Vec::new(),
            equations,
            state,
            sizes,
        })
    }

    fn check(input: &Input) -> Result<Vec<(String, String)>> {
        let problem = Problem::read(input)?;
        let plan = Plan::new(&problem, input)?;
        sizes::show_derived(&problem, input);
        sizes::with_memory(&problem, &plan)
    }

    fn state(&mut self) -> poroform_kit::State<'_> {
        self.state.sections(&self.equations)
    }

    fn start(&mut self) -> Result<()> {
        self.state.unknowns = self.solver.start(&mut self.equations)?;
        self.state.heat = self.solver.start_heat(&mut self.equations)?;
        self.take_reference_strain(&self.state.unknowns.clone());
        self.work = self.solver.take_work();
        self.count_from(self.state.unknowns.clone())?;
        self.restored(TimePosition::default())?;
        self.doubt_first_state(0.0)
    }

    fn restored(&mut self, position: TimePosition) -> Result<()> {
        let is_resumed = self.initial.is_empty();
        if is_resumed {
            self.recall_start()?;
        }
        self.apply_controls()?;
        let last_step = Interval { start: position.time - self.state.last_size, end: position.time };
        if let Some(heat) = &self.state.heat {
            self.equations.thin(&heat.temperature, &heat.temperature)?;
        }
        self.equations.return_to(last_step, &self.state.unknowns)?;
        self.look_at_state()?;
        if is_resumed {
            self.doubt_first_state(position.time)?;
        }
        Ok(())
    }

    /// The stored displacement does not fit the moved corners, and the next step would take the misfit for swelling.
    fn carried_over(&mut self, position: TimePosition) -> Result<()> {
        if position.steps == 0 {
            return self.start();
        }
        if self.equations.problem.start_varies_with_place() {
            let message = "cannot resume: the deck's throws, gaps or pinch-outs are now closed differently, and with \
                           gravity or an initial formula of x, y or z the stored state does not fit the moved \
                           corners. The stored results still open; start afresh, with another --out to keep them";
            return Err(Error::new(poroform::ErrorKind::InvalidInput, message));
        }
        self.recall_start()?;
        self.take_reference_strain(&self.initial.clone());
        self.count_from(self.initial.clone())?;
        if let Some(heat) = &self.state.heat {
            self.equations.warm(&heat.temperature, &heat.temperature)?;
        }
        self.solver.equilibrate(&mut self.equations, &mut self.state.unknowns, position.time)?;
        self.solver.take_work();
        Ok(())
    }

    fn step(&mut self, step: Step) -> Result<()> {
        self.state.controls = self.state.next_controls.clone();
        self.apply_controls()?;
        let guess = self.state.extrapolate(step.size, self.state.decay);
        let old = (&self.state.unknowns[..], self.state.heat.as_ref());
        let solved = self.solver.step(&mut self.equations, old, guess, step);
        let Solved { unknowns, balance, heated } = Error::agree(self.equations.ranks, solved)?;
        if self.equations.problem.time.tolerance().is_some() {
            let temperature = heated.as_ref().map(|heated| &heated.limited.temperature[..]);
            self.step_error = self.estimate_error(&unknowns, temperature, step.size)?;
        }
        if let Some((state, heated)) = self.state.heat.as_mut().zip(heated) {
            self.notices.extend(self.validity.of_heat(&self.equations, &heated.stream, &heated.limited));
            state.advance(heated.limited, step.size);
        }
        self.state.advance(&self.equations, unknowns, step.size);
        self.look_at_state()?;
        let from_wells: f64 = self.wells.iter().map(|well| well.rate).sum();
        self.state.outflow_rate = self.equations.problem.fluid.density * balance.outflow + from_wells;
        self.state.produced += step.size * self.state.outflow_rate;
        self.state.imbalance = balance.imbalance;
        Ok(())
    }

    fn step_error(&self) -> f64 {
        self.step_error
    }

    fn accepted(&mut self, step: Step) -> Result<()> {
        self.work = self.solver.take_work();
        let outcome = Outcome {
            number: step.number,
            change: &self.state.last_change(),
            unknowns: &self.state.unknowns,
            wells: &self.wells,
            temperature: self.state.heat.as_ref().map(|heat| &heat.temperature[..]),
        };
        self.notices.extend(self.validity.of_step(&self.equations, &outcome)?);
        self.notices.extend(self.slip.failures(&self.equations.problem, step.end));
        Ok(())
    }

    fn row(&self, row: &mut Row) -> Result<()> {
        self.fill_row(row)
    }

    fn fields(&self, fields: &mut Fields) -> Result<()> {
        if fields.is_for_report() { self.fill_pictures(fields) } else { self.fill_fields(fields) }
    }

    fn take_notices(&mut self) -> Vec<String> {
        self.notices.append(&mut self.solver.linear.notices);
        std::mem::take(&mut self.notices)
    }

    fn sizes(&mut self) -> Vec<(String, String)> {
        self.sizes.clone()
    }

    fn migrate(input: &Input, body: &[u8]) -> Result<Option<Checkpoint>> {
        migration::from_version_1(input, body)
    }
}

impl Biot {
    /// Of the whole mesh: those of displacement, and those of pressure.
    pub fn unknown_counts(&self) -> [usize; 2] {
        self.equations.counts.in_order()
    }

    /// Gives a well another control, from the next step on.
    pub fn order(&mut self, well: &str, order: Order) -> Result<()> {
        self.state.next_controls.set(&self.equations.problem.wells, well, order)
    }

    /// Works out the initial state again, which a checkpoint does not hold.
    fn recall_start(&mut self) -> Result<()> {
        let initial = self.solver.start(&mut self.equations)?;
        self.solver.start_heat(&mut self.equations)?;
        // These solves are no work of the next step.
        self.solver.take_work();
        self.count_from(initial)
    }

    /// Takes the strain of the unknowns at t = 0 as the one at which permeability is unaltered, if the case says so.
    fn take_reference_strain(&mut self, initial: &[f64]) {
        let alteration = self.equations.problem.alteration.as_ref();
        if alteration.is_some_and(|alteration| alteration.strain_from == StrainFrom::Initial) {
            self.state.reference_strain = self.equations.strain(initial);
        }
    }

    /// Gives the notices of the state that a run starts or resumes from.
    fn doubt_first_state(&mut self, time: f64) -> Result<()> {
        self.notices.extend(self.validity.of_start(&self.equations, &self.state.unknowns)?);
        self.notices.extend(self.slip.failures(&self.equations.problem, time));
        Ok(())
    }

    /// Takes the unknowns at t = 0, which changes are counted from.
    fn count_from(&mut self, initial: Vec<f64>) -> Result<()> {
        self.initial = initial;
        self.equations.rest_at(&self.initial)?;
        self.equations.start_alteration(self.state.reference_strain.clone(), &self.initial);
        let contacts = self.contacts(&self.initial, None)?;
        self.slip.facets.iter_mut().zip(contacts).for_each(|(facet, contact)| facet.initial = contact);
        Ok(())
    }

    fn apply_controls(&mut self) -> Result<()> {
        for well in 0..self.equations.problem.wells.len() {
            if self.equations.control_well(well, self.state.controls.get(well)) {
                self.solver.wells_changed(&mut self.equations)?;
            }
        }
        Ok(())
    }

    fn look_at_state(&mut self) -> Result<()> {
        self.solution = self.equations.solution(&self.state.unknowns)?;
        self.wells = self.equations.well_readings(&self.state.unknowns);
        if let Some((heat, state)) = self.equations.heat.as_ref().zip(self.state.heat.as_ref()) {
            self.well_heat = heat.well_readings(&self.equations, &self.state.unknowns, &state.temperature)?;
            self.temperature = Some(heat.shown(state)?);
        }
        let contacts = self.contacts(&self.state.unknowns, self.warming()?.as_ref())?;
        self.slip.facets.iter_mut().zip(contacts).for_each(|(facet, contact)| facet.present = contact);
        Ok(())
    }

    /// Judges a step by how far it ends from a linear extrapolation, relative to the way travelled.
    fn estimate_error(&mut self, unknowns: &[f64], temperature: Option<&[f64]>, size: f64) -> Result<f64> {
        let Self { equations, state, .. } = self;
        let change: ByField<f64> = equations.norms(&difference(unknowns, &state.unknowns))?;
        state.travelled = state.travelled.with(change, |before, change| before + change);
        let miss = difference(unknowns, &state.extrapolate(size, 1.0));
        let warmth = temperature.map_or(0.0, |temperature| temperature_scale(equations, temperature));
        let mut error = self.solver.relative_error(equations, &miss, state.travelled, (unknowns, warmth))?;
        if let Some(((heat, old), new)) = equations.heat.as_ref().zip(state.heat.as_mut()).zip(temperature) {
            let distance =
                |from: &[f64]| heat.size(&equations.medium.cells, &heat.at_nodes(&difference(new, from)));
            old.travelled += distance(&old.temperature);
            error = error
                .max(distance(&old.extrapolate(size)) / old.travelled.max(noise_share(equations) * warmth));
        }
        Ok(error * size / (size + state.last_size))
    }
}
