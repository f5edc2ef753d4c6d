//! What the forms give, in terms that do not depend on the spaces.

use poroform::{AnySpace, CellSet, Contribution, DG, FacetSet, Field, Matrix, MatrixFree, Space, Tensor};
use poroform_kit::Result;

use super::by_field::ByField;
use super::cells::Cellwise;
use super::medium::Medium;
use super::present::Present;
use super::solution::Solution;
use crate::problem::{InitialPressure, InitialStress, Problem};

/// The derivative of the flow equation: by the `law` of each cell, and for each drain by the `drain_law`.
#[derive(Default)]
pub struct Slopes {
    pub inside: Matrix,
    pub drains: Vec<Matrix>,
}

/// The operators that never change.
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
    fn mechanics(&self, medium: &Medium) -> Result<Mechanics>;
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
    fn initial_pressure(&self, medium: &Medium, pressure: &InitialPressure) -> Result<Vec<f64>>;
    fn conduction(&self, medium: &Medium, now: &Present, matrix: &mut Matrix) -> Result<()>;
    /// The flow equation, without its time derivatives, wells and faults.
    fn flow(&self, medium: &Medium, now: &Present, pressure: &[f64]) -> Result<Vec<f64>>;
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
    fn cell_leakage(&self, medium: &Medium, cells: &Space<DG<0>>) -> Result<Vec<Matrix>>;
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
        medium: &Medium,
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
