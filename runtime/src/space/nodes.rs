//! Numbers the nodes of a Lagrange family across a mesh.
//!
//! Nodes are numbered as the mesh's locality order first meets them, so a run of cells has a run of rows.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use poroform_elements::{CellKind, Lagrange, Point, reference};

use crate::memo::Life;
use crate::mesh::{CellSet, Mesh};

/// Stands for a node that a restricted space leaves out.
pub(crate) const ABSENT: u32 = u32::MAX;

pub(crate) struct NodeMap {
    /// Unique in the process, to key what is derived from this map.
    pub id: u64,
    pub life: Life,
    pub basis: Lagrange,
    pub count: usize,
    of_cells: Vec<u32>,
}

/// What a node of the reference cell lies on, which tells its neighbours' copies of it.
enum Location {
    Vertex(usize),
    /// The vertices at the ends, and the node's distance from the first in steps.
    Edge([usize; 2], usize),
    Facet(usize),
    Inside,
}

impl NodeMap {
    /// The map on all cells, which every space of the mesh shares.
    pub fn shared(mesh: &Mesh, continuous: bool, degree: usize) -> Arc<Self> {
        mesh.memo().get(2 * degree as u64 + u64::from(continuous), || Self::new(mesh, continuous, degree))
    }

    /// The shared map of the continuous family.
    pub fn continuous(mesh: &Mesh, degree: usize) -> Arc<Self> {
        Self::shared(mesh, true, degree)
    }

    fn new(mesh: &Mesh, continuous: bool, degree: usize) -> Self {
        let basis = Lagrange::new(mesh.cell_kind(), degree);
        let locations: Vec<_> = basis
            .nodes()
            .iter()
            .map(|&node| if continuous { locate(mesh, degree, node) } else { Location::Inside })
            .collect();
        let mut at_vertices = vec![ABSENT; mesh.vertices().len()];
        let mut at_facets = vec![ABSENT; mesh.facet_count()];
        // For each vertex, the nodes on its edges to higher vertices: (other end, steps, node).
        let mut on_edges =
            vec![Vec::<[u32; 3]>::new(); if continuous && degree > 1 { mesh.vertices().len() } else { 0 }];
        let mut of_cells = vec![ABSENT; mesh.cell_count() * locations.len()];
        let mut count = 0;
        for cell in mesh.order().iter().map(|&cell| cell as usize) {
            let vertices = mesh.cell_vertices(cell);
            for (local, location) in locations.iter().enumerate() {
                let mut own = ABSENT;
                let number = match *location {
                    Location::Inside => &mut own,
                    Location::Vertex(vertex) => &mut at_vertices[vertices[vertex]],
                    Location::Facet(facet) => {
                        &mut at_facets[mesh.cell_facets(cell).nth(facet).unwrap_or_default()]
                    }
                    Location::Edge(ends, steps) => {
                        let [a, b] = ends.map(|end| vertices[end]);
                        let list = &mut on_edges[a.min(b)];
                        let key = [a.max(b), if a < b { steps } else { degree - steps }].map(|i| i as u32);
                        let known = list.iter().position(|entry| entry[..2] == key).unwrap_or_else(|| {
                            list.push([key[0], key[1], ABSENT]);
                            list.len() - 1
                        });
                        &mut list[known][2]
                    }
                };
                if *number == ABSENT {
                    *number = count;
                    count += 1;
                }
                of_cells[cell * locations.len() + local] = *number;
            }
        }
        Self { id: fresh_id(), life: Life::default(), basis, count: count as usize, of_cells }
    }

    /// Only the nodes of some cells, in the same order.
    pub fn restricted(&self, cells: &CellSet) -> Self {
        let mut numbers = vec![ABSENT; self.count];
        let kept = cells.indices().iter().flat_map(|&cell| self.of(cell)).filter(|&&node| node != ABSENT);
        kept.for_each(|&node| numbers[node as usize] = 0);
        let count = numbers
            .iter_mut()
            .filter(|number| **number == 0)
            .zip(0..)
            .map(|(number, next)| *number = next)
            .count();
        let of_cells =
            self.of_cells.iter().map(|&node| numbers.get(node as usize).copied().unwrap_or(ABSENT)).collect();
        self.renumbered(count, of_cells)
    }

    /// The same family with other numbers: those of each cell in turn.
    pub fn renumbered(&self, count: usize, of_cells: Vec<u32>) -> Self {
        Self { id: fresh_id(), life: Life::default(), basis: self.basis.clone(), count, of_cells }
    }

    /// The same numbers, with only some nodes present.
    pub fn masked(&self, is_kept: &[bool]) -> Self {
        let keep = |&node: &u32| if is_kept.get(node as usize) == Some(&true) { node } else { ABSENT };
        self.renumbered(self.count, self.of_cells.iter().map(keep).collect())
    }

    /// The nodes of the reference cell that lie on one of its facets.
    pub fn on_facet(&self, kind: CellKind, facet: u8) -> impl Iterator<Item = usize> {
        let shape = Lagrange::new(kind, 1);
        let vertices = reference::facets(kind)[usize::from(facet)];
        (0..self.per_cell()).filter(move |&local| {
            support(&shape, self.basis.nodes()[local]).iter().all(|(vertex, _)| vertices.contains(vertex))
        })
    }

    pub fn per_cell(&self) -> usize {
        self.basis.nodes().len()
    }

    pub fn of(&self, cell: usize) -> &[u32] {
        &self.of_cells[cell * self.per_cell()..][..self.per_cell()]
    }

    /// For each node, the first cell that has it and its number there.
    pub fn homes(&self) -> Vec<(usize, usize)> {
        let mut homes = vec![(0, 0); self.count];
        for (slot, &node) in self.of_cells.iter().enumerate().rev().filter(|(_, node)| **node != ABSENT) {
            homes[node as usize] = (slot / self.per_cell(), slot % self.per_cell());
        }
        homes
    }
}

fn fresh_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// The vertices that a reference point lies between, with their weights.
pub(crate) fn support(shape: &Lagrange, point: Point) -> Vec<(usize, f64)> {
    shape.values([0; 3], point).into_iter().enumerate().filter(|(_, weight)| *weight > 1e-9).collect()
}

/// At the supported degrees, a face of a three-dimensional cell has at most one node.
fn locate(mesh: &Mesh, degree: usize, node: Point) -> Location {
    let support = support(&Lagrange::new(mesh.cell_kind(), 1), node);
    let is_facet = |facet: &&[usize]| support.iter().all(|(vertex, _)| facet.contains(vertex));
    match (&support[..], reference::facets(mesh.cell_kind()).iter().position(is_facet)) {
        (_, None) => Location::Inside,
        (&[(vertex, _)], _) => Location::Vertex(vertex),
        (&[(a, _), (b, weight)], _) => Location::Edge([a, b], (weight * degree as f64).round() as usize),
        (_, Some(facet)) => Location::Facet(facet),
    }
}
