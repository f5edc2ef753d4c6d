//! Cuts cells of any shape into simplices that conform.
//!
//! Every four-sided face is cut through its vertex of the lowest number, so the cells on both sides agree; if it is
//! concave or nearly so, through the corner that makes it so. A solid is then the cone from its own lowest vertex over the faces
//! that do not touch that vertex.

use std::collections::HashMap;

use poroform_elements::{CellKind, Point, reference};

use super::geometry::{cross, determinant, difference, dot, mean};
use super::shape::Element;
use super::{Elements, Entity, MixedMesh, Shape};
use crate::{Error, Result};

/// A cut is not taken if one of its simplices has less than this share of the cell.
const LEAST_SHARE: f64 = 1e-3;

/// A face is cut the other way if that avoids a triangle with less than this share of it.
const SLIVER: f64 = 0.05;

pub(super) fn cut(mut mesh: MixedMesh) -> Result<MixedMesh> {
    let simplex = Shape::simplex(mesh.dim());
    let mut simplices = Elements::default();
    let mut parents = Vec::new();
    // The simplices of a cell are those from its entry to the next.
    let mut firsts = vec![0];
    for (index, cell) in mesh.cells.iter().enumerate() {
        let Some(corners) = cut_cell(cell, &mut mesh.points) else {
            let near = mean(cell.corners.iter().map(|&vertex| mesh.points[vertex]));
            return Err(Error::invalid(format!(
                "{}, near {:?}, is degenerate: it is flat or twisted; mesh that place again",
                (mesh.describe)(Entity::Cell(index)),
                &near[..simplex.dim()]
            )));
        };
        for piece in corners.chunks_exact(simplex.corners()) {
            simplices.push(simplex, piece.iter().copied());
            parents.push(Some(index));
        }
        firsts.push(simplices.len());
    }
    check_diagonals(&mesh)?;

    for group in &mut mesh.cell_groups {
        group.members = group.members.iter().flat_map(|&cell| firsts[cell]..firsts[cell + 1]).collect();
    }
    let facet_parents: Vec<_> =
        mesh.facet_groups.iter_mut().map(|group| cut_facets(&mut group.facets, &mesh.points)).collect();
    mesh.cell_data = mesh.cell_data.inherited(mesh.cells.len(), &parents);
    mesh.cells = simplices;
    let describe = mesh.describe;
    mesh.describe = Box::new(move |entity| match entity {
        Entity::Cell(cell) => describe(Entity::Cell(firsts.partition_point(|&first| first <= cell) - 1)),
        Entity::Facet { group, facet } => {
            describe(Entity::Facet { group, facet: facet_parents[group][facet] })
        }
    });
    Ok(mesh)
}

/// The vertices of each simplex of a cell in turn, unless the cell is not sound. It may add a point.
fn cut_cell(cell: Element, points: &mut Vec<Point>) -> Option<Vec<usize>> {
    match cell.shape {
        shape if shape.is_simplex() => Some(cell.corners.to_vec()),
        Shape::Quadrilateral => cut_quadrilateral(cell.corners, points),
        _ => cut_solid(cell, points),
    }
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
    let fits = |share| cuts.iter().find(|cut| is_even(cut, 2, points, share)).cloned();
    fits(LEAST_SHARE).or_else(|| fits(0.0))
}

fn cut_solid(cell: Element, points: &mut Vec<Point>) -> Option<Vec<usize>> {
    let skin: Vec<_> = cell.sides().flat_map(|side| triangles(side, points)).collect();
    let cone = |apex: usize| -> Vec<usize> {
        let bases = skin.iter().filter(|triangle| !triangle.contains(&apex));
        bases.flat_map(|&[a, b, c]| [apex, a, b, c]).collect()
    };
    let from_corner = cone(*cell.corners.iter().min()?);
    if is_even(&from_corner, 3, points, LEAST_SHARE) {
        return Some(from_corner);
    }
    points.push(mean(cell.corners.iter().map(|&vertex| points[vertex])));
    let from_middle = cone(points.len() - 1);
    if is_even(&from_middle, 3, points, 0.0) {
        return Some(from_middle);
    }
    points.pop();
    if is_even(&from_corner, 3, points, 0.0) {
        return Some(from_corner);
    }
    // A face that is not cut through the apex would give a tetrahedron whose volume is only rounding.
    let from_others = cell.corners.iter().map(|&apex| cone(apex));
    from_others.chain(cuts_of_halves(cell, &skin)).find(|cut| is_even(cut, 3, points, 1e-9))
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

/// The vertices around a face, without those that repeat their neighbour.
fn distinct_ring(vertices: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut ring: Vec<_> = vertices.collect();
    ring.dedup();
    if ring.len() > 1 && ring.first() == ring.last() {
        ring.pop();
    }
    ring
}

/// The distinct vertices around a face, from the one through which it is cut.
fn ring_from_cut(vertices: impl Iterator<Item = usize>, points: &[Point]) -> Vec<usize> {
    let mut ring = distinct_ring(vertices);
    let lowest = (0..ring.len()).min_by_key(|&place| ring[place]).unwrap_or(0);
    ring.rotate_left(lowest);
    if let [a, b, c, d] = ring[..] {
        let share = lesser_share([a, b, c, d], points);
        if share < SLIVER && lesser_share([b, c, d, a], points) > 4.0 * share.max(0.0) {
            ring.rotate_left(1);
        }
    }
    ring
}

/// The share of a face that the smaller triangle on the diagonal from its first vertex has. It is negative if the
/// diagonal lies outside, and has the same bits whichever way the face turns.
fn lesser_share([a, b, c, d]: [usize; 4], points: &[Point]) -> f64 {
    let start = points[a.min(c)];
    let diagonal = difference(points[a.max(c)], start);
    let [left, right] = [b, d].map(|vertex| cross(diagonal, difference(points[vertex], start)));
    let normal = difference(left, right);
    dot(left, normal).min(-dot(right, normal)) / dot(normal, normal)
}

/// The triangles of a face, which turn as it does. A face that has collapsed to an edge has none.
fn triangles(face: impl Iterator<Item = usize>, points: &[Point]) -> Vec<[usize; 3]> {
    let ring = ring_from_cut(face, points);
    (2..ring.len()).map(|last| [ring[0], ring[last - 1], ring[last]]).collect()
}

/// Whether there are simplices, and each has more than `share` of their signed sum.
fn is_even(corners: &[usize], dim: usize, points: &[Point], share: f64) -> bool {
    let volume = |simplex: &[usize]| {
        let edge = |axis: usize| difference(points[simplex[axis + 1]], points[simplex[0]]);
        let third = if dim == 3 { edge(2) } else { [0.0, 0.0, 1.0] };
        determinant([edge(0), edge(1), third])
    };
    let volumes = || corners.chunks_exact(dim + 1).map(volume);
    let total: f64 = volumes().sum();
    total != 0.0 && volumes().all(|volume| volume / total > share)
}

/// Cuts the facets of a group as their cells were cut, and gives the old index of each new one.
fn cut_facets(facets: &mut Elements, points: &[Point]) -> Vec<usize> {
    let whole = std::mem::take(facets);
    let mut parents = Vec::new();
    for (index, facet) in whole.iter().enumerate() {
        let corners = facet.corners.iter().copied();
        match facet.shape {
            Shape::Quadrilateral => {
                triangles(corners, points).into_iter().for_each(|piece| facets.push_facet(piece.into_iter()))
            }
            _ if facet.is_collapsed() => {}
            shape => facets.push(shape, corners),
        }
        parents.resize(facets.len(), index);
    }
    parents
}

/// Two triangles that meet a four-sided face across its other diagonal would leave a crack.
fn check_diagonals(mesh: &MixedMesh) -> Result<()> {
    let edge = |a: usize, b: usize| [a.min(b), a.max(b)];
    let faces = || {
        let cells = mesh.cells.iter().enumerate();
        cells.flat_map(|(index, cell)| {
            cell.sides().map(move |side| (index, ring_from_cut(side, &mesh.points)))
        })
    };
    let has_triangles = mesh.cells.iter().any(|cell| cell.shape != Shape::Hexahedron);
    if mesh.dim() < 3 || !has_triangles {
        return Ok(());
    }
    let uncut: HashMap<_, _> = faces()
        .filter(|(_, ring)| ring.len() == 4)
        .map(|(cell, ring)| (edge(ring[1], ring[3]), cell))
        .collect();
    for (cell, ring) in faces().filter(|(_, ring)| ring.len() == 3) {
        if let Some(&other) = (0..3).find_map(|i| uncut.get(&edge(ring[i], ring[(i + 1) % 3]))) {
            let [cell, other] = [cell, other].map(|cell| (mesh.describe)(Entity::Cell(cell)));
            return Err(Error::invalid(format!(
                "a triangle of {cell} meets a four-sided face of {other}, so the mesh does not conform; put \
                 pyramids between them, or mesh with tetrahedra alone"
            )));
        }
    }
    Ok(())
}
