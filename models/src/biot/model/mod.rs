//! The discrete Biot equations of one problem: their matrices, residuals and mass balance.
//!
//! Unknowns are the displacement's and then the pressure's. The flow rows are negated and multiplied by
//! the time step, which makes the system symmetric.

mod alteration;
mod discrete;
mod medium;
mod plan;
mod response;
pub mod tensor;
#[cfg(test)]
mod tests;
mod well_index;
mod wells;

use poroform::{CellSet, Communicator, Constraints, Matrix, Step, System};

pub use discrete::{Discrete, Fields};
pub use medium::Medium;
pub use plan::Plan;
pub use wells::Reading;

use crate::activity::Activity;
use crate::error::Result;
use crate::problem::{PressureSpace, Problem};
use alteration::Permeability;
use discrete::Mechanics;
use wells::Wells;

pub struct Model {
    pub problem: Problem,
    pub forms: Box<dyn Discrete>,
    pub medium: Medium,
    pub permeability: Option<Permeability>,
    pub wells: Wells,
    /// Only cells with a constant of their own can balance their mass. CG has none.
    pub conservative: Option<Constants>,
    pub ranks: Communicator,
    /// Of the whole mesh: its unknowns of displacement and pressure, and its size along each axis.
    pub counts: [usize; 2],
    pub extents: Vec<f64>,
    /// The cell of each probe, if it is this rank's own.
    pub probes: Vec<Option<usize>>,
    pub mechanics: Mechanics,
    pub conduction: Matrix,
    /// Of displacement and of pressure.
    pub constraints: [Constraints; 2],
    pub activity: Activity,
    forces: Option<Vec<f64>>,
}

/// Where the pressure has a constant on each cell.
pub enum Constants {
    Everywhere,
    On(CellSet),
}

impl Model {
    /// The model on this rank's part of the mesh, which is all of it if there is one rank.
    pub fn new(mut problem: Problem, plan: Plan) -> Result<Self> {
        let Plan { ranks, mut forms, mut enriched, perforations, extents, notices } = plan;
        problem.notices.extend(notices);
        let probes: Vec<_> =
            problem.output.probes.iter().map(|&(_, point)| problem.mesh.locate(point)).collect();
        let counts = forms.spaces().map(|space| space.unknown_count());
        let can_balance = problem.discretization.pressure != PressureSpace::Cg
            && enriched.as_ref().is_none_or(|cells| !cells.is_empty());
        let mut wells = Wells::new(&problem, &perforations, ranks);
        if ranks.size() > 1 {
            let part = problem.mesh.distribute(ranks)?;
            problem.restrict(&part);
            enriched = enriched.map(|cells| part.cells_where(|cell| cells.contains(part.whole_cell(cell))));
            forms = discrete::select(&problem, enriched.as_ref())?;
        }
        let mesh = problem.mesh.clone();
        let wholes: Vec<_> = (0..mesh.cell_count()).map(|cell| mesh.whole_cell(cell)).collect();
        let here = |whole: usize| wholes.binary_search(&whole).ok();
        let mut medium = Medium::new(&problem)?;
        medium.perforated = wells.place(&mesh, &medium.slots, &here);
        Ok(Self {
            permeability: Permeability::new(&problem, &medium, forms.spaces()[1]),
            mechanics: forms.mechanics(&medium)?,
            conduction: Matrix::default(),
            constraints: forms.spaces().map(Constraints::new),
            activity: Activity::default(),
            forces: None,
            conservative: can_balance.then(|| enriched.map_or(Constants::Everywhere, Constants::On)),
            probes: probes.into_iter().map(|whole| here(whole?).filter(|&cell| mesh.owns(cell))).collect(),
            problem,
            forms,
            medium,
            wells,
            ranks,
            counts,
            extents,
        })
    }

    pub fn unknown_count(&self) -> usize {
        self.counts.iter().sum()
    }

    /// Displacement and pressure.
    pub fn split<'a>(&self, unknowns: &'a [f64]) -> [&'a [f64]; 2] {
        unknowns.split_at(self.forms.spaces()[0].unknown_count()).into()
    }

    pub fn split_mut<'a>(&self, unknowns: &'a mut [f64]) -> [&'a mut [f64]; 2] {
        unknowns.split_at_mut(self.forms.spaces()[0].unknown_count()).into()
    }

    /// Takes the loads and the displacement conditions at a time.
    pub fn load(&mut self, time: f64) -> Result<()> {
        let boundaries = &self.problem.boundaries;
        let dim = self.problem.mesh.dim();
        self.medium.time = time;
        if self.forces.is_some() && !boundaries.mechanical_values().any(|value| value.varies_in_time()) {
            return Ok(());
        }
        let supports = &mut self.constraints[0];
        for (axis, condition) in (0..dim)
            .flat_map(|axis| boundaries.displacement[axis].iter().map(move |condition| (axis, condition)))
        {
            let mut mistake = None;
            supports.sub(axis).fix(&condition.facets, |x| {
                condition.value.finite_at(x, time, dim).map_err(|error| mistake = Some(error)).unwrap_or(0.0)
            })?;
            mistake.map_or(Ok(()), Err)?;
        }
        if self.forces.is_none() {
            boundaries.plates.iter().try_for_each(|plate| supports.sub(plate.axis).tie(&plate.facets))?;
        }
        self.forces = Some(self.forms.forces(&self.problem, &self.medium)?);
        Ok(())
    }

    /// Takes the data of a step, and starts it from the `old` state.
    pub fn begin_step(&mut self, old: &[f64], step: Step) -> Result<()> {
        self.load(step.end)?;
        self.medium.step_start = step.start;
        for (&slot, source) in self.medium.slots.iter().zip(self.problem.source.during(step.start, step.end))
        {
            self.medium.source.values_mut()[slot] = source / self.medium.density;
        }
        self.control_wells(old)
    }

    /// Goes to the end of a step that is finished.
    pub fn return_to(&mut self, time: f64, step_size: f64, unknowns: &[f64]) -> Result<()> {
        self.medium.time = time;
        self.medium.step_start = time - step_size;
        self.control_wells(unknowns)?;
        self.alter(unknowns)
    }

    /// The mean volumetric strain of each cell.
    pub fn strain(&self, unknowns: &[f64]) -> Vec<f64> {
        let mut strain = self.mechanics.cell_strain.product(self.split(unknowns)[0]);
        self.medium.cells.synchronize(&mut strain);
        strain
    }

    /// The mean pressure of each cell that is this rank's own, and zero in the others.
    pub fn cell_pressures(&self, unknowns: &[f64]) -> Vec<f64> {
        self.mechanics.cell_pressure.product(self.split(unknowns)[1])
    }

    /// The system of a step of this size, at the permeability that `conduction` was assembled with.
    pub fn system(&self, size: f64) -> Result<System<'_>> {
        let Mechanics { stiffness, coupling, coupling_transposed, storage, .. } = &self.mechanics;
        let system = System::new(&self.constraints)
            .with_operator([0, 0], 1.0, stiffness)?
            .with([0, 1], -1.0, coupling_transposed)?
            .with([1, 0], -1.0, coupling)?
            .with([1, 1], -1.0, storage)?
            .with([1, 1], -size, &self.conduction)?;
        Ok(system)
    }

    /// The system of displacement alone.
    pub fn elasticity(&self) -> Result<System<'_>> {
        Ok(System::new([&self.constraints[0]]).with_operator([0, 0], 1.0, &self.mechanics.stiffness)?)
    }

    /// The forces that are not in balance.
    pub fn force_residual(&self, unknowns: &[f64]) -> Vec<f64> {
        let [u, p] = self.split(unknowns);
        let mut residual = self.forces.clone().unwrap_or_default();
        self.mechanics.stiffness.add_product(-1.0, u, &mut residual);
        self.mechanics.coupling_transposed.add_product(1.0, p, &mut residual);
        self.constraints[0].condense(&mut residual);
        residual
    }

    /// The right-hand side of the system for a correction to `new`.
    pub fn residual(&self, old: &[f64], new: &[f64], size: f64) -> Result<Vec<f64>> {
        let change = difference(new, old);
        let mut flow = self.forms.flow(&self.medium, self.split(new)[1])?;
        self.mechanics.well_sinks.add_product(1.0, &self.well_sinks(new), &mut flow);
        flow.iter_mut().for_each(|flow| *flow *= size);
        self.mechanics.coupling.add_product(1.0, self.split(&change)[0], &mut flow);
        self.mechanics.storage.add_product(1.0, self.split(&change)[1], &mut flow);
        Ok([self.force_residual(new), flow].concat())
    }

    /// The flow equation with q = 1 on each cell.
    pub fn balance(&self, old: &[f64], new: &[f64], size: f64) -> Result<Balance> {
        let change = difference(new, old);
        let medium = &self.medium;
        let [boundary, mut imbalance] = self.forms.cell_outflows(medium, self.split(new)[1])?;
        self.mechanics.cell_settling.add_product(1.0 / size, self.split(&change)[1], &mut imbalance);
        let mut turnover = boundary.iter().map(|outflow| outflow.abs()).sum();
        for (slot, sink) in
            self.well_sinks(new).into_iter().enumerate().filter(|(slot, _)| medium.owns(*slot))
        {
            imbalance[slot] += sink;
            turnover += sink.abs();
        }
        for (slot, (strain, pressure)) in
            self.strain(&change).into_iter().zip(self.cell_pressures(&change)).enumerate()
        {
            let stored =
                (medium.alpha.values()[slot] * strain + medium.storage.values()[slot] * pressure) / size;
            let gained = medium.volume.values()[slot] * (stored - medium.source.values()[slot]);
            imbalance[slot] += gained;
            turnover += gained.abs();
        }
        let [outflow, turnover] = self.ranks.sums([boundary.iter().sum(), turnover]);
        Ok(Balance { imbalance, outflow, turnover })
    }
}

/// In volumes per second.
pub struct Balance {
    /// Cellwise.
    pub imbalance: Vec<f64>,
    /// Through facets with a flow condition.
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
