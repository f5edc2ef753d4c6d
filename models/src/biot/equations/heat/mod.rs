//! The discrete heat equation. Its rows are in W, and its unknowns in K.
//!
//! `conduction` and `stream` make up the operator. Its solution may ripple at a front, so the `limiter` then corrects
//! the heat that cells exchange, which is their `budget`. `warming` acts back on the other fields.

mod bores;
mod bounds;
mod budget;
mod conduction;
mod limiter;
mod nodes;
mod span;
mod state;
mod stream;
mod upwind;
mod warming;

use poroform::{AnyField, AnySpace, Constraints, Matrix};
use poroform_kit::Result;

pub use bores::HeatReading;
pub use budget::Limited;
pub use span::Span;
pub use state::HeatState;
pub use stream::Stream;
pub use upwind::Upwind;
pub use warming::{Expansion, Warming};

use super::cells::Cells;
use super::discrete::Carrier;
use super::medium::Medium;
use super::sides::Sides;
use super::{Equations, add_scaled, difference, spaces};
use crate::problem::{Heat, Problem};
use bores::Bores;
use conduction::Conduction;
use nodes::{Embedding, Levels, Nodes};

pub struct HeatEquation {
    pub conduction: Conduction,
    pub constraints: Constraints,
    pub levels: Levels,
    sides: Sides,
    /// For each side, whether fluid passes through it to another cell.
    pub passes: Vec<bool>,
    pub expansion: Expansion,
    carrier: Box<dyn Carrier>,
    nodes: Nodes,
    of_temperature: Embedding,
    of_pressure: Embedding,
    /// In J/(m³ K).
    pub fluid_capacity: f64,
    /// In J/K: cellwise, and as a matrix.
    pub capacities: Vec<f64>,
    storage: Matrix,
    /// The temperature at t = 0, as unknowns and at the nodes. Empty until the run has started.
    initial_unknowns: Vec<f64>,
    initial: Vec<f64>,
    /// The same without ripples, for fluid that enters.
    entering: Vec<f64>,
    /// What the conditions and sources of the present step add to each row.
    given: Vec<f64>,
    /// What its sources and conduction would add to each cell at the initial temperature.
    drive: Vec<f64>,
}

impl HeatEquation {
    pub fn new(problem: &Problem, heat: &Heat, medium: &Medium, pressure: &AnySpace) -> Result<Self> {
        let cells = &medium.cells;
        let sides = Sides::new(cells);
        let conduction = Conduction::new(problem, heat, cells, &sides)?;
        let carrier = spaces::carrier(problem)?;
        let ones = vec![1.0; carrier.space().unknown_count()];
        let nodes = Nodes::new(carrier.space(), cells, carrier.load(&cells.per_volume, &ones)?);
        let space = conduction.forms.spaces().pressure;
        let capacity = cells.space.per_cell(|cell| heat.capacity[cell]);
        let per_volume = cells.per_volume.values();
        Ok(Self {
            constraints: Constraints::new(space),
            levels: Levels::new(space, cells),
            expansion: Expansion::new(problem, heat, medium),
            of_temperature: Embedding::new(space, cells, &nodes),
            of_pressure: Embedding::new(pressure, cells, &nodes),
            fluid_capacity: heat.fluid_capacity,
            capacities: capacity
                .values()
                .iter()
                .zip(per_volume)
                .map(|(capacity, per)| capacity / per)
                .collect(),
            storage: conduction.forms.mass(&capacity)?,
            initial: Vec::new(),
            entering: Vec::new(),
            given: Vec::new(),
            drive: Vec::new(),
            initial_unknowns: Vec::new(),
            passes: sides.which(|facet| medium.flow.joins(facet)),
            conduction,
            sides,
            carrier,
            nodes,
        })
    }

    pub fn space(&self) -> &AnySpace {
        self.constraints.space()
    }

    /// Cellwise.
    pub fn means(&self, unknowns: &[f64]) -> Vec<f64> {
        self.nodes.means(&self.of_temperature.at_nodes(unknowns))
    }

    /// At the nodes.
    pub fn since_start(&self, unknowns: &[f64]) -> Vec<f64> {
        difference(&self.of_temperature.at_nodes(unknowns), &self.initial)
    }

    /// The cellwise means of that.
    pub fn means_since_start(&self, unknowns: &[f64]) -> Vec<f64> {
        self.nodes.means(&self.since_start(unknowns))
    }

    /// From values at the nodes.
    pub fn field(&self, values: Vec<f64>) -> Result<AnyField> {
        self.carrier.field(values)
    }

    /// Collective. The root mean square of values at the nodes, the same on any number of ranks.
    pub fn size(&self, cells: &Cells, values: &[f64]) -> f64 {
        let squares = self.nodes.products(values, values);
        let own = (0..squares.len()).filter(|&slot| cells.owns(slot));
        let sums = own.fold([0.0; 2], |[sum, count], slot| {
            [sum + squares[slot], count + self.nodes.of(slot).len() as f64]
        });
        let [sum, count] = cells.space.mesh().communicator().sums(sums);
        (sum / count).sqrt()
    }

    pub fn at_nodes(&self, unknowns: &[f64]) -> Vec<f64> {
        self.of_temperature.at_nodes(unknowns)
    }

    /// Collective. Sets `y` to the product of a step's matrix with `x`.
    pub fn apply(&self, stream: &Stream, size: f64, x: &[f64], y: &mut [f64]) {
        y.copy_from_slice(&self.outflow(stream, x, false));
        self.storage.add_product(1.0 / size, x, y);
    }

    /// Collective. The right-hand side of the system for a correction to `new`.
    pub fn residual(&self, stream: &Stream, size: f64, old: &[f64], new: &[f64]) -> Vec<f64> {
        let mut residual = self.given.clone();
        add_scaled(&mut residual, -1.0, &self.outflow(stream, new, true));
        self.storage.add_product(-1.0 / size, &difference(new, old), &mut residual);
        residual
    }

    /// By advection and conduction.
    fn outflow(&self, stream: &Stream, unknowns: &[f64], data: bool) -> Vec<f64> {
        let mut carried = stream.carried(&self.nodes, &self.of_temperature.at_nodes(unknowns), data);
        carried.iter_mut().for_each(|carried| *carried *= self.fluid_capacity);
        self.nodes.space.synchronize(&mut carried);
        let mut rows = self.of_temperature.rows(&carried);
        self.conduction.matrix.add_product(1.0, unknowns, &mut rows);
        rows
    }

    /// Takes the data of the present step.
    pub(super) fn begin_step(&mut self, heat: &Heat, cells: &Cells, step: super::Interval) -> Result<()> {
        self.given = self.conduction.begin_step(heat, cells, step)?;
        let outflows = self.conduction.unforced_outflows(cells, &self.sides, &self.initial_unknowns)?;
        self.drive = self.conduction.gains(cells, &self.sides, &outflows);
        Ok(())
    }

    fn bores(&self, equations: &Equations, unknowns: &[f64]) -> Result<Bores> {
        let problem = &equations.problem;
        let initial = self.nodes.means(&self.initial);
        Bores::new(problem, equations.well_draws(unknowns), equations.now.interval, &initial)
    }

    /// Collective. From the unknowns of the other fields, and those of temperature.
    pub fn well_readings(
        &self,
        equations: &Equations,
        unknowns: &[f64],
        temperature: &[f64],
    ) -> Result<Vec<HeatReading>> {
        Ok(self.bores(equations, unknowns)?.readings(&self.means(temperature), self.fluid_capacity))
    }
}
