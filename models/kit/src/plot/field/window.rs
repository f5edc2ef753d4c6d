//! The box of space that a picture shows.

use poroform::{Mesh, Point};

use crate::plot::scale::extent;

#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub dim: usize,
    /// The least and greatest of each coordinate.
    pub bounds: [[f64; 2]; 3],
    pub names: [&'static str; 3],
}

impl Window {
    pub fn of(mesh: &Mesh) -> Self {
        Self::around(mesh.dim(), mesh.vertices().iter().copied())
    }

    pub fn around(dim: usize, points: impl Iterator<Item = Point> + Clone) -> Self {
        let bounds =
            [0, 1, 2].map(|axis| extent(points.clone().map(|point| point[axis])).unwrap_or([0.0; 2]));
        Self { dim, bounds, names: ["x", "y", "z"] }
    }

    pub fn size(&self, axis: usize) -> f64 {
        self.bounds[axis][1] - self.bounds[axis][0]
    }

    /// Wider by a margin at both ends of each axis, but no wider than `limit`.
    pub fn widened(self, margins: Point, limit: &Self) -> Self {
        let along = |axis: usize| {
            let [low, high] = self.bounds[axis];
            [
                (low - margins[axis]).max(limit.bounds[axis][0]),
                (high + margins[axis]).min(limit.bounds[axis][1]),
            ]
        };
        Self { bounds: [0, 1, 2].map(along), ..self }
    }

    /// As it is seen along an axis.
    pub fn without(self, axis: usize) -> Self {
        Self { dim: 2, bounds: dropping(axis, self.bounds), names: dropping(axis, self.names) }
    }

    /// Whether the box around some points reaches into it.
    pub fn meets(&self, points: impl Iterator<Item = Point> + Clone) -> bool {
        (0..self.dim).all(|axis| {
            let [low, high] = self.bounds[axis];
            points.clone().any(|point| point[axis] > low) && points.clone().any(|point| point[axis] < high)
        })
    }
}

/// The other two in order, and then the one of this axis.
pub fn dropping<T: Copy>(axis: usize, values: [T; 3]) -> [T; 3] {
    [[1, 2, 0], [0, 2, 1], [0, 1, 2]][axis].map(|index| values[index])
}
