//! The nonconforming element of Crouzeix and Raviart.

use crate::family::{Definition, on_simplices};
use crate::polynomial::scalars;
use crate::unknowns::Entity;
use crate::{Basis, CellKind, Continuity, Family, Group, Mapping};

/// Linear functions that are continuous at the middle of each facet.
pub const CR: Family = Family(&Definition {
    name: "CR",
    mapping: Mapping::Identity,
    continuity: Continuity::Partial,
    degrees: |cell| on_simplices(cell, 1..=1),
    polynomial_degree: |_, degree| degree,
    basis,
});

fn basis(cell: CellKind, degree: usize) -> Basis {
    let facets = Entity::all(cell, cell.dim() - 1);
    let groups = facets.iter().map(|facet| Group::value_at(facet.centre())).collect();
    Basis::dual(cell, &scalars(cell, degree), groups)
}
