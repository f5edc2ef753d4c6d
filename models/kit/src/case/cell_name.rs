//! How messages name a cell.

use poroform::Mesh;

use crate::values::words::point;

/// Names a cell for a message. Cells count from 1, like the rows of a table.
pub(crate) fn describe_cell(mesh: &Mesh, cell: usize) -> String {
    format!("cell {} at {}", mesh.whole_cell(cell) + 1, point(&mesh.centroid(cell)[..mesh.dim()]))
}
