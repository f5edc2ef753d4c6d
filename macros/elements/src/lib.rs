//! Reference cells, finite elements and quadrature, shared by the form compiler and the runtime.
//!
//! Each file of [`families`] defines one [`Family`] by its polynomials and its unknowns. A [`Basis`] derives all else
//! from that: the functions, and how the unknowns turn under the symmetries of a cell.
//!
//! This crate is an implementation detail of `poroform`, which pins its exact version.

mod basis;
mod cell;
mod dense;
pub mod families;
mod family;
mod lagrange;
mod mapping;
mod part;
mod polynomial;
mod quadrature;
pub mod reference;
mod turn;
mod unknowns;

pub use basis::Basis;
pub use cell::CellKind;
pub use family::{Continuity, Family};
pub use lagrange::Lagrange;
pub use mapping::Mapping;
pub use part::{MAX_AXIS_LEN, Part, Shape};
pub use quadrature::{MAX_QUADRATURE_DEGREE, Quadrature};
pub use turn::{Turn, Turns, order_code};
pub use unknowns::Group;

/// A position. Coordinates beyond the dimension of the mesh are zero.
pub type Point = [f64; 3];

/// How many times a function is differentiated along each axis.
pub type Derivative = [u8; 3];

/// The first derivative along `axis`.
pub fn along(axis: usize) -> Derivative {
    std::array::from_fn(|a| u8::from(a == axis))
}
