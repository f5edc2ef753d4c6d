//! Planes in isotropic coordinates, and how they lie to each other and to a well.

use poroform::{Mesh, Point};

use super::metric::Metric;
use super::segments::Segment;
use crate::medium::geometry::outward;
use crate::medium::vectors::{dot, norm, plus, unit};

/// Directions that differ by less are the same, but for the round-off of a mesh file.
const SAME_DIRECTION: f64 = 1e-6;
/// A well runs alongside a plane if the sine of their angle is below this.
const ALONGSIDE: f64 = 0.5;

#[derive(Clone, Copy)]
pub struct Plane {
    /// Of length one.
    pub normal: Point,
    pub offset: f64,
}

impl Plane {
    /// The plane of a facet, with its normal pointing out of the cell.
    pub fn of(mesh: &Mesh, metric: &Metric, cell: usize, facet: usize) -> Self {
        let normal = unit(metric.normal(outward(mesh, cell, facet)));
        Self { normal, offset: dot(normal, metric.point(mesh.facet_centroid(facet))) }
    }

    pub fn beyond(&self, y: Point) -> f64 {
        dot(self.normal, y) - self.offset
    }

    pub fn faces(&self, other: &Self) -> bool {
        norm(plus(self.normal, 1.0, other.normal)) < SAME_DIRECTION
    }

    pub fn is_square_to(&self, other: &Self) -> bool {
        dot(self.normal, other.normal).abs() < SAME_DIRECTION
    }

    /// Where it lies along a unit vector, if that is normal to it.
    pub fn place_along(&self, axis: Point) -> Option<f64> {
        let side = dot(self.normal, axis).signum();
        (norm(plus(self.normal, -side, axis)) < SAME_DIRECTION).then_some(side * self.offset)
    }

    /// From the nearer end of a segment, or zero if that crosses it.
    pub fn distance(&self, metric: &Metric, segment: &Segment) -> f64 {
        let [first, last] = segment.ends.map(|end| self.beyond(metric.point(end)));
        if first * last < 0.0 { 0.0 } else { first.abs().min(last.abs()) }
    }

    /// A point runs alongside every plane.
    pub fn is_alongside(&self, metric: &Metric, segment: &Segment) -> bool {
        dot(self.normal, unit(metric.vector(segment.direction()))).abs() < ALONGSIDE
    }
}
