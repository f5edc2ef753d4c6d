//! Finds the facets and the connected pieces of a mesh.

use poroform_elements::{CellKind, reference};
use rayon::prelude::*;

use super::Partition;

/// A facet as one of its cells sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Side {
    pub cell: u32,
    pub local: u8,
}

#[derive(Clone)]
pub(super) struct Facets {
    pub sides: Vec<(Side, Option<Side>)>,
    pub of_cells: Vec<u32>,
}

/// A facet's vertices, sorted and packed.
type Key = [u64; 2];

fn key(vertices: impl Iterator<Item = usize>) -> Key {
    let mut sorted = [u64::from(u32::MAX); 4];
    sorted.iter_mut().zip(vertices).for_each(|(slot, vertex)| *slot = vertex as u64);
    sorted.sort_unstable();
    [sorted[0] << 32 | sorted[1], sorted[2] << 32 | sorted[3]]
}

/// Every side of every cell, sorted so that the sides of one facet are adjacent.
pub(super) struct SortedSides {
    per_cell: usize,
    entries: Vec<(Key, Side)>,
}

impl SortedSides {
    pub fn new(kind: CellKind, cells: &[usize]) -> Self {
        let locals = reference::facets(kind);
        let mut entries = Vec::with_capacity(cells.len() / kind.vertex_count() * locals.len());
        for (cell, vertices) in (0..).zip(cells.chunks(kind.vertex_count())) {
            let side = |(local, facet): (u8, &&[usize])| {
                (key(facet.iter().map(|&v| vertices[v])), Side { cell, local })
            };
            entries.extend((0..).zip(locals).map(side));
        }
        entries.par_sort_unstable();
        Self { per_cell: locals.len(), entries }
    }

    /// Numbers the facets as `order` meets them, or gives three cells that share one.
    pub fn number(&self, order: &[u32]) -> Result<Facets, [usize; 3]> {
        let mut opposite = vec![None; self.entries.len()];
        for run in self.entries.chunk_by(|a, b| a.0 == b.0) {
            match *run {
                [(_, a), (_, b)] => (opposite[self.slot(a)], opposite[self.slot(b)]) = (Some(b), Some(a)),
                [a, b, c, ..] => return Err([a, b, c].map(|(_, side)| side.cell as usize)),
                _ => {}
            }
        }
        let mut facets = Facets { sides: Vec::new(), of_cells: vec![u32::MAX; self.entries.len()] };
        for side in
            order.iter().flat_map(|&cell| (0..self.per_cell as u8).map(move |local| Side { cell, local }))
        {
            if facets.of_cells[self.slot(side)] == u32::MAX {
                let other = opposite[self.slot(side)];
                for side in [side].into_iter().chain(other) {
                    facets.of_cells[self.slot(side)] = facets.sides.len() as u32;
                }
                facets
                    .sides
                    .push(other.map_or((side, None), |other| (side.min(other), Some(side.max(other)))));
            }
        }
        Ok(facets)
    }

    /// The facet with these vertices, in any order.
    pub fn find(&self, facets: &Facets, vertices: &[usize]) -> Option<usize> {
        let wanted = key(vertices.iter().copied());
        let entry = self.entries.binary_search_by_key(&wanted, |entry| entry.0).ok()?;
        Some(facets.of_cells[self.slot(self.entries[entry].1)] as usize)
    }

    fn slot(&self, side: Side) -> usize {
        side.cell as usize * self.per_cell + usize::from(side.local)
    }
}

/// The vertex-connected piece of each cell.
pub(super) fn pieces(vertex_count: usize, cells: &[usize], per_cell: usize) -> Vec<usize> {
    let mut vertices = Partition::new(vertex_count);
    for cell in cells.chunks(per_cell) {
        cell[1..].iter().for_each(|&vertex| vertices.join(cell[0], vertex));
    }
    let mut numbers = vec![None; vertex_count];
    let mut next = 0..;
    let number =
        |cell: &[usize]| *numbers[vertices.first_of(cell[0])].get_or_insert_with(|| next.next().unwrap_or(0));
    cells.chunks(per_cell).map(number).collect()
}
