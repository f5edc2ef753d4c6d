//! A mesh whose cells may have any shapes, as readers give it, and its way into a builder of one kind of cell.

use poroform_elements::{CellKind, Point};

use super::{CellData, Describe, Elements, Entity, Group, Mesh, MeshBuilder, Shape, builder, simplices};
use crate::{Error, Result};

/// A group of facets, each given by its vertices.
pub(crate) struct FacetGroup {
    /// The name and the number. It has no members.
    pub label: Group,
    pub facets: Elements,
}

impl FacetGroup {
    pub fn new(name: Option<String>, number: Option<i64>, facets: Elements) -> Self {
        Self { label: Group::new(name, number, Vec::new()), facets }
    }
}

/// There is at least one cell, all cells are of one dimension, and all indices are in range.
pub(crate) struct MixedMesh {
    pub points: Vec<Point>,
    pub cells: Elements,
    pub cell_groups: Vec<Group>,
    pub facet_groups: Vec<FacetGroup>,
    pub cell_data: CellData,
    pub notices: Vec<String>,
    pub describe: Describe,
}

impl MixedMesh {
    pub fn new(points: Vec<Point>, cells: Elements) -> Self {
        Self {
            points,
            cells,
            cell_groups: Vec::new(),
            facet_groups: Vec::new(),
            cell_data: CellData::default(),
            notices: Vec::new(),
            describe: Box::new(builder::describe_by_index),
        }
    }

    pub fn dim(&self) -> usize {
        self.cells.get(0).shape.dim()
    }

    /// A builder of the cells as they are if they are of one kind, and otherwise of simplices, with a notice.
    pub fn into_builder(mut self) -> Result<MeshBuilder> {
        if let Some(kind) = self.common_kind() {
            return self.into_builder_of(kind);
        }
        let census = self.census();
        let simplex = Shape::simplex(self.dim());
        self = simplices::cut(self)?;
        self.notices.push(format!(
            "the cells ({census}) are cut into {} {}, which keep their groups and data",
            self.cells.len(),
            simplex.plural()
        ));
        self.into_builder()
    }

    fn common_kind(&self) -> Option<CellKind> {
        let shape = self.cells.get(0).shape;
        let is_uniform =
            self.cells.iter().all(|cell| cell.shape == shape && (shape.is_simplex() || !cell.is_collapsed()));
        shape.cell_kind().filter(|_| is_uniform)
    }

    /// How many cells of each shape there are, in words.
    fn census(&self) -> String {
        let mut parts = Vec::new();
        for shape in Shape::ALL {
            let cells = || self.cells.iter().filter(|cell| cell.shape == shape);
            let count = cells().count();
            match cells().filter(|cell| cell.is_collapsed()).count() {
                _ if count == 0 => {}
                0 => parts.push(format!("{}: {count}", shape.plural())),
                some => parts.push(format!("{}: {count}, {some} with repeated corners", shape.plural())),
            }
        }
        parts.join("; ")
    }

    fn into_builder_of(self, kind: CellKind) -> Result<MeshBuilder> {
        let mut builder = MeshBuilder::new(kind, self.points, self.cells.corners);
        for (group, FacetGroup { mut label, facets }) in self.facet_groups.into_iter().enumerate() {
            let misfit = facets.iter().position(|facet| facet.corners.len() != kind.facet_vertex_count());
            if let Some(facet) = misfit {
                return Err(builder::stray_facet(&(self.describe)(Entity::Facet { group, facet }), &label));
            }
            label.members = facets.corners;
            builder.facet_groups.push(label);
        }
        builder.cell_groups = self.cell_groups;
        builder.cell_data = self.cell_data;
        builder.notices = self.notices;
        builder.describe = self.describe;
        Ok(builder)
    }
}

impl Mesh {
    /// The mesh with each quadrilateral cut into 2 triangles, or each hexahedron into 6 tetrahedra that conform.
    /// A badly warped hexahedron gets a vertex in its middle and 12 tetrahedra.
    ///
    /// Vertices keep their numbers. Groups, [arrays](Self::cell_arrays) and [sources](Self::source_cell) carry
    /// over. A mesh of simplices is returned as it is.
    pub fn to_simplices(&self) -> Result<Self> {
        if self.cell_kind().is_simplex() {
            return Ok(self.clone());
        }
        if self.distribution().is_some() {
            return Err(Error::invalid("cut the mesh into simplices before distributing it"));
        }
        let mut builder = simplices::cut(self.to_mixed())?.into_builder()?;
        builder.links = self.0.links.clone();
        builder.build()
    }

    pub(super) fn to_mixed(&self) -> MixedMesh {
        let shape = Shape::of_cell(self.cell_kind());
        let mut cells = Elements::default();
        for cell in 0..self.cell_count() {
            cells.push(shape, self.cell_vertices(cell).iter().copied());
        }
        let by_vertices = |group: &Group| {
            let mut facets = Elements::default();
            group.members.iter().for_each(|&facet| facets.push_facet(self.facet_vertices(facet)));
            FacetGroup::new(group.name().map(String::from), group.number(), facets)
        };
        MixedMesh {
            cell_groups: self.cell_groups().cloned().collect(),
            facet_groups: self.facet_groups().map(by_vertices).collect(),
            cell_data: self.0.cell_data.clone(),
            notices: self.0.notices.clone(),
            ..MixedMesh::new(self.vertices().to_vec(), cells)
        }
    }
}
