//! The H(div) element of Raviart and Thomas.

use crate::dense::unit;
use crate::family::{Definition, on_simplices};
use crate::polynomial::{homogeneous, times_linear_field, vectors};
use crate::unknowns::Entity;
use crate::{Basis, CellKind, Continuity, Family, Mapping};

/// Vectors with a continuous normal component. Degree 1 has the flux through each facet.
pub const RT: Family = Family(&Definition {
    name: "RT",
    mapping: Mapping::Contravariant,
    continuity: Continuity::Partial,
    degrees: |cell| on_simplices(cell, 1..=2),
    polynomial_degree: |_, degree| degree,
    basis,
});

fn basis(cell: CellKind, degree: usize) -> Basis {
    let dim = cell.dim();
    let position = [0, 1, 2].map(|axis| if axis < dim { unit(axis) } else { [0.0; 3] });
    let mut span = vectors(cell, degree - 1);
    span.extend(homogeneous(cell, degree - 1).iter().map(|factor| times_linear_field(factor, position)));

    let facets = Entity::all(cell, dim - 1);
    let mut groups: Vec<_> =
        facets.iter().map(|facet| facet.moments(&[facet.normal()], degree - 1)).collect();
    if degree > 1 {
        let whole = &Entity::all(cell, dim)[0];
        groups.push(whole.moments(&whole.tangents(), degree - 2));
    }
    Basis::dual(cell, &span, groups)
}
