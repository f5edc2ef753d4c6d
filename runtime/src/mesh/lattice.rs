//! The rows, columns and layers of a structured mesh.

use poroform_elements::Point;

/// Axes 0 and 1 are roughly level, and axis 2 points up. In 2D axis 1 has no divisions.
#[derive(Clone)]
pub(crate) struct Lattice {
    pub divisions: [usize; 3],
    /// Absent if every division has cells, and the mesh's vertices are the nodes in their order.
    pub gaps: Option<Gaps>,
}

/// How a mesh lies in a lattice that it does not fill. In its lists axis 0 varies fastest.
#[derive(Clone)]
pub(crate) struct Gaps {
    /// The vertex at each node. Numbers beyond those of the mesh count on into `spare_points`.
    pub vertices: Vec<usize>,
    pub spare_points: Vec<Point>,
    /// Whether each division is a cell of the mesh.
    pub is_filled: Vec<bool>,
}

/// All indices below `counts`, with the first varying fastest.
pub(crate) fn indices([nx, ny, nz]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> + Clone {
    (0..nz).flat_map(move |k| (0..ny).flat_map(move |j| (0..nx).map(move |i| [i, j, k])))
}

/// The place of an index among [`indices`].
pub(crate) fn flat_index([i, j, k]: [usize; 3], counts: [usize; 3]) -> usize {
    i + counts[0] * (j + counts[1] * k)
}
