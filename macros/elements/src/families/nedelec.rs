//! Nédélec's H(curl) element of the first kind.

use crate::family::{Definition, on_simplices};
use crate::polynomial::{homogeneous, times_linear_field, vectors};
use crate::unknowns::Entity;
use crate::{Basis, CellKind, Continuity, Family, Mapping, reference};

/// Vectors with continuous tangential components. Degree 1 has the integral along each edge.
pub const N1CURL: Family = Family(&Definition {
    name: "N1curl",
    mapping: Mapping::Covariant,
    continuity: Continuity::Partial,
    degrees: |cell| on_simplices(cell, 1..=2),
    polynomial_degree: |_, degree| degree,
    basis,
});

fn basis(cell: CellKind, degree: usize) -> Basis {
    let mut span = vectors(cell, degree - 1);
    // A rotation in the plane of each two axes, which are the edges that miss the origin.
    for [a, b] in reference::edges(cell).into_iter().filter(|[a, _]| *a > 0) {
        let mut rotation = [[0.0; 3]; 3];
        rotation[a - 1][b - 1] = -1.0;
        rotation[b - 1][a - 1] = 1.0;
        span.extend(homogeneous(cell, degree - 1).iter().map(|factor| times_linear_field(factor, rotation)));
    }

    let mut groups = Vec::new();
    for dim in 1..=degree.min(cell.dim()) {
        let entities = Entity::all(cell, dim);
        groups.extend(entities.iter().map(|entity| entity.moments(&entity.tangents(), degree - dim)));
    }
    Basis::dual(cell, &span, groups)
}
