//! Numbers the nodes of a family across a mesh.
//!
//! Nodes are numbered as the mesh's locality order first meets them, so a run of cells has a run of rows.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use poroform_elements::{
    Basis, Continuity, Family, Part, Point, Turn, Turns, families, order_code, reference,
};

use super::facet_nodes;
use crate::memo::Life;
use crate::mesh::{CellSet, Mesh};

/// Stands for a node that a restricted space leaves out.
pub(crate) const ABSENT: u32 = u32::MAX;

pub(crate) struct NodeMap {
    /// Unique in the process, to key what is derived from this map.
    pub id: u64,
    pub life: Life,
    pub basis: Arc<Basis>,
    pub count: usize,
    of_cells: Vec<u32>,
    /// For a mapped family.
    pub orientation: Option<Arc<Orientation>>,
}

/// The directions in which a mapped family's unknowns are stored.
pub(crate) struct Orientation {
    pub turns: Arc<Turns>,
    /// For each cell, how many of its vertices have a lower number in the whole mesh than each.
    ranks: Vec<[u8; 4]>,
}

/// What a node of the reference cell lies on, which tells its neighbours' copies of it.
enum Location {
    Vertex(usize),
    /// The vertices at the ends, and what tells the node from others on the edge, as seen from each.
    Edge([usize; 2], [u32; 2]),
    /// The facet, and the node's place among those on it.
    Facet(usize, usize),
    Inside,
    Everywhere,
}

impl Orientation {
    fn new(mesh: &Mesh, basis: &Basis, family: Family) -> Self {
        let ranks = |cell| {
            let numbers: Vec<_> =
                mesh.cell_vertices(cell).iter().map(|&vertex| mesh.whole_vertex(vertex)).collect();
            let rank = |own: &usize| numbers.iter().filter(|other| *other < own).count() as u8;
            std::array::from_fn(|local| numbers.get(local).map_or(0, rank))
        };
        Self {
            turns: Arc::new(Turns::new(basis, family.mapping())),
            ranks: (0..mesh.cell_count()).map(ranks).collect(),
        }
    }

    /// The code of a cell's turn, with its vertices in the order of a symmetry.
    pub fn code(&self, cell: usize, symmetry: &[usize]) -> u8 {
        let rank = |place: usize| symmetry.get(place).map_or(0, |&old| usize::from(self.ranks[cell][old]));
        order_code(&[0, 1, 2, 3].map(rank)[..symmetry.len()])
    }
}

impl NodeMap {
    /// The map on all cells, which every space of the mesh shares.
    pub fn shared(mesh: &Mesh, family: Family, degree: usize) -> Arc<Self> {
        let index = families::ALL.iter().position(|&other| other == family).unwrap_or_default();
        mesh.memo().get((degree * families::ALL.len() + index) as u64, || Self::new(mesh, family, degree))
    }

    /// The shared map of `CG`.
    pub fn continuous(mesh: &Mesh, degree: usize) -> Arc<Self> {
        Self::shared(mesh, families::CG, degree)
    }

    fn new(mesh: &Mesh, family: Family, degree: usize) -> Self {
        let basis = Part::new(family, degree).basis(mesh.cell_kind());
        let (count, of_cells) = match [families::FACET_DG, families::FACET_QUADRATURE].contains(&family) {
            true => facet_nodes::number(mesh, &basis),
            false => number(mesh, &locations(&basis, family)),
        };
        let orientation = family.is_mapped().then(|| Arc::new(Orientation::new(mesh, &basis, family)));
        Self { id: fresh_id(), life: Life::default(), basis: Arc::new(basis), count, of_cells, orientation }
    }

    /// How a cell's unknowns become those of the reference basis, if they have directions.
    #[inline]
    pub fn turn_of(&self, cell: usize) -> Option<&Turn> {
        let orientation = self.orientation.as_ref()?;
        Some(orientation.turns.of(orientation.code(cell, &[0, 1, 2, 3][..self.basis.cell().vertex_count()])))
    }

    /// Only the nodes of some cells, and their twins across seams, in the same order.
    pub fn restricted(&self, cells: &CellSet, twins: &[[u32; 2]]) -> Self {
        self.keeping(cells.indices().iter().flat_map(|&cell| self.of(cell)).copied(), twins)
    }

    /// Only some nodes, and their twins across seams, in the same order.
    pub fn keeping(&self, nodes: impl IntoIterator<Item = u32>, twins: &[[u32; 2]]) -> Self {
        let mut numbers = vec![ABSENT; self.count];
        nodes.into_iter().filter(|&node| node != ABSENT).for_each(|node| numbers[node as usize] = 0);
        // A corner of a periodic box reaches its farthest twin over one seam for each axis.
        for pair in std::iter::repeat_n(twins, 3).flatten().filter(|pair| !pair.contains(&ABSENT)) {
            let [a, b] = pair.map(|node| node as usize);
            let kept = numbers[a].min(numbers[b]);
            (numbers[a], numbers[b]) = (kept, kept);
        }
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

    /// This map's family with other numbers: those of each cell in turn.
    pub fn renumbered(&self, count: usize, of_cells: Vec<u32>) -> Self {
        let orientation = self.orientation.clone();
        Self {
            id: fresh_id(),
            life: Life::default(),
            basis: self.basis.clone(),
            count,
            of_cells,
            orientation,
        }
    }

    /// This map's numbers, with only some nodes present.
    pub fn masked(&self, is_kept: &[bool]) -> Self {
        let keep = |&node: &u32| if is_kept.get(node as usize) == Some(&true) { node } else { ABSENT };
        self.renumbered(self.count, self.of_cells.iter().map(keep).collect())
    }

    /// The nodes of the reference cell that lie on one of its facets.
    pub fn on_facet(&self, facet: u8) -> impl Iterator<Item = usize> {
        let kind = self.basis.cell();
        let shape = Part::GEOMETRY.basis(kind);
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
pub(crate) fn support(shape: &Basis, point: Point) -> Vec<(usize, f64)> {
    shape.values([0; 3], point).into_iter().enumerate().filter(|(_, weight)| *weight > 1e-9).collect()
}

/// At the supported degrees, a face of a three-dimensional cell has at most one group of nodes.
fn locations(basis: &Basis, family: Family) -> Vec<Location> {
    let shape = Part::GEOMETRY.basis(basis.cell());
    let locate = |position: Point, place: usize| {
        let support = support(&shape, position);
        let is_facet = |facet: &&[usize]| support.iter().all(|(vertex, _)| facet.contains(vertex));
        let label = |weight: f64| (60.0 * weight).round() as u32 + 64 * place as u32;
        match (&support[..], reference::facets(basis.cell()).iter().position(is_facet)) {
            _ if family.continuity() == Continuity::Global => Location::Everywhere,
            _ if family.is_broken() => Location::Inside,
            (_, None) => Location::Inside,
            (&[(vertex, _)], _) => Location::Vertex(vertex),
            (&[(a, of_a), (b, of_b)], _) => Location::Edge([a, b], [label(of_a), label(of_b)]),
            (_, Some(facet)) => Location::Facet(facet, place),
        }
    };
    let places =
        basis.groups().flat_map(|(nodes, group)| (0..nodes.len()).map(|place| (group.position, place)));
    places.map(|(position, place)| locate(position, place)).collect()
}

/// How many nodes the mesh has, and those of each cell in turn.
fn number(mesh: &Mesh, locations: &[Location]) -> (usize, Vec<u32>) {
    let on_facet = |location: &Location| if let Location::Facet(_, place) = location { place + 1 } else { 0 };
    let per_facet = locations.iter().map(on_facet).max().unwrap_or(0);
    let has_edges = locations.iter().any(|location| matches!(location, Location::Edge(..)));
    let mut everywhere = ABSENT;
    let mut at_vertices = vec![ABSENT; mesh.vertices().len()];
    let mut at_facets = vec![ABSENT; mesh.facet_count() * per_facet];
    // For each vertex, the nodes on its edges to higher vertices: (other end, label, node).
    let mut on_edges = vec![Vec::<[u32; 3]>::new(); if has_edges { mesh.vertices().len() } else { 0 }];
    let mut of_cells = vec![ABSENT; mesh.cell_count() * locations.len()];
    let mut count = 0;
    for cell in mesh.order().iter().map(|&cell| cell as usize) {
        let vertices = mesh.cell_vertices(cell);
        for (local, location) in locations.iter().enumerate() {
            let mut own = ABSENT;
            let number = match *location {
                Location::Inside => &mut own,
                Location::Everywhere => &mut everywhere,
                Location::Vertex(vertex) => &mut at_vertices[vertices[vertex]],
                Location::Facet(facet, place) => {
                    &mut at_facets[mesh.cell_facets(cell).nth(facet).unwrap_or_default() * per_facet + place]
                }
                Location::Edge(ends, labels) => {
                    let [a, b] = ends.map(|end| vertices[end]);
                    let list = &mut on_edges[a.min(b)];
                    let key = [a.max(b) as u32, labels[usize::from(b < a)]];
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
    (count as usize, of_cells)
}
