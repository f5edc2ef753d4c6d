//! What the forms give, in terms that do not depend on the spaces.

use poroform::{
    AnyField, AnySpace, CellSet, Contribution, DG, FacetSet, Field, Matrix, MatrixFree, Point, Space, Tensor,
};
use poroform_kit::{Condition, Result};

use super::by_field::ByField;
use super::cells::Cellwise;
use super::medium::{Flow, Medium};
use super::present::Present;
use super::solution::Solution;
use crate::problem::{InitialField, InitialStress, Problem};

/// The derivative of the flow equation: by the `law` of each cell, and for each drain by the `drain_law`.
#[derive(Default)]
pub struct Slopes {
    pub inside: Matrix,
    pub drains: Vec<Matrix>,
}

/// The operators that never change, but for the leakage with the viscosity.
pub struct Mechanics {
    pub stiffness: MatrixFree,
    pub coupling: Matrix,
    pub coupling_transposed: Matrix,
    /// From unknowns to cellwise means.
    pub cell_strain: Matrix,
    pub cell_pressure: Matrix,
    pub storage: Matrix,
    /// The conduction across each leaky fault.
    pub leakage: Vec<Matrix>,
    /// From what wells take out of each cell to the flow equation.
    pub well_sinks: Matrix,
}

/// The terms of the flow equation with q = 1 on each cell, in volumes per second.
pub struct CellFlows {
    /// What leaves through the boundary and fractures.
    pub drained: Vec<f64>,
    /// What leaves for other cells.
    pub passed: Vec<f64>,
    /// What is stored, less the source.
    pub gained: Vec<f64>,
}

/// The stress that a displacement causes: along the axes of the mesh, and along any other.
pub struct Stress<const DEGREE: usize> {
    pub in_plane: Field<Tensor<DG<DEGREE>>>,
    pub lateral: Field<DG<DEGREE>>,
}

/// The forms on one choice of spaces, with fields as plain vectors.
pub trait Discrete: Momentum + Darcy + Derived + Send + Sync {
    fn spaces(&self) -> ByField<&AnySpace>;
    fn mechanics(&self, medium: &Medium, now: &Present) -> Result<Mechanics>;
}

/// The balance of forces.
pub trait Momentum {
    /// Tractions, loads and plates, and gravity unless an initial stress bears that.
    fn forces(&self, problem: &Problem, medium: &Medium, time: f64) -> Result<Vec<f64>>;
    /// The forces that take an initial stress off some facets.
    fn relief(&self, stress: &InitialStress, facets: &FacetSet) -> Result<Vec<f64>>;
    fn springs(&self, medium: &Medium, facets: &FacetSet) -> Result<MatrixFree>;
    /// The coordinate that each unknown of displacement stands for.
    fn positions(&self) -> Vec<f64>;
}

/// The balance of mass.
pub trait Darcy {
    fn mass(&self, weight: &Cellwise) -> Result<Matrix>;
    fn initial_load(&self, medium: &Medium, initial: &InitialField) -> Result<Vec<f64>>;
    fn conduction(&self, flow: &Flow, now: &Present, matrix: &mut Matrix) -> Result<()>;
    /// That across each leaky fault.
    fn leakage(&self, flow: &Flow, now: &Present) -> Result<Vec<Matrix>>;
    /// The flow equation, without its time derivatives, wells and faults.
    fn flow(&self, flow: &Flow, now: &Present, pressure: &[f64]) -> Result<Vec<f64>>;
    fn flow_slopes(
        &self,
        medium: &Medium,
        now: &Present,
        pressure: &[f64],
        slopes: &mut Slopes,
    ) -> Result<()>;
}

/// What follows from the fields: each cell's own balance, and output.
pub trait Derived {
    /// The conduction between constants on some cells, without the faults.
    fn cell_conduction(
        &self,
        medium: &Medium,
        now: &Present,
        cells: &Space<DG<0>>,
        matrix: &mut Matrix,
    ) -> Result<()>;
    /// That across each leaky fault.
    fn cell_leakage(&self, medium: &Medium, now: &Present, cells: &Space<DG<0>>) -> Result<Vec<Matrix>>;
    /// Their storage, with `weight` as its coefficient.
    fn cell_storage(&self, medium: &Medium, cells: &Space<DG<0>>, weight: &Cellwise) -> Result<Matrix>;
    /// While the fields change at some `rates`.
    fn cell_flows(
        &self,
        medium: &Medium,
        now: &Present,
        pressure: &[f64],
        rates: ByField<&[f64]>,
    ) -> Result<CellFlows>;
    /// What leaves through open and leaky facets from their `'+'` cells, and through all others, while the
    /// pressure changes at a `rate`.
    fn facet_outflows(
        &self,
        flow: &Flow,
        now: &Present,
        pressure: &[f64],
        rate: &[f64],
    ) -> Result<Vec<Contribution>>;
    /// In L².
    fn norms(&self, fields: ByField<&[f64]>) -> Result<ByField<f64>>;
    /// The entries of each of this rank's cells' mean strain.
    fn strain(&self, medium: &Medium, displacement: &[f64]) -> Result<Vec<f64>>;
    fn mean_stress(&self, medium: &Medium, displacement: &[f64]) -> Result<Stress<0>>;
    /// At every point of some cells.
    fn stress_in(&self, medium: &Medium, displacement: &[f64], cells: &CellSet) -> Result<Stress<2>>;
    fn solution(&self, fields: ByField<&[f64]>) -> Result<Box<dyn Solution>>;
}

/// The pressure and its rate of change, at the nodes of each cell.
pub struct Driving {
    pub pressure: Vec<f64>,
    pub rate: Vec<f64>,
}

/// For each node, the fluid that enters from no other cell in m³/s, and the same times its temperature.
pub struct Entering {
    pub fluid: Vec<f64>,
    pub warmth: Vec<f64>,
}

/// The forms of heat, whose fields are values at the nodes of each cell.
pub trait Carrier: Send + Sync {
    fn space(&self) -> &AnySpace;
    fn field(&self, values: Vec<f64>) -> Result<AnyField>;
    fn positions(&self) -> Vec<Point>;
    /// The integrals of a weighted field against each node's function.
    fn load(&self, weight: &Cellwise, values: &[f64]) -> Result<Vec<f64>>;
    /// With the stress of a kelvin in every direction, and what it adds across the bedding.
    fn thermal_force(&self, medium: &Medium, pressing: [&Cellwise; 2], warming: &[f64]) -> Result<Vec<f64>>;
    /// The matrices add up to the skew-symmetric operator of advection.
    fn advection(
        &self,
        medium: &Medium,
        now: &Present,
        state: &Driving,
        smearing: &Cellwise,
        matrices: &mut Vec<Matrix>,
    ) -> Result<()>;
    /// The fluid has the temperature that its facet is `held` at, or else the `initial` one.
    fn entering(
        &self,
        medium: &Medium,
        now: &Present,
        state: &Driving,
        held: &[Condition],
        initial: &[f64],
    ) -> Result<Entering>;
    /// The fluid times its upwind temperature: out of `'+'` cells to others, and all that leaves for no cell.
    fn carried(
        &self,
        medium: &Medium,
        now: &Present,
        state: &Driving,
        temperature: &[f64],
    ) -> Result<Vec<Contribution>>;
}
