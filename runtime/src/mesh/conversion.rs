//! Makes meshes of one kind of cell, by cutting cells into simplices where that is needed or asked for.

use poroform_elements::CellKind;

use super::{Entity, FacetGroup, Mesh, MeshBuilder, MixedMesh, Shape, builder, simplices};
use crate::{Error, Result};

impl MixedMesh {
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
}
