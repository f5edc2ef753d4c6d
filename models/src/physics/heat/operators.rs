//! The heat equation as its linear solver sees it.
//!
//! The preconditioner has two stages. A sweep downstream carries the cells' means along the flow, however long the step.
//! A symmetric solve then takes conduction, and the shapes within cells, which the fluid renews as it passes through.

use poroform::{Matrix, Operator};
use poroform_kit::Result;
use poroform_kit::coupled::{At, Change, add_scaled};

use super::advection::Advection;
use super::equation::HeatEquation;
use super::upwind::Upwind;

/// The symmetric stage is made again once a cell's weight has changed by this factor.
const DRIFT: f64 = 2.0;
/// Below this Péclet number conduction does more to a shape than the fluid.
const ADVECTIVE: f64 = 3.0;

/// Advection and storage, which is all of the Jacobian but conduction.
pub struct Carrying<'a> {
    pub heat: &'a HeatEquation,
    pub advection: &'a Advection,
    pub shift: f64,
}

impl Carrying<'_> {
    /// Collective. What the fluid takes from each row, in W. Without `data`, what enters has a temperature of zero.
    pub fn advected(&self, unknowns: &[f64], data: bool) -> Vec<f64> {
        let Self { heat, advection, .. } = self;
        let mut carried = advection.carried(&heat.nodes, &heat.at_nodes(unknowns), data);
        carried.iter_mut().for_each(|carried| *carried *= heat.input.fluid_capacity);
        heat.nodal.synchronize(&mut carried);
        heat.of_temperature.rows(&carried)
    }
}

impl Operator for Carrying<'_> {
    fn shape(&self) -> [usize; 2] {
        self.heat.storage.shape()
    }

    fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        add_scaled(y, scale, &self.advected(x, false));
        self.heat.storage.add_product(scale * self.shift, x, y);
    }
}

/// The first stage of the preconditioner.
pub struct Sweep<'a> {
    heat: &'a HeatEquation,
    upwind: Upwind<'a>,
    pivots: Vec<f64>,
}

impl<'a> Sweep<'a> {
    pub fn new(&Carrying { heat, advection, shift }: &Carrying<'a>) -> Self {
        let upwind = Upwind::new(heat, &advection.flows, 1.0 / shift, true);
        Self { heat, pivots: upwind.pivots(), upwind }
    }
}

impl Operator for Sweep<'_> {
    fn shape(&self) -> [usize; 2] {
        self.heat.storage.shape()
    }

    fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        let Self { heat, upwind, pivots } = self;
        let mut values = x.to_vec();
        heat.space().synchronize(&mut values);
        let means = upwind.estimate(pivots, &heat.levels.rows(&values));
        values.fill(0.0);
        heat.levels.add(&means, &mut values);
        heat.space().synchronize(&mut values);
        add_scaled(y, scale, &values);
    }
}

/// The mass matrix that stands in for storage and advection in the symmetric stage.
#[derive(Default)]
pub struct StandIn {
    pub matrix: Matrix,
    /// In W/(m³ K): what each cell stores in the step, and what the fluid takes from a shape within it.
    weights: Vec<f64>,
}

impl StandIn {
    /// Collective.
    pub fn follow(&mut self, heat: &HeatEquation, advection: &Advection, at: &At) -> Result<Change> {
        let cells = &heat.domain.cells;
        let degree = heat.domain.medium.discretization.degree as f64;
        let weights = cells.cellwise(|slot| {
            let share = (advection.largest_peclet[slot] / ADVECTIVE).min(1.0);
            let flushed = degree * share * heat.input.fluid_capacity * advection.turnover[slot];
            (heat.capacities[slot] * at.shift() + flushed) * cells.inverse_volumes()[slot]
        });
        let has_drifted = |(now, then): (&f64, &f64)| !(1.0 / DRIFT..DRIFT).contains(&(now / then));
        let is_unfit = self.weights.is_empty() || weights.values().iter().zip(&self.weights).any(has_drifted);
        if at.ranks().max(f64::from(is_unfit)) == 0.0 {
            return Ok(Change::None);
        }
        self.matrix = heat.conduction.diffusion.mass(&weights)?;
        self.weights = weights.values().to_vec();
        Ok(Change::Replaced)
    }
}
