//! Places anew the pillars that no cell of the mesh touches, if they are tangled.
//!
//! Gridding tools leave such pillars anywhere, since no simulator looks at them. A burden builds cells on them.

use poroform_elements::{CellKind, Point, reference};

use super::activity::Activity;
use super::nodes::Nodes;
use crate::mesh::lattice::indices;
use crate::mesh::soundness::{determinant_at, is_sound_at};

const KIND: CellKind = CellKind::Hexahedron;

/// If a cell on an unused pillar is not sound, continues the grid outward from the used ones, ring by ring.
pub(super) fn untangle(nodes: &mut Nodes, activity: &Activity) {
    let [nx, ny, nz] = nodes.counts;
    let mut is_placed = vec![vec![false; ny]; nx];
    for [i, j, _] in activity.cells() {
        indices([2, 2, 1]).for_each(|[a, b, _]| is_placed[i + a][j + b] = true);
    }
    let has_unused_pillar =
        |&[i, j, _]: &[usize; 3]| indices([2, 2, 1]).any(|[a, b, _]| !is_placed[i + a][j + b]);
    let Some(first) = activity.cells().next() else { return };
    let sign = determinant_at(KIND, &nodes.of_cell(first), reference::centre(KIND)).signum();
    let is_sound = |cell| {
        let points = nodes.of_cell(cell);
        (0..points.len())
            .all(|corner| is_sound_at(KIND, corner, 0.0, |at| sign * determinant_at(KIND, &points, at)))
    };
    if indices([nx - 1, ny - 1, nz - 1]).filter(has_unused_pillar).all(is_sound) {
        return;
    }

    let steps = [1, 3].map(|corner| mean_edge(nodes, activity, corner));
    let around = |[i, j]: [usize; 2]| {
        let all = indices([3, 3, 1]).map(move |[a, b, _]| [(i + a).wrapping_sub(1), (j + b).wrapping_sub(1)]);
        all.filter(|&[i, j]| i < nx && j < ny)
    };
    let mut ring: Vec<_> =
        indices([nx, ny, 1]).map(|[i, j, _]| [i, j]).filter(|&[i, j]| is_placed[i][j]).collect();
    while !ring.is_empty() {
        ring = ring.into_iter().flat_map(around).filter(|&[i, j]| !is_placed[i][j]).collect();
        ring.sort_unstable();
        ring.dedup();
        for &pillar in &ring {
            let neighbours: Vec<_> = around(pillar).filter(|&[i, j]| is_placed[i][j]).collect();
            place(nodes, pillar, &neighbours, steps);
        }
        ring.iter().for_each(|&[i, j]| is_placed[i][j] = true);
    }
}

/// The mean over the mesh of the edge from a cell's first corner to another, seen from above.
fn mean_edge(nodes: &Nodes, activity: &Activity, corner: usize) -> [f64; 2] {
    let count = activity.cells().count() as f64;
    let edges = activity.cells().map(|cell| nodes.of_cell(cell));
    edges.fold([0.0; 2], |sum, points| {
        [0, 1].map(|axis| sum[axis] + (points[corner][axis] - points[0][axis]) / count)
    })
}

/// Puts each node of a pillar at the mean of where the `steps` along i and j lead from its neighbours.
fn place(nodes: &mut Nodes, [i, j]: [usize; 2], neighbours: &[[usize; 2]], steps: [[f64; 2]; 2]) {
    for k in 0..nodes.counts[2] {
        let mut sum: Point = [0.0; 3];
        for &[a, b] in neighbours {
            let [along_i, along_j] = [i as f64 - a as f64, j as f64 - b as f64];
            let [dx, dy] = [0, 1].map(|axis| along_i * steps[0][axis] + along_j * steps[1][axis]);
            let [x, y, z] = nodes.at([a, b, k]);
            sum = [sum[0] + x + dx, sum[1] + y + dy, sum[2] + z];
        }
        *nodes.at_mut([i, j, k]) = sum.map(|sum| sum / neighbours.len() as f64);
    }
}
