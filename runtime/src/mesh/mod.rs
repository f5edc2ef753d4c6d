//! Meshes: cells, facets and named groups of both.

mod arrays;
mod builder;
mod burden;
mod cracks;
mod distribute;
mod geometry;
mod grid;
mod groups;
pub(crate) mod lattice;
mod lines;
mod mixed;
mod partition;
mod periodic;
mod refine;
mod search;
mod sets;
mod shape;
mod simplices;
pub(crate) mod soundness;
mod topology;

use std::{fmt, sync::Arc};

use poroform_elements::{CellKind, Lagrange, Point, reference};

pub use arrays::CellArray;
pub(crate) use arrays::CellData;
pub use builder::MeshBuilder;
pub(crate) use builder::{Describe, Entity, MAX_CELLS};
pub use burden::Burden;
pub(crate) use geometry::{cross, difference, dot};
pub use groups::{Group, GroupKey};
pub(crate) use mixed::{FacetGroup, MixedMesh};
pub(crate) use partition::Partition;
pub use periodic::Periodicity;
pub(crate) use periodic::{Covered, IDENTITY, Link, Links, MATCHING, Rotation};
pub use sets::{CellSet, FacetSet};
pub(crate) use shape::{Elements, Shape};
pub(crate) use topology::Side;

use crate::memo::Memo;

/// An immutable mesh of one kind of cell. Clones share their data.
///
/// Cells and vertices keep the numbers that they were given. Facets are numbered by the mesh.
/// Methods that take such a number panic if it is out of range, as slices do.
#[derive(Clone)]
pub struct Mesh(Arc<Data>);

#[derive(Clone)]
struct Data {
    kind: CellKind,
    shape: Lagrange,
    points: Vec<Point>,
    cells: Vec<usize>,
    /// The cells, with neighbours close together. Unknowns and assembly follow this order.
    order: Vec<u32>,
    facets: topology::Facets,
    groups: Vec<Group>,
    cell_data: CellData,
    lattice: Option<lattice::Lattice>,
    links: Links,
    seams: periodic::Seams,
    notices: Vec<String>,
    distribution: Option<distribute::Distribution>,
    memo: Memo,
}

impl Mesh {
    /// The shape of the cells.
    pub fn cell_kind(&self) -> CellKind {
        self.0.kind
    }

    /// The number of space dimensions.
    pub fn dim(&self) -> usize {
        self.0.kind.dim()
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.0.order.len()
    }

    /// The number of facets, interior and exterior.
    pub fn facet_count(&self) -> usize {
        self.0.facets.sides.len()
    }

    /// The position of each vertex.
    pub fn vertices(&self) -> &[Point] {
        &self.0.points
    }

    /// The vertices of a cell.
    pub fn cell_vertices(&self, cell: usize) -> &[usize] {
        let count = self.0.kind.vertex_count();
        &self.0.cells[cell * count..][..count]
    }

    /// The facets of a cell.
    pub fn cell_facets(&self, cell: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        let count = reference::facets(self.0.kind).len();
        self.0.facets.of_cells[cell * count..][..count].iter().map(|&facet| facet as usize)
    }

    /// The vertices of a facet, in order around it.
    pub fn facet_vertices(&self, facet: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        let side = self.sides(facet).0;
        let vertices = self.cell_vertices(side.cell as usize);
        reference::facets(self.0.kind)[usize::from(side.local)].iter().map(|&v| vertices[v])
    }

    /// The cells at a facet: the one with the lower number, which is `'+'` unless a [`FacetSet`] says
    /// otherwise, and the other if the facet is interior. Across a [periodic](Self::periodic) boundary, the original's
    /// cell is the first.
    pub fn facet_cells(&self, facet: usize) -> (usize, Option<usize>) {
        let (first, second) = self.sides(facet);
        (first.cell as usize, second.map(|side| side.cell as usize))
    }

    /// For each cell, the number of its piece. Cells that share a vertex are in one piece, and pieces are
    /// numbered from zero in the order of their first cells.
    pub fn pieces(&self) -> Vec<usize> {
        topology::pieces(self.0.points.len(), &self.0.cells, self.0.kind.vertex_count())
    }

    /// What a user should know about how the mesh was read.
    pub fn notices(&self) -> &[String] {
        &self.0.notices
    }

    pub(crate) fn sides(&self, facet: usize) -> (Side, Option<Side>) {
        self.0.facets.sides[facet]
    }

    pub(crate) fn facet_of(&self, side: Side) -> usize {
        let count = reference::facets(self.0.kind).len();
        self.0.facets.of_cells[side.cell as usize * count + usize::from(side.local)] as usize
    }

    pub(crate) fn order(&self) -> &[u32] {
        &self.0.order
    }

    pub(crate) fn memo(&self) -> &Memo {
        &self.0.memo
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Mesh of {} {} cells", self.cell_count(), self.cell_kind())
    }
}
