//! Every family of elements, with UFL's names and degrees.

mod brezzi_douglas_marini;
mod bubble;
mod crouzeix_raviart;
mod lagrange;
mod nedelec;
mod points;
mod raviart_thomas;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

pub use brezzi_douglas_marini::BDM;
pub use bubble::BUBBLE;
pub use crouzeix_raviart::CR;
pub use lagrange::{CG, DG, REAL};
pub use nedelec::N1CURL;
pub use points::QUADRATURE;
pub use raviart_thomas::RT;

use crate::{CellKind, Family};

/// In the order in which messages list them.
pub const ALL: [Family; 9] = [CG, DG, RT, BDM, N1CURL, CR, BUBBLE, REAL, QUADRATURE];

/// The degrees of a family that is for triangles and tetrahedra only.
fn on_simplices(cell: CellKind, degrees: RangeInclusive<usize>) -> Option<RangeInclusive<usize>> {
    matches!(cell, CellKind::Triangle | CellKind::Tetrahedron).then_some(degrees)
}
