//! What the forms give, in terms that do not depend on the spaces.

use poroform::{AnySpace, Contribution, Matrix, MatrixFree};
use poroform_kit::{Result, Scalar};

use super::by_field::ByField;
use super::cells::Cellwise;
use super::medium::Medium;
use super::present::Present;
use super::solution::Solution;
use crate::problem::Problem;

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

/// The forms on one pair of spaces, with fields as plain vectors.
pub trait Discrete: Send + Sync {
    fn spaces(&self) -> ByField<&AnySpace>;
    fn mechanics(&self, medium: &Medium) -> Result<Mechanics>;
    fn mass(&self, weight: &Cellwise) -> Result<Matrix>;
    /// Gravity, tractions, loads and plates.
    fn forces(&self, problem: &Problem, medium: &Medium, time: f64) -> Result<Vec<f64>>;
    fn initial_pressure(&self, pressure: &Scalar) -> Result<Vec<f64>>;
    fn conduction(&self, medium: &Medium, now: &Present, matrix: &mut Matrix) -> Result<()>;
    /// The flow equation, without its time derivatives and wells.
    fn flow(&self, medium: &Medium, now: &Present, pressure: &[f64]) -> Result<Vec<f64>>;
    fn flow_slopes(
        &self,
        medium: &Medium,
        now: &Present,
        pressure: &[f64],
        slopes: &mut Slopes,
    ) -> Result<()>;
    /// While the fields change at some `rates`.
    fn cell_flows(
        &self,
        medium: &Medium,
        now: &Present,
        pressure: &[f64],
        rates: ByField<&[f64]>,
    ) -> Result<CellFlows>;
    /// What leaves through open facets from their `'+'` cells, and through all others, while the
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
    fn solution(&self, fields: ByField<&[f64]>) -> Result<Box<dyn Solution>>;
}
