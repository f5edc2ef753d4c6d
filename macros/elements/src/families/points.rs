//! State at the points of a quadrature rule.

use crate::family::Definition;
use crate::{Basis, Continuity, Family, Mapping, Quadrature};

/// Up to this degree every rule has the symmetries of its cell, and fewer than 256 points.
pub(super) const MAX_DEGREE: usize = 10;

/// One value at each point of the rule of that degree.
pub const QUADRATURE: Family = Family(&Definition {
    name: "Quadrature",
    mapping: Mapping::Identity,
    continuity: Continuity::None,
    degrees: |_| Some(0..=MAX_DEGREE),
    polynomial_degree: |_, degree| degree,
    basis: |cell, degree| Basis::of_points(cell, Quadrature::on_cell(cell, degree).points),
});
