//! The polynomial of lowest degree that is zero on a cell's boundary.

use crate::dense::unit;
use crate::family::Definition;
use crate::polynomial::{Polynomial, in_component};
use crate::{Basis, CellKind, Continuity, Family, Group, Mapping, reference};

/// One function on each cell, which is one at its middle.
pub const BUBBLE: Family = Family(&Definition {
    name: "Bubble",
    mapping: Mapping::Identity,
    continuity: Continuity::Full,
    degrees: |_| Some(0..=0),
    polynomial_degree: |cell, _| if cell.is_simplex() { cell.dim() + 1 } else { 2 },
    basis,
});

fn basis(cell: CellKind, _: usize) -> Basis {
    let mut product = Polynomial::constant(1.0);
    for axis in 0..cell.dim() {
        product = product.times_plane(0.0, unit(axis));
        if !cell.is_simplex() {
            product = product.times_plane(1.0, unit(axis).map(|slope| -slope));
        }
    }
    if cell.is_simplex() {
        product = product.times_plane(1.0, [0, 1, 2].map(|axis| -f64::from(axis < cell.dim())));
    }
    Basis::dual(cell, &[in_component(0, product)], vec![Group::value_at(reference::centre(cell))])
}
