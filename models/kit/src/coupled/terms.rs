//! What a physics adds to, besides the Jacobian: the residual, the balance of each cell, and unknowns of its own.

use std::ops::Range;

use poroform::Matrix;

use super::unknown::Layout;
use super::vectors::add_scaled;

/// R(x, ẋ, t), in the rows of the fields that are being solved.
pub struct Residual<'a> {
    pub(super) layout: &'a Layout,
    pub(super) fields: Range<usize>,
    pub(super) values: Vec<f64>,
}

impl Residual<'_> {
    /// The rows of a field, to add to, unless it is not being solved.
    pub fn rows(&mut self, field: &str) -> Option<&mut [f64]> {
        let field = Some(self.layout.index(field)).filter(|field| self.fields.contains(field))?;
        Some(&mut self.values[self.layout.range_from(self.fields.start, field)])
    }
}

/// A field's equation with a test function of one on each cell.
#[derive(Clone, Debug)]
pub struct CellBalance {
    /// The name of the field.
    pub field: &'static str,
    /// The sum of all terms, for each unknown of the `DG<0>` space.
    pub imbalance: Vec<f64>,
    /// The sum of the sizes of what each cell gains or lets out of the model, which is the scale of an imbalance.
    pub turnover: f64,
    /// What leaves the model. On several ranks each adds its own share of this and of the turnover.
    pub outflow: f64,
}

impl CellBalance {
    /// Adds what each cell stores, or loses to no other cell.
    pub fn add(&mut self, factor: f64, losses: &[f64]) {
        add_scaled(&mut self.imbalance, factor, losses);
        self.turnover += losses.iter().map(|loss| (factor * loss).abs()).sum::<f64>();
    }
}

/// New values for the unknowns of some fields.
#[derive(Default)]
pub struct Replacements(pub(super) Vec<(&'static str, Replacement)>);

pub(super) enum Replacement {
    Values(Vec<f64>),
    Projection { mass: Matrix, load: Vec<f64> },
}

impl Replacements {
    /// Gives a field these unknowns.
    pub fn set(&mut self, field: &'static str, values: Vec<f64>) {
        self.0.push((field, Replacement::Values(values)));
    }

    /// Gives a field the solution of `mass * x = load`, as for an L² projection.
    pub fn project(&mut self, field: &'static str, mass: Matrix, load: Vec<f64>) {
        self.0.push((field, Replacement::Projection { mass, load }));
    }
}
