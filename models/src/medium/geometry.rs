//! The volumes and centres of cells of any shape, with or without an axis.

use std::f64::consts::TAU;

use poroform::{Mesh, Point};

use super::vectors::{cross, dot, mean, minus, plus};

/// A flat piece of a cell's surface.
pub struct Side {
    pub corners: Vec<Point>,
    /// The facet's outward normal, times its area.
    pub area: Point,
}

/// The facets of a cell. A face of four corners need not be flat, and is four triangles.
pub fn sides(mesh: &Mesh, cell: usize) -> Vec<Side> {
    let mut sides = Vec::new();
    for facet in mesh.cell_facets(cell) {
        let corners: Vec<_> = mesh.facet_vertices(facet).map(|vertex| mesh.vertices()[vertex]).collect();
        let normal = outward(mesh, cell, facet);
        if corners.len() < 4 {
            sides.push(Side { corners, area: normal.map(|component| component * mesh.facet_area(facet)) });
            continue;
        }
        let middle = mesh.facet_centroid(facet);
        for (&a, &b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let twice = cross(minus(a, middle), minus(b, middle));
            let factor = 0.5f64.copysign(dot(twice, normal));
            sides.push(Side { corners: vec![middle, a, b], area: twice.map(|component| factor * component) });
        }
    }
    sides
}

/// The z of a face of four corners above or below a point. None for other facets, and for a point beside the face.
pub fn level_of_warped(mesh: &Mesh, facet: usize, x: Point) -> Option<f64> {
    let corners = Vec::from_iter(mesh.facet_vertices(facet).map(|vertex| minus(mesh.vertices()[vertex], x)));
    let [a, b, c, d] = corners.try_into().ok()?;
    let twist = minus(minus(c, d), minus(b, a));
    // Newton's method finds where the bilinear surface has the x and the y of the point.
    let [mut s, mut t] = [0.5; 2];
    for _ in 0..20 {
        let along_s = plus(minus(b, a), t, twist);
        let along_t = plus(minus(d, a), s, twist);
        let miss = plus(plus(a, s, along_s), t, minus(d, a));
        let determinant = cross(along_s, along_t)[2];
        let changes = [cross(miss, along_t)[2] / determinant, cross(along_s, miss)[2] / determinant];
        if changes.iter().all(|change| change.abs() < 1e-12) {
            return [s, t].iter().all(|share| (share - 0.5).abs() <= 0.5 + 1e-6).then_some(x[2] + miss[2]);
        }
        s -= changes[0];
        t -= changes[1];
    }
    None
}

/// The unit normal of a facet that points out of one of its cells.
pub fn outward(mesh: &Mesh, cell: usize, facet: usize) -> Point {
    mesh.facet_normal(facet).map(|n| if mesh.facet_cells(facet).0 == cell { n } else { -n })
}

/// The cell on the other side of a facet.
pub fn neighbour(mesh: &Mesh, cell: usize, facet: usize) -> Option<usize> {
    let (first, second) = mesh.facet_cells(facet);
    if first == cell { second } else { Some(first) }
}

/// Whether a facet lies on x = 0.
pub fn is_on_axis(mesh: &Mesh, facet: usize) -> bool {
    let slack = 1e-9 * mesh.facet_area(facet);
    mesh.facet_vertices(facet).all(|vertex| mesh.vertices()[vertex][0] <= slack)
}

/// Of a cell, or of the ring that it makes about x = 0.
pub fn volume(mesh: &Mesh, cell: usize, is_axisymmetric: bool) -> f64 {
    let turn = if is_axisymmetric { TAU * centre(mesh, cell, false)[0] } else { 1.0 };
    turn * mesh.cell_volume(cell)
}

/// Where a linear function has its mean over that volume.
pub fn centre(mesh: &Mesh, cell: usize, is_axisymmetric: bool) -> Point {
    let apex = mesh.centroid(cell);
    if mesh.cell_kind().is_simplex() && !is_axisymmetric {
        return apex;
    }
    let mut total = 0.0;
    let mut moment = [0.0; 3];
    for Side { mut corners, area } in sides(mesh, cell) {
        // Each side is the base of a simplex. A linear weight on that counts at its corners as follows.
        let size = dot(area, minus(corners[0], apex));
        corners.push(apex);
        let radius = mean(&corners)[0];
        for corner in &corners {
            let weight = if is_axisymmetric { size * (corner[0] + 3.0 * radius) } else { size };
            total += weight;
            moment = plus(moment, weight, minus(*corner, apex));
        }
    }
    plus(apex, 1.0 / total, moment)
}
