//! VTK's cell types, and the order of their nodes.

use poroform_elements::{CellKind, Point, reference};

/// VTK's number for a cell of degree 1 to 3.
pub fn cell_type(kind: CellKind, degree: usize) -> u8 {
    match (kind.dim(), kind.is_simplex()) {
        (1, _) => [3, 21, 68][degree - 1],
        (2, true) => [5, 22, 69][degree - 1],
        (_, true) => [10, 24, 71][degree - 1],
        (2, false) => [9, 28][degree - 1],
        (_, false) => [12, 29][degree - 1],
    }
}

/// The reference coordinates of VTK's nodes: vertices, then edges, faces and the centre.
pub fn nodes(kind: CellKind, degree: usize) -> Vec<Point> {
    let (edges, middles): (&[[usize; 2]], &[&[usize]]) = match (kind.dim(), kind.is_simplex()) {
        (1, _) => (&[[0, 1]], &[]),
        (2, true) => (&[[0, 1], [1, 2], [2, 0]], &[&[0, 1, 2]]),
        (_, true) => (
            &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]],
            &[&[0, 1, 3], &[1, 2, 3], &[0, 2, 3], &[0, 1, 2]],
        ),
        (2, false) => (&[[0, 1], [1, 2], [2, 3], [3, 0]], &[&[0, 2]]),
        (_, false) => (
            &[[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]],
            &[&[0, 7], &[1, 6], &[0, 5], &[3, 6], &[0, 2], &[4, 6], &[0, 6]],
        ),
    };
    let mean = |vertices: &[usize]| {
        [0, 1, 2].map(|i| {
            vertices.iter().map(|&v| reference::vertex(kind, v)[i]).sum::<f64>() / vertices.len() as f64
        })
    };
    let mut nodes: Vec<_> = (0..kind.vertex_count()).map(|vertex| mean(&[vertex])).collect();
    for &[a, b] in edges {
        nodes.extend((1..degree).map(|step| mean(&[vec![a; degree - step], vec![b; step]].concat())));
    }
    if degree == if kind.is_simplex() { 3 } else { 2 } {
        nodes.extend(middles.iter().map(|vertices| mean(vertices)));
    }
    nodes
}
