//! The H(div) element of Brezzi, Douglas and Marini.

use crate::family::{Definition, on_simplices};
use crate::polynomial::vectors;
use crate::unknowns::Entity;
use crate::{Basis, CellKind, Continuity, Family, Mapping};

/// All linear vectors, with a continuous normal component.
pub const BDM: Family = Family(&Definition {
    name: "BDM",
    mapping: Mapping::Contravariant,
    continuity: Continuity::Partial,
    degrees: |cell| on_simplices(cell, 1..=1),
    polynomial_degree: |_, degree| degree,
    basis,
});

fn basis(cell: CellKind, degree: usize) -> Basis {
    let facets = Entity::all(cell, cell.dim() - 1);
    let groups = facets.iter().map(|facet| facet.moments(&[facet.normal()], degree)).collect();
    Basis::dual(cell, &vectors(cell, degree), groups)
}
