//! Finds the pieces of a part that no shared node joins.

use std::sync::Arc;

use super::{ABSENT, SpacePart};
use crate::mesh::{Mesh, Partition};

pub(crate) struct Pieces {
    pub count: usize,
    /// A cell that has no nodes counts as one of the first piece.
    pub of_cells: Vec<usize>,
}

impl SpacePart {
    /// A discontinuous part has the pieces of the mesh.
    pub fn pieces(&self, mesh: &Mesh) -> Arc<Pieces> {
        mesh.memo().get_for(&self.nodes.life, self.nodes.id, || {
            let of_cells =
                if self.part.family.is_broken() { mesh.pieces() } else { self.joined_by_nodes(mesh) };
            Pieces { count: of_cells.iter().max().map_or(0, |last| last + 1), of_cells }
        })
    }

    fn joined_by_nodes(&self, mesh: &Mesh) -> Vec<usize> {
        let present =
            |cell| self.nodes.of(cell).iter().filter(|&&node| node != ABSENT).map(|&node| node as usize);
        let mut joined = Partition::new(self.nodes.count);
        for cell in 0..mesh.cell_count() {
            present(cell).zip(present(cell).skip(1)).for_each(|(a, b)| joined.join(a, b));
        }
        let firsts: Vec<_> = (0..self.nodes.count).filter(|&node| joined.first_of(node) == node).collect();
        let mut piece_of = |node| firsts.binary_search(&joined.first_of(node)).unwrap_or(0);
        (0..mesh.cell_count()).map(|cell| present(cell).next().map_or(0, &mut piece_of)).collect()
    }
}
