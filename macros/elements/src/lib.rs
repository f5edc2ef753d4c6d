//! Reference cells, Lagrange bases and quadrature, shared by the form compiler and the runtime.

mod cell;

pub use cell::CellKind;
