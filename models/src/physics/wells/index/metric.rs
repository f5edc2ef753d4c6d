//! The change of coordinates that makes a rock isotropic and keeps volumes.

use poroform::Point;

use super::reservoir::Reservoir;
use crate::medium::tensor::{self, Matrix};
use crate::medium::vectors::{across, cross, dot, minus, norm, normals_to, unit};

#[derive(Clone, Copy)]
pub struct Metric {
    pub dim: usize,
    /// The geometric mean of the principal permeabilities, over the viscosity.
    pub mobility: f64,
    /// The Cholesky factor of the permeability, scaled to a determinant of one.
    root: Matrix,
    /// A point nearby, which keeps the digits of map coordinates.
    origin: Point,
}

impl Metric {
    pub fn of(reservoir: &Reservoir, cell: usize) -> Self {
        Self::new(&reservoir.mobility(cell), 1.0, reservoir.mesh.dim(), reservoir.mesh.centroid(cell))
    }

    /// For a mobility of `factor` times a tensor.
    fn new(tensor: &Matrix, factor: f64, dim: usize, origin: Point) -> Self {
        let root = tensor::cholesky(tensor, dim);
        let scale = (0..dim).map(|i| root[i][i]).product::<f64>().powf(1.0 / dim as f64);
        Self {
            dim,
            mobility: factor * scale * scale,
            root: root.map(|row| row.map(|entry| entry / scale)),
            origin,
        }
    }

    /// For a rock with these multiples of the mobility along and across the planes with a unit normal, which is
    /// given in the new coordinates.
    pub fn layered(&self, normal: Point, along: f64, across: f64) -> Self {
        let shape = self.shape();
        let axis = self.physical(normal);
        let tensor =
            [0, 1, 2].map(|i| [0, 1, 2].map(|j| along * shape[i][j] + (across - along) * axis[i] * axis[j]));
        Self::new(&tensor, self.mobility, self.dim, self.origin)
    }

    /// The multiples that come nearest to another rock.
    pub fn along_and_across(&self, other: &Self, normal: Point) -> [f64; 2] {
        let columns = self.columns_of(other);
        let along: f64 = columns.iter().map(|&column| norm(across(column, normal)).powi(2)).sum();
        let through: f64 = columns.iter().map(|&column| dot(column, normal).powi(2)).sum();
        [along / (self.dim - 1) as f64, through].map(|part| part * other.mobility / self.mobility)
    }

    /// The root of another rock's shape, in these coordinates.
    fn columns_of(&self, other: &Self) -> [Point; 3] {
        [0, 1, 2].map(|j| self.vector(other.root.map(|row| row[j])))
    }

    /// The permeability, scaled to a determinant of one.
    pub fn shape(&self) -> Matrix {
        self.root.map(|a| self.root.map(|b| dot(a, b)))
    }

    pub fn vector(&self, x: Point) -> Point {
        tensor::solve_lower(&self.root, x, self.dim)
    }

    /// The inverse of [`Self::vector`].
    pub fn physical(&self, y: Point) -> Point {
        self.root.map(|row| dot(row, y))
    }

    pub fn point(&self, x: Point) -> Point {
        self.vector(minus(x, self.origin))
    }

    /// The normal of a plane in the new coordinates. Its length is the factor by which the area grows.
    pub fn normal(&self, n: Point) -> Point {
        [0, 1, 2].map(|j| dot(self.root.map(|row| row[j]), n))
    }

    /// The anisotropy that another rock keeps in these coordinates, as a ratio of permeabilities.
    pub fn mismatch(&self, other: &Self) -> f64 {
        let columns = self.columns_of(other);
        let [low, high] = tensor::eigenvalue_range(columns.map(|a| columns.map(|b| dot(a, b))), self.dim);
        high / low
    }

    /// A round bore becomes an ellipse or an ellipsoid. This is the radius of the circle or sphere that
    /// draws the same flow, for a bore of radius one along `direction`, which is zero for a point.
    pub fn radius_factor(&self, direction: Point) -> f64 {
        let (axis, [u, v]) = match (self.dim, unit(direction)) {
            (1, _) => return 0.0,
            (2, _) => ([0.0; 3], [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]),
            (_, [0.0, 0.0, 0.0]) => return self.capacitance(),
            (_, along) => (unit(self.vector(along)), normals_to(along)),
        };
        // The mean of the two half-axes.
        let [u, v] = [u, v].map(|radius| across(self.vector(radius), axis));
        (dot(u, u) + dot(v, v) + 2.0 * norm(cross(u, v))).sqrt() / 2.0
    }

    /// The ellipsoid's capacitance: the inverse of Carlson's integral R_F of its squared half-axes, by duplication.
    fn capacitance(&self) -> f64 {
        let [low, high] = tensor::eigenvalue_range(self.shape(), 3);
        let mut squares = [1.0 / low, low * high, 1.0 / high];
        for _ in 0..20 {
            let [a, b, c] = squares.map(f64::sqrt);
            squares = squares.map(|square| (square + a * b + b * c + c * a) / 4.0);
        }
        squares[0].sqrt()
    }
}
