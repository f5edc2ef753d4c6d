//! The families whose basis is Lagrange's.

use crate::family::Definition;
use crate::{Basis, CellKind, Continuity, Family, Mapping};

/// The highest degree of `CG` and `DG` on a cell.
pub(crate) const fn max_lagrange_degree(cell: CellKind) -> usize {
    if cell.is_simplex() { 3 } else { 2 }
}

/// Continuous Lagrange functions.
pub const CG: Family = Family(&Definition {
    name: "CG",
    mapping: Mapping::Identity,
    continuity: Continuity::Full,
    degrees: |cell| Some(1..=max_lagrange_degree(cell)),
    polynomial_degree: |_, degree| degree,
    basis: Basis::lagrange,
});

/// Discontinuous Lagrange functions.
pub const DG: Family = Family(&Definition {
    name: "DG",
    mapping: Mapping::Identity,
    continuity: Continuity::None,
    degrees: |cell| Some(0..=max_lagrange_degree(cell)),
    polynomial_degree: |_, degree| degree,
    basis: Basis::lagrange,
});

/// One constant for the whole mesh.
pub const REAL: Family = Family(&Definition {
    name: "Real",
    mapping: Mapping::Identity,
    continuity: Continuity::Global,
    degrees: |_| Some(0..=0),
    polynomial_degree: |_, _| 0,
    basis: Basis::lagrange,
});
