//! Cuts each facet of a periodic copy into the pieces that it shares with facets of the original.

use std::collections::{BTreeMap, BTreeSet};

use poroform_elements::{CellKind, Point, Quadrature};

use super::periodicity::{MATCHING, MISFIT, Periodicity};
use crate::Result;
use crate::mesh::Mesh;
use crate::mesh::geometry::{cross, difference, dot};

/// A smaller share of a facet is the round-off of an edge that both sides have.
const SLIVER: f64 = 1e-12;

/// What a facet of the copy shares with one of the original.
pub(crate) struct Overlap {
    pub original: usize,
    pub area: f64,
    /// On the copy: a segment, or a convex polygon.
    corners: Vec<Point>,
}

/// A facet of the copy with its overlaps.
pub(crate) struct Covered {
    pub facet: usize,
    pub overlaps: Vec<Overlap>,
}

impl Periodicity {
    /// For each facet of the copy, in two or three dimensions.
    pub(crate) fn overlaps(&self) -> Result<Vec<Covered>> {
        let mesh = self.copy.mesh();
        let mut at_vertices = BTreeMap::<usize, Vec<usize>>::new();
        for &facet in self.original.indices() {
            mesh.facet_vertices(facet).for_each(|vertex| at_vertices.entry(vertex).or_default().push(facet));
        }
        self.copy.indices().iter().map(|&facet| self.cover(facet, &at_vertices)).collect()
    }

    /// Spreads from the original's facet under the middle of this one, for as long as they overlap.
    fn cover(&self, facet: usize, at_vertices: &BTreeMap<usize, Vec<usize>>) -> Result<Covered> {
        let mesh = self.copy.mesh();
        let area = mesh.facet_area(facet);
        let mut pending = vec![self.source_facet(facet)?];
        let mut seen = BTreeSet::from_iter(pending.clone());
        let mut overlaps = Vec::new();
        while let Some(original) = pending.pop() {
            let overlap = self.overlap(facet, original);
            if overlap.area > SLIVER * area {
                overlaps.push(overlap);
                let neighbours = mesh.facet_vertices(original).flat_map(|vertex| &at_vertices[&vertex]);
                pending.extend(neighbours.filter(|&&neighbour| seen.insert(neighbour)));
            }
        }
        let covered: f64 = overlaps.iter().map(|overlap| overlap.area).sum();
        // Two meshes of a curved rim differ by more than those of a curved face.
        if covered < (1.0 - 4.0 * MISFIT) * area {
            return Err(self.stray_point(mesh.facet_centroid(facet)));
        }
        Ok(Covered { facet, overlaps })
    }

    /// Projects the original's facet onto the copy's, and clips it there.
    fn overlap(&self, facet: usize, original: usize) -> Overlap {
        let mesh = self.copy.mesh();
        let normal = mesh.facet_normal(facet);
        let middle = mesh.facet_centroid(facet);
        let projected = |vertex: usize| {
            let point = self.carried_over(mesh.vertices()[vertex]);
            between(point, difference(point, normal), dot(difference(point, middle), normal))
        };
        let mut corners: Vec<_> = mesh.facet_vertices(original).map(projected).collect();
        for (origin, inward) in borders(mesh, facet) {
            corners = clipped(&corners, |point| dot(difference(point, origin), inward));
        }
        let is_facing = dot(self.turned(mesh.facet_normal(original)), normal) < 0.0;
        let mut overlap = Overlap { original, area: 0.0, corners };
        if is_facing {
            overlap.area = overlap.simplices(mesh.dim()).iter().map(|(size, _)| size).sum();
        }
        overlap
    }
}

impl Covered {
    /// Whether it is the copy of one facet of the original.
    pub fn is_matched(&self, mesh: &Mesh) -> bool {
        let is_whole =
            |overlap: &Overlap| overlap.area >= (1.0 - MATCHING) * mesh.facet_area(overlap.original);
        self.is_nested() && self.overlaps.iter().any(is_whole)
    }

    /// Whether it lies within one facet of the original.
    pub fn is_nested(&self) -> bool {
        let areas = || self.overlaps.iter().map(|overlap| overlap.area);
        areas().fold(0.0, f64::max) >= (1.0 - MATCHING) * areas().sum::<f64>()
    }
}

impl Overlap {
    /// The points and weights of a rule that is exact up to a degree.
    pub fn rule(&self, dim: usize, degree: usize) -> Vec<(Point, f64)> {
        let rule = Quadrature::on_cell([CellKind::Interval, CellKind::Triangle][dim - 2], degree);
        let total: f64 = rule.weights.iter().sum();
        let mut points = Vec::new();
        for (size, [a, b, c]) in self.simplices(dim) {
            for (&[s, t, _], weight) in rule.points.iter().zip(&rule.weights) {
                let point = [0, 1, 2].map(|i| a[i] + s * (b[i] - a[i]) + t * (c[i] - a[i]));
                points.push((point, size * weight / total));
            }
        }
        points
    }

    /// Each with its size: a fan of triangles, or one segment whose first corner is repeated.
    fn simplices(&self, dim: usize) -> Vec<(f64, [Point; 3])> {
        let length = |vector: Point| dot(vector, vector).sqrt();
        let [first, rest @ ..] = &self.corners[..] else { return Vec::new() };
        if dim == 2 {
            let pairs = self.corners.iter().flat_map(|&a| rest.iter().map(move |&b| [a, b, a]));
            let segments = pairs.map(|ends| (length(difference(ends[0], ends[1])), ends));
            return Vec::from_iter(segments.max_by(|a, b| a.0.total_cmp(&b.0)));
        }
        let triangle = |pair: &[Point]| {
            let area = length(cross(difference(pair[0], *first), difference(pair[1], *first))) / 2.0;
            (area, [*first, pair[0], pair[1]])
        };
        rest.windows(2).map(triangle).collect()
    }
}

/// For each end or edge of a facet, a point on it and the direction into the facet.
fn borders(mesh: &Mesh, facet: usize) -> Vec<(Point, Point)> {
    let corners: Vec<_> = mesh.facet_vertices(facet).map(|vertex| mesh.vertices()[vertex]).collect();
    let border = |(index, &corner): (usize, &Point)| {
        let along = difference(corners[(index + 1) % corners.len()], corner);
        if mesh.dim() == 2 {
            return (corner, along);
        }
        let across = cross(mesh.facet_normal(facet), along);
        let sign = dot(across, difference(mesh.facet_centroid(facet), corner)).signum();
        (corner, across.map(|entry| sign * entry))
    };
    corners.iter().enumerate().map(border).collect()
}

/// The part of a convex polygon in which a linear function is not negative.
fn clipped(corners: &[Point], height: impl Fn(Point) -> f64) -> Vec<Point> {
    let mut kept = Vec::new();
    for (index, &from) in corners.iter().enumerate() {
        let to = corners[(index + 1) % corners.len()];
        let [start, end] = [from, to].map(&height);
        if start >= 0.0 {
            kept.push(from);
        }
        if (start >= 0.0) != (end >= 0.0) {
            kept.push(between(from, to, start / (start - end)));
        }
    }
    kept
}

fn between(from: Point, to: Point, share: f64) -> Point {
    [0, 1, 2].map(|i| from[i] + share * (to[i] - from[i]))
}
