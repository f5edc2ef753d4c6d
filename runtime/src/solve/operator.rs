//! The one interface of everything that multiplies a vector.

use std::sync::Arc;

use crate::assembly::{Matrix, MatrixFree};
use crate::{Error, Result};

/// A linear map: a [`Matrix`], a [`MatrixFree`] form, a [`System`](crate::System), or one of your own.
pub trait Operator: Sync {
    /// The numbers of rows and of columns.
    fn shape(&self) -> [usize; 2];

    /// Adds `scale * self * x` to `y`.
    fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]);

    /// Adds `scale * selfᵀ * x` to `y`, as an adjoint needs. By default it goes by the [entries](Self::matrix). It is
    /// not for a distributed mesh.
    fn add_transposed_product(&self, scale: f64, x: &[f64], y: &mut [f64]) -> Result<()> {
        let lack =
            || Error::invalid("an operator has no entries, and does not implement `add_transposed_product`");
        for block in &self.matrix().ok_or_else(lack)?.blocks {
            block.for_each(|row, column, value| y[column] += scale * value * x[row]);
        }
        Ok(())
    }

    /// Another owner of the same data, for a preconditioner to keep in place of a copy. An `Arc<Matrix>` has one.
    fn shared(&self) -> Option<Box<dyn Operator + Send>> {
        None
    }

    /// The operator's entries, which preconditioners are made from. A matrix-free form assembles them on the first
    /// call, and keeps them.
    fn matrix(&self) -> Option<&Matrix> {
        None
    }

    /// The form behind it, from which [`Multigrid`](crate::Multigrid) takes only the entries that it needs.
    fn matrix_free(&self) -> Option<&MatrixFree> {
        None
    }
}

impl Operator for Matrix {
    fn shape(&self) -> [usize; 2] {
        self.shape()
    }

    fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        self.add_product(scale, x, y);
    }

    fn matrix(&self) -> Option<&Matrix> {
        Some(self)
    }
}

impl Operator for Arc<Matrix> {
    fn shape(&self) -> [usize; 2] {
        Matrix::shape(self)
    }

    fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        Matrix::add_product(self, scale, x, y);
    }

    fn shared(&self) -> Option<Box<dyn Operator + Send>> {
        Some(Box::new(self.clone()))
    }

    fn matrix(&self) -> Option<&Matrix> {
        Some(self)
    }
}

impl Operator for MatrixFree {
    fn shared(&self) -> Option<Box<dyn Operator + Send>> {
        Some(Box::new(self.clone()))
    }

    fn shape(&self) -> [usize; 2] {
        self.shape()
    }

    fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        self.add_product(scale, x, y);
    }

    fn matrix(&self) -> Option<&Matrix> {
        Some(self.assembled())
    }

    fn matrix_free(&self) -> Option<&MatrixFree> {
        Some(self)
    }
}
