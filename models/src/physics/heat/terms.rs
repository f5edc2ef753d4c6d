//! The terms of heat in the residual and in its Jacobian.

use std::sync::Arc;

use poroform::{AnyField, Constraints, Step};
use poroform_kit::coupled::{
    At, CellBalance, Change, Conditions, Jacobian, Physics, Replacements, Residual, Start, Unknown,
    add_scaled,
};
use poroform_kit::{Fields, Result, Row, State};

use super::advection::Advection;
use super::budget::Budget;
use super::equation::{HeatEquation, TEMPERATURE};
use super::feedback::Feedback;
use super::flows::blend;
use super::flushed::Flushed;
use super::input::HeatInput;
use super::limiting::Limited;
use super::operators::{Carrying, StandIn, Sweep};
use super::outputs::Results;
use super::span::Span;
use super::validity::{Validity, check_crossings};
use crate::medium::notices::dated;
use crate::medium::{
    BORE_VISCOSITY_RATIO, DENSITY_RATIO, Domain, FREE_STRAIN, PRESSURE, Part, VISCOSITY_RATIO,
};
use crate::physics::module::built;

pub struct Heat {
    equation: HeatEquation,
    feedback: Feedback,
    /// Of the flow that the temperature was last solved with, and what limiting made of that solution.
    advection: Option<Advection>,
    limited: Option<Limited>,
    /// The budget of the first stage, while the second is solved.
    earlier: Option<Budget>,
    stand_in: StandIn,
    /// What the solver is yet to be told of.
    change: Change,
    /// The phase whose missing cells are held.
    held_phase: Option<usize>,
    flushed: Flushed,
    results: Results,
    validity: Validity,
}

impl Heat {
    pub fn new(mut input: HeatInput, domain: &Arc<Domain>, earlier: &[Box<dyn Physics>]) -> Result<Self> {
        let flushed = Flushed::new(&input, built(earlier), domain.mesh().dim());
        input.restrict(Part::of(domain.mesh()));
        let equation = HeatEquation::new(input, domain, earlier)?;
        Ok(Self {
            feedback: Feedback::new(&equation),
            advection: None,
            limited: None,
            earlier: None,
            stand_in: StandIn::default(),
            change: Change::None,
            held_phase: None,
            flushed,
            results: Results::new(&equation),
            validity: Validity::new(&equation),
            equation,
        })
    }

    /// Collective.
    fn enter(&mut self, at: &At) -> Result<()> {
        if self.equation.enter(at)? {
            self.feedback.enter(&self.equation);
            self.advection = None;
            self.change = Change::Rebuilt;
        }
        Ok(())
    }

    /// While the temperature is being solved.
    fn carrying(&self, at: &At) -> Option<Carrying<'_>> {
        let advection = self.advection.as_ref().filter(|_| at.solves(TEMPERATURE))?;
        Some(Carrying { heat: &self.equation, advection, shift: at.shift() })
    }
}

impl Physics for Heat {
    fn unknowns(&self) -> Vec<Unknown> {
        let heat = &self.equation;
        let (domain, nodes, embedding) =
            (heat.domain.clone(), heat.nodes.clone(), heat.of_temperature.clone());
        // The root mean square at the nodes, scaled as an L² norm is.
        let root_volume = domain.medium.extents.iter().product::<f64>().sqrt();
        let norm = move |values: &[f64]| {
            Ok(root_volume * nodes.root_mean_square(&domain.cells, &embedding.at_nodes(values)))
        };
        let (ranks, nodes, embedding) =
            (heat.domain.ranks(), heat.nodes.clone(), heat.of_temperature.clone());
        let peak = move |values: &[f64]| {
            let means = Span::of(nodes.means(&embedding.at_nodes(values))).across(ranks);
            Ok(means.high.max(-means.low))
        };
        let temperature = Unknown::balance(TEMPERATURE, heat.space()).apart("heat_", heat.input.acts_back());
        vec![temperature.carried(peak).with_norm(norm).with_unit(1.0 / Feedback::pressure_per_kelvin(heat))]
    }

    fn residual(&self, at: &At, residual: &mut Residual) -> Result<()> {
        if let Some(rows) = residual.rows(PRESSURE) {
            add_scaled(rows, -1.0, &self.feedback.released);
        }
        if let Some((rows, carrying)) = residual.rows(TEMPERATURE).zip(self.carrying(at)) {
            let heat = &self.equation;
            add_scaled(rows, 1.0, &heat.given);
            add_scaled(rows, 1.0, &carrying.advected(at.values(TEMPERATURE), true));
            heat.conduction.matrix.add_product(1.0, at.values(TEMPERATURE), rows);
            heat.storage.add_product(1.0, &at.rates(TEMPERATURE), rows);
        }
        Ok(())
    }

    fn jacobian<'a>(&'a self, at: &At<'a>, jacobian: &mut Jacobian<'a>) {
        let Some(carrying) = self.carrying(at) else { return };
        jacobian.add([TEMPERATURE; 2], 1.0, &self.equation.conduction.matrix);
        jacobian.set_first_stage(TEMPERATURE, Sweep::new(&carrying));
        jacobian.add_product(TEMPERATURE, [TEMPERATURE; 2], carrying);
        jacobian.add_stand_in(TEMPERATURE, 1.0, &self.stand_in.matrix);
    }

    fn initial_values(&self, values: &mut Replacements) -> Result<()> {
        self.equation.conduction.diffusion.project(TEMPERATURE, &self.equation.input.initial, values)
    }

    fn start(&mut self, at: &At, start: Start) -> Result<()> {
        self.equation.start(at.initial(TEMPERATURE));
        if start == Start::Afresh {
            self.results.shown.field.values_mut().copy_from_slice(&self.equation.entering);
        }
        Ok(())
    }

    fn begin(&mut self, at: &At, conditions: &mut Conditions) -> Result<()> {
        if !at.solves(TEMPERATURE) {
            return Ok(());
        }
        self.enter(at)?;
        let heat = &mut self.equation;
        if self.held_phase.replace(heat.phase) != Some(heat.phase)
            && let Some(cells) = heat.domain.medium.phases.cells(heat.phase, heat.domain.mesh())
        {
            // So a cell has the initial temperature when it is placed.
            *conditions.constraints(TEMPERATURE) =
                Constraints::outside(heat.space(), &cells, at.initial(TEMPERATURE));
            self.change = Change::Rebuilt;
        }
        if heat.conduction.begin_layer(&heat.input, at)? {
            self.change = self.change.max(Change::Drifted);
        }
        self.flushed.begin(heat, at)?;
        heat.begin(at.interval(), at.initial(TEMPERATURE))
    }

    fn commit(&mut self, at: &At) -> Result<()> {
        let Some(Limited { solved, temperature, bounds, budget, imbalance }) = self.limited.take() else {
            return Ok(());
        };
        self.equation.conduction.diffusion.commit_layer(at, &solved)?;
        let Results { shown, imbalance: means, .. } = &mut self.results;
        self.earlier = None;
        if at.interval().ends_step() {
            *shown = self.equation.flattened(&temperature, &bounds)?;
            self.feedback.expand(&self.equation, shown.field.values())?;
            // The budget of the last stage is that of the whole step.
            blend(means.values_mut(), at.step_share(), &imbalance);
        } else {
            self.earlier = Some(budget);
        }
        self.results.follow(&self.equation, at)
    }

    fn state<'a>(&'a mut self, state: State<'a>) -> State<'a> {
        let HeatEquation { domain, conduction, nodal, .. } = &mut self.equation;
        let cells = &domain.cells.space;
        let state = self.flushed.state(conduction.diffusion.state(TEMPERATURE, state));
        let Results { shown, imbalance, powers, .. } = &mut self.results;
        let [least, most] = &mut shown.warming;
        state
            .values("shown temperature", nodal, shown.field.values_mut())
            .values("least warming", cells, least)
            .values("most warming", cells, most)
            .values("imbalance of heat", cells, imbalance.values_mut())
            .numbers("mean well powers", &mut powers.offsets)
            .optional()
    }

    fn restore(&mut self, at: &At, _: &mut Replacements) -> Result<()> {
        self.limited = None;
        self.earlier = None;
        self.enter(at)?;
        self.results.follow(&self.equation, at)
    }

    fn is_linear(&self, _: &At) -> bool {
        true
    }

    fn linearize(&mut self, at: &At, _: bool) -> Result<Change> {
        if !at.solves(TEMPERATURE) {
            return Ok(Change::None);
        }
        let matrices = self.advection.take().map(Advection::into_matrices).unwrap_or_default();
        let advection = self.advection.insert(Advection::new(&self.equation, at, matrices)?);
        let change = std::mem::replace(&mut self.change, Change::None);
        Ok(self.stand_in.follow(&self.equation, advection, at)?.max(change))
    }

    fn couple(&mut self, at: &At) -> Result<()> {
        let Self { equation: heat, feedback, flushed, limited, results, .. } = self;
        if !heat.input.acts_back() {
            return Ok(());
        }
        let latest = limited.as_ref().filter(|_| at.shift() > 0.0);
        let trusted = heat.means(latest.map_or(at.old(TEMPERATURE), |limited| &limited.temperature));
        // The rock and the fluid feel the temperature within its bounds, as it is written.
        match latest {
            Some(limited) => feedback
                .expand(heat, heat.flattened(at.values(TEMPERATURE), &limited.bounds)?.field.values())?,
            None if at.shift() > 0.0 => feedback.expand(heat, &heat.at_nodes(at.values(TEMPERATURE)))?,
            None => feedback.expand(heat, results.shown.field.values())?,
        }
        feedback.release(heat, at)?;
        feedback.set_viscosity(heat, at, flushed, Span::of(trusted).across(at.ranks()))
    }

    fn limit(&mut self, at: &At, values: &mut Replacements) -> Result<()> {
        if let Some(advection) = self.advection.as_ref().filter(|_| at.solves(TEMPERATURE)) {
            let limited = self.limited.insert(self.equation.limit(
                at,
                advection,
                &self.results.shown,
                self.earlier.as_ref(),
            )?);
            let HeatEquation { domain, phase, conduction, .. } = &self.equation;
            let centred = domain.centred(*phase, &conduction.diffusion.space, &limited.temperature);
            values.set(TEMPERATURE, centred.unwrap_or_else(|| limited.temperature.clone()));
        }
        Ok(())
    }

    fn balance(&self, _: &At, balance: &mut CellBalance) -> Result<()> {
        balance.add(-1.0, &self.feedback.released_by_cells);
        Ok(())
    }

    fn field(&self, name: &str) -> Option<&AnyField> {
        match name {
            FREE_STRAIN => self.feedback.free_strain.as_deref(),
            VISCOSITY_RATIO => self.feedback.viscosity_ratio.as_deref(),
            BORE_VISCOSITY_RATIO => self.feedback.bore_viscosity_ratio.as_deref(),
            DENSITY_RATIO => self.feedback.density_ratio.as_deref(),
            TEMPERATURE => Some(&self.results.shown.field),
            "mean temperature" => Some(&self.results.means),
            "heat residual" => Some(&self.results.imbalance),
            _ => None,
        }
    }

    fn row(&self, at: &At, row: &mut Row) -> Result<()> {
        self.results.row(&self.equation, at, row);
        Ok(())
    }

    fn fields(&self, _: &At, fields: &mut Fields) -> Result<()> {
        self.results.fields(&self.equation, fields)
    }

    fn notices(&mut self, at: &At, step: Option<Step>) -> Result<Vec<String>> {
        let Self { equation: heat, results, validity, .. } = self;
        let Some(advection) = self.advection.as_ref().filter(|_| step.is_some()) else {
            return Ok(Vec::new());
        };
        check_crossings(at, heat, advection)?;
        let mut findings = Vec::from_iter(validity.of_flow(at, advection));
        findings.extend(validity.of_state(at, heat, results.means.values()));
        Ok(dated(at, findings))
    }
}
