//! What the discrete heat equation is made of, beside the flow.

use std::sync::Arc;

use poroform::{Dynamic, Matrix, Space};
use poroform_kit::Result;
use poroform_kit::coupled::{At, Interval, Physics};

use super::conduction::Conduction;
use super::forms::carried;
use super::input::{HeatConditions, HeatInput};
use super::nodes::{Levels, Nodes};
use super::span::Span;
use crate::medium::cells::Cellwise;
use crate::medium::embedding::Embedding;
use crate::medium::keys::PressureSpace;
use crate::medium::sides::Sides;
use crate::medium::{Domain, spaces};
use crate::physics::faults::passing_sides;
use crate::physics::flow::Flow;
use crate::physics::module::built;

/// The name of its field.
pub const TEMPERATURE: &str = "temperature";

pub struct HeatEquation {
    pub domain: Arc<Domain>,
    pub input: HeatInput,
    pub phase: usize,
    pub conduction: Conduction,
    pub levels: Levels,
    pub sides: Sides,
    /// For each side, whether fluid passes through it to another cell.
    pub passes: Vec<bool>,
    pub nodal: Space<Dynamic>,
    pub nodes: Arc<Nodes>,
    pub of_temperature: Arc<Embedding>,
    pub of_pressure: Embedding,
    /// In J/K: cellwise, and as a matrix of the cells that are there.
    pub capacities: Vec<f64>,
    pub storage: Matrix,
    /// The temperature at t = 0, at the nodes. Empty until the run has started.
    pub initial: Vec<f64>,
    /// The initial temperature without its ripples, for fluid that enters.
    pub entering: Vec<f64>,
    /// What the conditions and sources of the present step take from each row.
    pub given: Vec<f64>,
    /// What its sources and conduction would add to each cell at the initial temperature.
    pub drive: Vec<f64>,
}

impl HeatEquation {
    pub fn new(input: HeatInput, domain: &Arc<Domain>, earlier: &[Box<dyn Physics>]) -> Result<Self> {
        let cells = &domain.cells;
        let sides = Sides::new(cells);
        let conduction = Conduction::new(domain, (&input, 0), &sides)?;
        let nodal = spaces::nodal(domain.mesh(), &domain.medium.discretization)?;
        let nodes = Nodes::new(
            &nodal,
            cells,
            carried::shares { test: &nodal, geometry: &cells.geometry }.assemble()?,
        );
        let space = &conduction.diffusion.space;
        let capacity = cells.space.per_cell(|cell| input.capacity[cell]);
        let (initial, entering, given, drive) = Default::default();
        Ok(Self {
            domain: domain.clone(),
            levels: Levels::new(space, cells),
            passes: passing_sides(&sides, built(earlier).expect("flow is always on"), built(earlier)),
            of_temperature: Arc::new(Embedding::new(space, &nodal)),
            of_pressure: Embedding::new(&domain.spaces.pressure, &nodal),
            capacities: capacity
                .values()
                .iter()
                .zip(cells.inverse_volumes())
                .map(|(capacity, per)| capacity / per)
                .collect(),
            storage: conduction.diffusion.mass(&domain.where_present(0, |cell| input.capacity[cell]))?,
            phase: 0,
            nodes: Arc::new(nodes),
            input,
            conduction,
            sides,
            nodal,
            initial,
            entering,
            given,
            drive,
        })
    }

    /// Collective. Takes the cells and the conditions of the phase that flow is in. Tells whether that is another.
    pub fn enter(&mut self, at: &At) -> Result<bool> {
        let phase = self.domain.phase(at);
        if std::mem::replace(&mut self.phase, phase) == phase {
            return Ok(false);
        }
        let mut conduction = Conduction::new(&self.domain, (&self.input, phase), &self.sides)?;
        conduction.diffusion.take_over(&self.conduction.diffusion);
        self.storage =
            conduction.diffusion.mass(&self.domain.where_present(phase, |cell| self.input.capacity[cell]))?;
        self.passes = passing_sides(&self.sides, Flow::of(at), at.physics());
        self.conduction = conduction;
        Ok(true)
    }

    pub fn conditions(&self) -> &HeatConditions {
        &self.input.conditions[self.phase]
    }

    /// Cellwise: 1 where a cell is there, and else 0.
    pub fn presence(&self) -> Cellwise {
        self.domain.where_present(self.phase, |_| 1.0)
    }

    pub fn space(&self) -> &Space<Dynamic> {
        &self.conduction.diffusion.space
    }

    pub fn is_continuous(&self) -> bool {
        self.domain.medium.discretization.pressure == PressureSpace::Cg
    }

    pub fn at_nodes(&self, unknowns: &[f64]) -> Vec<f64> {
        self.of_temperature.at_nodes(unknowns)
    }

    /// Cellwise.
    pub fn means(&self, unknowns: &[f64]) -> Vec<f64> {
        self.nodes.means(&self.at_nodes(unknowns))
    }

    /// Collective. Takes the unknowns at t = 0.
    pub fn start(&mut self, projection: &[f64]) {
        let mesh = self.domain.mesh();
        let initial = &self.input.initial;
        self.initial = self.at_nodes(projection);
        // A projection ripples at a jump, and the ripples must not pass for data.
        let at_nodes = self.nodal.interpolate(|point| initial.formula.at(point, 0.0));
        let sampled =
            at_nodes.values().iter().copied().filter(|value| value.is_finite() && initial.levels.is_empty());
        let span = Span::of(sampled.chain(initial.at_centroids(mesh))).across(mesh.communicator());
        self.entering.clone_from(&self.initial);
        self.nodes.flatten(&mut self.entering, |_| span);
    }

    /// Collective. Takes the data of a step, with the unknowns at t = 0.
    pub fn begin(&mut self, step: Interval, initial: &[f64]) -> Result<()> {
        let source = step.flows(&self.input.source);
        self.given =
            self.conduction.begin(self.domain.where_present(self.phase, |cell| source[cell]), step)?;
        let outflows = self.conduction.unforced_outflows(step, &self.sides, initial)?;
        self.drive = self.conduction.gains(&self.sides, &outflows);
        Ok(())
    }
}
