//! A mesh whose cells may have any shapes, as readers give it.

use poroform_elements::Point;

use super::{CellData, Describe, Elements, Group, Mesh, Shape, builder};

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
}

impl Mesh {
    pub(crate) fn to_mixed(&self) -> MixedMesh {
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
