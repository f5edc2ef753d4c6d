//! Reference cells, Lagrange bases and quadrature, shared by the form compiler and the runtime.
//!
//! This crate is an implementation detail of `poroform`, which pins its exact version.

mod cell;
mod element;
mod lagrange;
mod quadrature;
pub mod reference;

pub use cell::CellKind;
pub use element::Part;
pub use lagrange::Lagrange;
pub use quadrature::{MAX_QUADRATURE_DEGREE, Quadrature};

/// A position. Coordinates beyond the dimension of the mesh are zero.
pub type Point = [f64; 3];

/// How many times a function is differentiated along each axis.
pub type Derivative = [u8; 3];

/// The first derivative along `axis`.
pub fn along(axis: usize) -> Derivative {
    std::array::from_fn(|a| u8::from(a == axis))
}
