//! Groups the nodes of a space along the lines of its mesh, for smoothers to solve together.

use std::collections::HashMap;

use poroform_elements::{Part, families};

use super::{AnySpace, support};
use crate::scramble::scramble;

impl AnySpace {
    /// Whether its parts are linear if continuous, and else constant. Algebraic multigrid then sees all of it,
    /// and lines have nothing to add.
    pub(crate) fn is_of_lowest_order(&self) -> bool {
        self.parts().iter().all(|part| {
            [(families::CG, 1), (families::DG, 0)].contains(&(part.part.family, part.part.degree))
        })
    }

    /// Whether it has one member, whose nodes interpolate the continuous linear functions or the cells' constants.
    pub(crate) fn has_low_order_subspaces(&self) -> bool {
        let family = self.parts()[0].part.family;
        self.members().count() == 1 && (family.is_lagrange() || family == families::CR)
    }

    /// For each node of all parts in turn, the number of its line. They are numbered in the order of
    /// their first nodes.
    ///
    /// Nodes share a line if they lie alike between the same lines of vertices. In well-shaped cells that
    /// leaves each continuous node alone, and brings together the discontinuous ones at one place.
    pub(crate) fn node_lines(&self) -> Vec<u32> {
        let mesh = self.mesh();
        let lines = mesh.lines();
        let shape = Part::GEOMETRY.basis(mesh.cell_kind());
        let mut of_nodes = Vec::new();
        let mut count = 0;
        for part in self.parts() {
            let supports: Vec<_> =
                part.nodes.basis.nodes().iter().map(|&node| support(&shape, node)).collect();
            let mut known: HashMap<u64, u32> = HashMap::new();
            for (cell, local) in part.nodes.homes() {
                let vertices = mesh.cell_vertices(cell);
                let terms = supports[local].iter().map(|&(vertex, weight)| {
                    let share = (weight * WHOLE).round() as u64;
                    scramble(lines.of_vertices[vertices[vertex]].into()).wrapping_mul(share)
                });
                // A chance agreement of two such sums would only join two lines.
                let line = *known.entry(terms.fold(0, u64::wrapping_add)).or_insert(count);
                count = count.max(line + 1);
                of_nodes.push(line);
            }
        }
        of_nodes
    }
}

/// Every weight of a vertex at a node is a whole number of these parts.
const WHOLE: f64 = 72.0;
