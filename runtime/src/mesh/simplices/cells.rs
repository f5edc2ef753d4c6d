//! Fills one cell with simplices. A solid is mostly the cone from its lowest vertex over the faces away from that.

use poroform_elements::{CellKind, Point, reference};

use super::faces::{Diagonals, distinct_ring};
use crate::mesh::Shape;
use crate::mesh::geometry::{determinant, difference, dot, mean};
use crate::mesh::shape::Element;

/// A cut is a last resort if one of its simplices has less than this share of the cell.
const LEAST_SHARE: f64 = 1e-3;

/// A simplex with less than this share of the cell may be flat but for rounding.
const ROUNDING: f64 = 1e-9;

pub(super) struct Cut {
    /// The vertices of each simplex in turn.
    pub corners: Vec<usize>,
    /// A new point that they use, with the next free number.
    pub middle: Option<Point>,
}

/// The cut of a cell, unless the cell is not sound or the diagonals do not suit it.
pub(super) fn cut_cell(cell: Element, points: &[Point], diagonals: &Diagonals) -> Option<Cut> {
    let corners = match cell.shape {
        shape if shape.is_simplex() => cell.corners.to_vec(),
        Shape::Quadrilateral => cut_quadrilateral(cell.corners, points)?,
        _ => return cut_solid(cell, points, diagonals),
    };
    Some(Cut { corners, middle: None })
}

/// In a plane either diagonal conforms, so the shorter one is taken if it lies inside.
fn cut_quadrilateral(corners: &[usize], points: &[Point]) -> Option<Vec<usize>> {
    let ring = distinct_ring(corners.iter().copied());
    let [a, b, c, d] = ring[..] else { return (ring.len() == 3).then_some(ring) };
    let length = |from: usize, to: usize| {
        let edge = difference(points[to], points[from]);
        dot(edge, edge)
    };
    let mut cuts = [vec![a, b, c, a, c, d], vec![a, b, d, b, c, d]];
    // The margin keeps rounding from choosing in a rectangle.
    if length(b, d) < 0.999 * length(a, c) {
        cuts.reverse();
    }
    let fits = |share| cuts.iter().find(|cut| is_even(cut, 2, |vertex| points[vertex], share)).cloned();
    fits(LEAST_SHARE).or_else(|| fits(0.0))
}

fn cut_solid(cell: Element, points: &[Point], diagonals: &Diagonals) -> Option<Cut> {
    let skin: Vec<_> = cell.sides().flat_map(|side| diagonals.triangles(side)).collect();
    let cone = |apex: usize| -> Vec<usize> {
        let bases = skin.iter().filter(|triangle| !triangle.contains(&apex));
        bases.flat_map(|&[a, b, c]| [apex, a, b, c]).collect()
    };
    let middle = mean(cell.corners.iter().map(|&vertex| points[vertex]));
    let point = |vertex: usize| points.get(vertex).copied().unwrap_or(middle);
    let from_lowest = cone(*cell.corners.iter().min()?);
    if is_even(&from_lowest, 3, point, LEAST_SHARE) {
        return Some(Cut { corners: from_lowest, middle: None });
    }
    let from_middle = cone(points.len());
    if is_even(&from_middle, 3, point, ROUNDING) {
        return Some(Cut { corners: from_middle, middle: Some(middle) });
    }
    let from_others = cell.corners.iter().map(|&apex| cone(apex));
    let mut cuts = std::iter::once(from_lowest).chain(from_others).chain(cuts_of_halves(cell, &skin));
    cuts.find(|cut| is_even(cut, 3, point, ROUNDING)).map(|corners| Cut { corners, middle: None })
}

/// The signed volume within the triangles of a solid's faces.
pub(super) fn volume_within(cell: Element, points: &[Point], diagonals: &Diagonals) -> f64 {
    let apex = points[cell.corners[0]];
    let skin = cell.sides().flat_map(|side| diagonals.triangles(side));
    skin.map(|triangle| determinant(triangle.map(|vertex| difference(points[vertex], apex))) / 6.0).sum()
}

/// The cuts of a hexahedron into two prisms, each of which is the cone from one end of a diagonal of the cell. One
/// that is thin and warped has no point from which all its faces are seen.
fn cuts_of_halves(cell: Element, skin: &[[usize; 3]]) -> Vec<Vec<usize>> {
    let mut cuts = Vec::new();
    if cell.shape != Shape::Hexahedron || cell.is_collapsed() {
        return cuts;
    }
    let corners =
        || reference::corners(CellKind::Hexahedron).iter().copied().zip(cell.corners.iter().copied());
    for ((start, first), axis) in corners().flat_map(|corner| (0..3).map(move |axis| (corner, axis))) {
        let is_opposite = |corner: [u8; 3]| (0..3).all(|axis| corner[axis] != start[axis]);
        let second = corners().find(|&(corner, _)| is_opposite(corner)).map_or(first, |(_, vertex)| vertex);
        // The prisms meet in the plane of the diagonal and the axis. Each has one edge outside it.
        let cone = |apex: usize, [along, across]: [usize; 2]| {
            let is_outside =
                move |corner: [u8; 3]| corner[along] != start[along] && corner[across] == start[across];
            let edge: Vec<_> =
                corners().filter(|&(corner, _)| is_outside(corner)).map(|(_, vertex)| vertex).collect();
            let half =
                skin.iter().filter(move |triangle| triangle.iter().any(|vertex| edge.contains(vertex)));
            half.map(move |&[a, b, c]| [apex, a, b, c])
        };
        let [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
        let pieces: Vec<_> = cone(first, [u, v]).chain(cone(second, [v, u])).collect();
        // A triangle that crosses the plane is counted twice.
        if pieces.len() == skin.len() {
            cuts.push(pieces.into_iter().filter(|piece| !piece[1..].contains(&piece[0])).flatten().collect());
        }
    }
    cuts
}

/// Whether there are simplices, and each has more than `share` of their signed sum.
fn is_even(corners: &[usize], dim: usize, point: impl Fn(usize) -> Point, share: f64) -> bool {
    let volume = |simplex: &[usize]| {
        let edge = |axis: usize| difference(point(simplex[axis + 1]), point(simplex[0]));
        let third = if dim == 3 { edge(2) } else { [0.0, 0.0, 1.0] };
        determinant([edge(0), edge(1), third])
    };
    let volumes = || corners.chunks_exact(dim + 1).map(volume);
    let total: f64 = volumes().sum();
    total != 0.0 && volumes().all(|volume| volume / total > share)
}
