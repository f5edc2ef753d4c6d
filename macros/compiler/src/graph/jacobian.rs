//! The Jacobian of the map from the reference cell, as nodes of a graph.

use poroform_elements::{CellKind, Derivative, Mapping, Part, along};
use rustc_hash::FxHashMap;

use super::{Field, Graph, Id, Leaf, ONE, Owner, Site, Source, ZERO};
use crate::checked::Side;

impl Graph {
    /// A reference derivative of one coordinate.
    pub fn position(&mut self, side: Side, component: usize, derivative: Derivative) -> Id {
        let source = Source { owner: Owner::Geometry, index: 0, part: Part::GEOMETRY };
        self.leaf(Leaf::Reference(Field { source, site: Site::on(side), component, axis: 0, derivative }))
    }
}

/// Its entry in a row and a column is ∂x_row / ∂X_column. Every call must pass the same graph.
pub struct Jacobian {
    pub cell: CellKind,
    inverses: FxHashMap<Side, Vec<Vec<Id>>>,
}

impl Jacobian {
    pub fn new(cell: CellKind) -> Self {
        Self { cell, inverses: FxHashMap::default() }
    }

    pub fn cofactor(&self, graph: &mut Graph, side: Side, row: usize, column: usize) -> Id {
        let dim = self.cell.dim();
        // The entry so many rows below and columns to the right, cyclically.
        let mut entry = |down: usize, right: usize| {
            graph.position(side, (row + down) % dim, along((column + right) % dim))
        };
        match dim {
            1 => ONE,
            2 => {
                let opposite = entry(1, 1);
                if row == column { opposite } else { graph.negate(opposite) }
            }
            _ => {
                let top_left = entry(1, 1);
                let bottom_right = entry(2, 2);
                let top_right = entry(1, 2);
                let bottom_left = entry(2, 1);
                let minus_top_right = graph.negate(top_right);
                graph.add_products(ZERO, [(top_left, bottom_right), (minus_top_right, bottom_left)])
            }
        }
    }

    /// Expanded along the last column, whose cofactors a facet needs too.
    pub fn determinant(&self, graph: &mut Graph, side: Side) -> Id {
        let last = self.cell.dim() - 1;
        let mut products = Vec::new();
        for row in 0..=last {
            let entry = graph.position(side, row, along(last));
            let cofactor = self.cofactor(graph, side, row, last);
            products.push((entry, cofactor));
        }
        graph.add_products(ZERO, products)
    }

    /// What a reference component of a mapped vector adds to a physical one.
    pub fn push_forward(
        &mut self,
        graph: &mut Graph,
        mapping: Mapping,
        side: Side,
        [reference, physical]: [usize; 2],
    ) -> Id {
        match mapping {
            Mapping::Identity => unreachable!("a scalar has no components to map"),
            Mapping::Covariant => self.inverse(graph, side, reference, physical),
            Mapping::Contravariant => {
                let entry = graph.position(side, physical, along(reference));
                let determinant = self.determinant(graph, side);
                graph.divide(entry, determinant)
            }
        }
    }

    /// ∂X_reference / ∂x_physical.
    pub fn inverse(&mut self, graph: &mut Graph, side: Side, reference: usize, physical: usize) -> Id {
        if !self.inverses.contains_key(&side) {
            let dim = self.cell.dim();
            let determinant = self.determinant(graph, side);
            let mut entry = |row, column| {
                let cofactor = self.cofactor(graph, side, column, row);
                graph.divide(cofactor, determinant)
            };
            let inverse = (0..dim).map(|row| (0..dim).map(|column| entry(row, column)).collect()).collect();
            self.inverses.insert(side, inverse);
        }
        self.inverses[&side][reference][physical]
    }
}
