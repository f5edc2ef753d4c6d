//! The discrete Biot equations of one problem: their matrices, residuals and mass balance.
//!
//! Unknowns are the displacement's and then the pressure's. The flow rows are negated and multiplied by
//! the time step, which makes the system symmetric.

mod alteration;
mod by_field;
mod cells;
mod discrete;
pub mod heat;
mod loading;
mod medium;
mod penalty;
mod plan;
mod present;
mod response;
mod rollers;
mod sampling;
mod sides;
mod solution;
mod spaces;
pub mod tensor;
mod well_index;
mod wells;

use poroform::{CellSet, Communicator, Constraints, Matrix, Step, System};
use poroform_kit::{Activity, Input, Result};

pub use by_field::ByField;
pub use cells::Cellwise;
pub use discrete::{Discrete, Slopes, Stress};
pub use medium::Medium;
pub use plan::Plan;
pub use present::Interval;
pub use sides::Sides;
pub use solution::Solution;
pub use spaces::select;
pub use wells::Reading;

use crate::keys::PressureSpace;
use crate::problem::Problem;
use alteration::Permeability;
use discrete::{CellFlows, Mechanics};
use heat::{HeatEquation, Warming};
use present::Present;
use rollers::Rollers;
use wells::Wells;

/// The rows and columns of a system's blocks.
pub const DISPLACEMENT: usize = 0;
pub const PRESSURE: usize = 1;

pub struct Equations {
    pub problem: Problem,
    pub forms: Box<dyn Discrete>,
    pub medium: Medium,
    pub now: Present,
    pub permeability: Option<Permeability>,
    pub wells: Wells,
    pub heat: Option<HeatEquation>,
    /// Only cells with a constant of their own can balance their mass. CG has none.
    pub conservative: Option<Constants>,
    pub ranks: Communicator,
    /// Of the whole mesh: its unknowns, and its size along each axis.
    pub counts: ByField<usize>,
    pub extents: Vec<f64>,
    pub mechanics: Mechanics,
    pub conduction: Matrix,
    pub constraints: ByField<Constraints>,
    pub activity: Activity,
    /// Set with the first loads.
    rollers: Option<Rollers>,
    forces: Option<Vec<f64>>,
    /// What an initial stress adds to the forces. Empty without one.
    initial_forces: Vec<f64>,
    /// Set with each temperature that a step tries.
    warming: Option<Warming>,
}

/// Where the pressure has a constant on each cell.
pub enum Constants {
    Everywhere,
    On(CellSet),
}

impl Equations {
    /// On this rank's part of the mesh, which is all of it if there is one rank.
    pub fn new(mut problem: Problem, plan: Plan, input: &Input) -> Result<Self> {
        let counts = plan.counts();
        let Plan { ranks, mut forms, mut enriched, perforations, extents, .. } = plan;
        let can_balance = problem.discretization.pressure != PressureSpace::Cg
            && enriched.as_ref().is_none_or(|cells| !cells.is_empty())
            && (0..problem.mesh.cell_count()).any(|cell| problem.pores.is_free(cell));
        let mut wells = Wells::new(&problem, &perforations, ranks);
        let part = input.mesh();
        if ranks.size() > 1 {
            problem.restrict(part);
            enriched = enriched.map(|cells| part.cells_where(|cell| cells.contains(part.whole_cell(cell))));
            forms = select(&problem, enriched.as_ref())?;
        }
        let medium = Medium::new(&problem, wells.perforated(part))?;
        wells.place(&medium.cells);
        let free =
            || (!problem.pores.are_all_free()).then(|| part.cells_where(|cell| problem.pores.is_free(cell)));
        let constants = enriched.or_else(free).map_or(Constants::Everywhere, Constants::On);
        let now = Present::new(&medium.cells);
        let heat = problem
            .heat
            .as_ref()
            .map(|heat| HeatEquation::new(&problem, heat, &medium, forms.spaces().pressure));
        Ok(Self {
            heat: heat.transpose()?,
            permeability: Permeability::new(&problem, &medium, forms.spaces().pressure)?,
            mechanics: forms.mechanics(&medium, &now)?,
            conduction: Matrix::default(),
            constraints: forms.spaces().map(Constraints::new),
            activity: input.activity(),
            rollers: None,
            forces: None,
            initial_forces: Vec::new(),
            warming: None,
            conservative: can_balance.then_some(constants),
            problem,
            forms,
            medium,
            now,
            wells,
            ranks,
            counts,
            extents,
        })
    }

    pub fn split<'a>(&self, unknowns: &'a [f64]) -> ByField<&'a [f64]> {
        let (displacement, pressure) = unknowns.split_at(self.forms.spaces().displacement.unknown_count());
        ByField { displacement, pressure }
    }

    pub fn split_mut<'a>(&self, unknowns: &'a mut [f64]) -> ByField<&'a mut [f64]> {
        let (displacement, pressure) =
            unknowns.split_at_mut(self.forms.spaces().displacement.unknown_count());
        ByField { displacement, pressure }
    }

    pub fn solution(&self, unknowns: &[f64]) -> Result<Box<dyn Solution>> {
        self.forms.solution(self.split(unknowns))
    }

    /// In L².
    pub fn norms(&self, unknowns: &[f64]) -> Result<ByField<f64>> {
        self.forms.norms(self.split(unknowns))
    }

    /// Takes the data of a step, and starts it from the `old` state.
    pub fn begin_step(&mut self, old: &[f64], step: Step) -> Result<()> {
        self.load(step.end)?;
        self.prescribe_pressure(step.end)?;
        self.now.interval = Interval { start: step.start, end: step.end };
        let source = self.problem.source.during(step.start, step.end);
        self.now.source = self.medium.cells.space.per_cell(|cell| source[cell] / self.problem.fluid.density);
        if let Some((equation, heat)) = self.heat.as_mut().zip(self.problem.heat.as_ref()) {
            equation.begin_step(heat, &self.medium.cells, self.now.interval)?;
        }
        self.control_wells(old)
    }

    /// Goes to the end of a step that is finished.
    pub fn return_to(&mut self, step: Interval, unknowns: &[f64]) -> Result<()> {
        self.now.interval = step;
        self.control_wells(unknowns)?;
        self.alter(unknowns)
    }

    /// The mean volumetric strain of each cell.
    pub fn strain(&self, unknowns: &[f64]) -> Vec<f64> {
        let mut strain = self.mechanics.cell_strain.product(self.split(unknowns).displacement);
        self.medium.cells.space.synchronize(&mut strain);
        strain
    }

    /// The mean pressure of each cell that is this rank's own, and zero in the others.
    pub fn cell_pressures(&self, unknowns: &[f64]) -> Vec<f64> {
        self.mechanics.cell_pressure.product(self.split(unknowns).pressure)
    }

    /// The system of a step of this size, at the permeability that `conduction` was assembled with.
    pub fn system(&self, size: f64) -> Result<System<'_>> {
        let Mechanics { stiffness, coupling, coupling_transposed, storage, .. } = &self.mechanics;
        let system = System::new([&self.constraints.displacement, &self.constraints.pressure])
            .with_operator([DISPLACEMENT, DISPLACEMENT], 1.0, stiffness)?
            .with([DISPLACEMENT, PRESSURE], -1.0, coupling_transposed)?
            .with([PRESSURE, DISPLACEMENT], -1.0, coupling)?
            .with([PRESSURE, PRESSURE], -1.0, storage)?;
        self.with_conduction(system, PRESSURE, -size)
    }

    /// Adds a multiple of the conduction, with that of faults, to the diagonal block of a field.
    pub fn with_conduction<'a>(&'a self, system: System<'a>, field: usize, scale: f64) -> Result<System<'a>> {
        let mut matrices = std::iter::once(&self.conduction).chain(&self.mechanics.leakage);
        Ok(matrices.try_fold(system, |system, matrix| system.with([field; 2], scale, matrix))?)
    }

    /// What a preconditioner is made from: a system whose oblique rollers are springs.
    pub fn on_springs<'a>(&'a self, system: System<'a>) -> Result<System<'a>> {
        let Some(rollers) = &self.rollers else { return Ok(system) };
        Ok(system.with_operator([DISPLACEMENT; 2], rollers::STIFFNESS, &rollers.springs)?)
    }

    /// Sets `y` to the product with `x` of a system on its oblique rollers. `product` is that without them.
    pub fn on_rollers(&self, x: &[f64], y: &mut [f64], product: impl FnOnce(&[f64], &mut [f64])) {
        match &self.rollers {
            Some(rollers) => rollers.apply(x, y, product),
            None => product(x, y),
        }
    }

    /// Takes out of a correction what an inexact solve leaves across those rollers.
    pub fn admit(&self, correction: &mut [f64]) {
        self.rollers.iter().for_each(|rollers| rollers.admit(correction));
    }

    /// The system of displacement alone.
    pub fn elasticity(&self) -> Result<System<'_>> {
        Ok(System::new([&self.constraints.displacement]).with_operator(
            [0, 0],
            1.0,
            &self.mechanics.stiffness,
        )?)
    }

    /// The forces that are not in balance.
    pub fn force_residual(&self, unknowns: &[f64]) -> Vec<f64> {
        let ByField { displacement, pressure } = self.split(unknowns);
        let mut residual = self.forces.clone().unwrap_or_default();
        self.warming.iter().for_each(|warming| add_scaled(&mut residual, 1.0, &warming.forces));
        self.mechanics.stiffness.add_product(-1.0, displacement, &mut residual);
        self.mechanics.coupling_transposed.add_product(1.0, pressure, &mut residual);
        self.constraints.displacement.condense(&mut residual);
        self.rollers.iter().for_each(|rollers| rollers.release(&mut residual));
        residual
    }

    /// The right-hand side of the system for a correction to `new`.
    pub fn residual(&self, old: &[f64], new: &[f64], size: f64) -> Result<Vec<f64>> {
        let change = difference(new, old);
        let mut flow = self.forms.flow(&self.medium.flow, &self.now, self.split(new).pressure)?;
        self.mechanics.well_sinks.add_product(1.0, &self.well_sinks(new), &mut flow);
        self.mechanics
            .leakage
            .iter()
            .for_each(|fault| fault.add_product(1.0, self.split(new).pressure, &mut flow));
        flow.iter_mut().for_each(|flow| *flow *= size);
        self.mechanics.coupling.add_product(1.0, self.split(&change).displacement, &mut flow);
        self.mechanics.storage.add_product(1.0, self.split(&change).pressure, &mut flow);
        self.warming.iter().for_each(|warming| add_scaled(&mut flow, -1.0, &warming.released));
        if self.problem.pores.given.is_some() {
            self.constraints.pressure.condense(&mut flow);
        }
        Ok([self.force_residual(new), flow].concat())
    }

    /// The flow equation with q = 1 on each cell.
    pub fn balance(&self, old: &[f64], new: &[f64], size: f64) -> Result<Balance> {
        let rates: Vec<_> = new.iter().zip(old).map(|(new, old)| (new - old) / size).collect();
        let CellFlows { drained, passed, mut gained } =
            self.forms.cell_flows(&self.medium, &self.now, self.split(new).pressure, self.split(&rates))?;
        self.warming.iter().for_each(|warming| add_scaled(&mut gained, -1.0 / size, &warming.cell_released));
        let sinks = self.well_sinks(new);
        let mut imbalance = vec![0.0; sinks.len()];
        let mut turnover = 0.0;
        for slot in (0..sinks.len()).filter(|&slot| self.medium.cells.owns(slot)) {
            imbalance[slot] = drained[slot] + passed[slot] + sinks[slot] + gained[slot];
            turnover += drained[slot].abs() + sinks[slot].abs() + gained[slot].abs();
        }
        let mut outflow = drained.iter().sum();
        if let Some(given) = &self.problem.pores.given {
            // Whatever a given pressure takes to hold it leaves the model there.
            outflow -= imbalance.iter().sum::<f64>();
            for (&slot, _) in self.medium.cells.slots.iter().zip(given).filter(|(_, given)| given.is_some()) {
                turnover += std::mem::take(&mut imbalance[slot]).abs();
            }
        }
        let [outflow, turnover] = self.ranks.sums([outflow, turnover]);
        Ok(Balance { imbalance, outflow, turnover })
    }
}

/// In volumes per second.
pub struct Balance {
    /// Cellwise.
    pub imbalance: Vec<f64>,
    /// Through facets with a flow condition, and from rock whose pressure is given.
    pub outflow: f64,
    /// All that cells gain, lose or let out: the scale of an imbalance.
    pub turnover: f64,
}

pub fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

pub fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y += factor * x);
}
