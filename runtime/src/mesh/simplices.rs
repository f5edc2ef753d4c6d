//! Cuts cells of any shape into simplices that conform.
//!
//! Every four-sided face is cut through its vertex of the lowest number, so the cells on both sides agree. A solid
//! is then the cone from its own lowest vertex over the faces that do not touch that vertex.

use std::collections::HashMap;

use poroform_elements::Point;

use super::geometry::{difference, dot, mean};
use super::shape::Element;
use super::{Elements, Entity, MixedMesh, Shape};
use crate::{Error, Result};

/// A cut is not taken if one of its simplices has less than this share of the cell.
const LEAST_SHARE: f64 = 1e-3;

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
        mesh.facet_groups.iter_mut().map(|group| cut_facets(&mut group.facets)).collect();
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
    let skin: Vec<_> = cell.sides().flat_map(triangles).collect();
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
    is_even(&from_corner, 3, points, 0.0).then_some(from_corner)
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

/// The same, from the lowest vertex on.
fn ring_from_lowest(vertices: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut ring = distinct_ring(vertices);
    let lowest = (0..ring.len()).min_by_key(|&place| ring[place]).unwrap_or(0);
    ring.rotate_left(lowest);
    ring
}

/// The triangles of a face, which turn as it does. A face that has collapsed to an edge has none.
fn triangles(face: impl Iterator<Item = usize>) -> impl Iterator<Item = [usize; 3]> {
    let ring = ring_from_lowest(face);
    (2..ring.len()).map(move |last| [ring[0], ring[last - 1], ring[last]])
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

pub(super) fn determinant([a, b, c]: [Point; 3]) -> f64 {
    (0..3).map(|i| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3])).sum()
}

/// Cuts the facets of a group as their cells were cut, and gives the old index of each new one.
fn cut_facets(facets: &mut Elements) -> Vec<usize> {
    let whole = std::mem::take(facets);
    let mut parents = Vec::new();
    for (index, facet) in whole.iter().enumerate() {
        let corners = facet.corners.iter().copied();
        match facet.shape {
            Shape::Quadrilateral => triangles(corners).for_each(|piece| facets.push_facet(piece.into_iter())),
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
        cells.flat_map(|(index, cell)| cell.sides().map(move |side| (index, ring_from_lowest(side))))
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
