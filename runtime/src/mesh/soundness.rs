//! Tells whether a cell can be integrated over.
//!
//! At a corner that is slightly concave the determinant of the cell's map changes sign, but only nearer to the corner
//! than quadrature points lie. Kernels then see a cell like any other.

use poroform_elements::{CellKind, Point, reference};

use super::Mesh;
use super::geometry::{determinant, difference, dot};

/// The first point of Gauss's rule of five points on [0, 1].
const FIRST_GAUSS_POINT: f64 = 0.046_910_077;

impl Mesh {
    /// Whether a cell is flat, or its map turns inside out beyond a slightly concave corner.
    pub(super) fn is_degenerate(&self, cell: usize) -> bool {
        let kind = self.cell_kind();
        let points = || self.cell_vertices(cell).iter().map(|&v| self.vertices()[v]);
        let origin = self.vertices()[self.cell_vertices(cell)[0]];
        let longest =
            |from| points().map(|p| difference(p, from)).map(|d| dot(d, d)).fold(0.0, f64::max).sqrt();
        let size = longest(origin);
        // Far from the origin, the rounding of coordinates hides that a cell is flat.
        let smallest =
            (1e-12 * size).max(4.0 * f64::EPSILON * longest([0.0; 3])) * size.powi(kind.dim() as i32 - 1);
        let sign = self.determinant(cell, reference::centre(kind)).signum();
        let determinant = |at| sign * self.determinant(cell, at);
        let corners = if kind.is_simplex() { 1 } else { kind.vertex_count() };
        !(0..corners).all(|corner| is_sound_at(kind, corner, smallest, determinant))
    }
}

/// Whether a corner is not flat, and is convex or slightly concave. The `determinant` at a reference point must be
/// signed to be positive at the centre, and up to `smallest` it counts as zero.
pub(crate) fn is_sound_at(
    kind: CellKind,
    corner: usize,
    smallest: f64,
    determinant: impl Fn(Point) -> f64,
) -> bool {
    let vertex = reference::vertex(kind, corner);
    // Facets have the quadrature points that are nearest to a corner.
    let on_facet = |across: usize| {
        let mut at = vertex;
        for axis in (0..kind.dim()).filter(|&axis| axis != across) {
            at[axis] = (at[axis] - FIRST_GAUSS_POINT).abs();
        }
        determinant(at)
    };
    let own = determinant(vertex);
    own > smallest || (own < -smallest && (0..kind.dim()).all(|across| on_facet(across) > smallest))
}

/// The determinant at a reference point of the map of the quadrilateral or hexahedron with these corners.
pub(crate) fn determinant_at(kind: CellKind, points: &[Point], at: Point) -> f64 {
    let tangent = |along: usize| {
        if along >= kind.dim() {
            return [0.0, 0.0, 1.0];
        }
        let mut sum = [0.0; 3];
        for (corner, &point) in reference::corners(kind).iter().zip(points) {
            let factor = |axis: usize| match (axis == along, corner[axis]) {
                (true, side) => 2.0 * f64::from(side) - 1.0,
                (false, 0) => 1.0 - at[axis],
                (false, _) => at[axis],
            };
            let weight: f64 = (0..kind.dim()).map(factor).product();
            let edge = difference(point, points[0]);
            sum = [0, 1, 2].map(|i| sum[i] + weight * edge[i]);
        }
        sum
    };
    determinant([0, 1, 2].map(tangent))
}
