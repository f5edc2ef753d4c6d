//! The description of an element that compiler and runtime agree on.

use crate::{CellKind, Derivative};

/// One Lagrange family within an element. Enriched and mixed elements have several.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Part {
    /// Whether neighbouring cells share their nodes.
    pub continuous: bool,
    /// The polynomial degree.
    pub degree: usize,
    /// 0 for a scalar, 1 for a vector and 2 for a matrix.
    pub rank: usize,
}

impl Part {
    /// The part that holds vertex positions: geometry is a field like any other.
    pub const GEOMETRY: Self = Self { continuous: true, degree: 1, rank: 1 };

    /// The number of values at each node.
    pub const fn components(self, cell: CellKind) -> usize {
        cell.dim().pow(self.rank as u32)
    }

    /// Whether a reference derivative of every basis function is zero throughout the cell.
    pub fn vanishes(self, cell: CellKind, derivative: Derivative) -> bool {
        let orders = derivative.iter().map(|&order| usize::from(order));
        self.degree < if cell.is_simplex() { orders.sum() } else { orders.max().unwrap_or(0) }
    }

    /// The highest degree that `cell` supports.
    pub const fn max_degree(cell: CellKind) -> usize {
        if cell.is_simplex() { 3 } else { 2 }
    }
}
