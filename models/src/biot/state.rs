//! All that one step passes to the next, and its names in a checkpoint.

use poroform_kit::State as Sections;

use super::controls::Controls;
use super::equations::heat::HeatState;
use super::equations::{ByField, Equations, add_scaled, difference};

/// The names of the sections. Checkpoints store them.
pub mod names {
    pub const DISPLACEMENT: &str = "displacement";
    pub const PRESSURE: &str = "pressure";
    pub const DISPLACEMENT_RATE: &str = "rate of displacement";
    pub const PRESSURE_RATE: &str = "rate of pressure";
    pub const LAST_STEP: &str = "last step";
    pub const DECAY: &str = "decay of rates";
    pub const DISPLACEMENT_TRAVEL: &str = "travel of displacement";
    pub const PRESSURE_TRAVEL: &str = "travel of pressure";
    pub const PRODUCED: &str = "produced mass";
    pub const OUTFLOW: &str = "outflow rate";
    pub const IMBALANCE: &str = "imbalance";
    pub const REFERENCE_STRAIN: &str = "reference strain";
    pub const CONTROLS: &str = "well controls";
    pub const NEXT_CONTROLS: &str = "next well controls";
}

pub struct State {
    pub unknowns: Vec<f64>,
    /// How fast the unknowns changed in the last step, and that step's size: zero before the first.
    pub rate: Vec<f64>,
    pub last_size: f64,
    /// The last rate as a fraction of the one before, which the next is expected to repeat.
    pub decay: f64,
    /// The sums of the L² changes, kept under error control.
    pub travelled: ByField<f64>,
    /// In kg, and in kg/s for the last step.
    pub produced: f64,
    pub outflow_rate: f64,
    /// Cellwise, in volumes per second.
    pub imbalance: Vec<f64>,
    /// Cellwise: the strain at which permeability is k₀. Empty without alteration.
    pub reference_strain: Vec<f64>,
    /// Those of the last step, and those for the next.
    pub controls: Controls,
    pub next_controls: Controls,
    pub heat: Option<HeatState>,
}

impl State {
    pub fn zero(equations: &Equations) -> Self {
        let unknowns = equations.forms.spaces().map(|space| space.unknown_count()).total();
        let cells = equations.medium.cells.slots.len();
        let wells = equations.problem.wells.len();
        Self {
            unknowns: vec![0.0; unknowns],
            rate: vec![0.0; unknowns],
            last_size: 0.0,
            decay: 0.0,
            travelled: ByField::default(),
            produced: 0.0,
            outflow_rate: 0.0,
            imbalance: vec![0.0; cells],
            reference_strain: vec![0.0; if equations.permeability.is_some() { cells } else { 0 }],
            controls: Controls::of_case(wells),
            next_controls: Controls::of_case(wells),
            heat: equations.heat.as_ref().map(HeatState::zero),
        }
    }

    pub fn sections(&mut self, equations: &Equations) -> Sections<'_> {
        let spaces = equations.forms.spaces();
        let cells = &equations.medium.cells.space;
        let unknowns = equations.split_mut(&mut self.unknowns);
        let rate = equations.split_mut(&mut self.rate);
        let mut sections = Sections::new()
            .values(names::DISPLACEMENT, spaces.displacement, unknowns.displacement)
            .values(names::PRESSURE, spaces.pressure, unknowns.pressure)
            .values(names::DISPLACEMENT_RATE, spaces.displacement, rate.displacement)
            .values(names::PRESSURE_RATE, spaces.pressure, rate.pressure)
            .number(names::LAST_STEP, &mut self.last_size)
            .number(names::DECAY, &mut self.decay)
            .number(names::DISPLACEMENT_TRAVEL, &mut self.travelled.displacement)
            .number(names::PRESSURE_TRAVEL, &mut self.travelled.pressure)
            .number(names::PRODUCED, &mut self.produced)
            .number(names::OUTFLOW, &mut self.outflow_rate)
            .values(names::IMBALANCE, cells, &mut self.imbalance)
            .numbers(names::CONTROLS, self.controls.numbers())
            .numbers(names::NEXT_CONTROLS, self.next_controls.numbers());
        if let Some((state, heat)) = self.heat.as_mut().zip(equations.heat.as_ref()) {
            sections = state.add_to(sections, heat, &equations.medium.cells);
        }
        match equations.permeability {
            Some(_) => sections.values(names::REFERENCE_STRAIN, cells, &mut self.reference_strain),
            None => sections,
        }
    }

    /// The unknowns after a step of `size`, if they kept this fraction of their rate.
    pub fn extrapolate(&self, size: f64, fraction: f64) -> Vec<f64> {
        let mut unknowns = self.unknowns.clone();
        add_scaled(&mut unknowns, size * fraction, &self.rate);
        unknowns
    }

    /// Takes the unknowns at the end of a step.
    pub fn advance(&mut self, equations: &Equations, unknowns: Vec<f64>, size: f64) {
        let rate: Vec<_> = difference(&unknowns, &self.unknowns).iter().map(|change| change / size).collect();
        let overlap = |other: &[f64]| {
            let pairs = equations.split(&self.rate).pressure.iter().zip(equations.split(other).pressure);
            equations.ranks.sum(pairs.map(|(a, b)| a * b).sum())
        };
        let decay = overlap(&rate) / overlap(&self.rate);
        self.decay = if decay > 0.0 { decay.min(1.0) } else { 0.0 };
        self.unknowns = unknowns;
        self.rate = rate;
        self.last_size = size;
    }

    /// What the last step has added to the unknowns.
    pub fn last_change(&self) -> Vec<f64> {
        self.rate.iter().map(|rate| rate * self.last_size).collect()
    }
}
