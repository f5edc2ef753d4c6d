//! The reference cells: their vertices, edges, facets and symmetries.
//!
//! Facet 0 of every cell has the first vertices and lies where the last coordinate is zero. Facet
//! kernels know only that facet; the runtime turns each cell by a symmetry to present it.

use crate::{CellKind, Point};

const CUBE: [[u8; 3]; 8] =
    [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
const SIMPLEX: [[u8; 3]; 4] = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]];

/// The coordinates of the vertices, each 0 or 1.
pub fn corners(cell: CellKind) -> &'static [[u8; 3]] {
    if cell.is_simplex() { &SIMPLEX[..cell.vertex_count()] } else { &CUBE[..cell.vertex_count()] }
}

/// The position of a vertex.
pub fn vertex(cell: CellKind, index: usize) -> Point {
    corners(cell)[index].map(f64::from)
}

/// The mean of the vertices.
pub fn centre(cell: CellKind) -> Point {
    let coordinate = if cell.is_simplex() { 1.0 / cell.vertex_count() as f64 } else { 0.5 };
    std::array::from_fn(|axis| if axis < cell.dim() { coordinate } else { 0.0 })
}

/// How far `point` lies outside the cell; negative inside it.
pub fn overshoot(cell: CellKind, point: Point) -> f64 {
    let coordinates = point[..cell.dim()].iter();
    let below = coordinates.clone().fold(f64::MIN, |worst, x| worst.max(-x));
    let top =
        if cell.is_simplex() { coordinates.sum() } else { coordinates.fold(f64::MIN, |a, &b| a.max(b)) };
    below.max(top - 1.0)
}

/// The vertices of each facet, in order around it.
pub fn facets(cell: CellKind) -> &'static [&'static [usize]] {
    match cell {
        CellKind::Interval => &[&[0], &[1]],
        CellKind::Triangle => &[&[0, 1], &[1, 2], &[2, 0]],
        CellKind::Tetrahedron => &[&[0, 1, 2], &[0, 1, 3], &[0, 2, 3], &[1, 2, 3]],
        CellKind::Quadrilateral => &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]],
        CellKind::Hexahedron => {
            &[&[0, 1, 2, 3], &[4, 5, 6, 7], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7]]
        }
    }
}

/// The shape of each facet, unless that is a point.
pub fn facet_kind(cell: CellKind) -> Option<CellKind> {
    match cell {
        CellKind::Interval => None,
        CellKind::Triangle | CellKind::Quadrilateral => Some(CellKind::Interval),
        CellKind::Tetrahedron => Some(CellKind::Triangle),
        CellKind::Hexahedron => Some(CellKind::Quadrilateral),
    }
}

/// The point that lies between the vertices of a facet as another does between those of facet 0.
pub fn on_facet(cell: CellKind, facet: usize, [s, t, _]: Point) -> Point {
    let vertices = facets(cell)[facet];
    let last = vertices.len() - 1;
    let [origin, along_s, along_t] = [0, last.min(1), last].map(|place| vertex(cell, vertices[place]));
    [0, 1, 2].map(|i| origin[i] + s * (along_s[i] - origin[i]) + t * (along_t[i] - origin[i]))
}

/// The pairs of vertices that an edge joins.
pub fn edges(cell: CellKind) -> Vec<[usize; 2]> {
    let corners = corners(cell);
    let pairs = (0..corners.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
    let differences = |a: usize, b: usize| (0..3).filter(|&i| corners[a][i] != corners[b][i]).count();
    pairs.filter(|&[a, b]| cell.is_simplex() || differences(a, b) == 1).collect()
}

/// Every renumbering of the vertices that gives the same cell, the identity first.
///
/// `symmetry[new]` is the old number of a vertex. Exactly one symmetry takes any facet, in any order
/// around it, to facet 0.
pub fn symmetries(cell: CellKind) -> Vec<Vec<usize>> {
    if cell.is_simplex() {
        return permutations(cell.vertex_count());
    }
    let corners = corners(cell);
    let dim = cell.dim();
    let mut found = Vec::new();
    for axes in permutations(dim) {
        for mirrors in 0..1u8 << dim {
            let image = |corner: &[u8; 3]| {
                let moved =
                    std::array::from_fn(|i| if i < dim { corner[axes[i]] ^ (mirrors >> i & 1) } else { 0 });
                corners.iter().position(|c| *c == moved)
            };
            found.push(corners.iter().filter_map(image).collect());
        }
    }
    found
}

/// All orders of `0..count`, the identity first.
pub fn permutations(count: usize) -> Vec<Vec<usize>> {
    (0..count).fold(vec![Vec::new()], |shorter, item| {
        let insertions = |order: &Vec<usize>| {
            let insert = |at| [&order[..at], &[item], &order[at..]].concat();
            (0..=item).rev().map(insert).collect::<Vec<_>>()
        };
        shorter.iter().flat_map(insertions).collect()
    })
}

/// Every kind of cell.
pub const CELLS: [CellKind; 5] = [
    CellKind::Interval,
    CellKind::Triangle,
    CellKind::Tetrahedron,
    CellKind::Quadrilateral,
    CellKind::Hexahedron,
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_symmetry_presents_a_different_ordered_facet() {
        for (cell, count) in CELLS.into_iter().zip([2, 6, 24, 8, 48]) {
            let all = symmetries(cell);
            let mut heads: Vec<_> = all.iter().map(|s| &s[..cell.facet_vertex_count()]).collect();
            assert!(all[0].is_sorted());
            assert!(heads.iter().all(|head| facets(cell).iter().any(|f| head.iter().all(|v| f.contains(v)))));
            heads.sort();
            heads.dedup();
            assert_eq!(heads.len(), count, "{cell}");
        }
    }

    #[test]
    fn edges_are_counted() {
        assert_eq!(CELLS.map(|cell| edges(cell).len()), [1, 3, 6, 4, 12]);
    }
}
