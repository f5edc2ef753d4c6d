//! Seeded unstructured meshes, and their uniform refinement.

use std::collections::HashMap;

use poroform::{CellKind, Mesh, MeshBuilder, Point, Result};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A horizontal or vertical segment, from its lower left end.
pub type Line = [[f64; 2]; 2];

/// A Delaunay mesh of a rectangle, with about so many triangles, whose facets follow the `lines`.
pub fn triangles([width, height]: [f64; 2], lines: &[Line], cells: usize) -> Result<Mesh> {
    let origin = [0.0; 2];
    let corner = [width, height];
    let sides = [[width, 0.0], [0.0, height]].map(|other| [[origin, other], [other, corner]]);
    let lines = [sides.as_flattened(), lines].concat();
    let rise = 0.75f64.sqrt();
    let spacing = (2.0 * width * height / (rise * cells as f64)).sqrt();

    let mut points: Vec<_> = lines.iter().flat_map(|&line| divide(line, &lines, spacing)).collect();
    points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    points.dedup();
    // A segment is a Delaunay edge if the circle on it is empty, so a shaken lattice fills only the rest.
    let is_clear = |point: [f64; 2], [from, to]: Line| {
        let [dx, dy] = [0, 1].map(|i| point[i] - point[i].clamp(from[i], to[i]));
        dx.hypot(dy) > 0.5 * spacing
    };
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for row in 0..=(height / (rise * spacing)) as usize {
        for column in 0..=(width / spacing) as usize {
            let place = [column as f64 + 0.5 * (row % 2) as f64, rise * row as f64];
            let [x, y] = place.map(|at| spacing * (at + random.random_range(-0.25..0.25)));
            let is_inside = (0.0..width).contains(&x) && (0.0..height).contains(&y);
            if is_inside && lines.iter().all(|&line| is_clear([x, y], line)) {
                points.push([x, y]);
            }
        }
    }
    let sites: Vec<_> = points.iter().map(|&[x, y]| delaunator::Point { x, y }).collect();
    let vertices = points.iter().map(|&[x, y]| [x, y, 0.0]).collect();
    MeshBuilder::new(CellKind::Triangle, vertices, delaunator::triangulate(&sites).triangles).build()
}

/// Points along a line, at most `spacing` apart, with one wherever another line meets it.
fn divide([from, to]: Line, lines: &[Line], spacing: f64) -> Vec<[f64; 2]> {
    let along = usize::from(from[0] == to[0]);
    let meets = |other: &&Line| (0..2).all(|i| other[0][i] <= to[i] && from[i] <= other[1][i]);
    let ends = lines.iter().filter(meets).flatten();
    let mut stops: Vec<_> = ends.map(|end| end[along].clamp(from[along], to[along])).collect();
    stops.sort_by(f64::total_cmp);
    let between = |pair: &[f64]| {
        let start = pair[0];
        let length = pair[1] - pair[0];
        let count = (length / spacing).ceil();
        (0..count as usize).map(move |k| start + length * k as f64 / count)
    };
    let point = |at| if along == 0 { [at, from[1]] } else { [from[0], at] };
    stops.windows(2).flat_map(between).map(point).chain([to]).collect()
}

/// An irregular mesh of the unit cube, from a shaken grid with about 8 tetrahedra to a division.
///
/// Each face is cut from its vertex of lowest random rank, so neighbours agree. Each division is then a fan
/// around its vertex of lowest rank, or for every third one around a new vertex in its middle.
pub fn tetrahedra(divisions: usize) -> Result<Mesh> {
    let n = divisions;
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let place = |index: usize, side: usize| [index % side, index / side % side, index / side / side];
    let mut shaken = |at: [f64; 3]| {
        let point =
            at.map(|x| if x == 0.0 || x == n as f64 { x } else { x + random.random_range(-0.1..0.1) });
        (point.map(|x| x / n as f64), random.random::<u64>())
    };
    let (mut vertices, ranks): (Vec<Point>, Vec<_>) =
        (0..(n + 1).pow(3)).map(|index| shaken(place(index, n + 1).map(|i| i as f64))).unzip();
    let strides = [1, n + 1, (n + 1).pow(2)];
    let mut cells = Vec::new();
    for division in 0..n.pow(3) {
        let at = place(division, n);
        let face = |side: usize| {
            let [out, a, b] = [0, 1, 2].map(|turn| strides[(side / 2 + turn) % 3]);
            let first = (0..3).map(|i| at[i] * strides[i]).sum::<usize>() + side % 2 * out;
            let mut around = [first, first + a, first + a + b, first + b];
            let lowest = (0..4).min_by_key(|&k| ranks[around[k]]).unwrap_or(0);
            around.rotate_left(lowest);
            around
        };
        let faces: [_; 6] = std::array::from_fn(face);
        let mut apex = faces.iter().map(|face| face[0]).min_by_key(|&vertex| ranks[vertex]).unwrap_or(0);
        if division % 3 == 0 {
            apex = vertices.len();
            vertices.push(shaken(at.map(|i| i as f64 + 0.5)).0);
        }
        for &[a, b, c, d] in faces.iter().filter(|face| !face.contains(&apex)) {
            cells.extend([apex, a, b, c, apex, a, c, d]);
        }
    }
    MeshBuilder::new(CellKind::Tetrahedron, vertices, cells).build()
}

/// Cuts each triangle into 4 or tetrahedron into 8. Children follow each other, in their parents' order.
pub fn refined(mesh: &Mesh) -> Result<Mesh> {
    // A child's vertex lies midway between the two vertices of its parent that its digits name.
    let children: &[usize] = match mesh.dim() {
        2 => &[0, 1, 2, 1, 11, 12, 2, 12, 22, 1, 12, 2],
        _ => &[
            0, 1, 2, 3, 1, 11, 12, 13, 2, 12, 22, 23, 3, 13, 23, 33, //
            1, 2, 3, 13, 1, 2, 12, 13, 2, 3, 13, 23, 2, 12, 13, 23,
        ],
    };
    let mut vertices = Vec::new();
    let mut numbers = HashMap::new();
    let mut cells = Vec::new();
    for parent in (0..mesh.cell_count()).map(|cell| mesh.cell_vertices(cell)) {
        for [a, b] in children.iter().map(|digits| [parent[digits / 10], parent[digits % 10]]) {
            cells.push(*numbers.entry([a.min(b), a.max(b)]).or_insert_with(|| {
                vertices.push([0, 1, 2].map(|i| 0.5 * (mesh.vertices()[a][i] + mesh.vertices()[b][i])));
                vertices.len() - 1
            }));
        }
    }
    MeshBuilder::new(mesh.cell_kind(), vertices, cells).build()
}
