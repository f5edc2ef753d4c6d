//! The unknowns of an element: weighted sums of a function's values, on a vertex, an edge, a facet or the cell.

use crate::dense::{cross, dot, unit};
use crate::{CellKind, Point, Quadrature, reference};

/// Moments are exact for functions of this degree, so that an interpolant keeps fluxes closely.
const MOMENT_DEGREE: usize = 5;

/// The unknowns at one place, which share their sample points.
#[derive(Clone, Debug)]
pub struct Group {
    /// The point that they sample, or the middle of what they integrate over.
    pub position: Point,
    /// Where they sample a function.
    pub points: Vec<Point>,
    /// For each unknown and point, the weight of each component.
    pub weights: Vec<Vec<Point>>,
}

impl Group {
    /// The value of a scalar at a point.
    pub(crate) fn value_at(position: Point) -> Self {
        Self { position, points: vec![position], weights: vec![vec![unit(0)]] }
    }

    /// The value of one unknown for a function.
    pub(crate) fn apply(&self, unknown: usize, function: impl Fn(Point) -> Point) -> f64 {
        self.points.iter().zip(&self.weights[unknown]).map(|(&at, &weight)| dot(weight, function(at))).sum()
    }
}

/// A part of a simplex, with its vertices in ascending order. Whatever is defined by that order alone is the same
/// in all cells that share the part.
pub struct Entity {
    vertices: Vec<Point>,
}

impl Entity {
    /// All the entities of one dimension.
    pub fn all(cell: CellKind, dim: usize) -> Vec<Self> {
        let count = cell.vertex_count();
        let subsets = (0..1u32 << count).filter(|subset| subset.count_ones() as usize == dim + 1);
        let entity = |subset: u32| {
            let members = (0..count).filter(|vertex| subset >> vertex & 1 == 1);
            Self { vertices: members.map(|vertex| reference::vertex(cell, vertex)).collect() }
        };
        subsets.map(entity).collect()
    }

    pub fn centre(&self) -> Point {
        let count = self.vertices.len() as f64;
        [0, 1, 2].map(|i| self.vertices.iter().map(|vertex| vertex[i]).sum::<f64>() / count)
    }

    /// From the first vertex to each other.
    pub fn tangents(&self) -> Vec<Point> {
        let first = self.vertices[0];
        self.vertices[1..].iter().map(|vertex| [0, 1, 2].map(|i| vertex[i] - first[i])).collect()
    }

    /// The normal of a facet. Moments along it are fluxes.
    pub fn normal(&self) -> Point {
        let tangents = self.tangents();
        cross(tangents[0], tangents.get(1).copied().unwrap_or(unit(2)))
    }

    /// The integrals of a vector along each direction: as they are for degree 0, and against each barycentric
    /// coordinate for degree 1.
    pub fn moments(&self, directions: &[Point], degree: usize) -> Group {
        assert!(degree <= 1, "higher moments need a basis that symmetries permute");
        let shape = [CellKind::Interval, CellKind::Triangle, CellKind::Tetrahedron][self.vertices.len() - 2];
        let rule = Quadrature::on_cell(shape, MOMENT_DEGREE + degree);
        let shares: Vec<_> = rule.points.iter().map(|&[x, y, z]| [1.0 - x - y - z, x, y, z]).collect();
        let point = |shares: &[f64; 4]| {
            [0, 1, 2].map(|i| self.vertices.iter().zip(shares).map(|(vertex, share)| share * vertex[i]).sum())
        };
        let mut weights = Vec::new();
        for direction in directions {
            for vertex in 0..if degree == 0 { 1 } else { self.vertices.len() } {
                let weight = |(shares, weight): (&[f64; 4], &f64)| {
                    let factor = if degree == 0 { *weight } else { weight * shares[vertex] };
                    direction.map(|component| factor * component)
                };
                weights.push(shares.iter().zip(&rule.weights).map(weight).collect());
            }
        }
        Group { position: self.centre(), points: shares.iter().map(point).collect(), weights }
    }
}
