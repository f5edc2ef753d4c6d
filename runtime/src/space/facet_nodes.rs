//! Numbers the nodes of a family that has some of its own on each facet.

use std::collections::HashMap;

use poroform_elements::{Basis, reference};

use crate::mesh::Mesh;

/// How many nodes the mesh has, and those of each cell in turn. A facet's nodes run as its first cell has them.
pub fn number(mesh: &Mesh, basis: &Basis) -> (usize, Vec<u32>) {
    let kind = mesh.cell_kind();
    let facets = reference::facets(kind);
    let per_cell = basis.nodes().len();
    let per_facet = per_cell / facets.len();
    // For the vertices of a facet of the reference cell in any order, its nodes as they would run on facet 0.
    let nodes_of = |symmetry: Vec<usize>| {
        (symmetry[..kind.facet_vertex_count()].to_vec(), basis.node_order(&symmetry)[..per_facet].to_vec())
    };
    let orders: HashMap<_, _> = reference::symmetries(kind).into_iter().map(nodes_of).collect();

    let mut starts = vec![None; mesh.facet_count()];
    let mut of_cells = vec![0; mesh.cell_count() * per_cell];
    let mut count = 0;
    for cell in mesh.order().iter().map(|&cell| cell as usize) {
        for facet in mesh.cell_facets(cell) {
            let start = *starts[facet].get_or_insert_with(|| {
                count += per_facet;
                count - per_facet
            });
            let (first, _) = mesh.sides(facet);
            let leading = mesh.cell_vertices(first.cell as usize);
            let own = |&local: &usize| mesh.cell_vertices(cell).iter().position(|&own| own == leading[local]);
            let vertices = Vec::from_iter(facets[usize::from(first.local)].iter().filter_map(own));
            for (node, &local) in (start..).zip(&orders[&vertices]) {
                of_cells[cell * per_cell + local] = node as u32;
            }
        }
    }
    (count, of_cells)
}
