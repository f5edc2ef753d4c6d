//! The one interface of everything that multiplies a vector.

use crate::assembly::{Matrix, MatrixFree};

/// A linear map: a [`Matrix`], a [`MatrixFree`] form, a [`System`](crate::System), or one of your own.
pub trait Operator: Sync {
    /// The numbers of rows and of columns.
    fn shape(&self) -> [usize; 2];

    /// Adds `scale * self * x` to `y`.
    fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]);

    /// Its entries, which preconditioners are made from. A matrix-free form assembles them on the first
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

impl Operator for MatrixFree {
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
