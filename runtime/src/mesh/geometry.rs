//! Positions, sizes and normals of single cells and facets.

use poroform_elements::{Point, Quadrature, along, reference};

use super::Mesh;

pub(crate) fn difference(a: Point, b: Point) -> Point {
    [0, 1, 2].map(|i| a[i] - b[i])
}

pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(crate) fn cross(a: Point, b: Point) -> Point {
    [0, 1, 2].map(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

pub(super) fn determinant([a, b, c]: [Point; 3]) -> f64 {
    dot(a, cross(b, c))
}

pub(crate) fn mean(points: impl ExactSizeIterator<Item = Point>) -> Point {
    let count = points.len() as f64;
    points.fold([0.0; 3], |sum, point| [0, 1, 2].map(|i| sum[i] + point[i])).map(|sum| sum / count)
}

/// The images of the reference axes. Unused axes map to themselves.
struct Jacobian([Point; 3]);

impl Jacobian {
    fn determinant(&self) -> f64 {
        determinant(self.0)
    }

    fn solve(&self, vector: Point) -> Point {
        let determinant = self.determinant();
        [0, 1, 2].map(|i| dot(vector, cross(self.0[(i + 1) % 3], self.0[(i + 2) % 3])) / determinant)
    }
}

impl Mesh {
    /// The mean of a cell's vertices.
    pub fn centroid(&self, cell: usize) -> Point {
        mean(self.cell_vertices(cell).iter().map(|&v| self.vertices()[v]))
    }

    /// The length, area or volume of a cell.
    pub fn cell_volume(&self, cell: usize) -> f64 {
        let kind = self.cell_kind();
        if kind.is_simplex() {
            return self.determinant(cell, [0.0; 3]).abs() / [1.0, 2.0, 6.0][kind.dim() - 1];
        }
        let rule = self.memo().get(0, || Quadrature::on_cell(kind, 2));
        rule.points
            .iter()
            .zip(&rule.weights)
            .map(|(&at, weight)| weight * self.determinant(cell, at).abs())
            .sum()
    }

    /// The mean of a facet's vertices.
    pub fn facet_centroid(&self, facet: usize) -> Point {
        mean(self.facet_vertices(facet).map(|v| self.vertices()[v]))
    }

    /// The length or area of a facet, 1 in one dimension. A warped face gives its projected area.
    pub fn facet_area(&self, facet: usize) -> f64 {
        let vector = self.area_vector(facet);
        dot(vector, vector).sqrt()
    }

    /// The unit normal of a facet that points out of the first of its [cells](Self::facet_cells).
    pub fn facet_normal(&self, facet: usize) -> Point {
        let vector = self.area_vector(facet);
        let outward = difference(self.facet_centroid(facet), self.centroid(self.facet_cells(facet).0));
        let length = dot(vector, vector).sqrt().copysign(dot(vector, outward));
        vector.map(|component| component / length)
    }

    fn area_vector(&self, facet: usize) -> Point {
        let mut p = [[0.0; 3]; 4];
        p.iter_mut().zip(self.facet_vertices(facet)).for_each(|(point, v)| *point = self.vertices()[v]);
        let half_cross = |a, b| cross(a, b).map(|component| component / 2.0);
        match self.cell_kind().facet_vertex_count() {
            1 => [1.0, 0.0, 0.0],
            2 => [p[1][1] - p[0][1], p[0][0] - p[1][0], 0.0],
            3 => half_cross(difference(p[1], p[0]), difference(p[2], p[0])),
            _ => half_cross(difference(p[2], p[0]), difference(p[3], p[1])),
        }
    }

    /// The position of a reference point in a cell.
    pub(crate) fn to_physical(&self, cell: usize, at: Point) -> Point {
        let offset = self.map(cell, [0; 3], at);
        let origin = self.vertices()[self.cell_vertices(cell)[0]];
        [0, 1, 2].map(|i| origin[i] + offset[i])
    }

    /// The reference coordinates of a position, if Newton's method finds them.
    pub(crate) fn to_reference(&self, cell: usize, point: Point) -> Option<Point> {
        let mut target = difference(point, self.vertices()[self.cell_vertices(cell)[0]]);
        target[self.dim()..].fill(0.0);
        let mut at = reference::centre(self.cell_kind());
        for _ in 0..25 {
            let step = self.jacobian(cell, at).solve(difference(self.map(cell, [0; 3], at), target));
            at = difference(at, step);
            if self.cell_kind().is_simplex() || dot(step, step) < 1e-20 {
                return Some(at);
            }
        }
        None
    }

    /// How far the rounding of a position can move its reference coordinates.
    pub(super) fn rounding(&self, cell: usize, point: Point) -> f64 {
        let jacobian = self.jacobian(cell, reference::centre(self.cell_kind()));
        let shift =
            |axis| jacobian.solve(along(axis).map(|on| f64::from(on) * 2.0 * f64::EPSILON * point[axis]));
        (0..self.dim()).flat_map(shift).map(f64::abs).sum()
    }

    /// Whether two cells lie on the same side of their facet. On a warped face too, each side's
    /// sign is that of its cell's determinant at the face's centre.
    pub(super) fn is_folded(&self, facet: usize) -> bool {
        let (first, Some(second)) = self.facet_cells(facet) else { return false };
        let normal = self.area_vector(facet);
        let centre = self.facet_centroid(facet);
        let above = |cell| dot(normal, difference(self.centroid(cell), centre)) > 0.0;
        above(first) == above(second)
    }

    /// The determinant of the cell's map, which is negative if the cell is left-handed.
    pub(crate) fn determinant(&self, cell: usize, at: Point) -> f64 {
        self.jacobian(cell, at).determinant()
    }

    /// The images of the reference axes.
    pub(crate) fn tangents(&self, cell: usize, at: Point) -> [Point; 3] {
        self.jacobian(cell, at).0
    }

    fn jacobian(&self, cell: usize, at: Point) -> Jacobian {
        let corner = |local: usize| self.vertices()[self.cell_vertices(cell)[local]];
        Jacobian([0, 1, 2].map(|axis| match self.cell_kind() {
            kind if axis >= kind.dim() => along(axis).map(f64::from),
            kind if kind.is_simplex() => difference(corner(axis + 1), corner(0)),
            _ => self.map(cell, along(axis), at),
        }))
    }

    /// A derivative of the position relative to the first vertex, which keeps digits far from the origin.
    fn map(&self, cell: usize, derivative: [u8; 3], at: Point) -> Point {
        let vertices = self.cell_vertices(cell);
        (1..vertices.len()).fold([0.0; 3], |sum, local| {
            let edge = difference(self.vertices()[vertices[local]], self.vertices()[vertices[0]]);
            let weight = self.0.shape.value(local, derivative, at);
            [0, 1, 2].map(|i| sum[i] + weight * edge[i])
        })
    }
}
