//! What a mesh holds, and the plain questions that it answers.

use std::{fmt, sync::Arc};

use poroform_elements::{CellKind, Lagrange, Point, reference};

use super::distribution::Distribution;
use super::lattice::Lattice;
use super::periodic::{Links, Seams};
use super::topology::{self, Side};
use super::{CellArray, CellData, Group};
use crate::memo::Memo;

/// An immutable mesh of one kind of cell. Clones share their data.
///
/// Cells and vertices keep the numbers that they were given. Facets are numbered by the mesh.
/// Methods that take such a number panic if it is out of range, as slices do.
#[derive(Clone)]
pub struct Mesh(pub(super) Arc<Data>);

#[derive(Clone)]
pub(super) struct Data {
    pub kind: CellKind,
    pub shape: Lagrange,
    pub points: Vec<Point>,
    pub cells: Vec<usize>,
    /// The cells, with neighbours close together. Unknowns and assembly follow this order.
    pub order: Vec<u32>,
    pub facets: topology::Facets,
    pub groups: Vec<Group>,
    pub cell_data: CellData,
    pub lattice: Option<Lattice>,
    pub links: Links,
    pub seams: Seams,
    pub notices: Vec<String>,
    pub distribution: Option<Distribution>,
    pub memo: Memo,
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

    /// The cells at a facet: the one with the lower number, which is `'+'` unless a [`FacetSet`](super::FacetSet)
    /// says otherwise, and the other if the facet is interior. Across a [periodic](Self::periodic) boundary, the
    /// original's cell is the first.
    pub fn facet_cells(&self, facet: usize) -> (usize, Option<usize>) {
        let (first, second) = self.sides(facet);
        (first.cell as usize, second.map(|side| side.cell as usize))
    }

    /// For each cell, the number of its piece. Cells that share a vertex are in one piece, and pieces are
    /// numbered from zero in the order of their first cells.
    pub fn pieces(&self) -> Vec<usize> {
        topology::pieces(self.0.points.len(), &self.0.cells, self.0.kind.vertex_count())
    }

    /// The arrays of cell data, from the mesh's file or from [`MeshBuilder::cell_array`](super::MeshBuilder::cell_array).
    pub fn cell_arrays(&self) -> &[CellArray] {
        &self.0.cell_data.arrays
    }

    /// The array with exactly this name.
    pub fn cell_array(&self, name: &str) -> Option<&CellArray> {
        self.cell_arrays().iter().find(|array| array.name() == name)
    }

    /// The row of this cell in a table with one row for each cell of the file, or of the builder. The simplices
    /// that were cut from one cell share its row, and a cell of a burden has none.
    ///
    /// Only a file's cells of the highest dimension count. In an Eclipse deck inactive cells count too.
    pub fn source_cell(&self, cell: usize) -> Option<usize> {
        assert!(cell < self.cell_count(), "there is no cell {cell} in a {self:?}");
        self.0.cell_data.source(cell)
    }

    /// The number of rows of a table that [`source_cell`](Self::source_cell) points into.
    pub fn source_cell_count(&self) -> usize {
        self.0.cell_data.source_count(self.cell_count())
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

    pub(crate) fn lattice(&self) -> Option<&Lattice> {
        self.0.lattice.as_ref()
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
