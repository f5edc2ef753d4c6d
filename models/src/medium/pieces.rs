//! The pieces of a mesh that do not touch, for messages about conditions that one of them lacks.

use poroform::Mesh;
use poroform_kit::words::point;
use poroform_kit::{Input, Origin};

pub struct Pieces<'a> {
    mesh: &'a Mesh,
    pub of_cells: Vec<usize>,
    pub count: usize,
}

impl<'a> Pieces<'a> {
    pub fn of(mesh: &'a Mesh) -> Self {
        let of_cells = mesh.pieces();
        Self { mesh, count: of_cells.iter().max().map_or(0, |last| last + 1), of_cells }
    }

    /// The place of a cell.
    pub fn around(&self, cell: usize) -> String {
        point(&self.mesh.centroid(cell)[..self.mesh.dim()])
    }

    pub fn name(&self, piece: usize) -> String {
        match self.of_cells.iter().position(|&other| other == piece) {
            Some(cell) if self.count > 1 => {
                format!(
                    "the piece of the mesh around {}, one of {} that do not touch,",
                    self.around(cell),
                    self.count
                )
            }
            _ => "the body".into(),
        }
    }
}

/// Where a case has its boundary conditions.
pub fn boundary_origin(input: &Input) -> Origin {
    input.boundary_entries().into_iter().next().unwrap_or(input.clone()).own_origin().without_key()
}
