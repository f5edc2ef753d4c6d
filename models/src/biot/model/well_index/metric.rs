//! The change of coordinates that makes a rock isotropic and keeps volumes.

use poroform::Point;

use crate::biot::model::tensor::{self, Matrix};
use crate::problem::Problem;

pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn norm(a: Point) -> f64 {
    dot(a, a).sqrt()
}

/// a + factor × b.
pub fn plus(a: Point, factor: f64, b: Point) -> Point {
    [0, 1, 2].map(|i| a[i] + factor * b[i])
}

pub fn minus(a: Point, b: Point) -> Point {
    plus(a, -1.0, b)
}

/// Zero stays zero.
pub fn unit(a: Point) -> Point {
    a.map(|x| if x == 0.0 { 0.0 } else { x / norm(a) })
}

/// The part of a vector at right angles to a unit vector, or all of it if that is zero.
pub fn across(a: Point, axis: Point) -> Point {
    plus(a, -dot(a, axis), axis)
}

fn cross(a: Point, b: Point) -> Point {
    [0, 1, 2].map(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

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
    pub fn of(problem: &Problem, cell: usize) -> Self {
        let dim = problem.mesh.dim();
        let root = tensor::cholesky(&problem.rock.permeability[cell], dim);
        let scale = (0..dim).map(|i| root[i][i]).product::<f64>().powf(1.0 / dim as f64);
        Self {
            dim,
            mobility: scale * scale / problem.fluid.viscosity,
            root: root.map(|row| row.map(|entry| entry / scale)),
            origin: problem.mesh.centroid(cell),
        }
    }

    /// The permeability, scaled to a determinant of one.
    pub fn shape(&self) -> Matrix {
        self.root.map(|a| self.root.map(|b| dot(a, b)))
    }

    pub fn vector(&self, x: Point) -> Point {
        let mut y = [0.0; 3];
        (0..self.dim).for_each(|i| y[i] = (x[i] - dot(self.root[i], y)) / self.root[i][i]);
        y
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
        let columns = [0, 1, 2].map(|j| self.vector(other.root.map(|row| row[j])));
        let [low, high] = tensor::eigenvalue_range(columns.map(|a| columns.map(|b| dot(a, b))), self.dim);
        high / low
    }

    /// A round bore becomes an ellipse or an ellipsoid. This is the radius of the circle or sphere that
    /// draws the same flow, for a bore of radius one along `direction`, which is zero for a point.
    pub fn bore(&self, direction: Point) -> f64 {
        let (axis, [u, v]) = match (self.dim, unit(direction)) {
            (1, _) => return 0.0,
            (2, _) => ([0.0; 3], [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]),
            (_, [0.0, 0.0, 0.0]) => return self.capacitance(),
            (_, along) => {
                let u =
                    unit(across(if along[0].abs() < 0.6 { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] }, along));
                (unit(self.vector(along)), [u, cross(along, u)])
            }
        };
        // The mean of the two half-axes.
        let [u, v] = [u, v].map(|radius| across(self.vector(radius), axis));
        (dot(u, u) + dot(v, v) + 2.0 * norm(cross(u, v))).sqrt() / 2.0
    }

    /// Of the ellipsoid: the inverse of Carlson's integral R_F of its squared half-axes, by duplication.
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
