//! The triangles that a picture paints, from the cells of a mesh.

use poroform::{Mesh, Point};

/// With a value at each corner.
#[derive(Clone, Copy)]
pub struct Triangle {
    pub corners: [Point; 3],
    pub values: [f64; 3],
}

/// Some cells in 2D, or their outer facets in 3D. `value` takes a cell and one of its local vertices.
pub fn of_cells(
    mesh: &Mesh,
    is_shown: impl Fn(usize) -> bool,
    value: impl Fn(usize, usize) -> f64,
) -> Vec<Triangle> {
    let mut triangles = Vec::new();
    let mut add_fan = |cell: usize, locals: &[usize]| {
        for next in 2..locals.len() {
            let locals = [locals[0], locals[next - 1], locals[next]];
            let corners = locals.map(|local| mesh.vertices()[mesh.cell_vertices(cell)[local]]);
            triangles.push(Triangle { corners, values: locals.map(|local| value(cell, local)) });
        }
    };
    for cell in (0..mesh.cell_count()).filter(|&cell| is_shown(cell)) {
        let vertices = mesh.cell_vertices(cell);
        if mesh.dim() == 2 {
            add_fan(cell, &[0, 1, 2, 3][..vertices.len()]);
            continue;
        }
        for facet in mesh.cell_facets(cell) {
            let (first, second) = mesh.facet_cells(facet);
            if second.is_none_or(|second| !is_shown(first) || !is_shown(second)) {
                let local = |vertex| vertices.iter().position(|&other| other == vertex);
                add_fan(cell, &Vec::from_iter(mesh.facet_vertices(facet).filter_map(local)));
            }
        }
    }
    triangles
}
