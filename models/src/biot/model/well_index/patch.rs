//! The cells around a well, and the flat walls of sealed or tight rock among them.

use std::collections::{BTreeSet, HashSet};

use poroform::{Mesh, Point};

use super::metric::{Metric, across, dot, minus, norm, plus, unit};
use super::pieces::{Piece, neighbour, outward};
use crate::problem::Problem;

/// The patch reaches this many times as far from the well as the cells that it draws on.
const REACH: f64 = 2.5;
/// The round-off of a mesh file, relative to that reach.
const SLACK: f64 = 1e-7;

/// A plane in isotropic coordinates, with its unit normal pointing away from the well.
#[derive(Clone, Copy)]
pub struct Wall {
    pub normal: Point,
    pub offset: f64,
}

impl Wall {
    pub fn beyond(&self, y: Point) -> f64 {
        dot(self.normal, y) - self.offset
    }

    pub fn faces(&self, other: &Self) -> bool {
        norm(plus(self.normal, 1.0, other.normal)) < 1e-6
    }
}

pub struct Patch {
    /// In order.
    pub cells: Vec<usize>,
    /// Any two are parallel or at right angles, so that they can serve as mirrors.
    pub walls: Vec<Wall>,
    pub reach: f64,
}

impl Patch {
    /// Rock with a mobility below `tight` may lie behind a wall.
    pub fn new(problem: &Problem, metric: &Metric, pieces: &[&Piece], tight: f64) -> Self {
        let mesh = &problem.mesh;
        let (mut cells, mut reach) = (BTreeSet::new(), 0.0);
        for piece in pieces {
            let (near, distance) = surroundings(mesh, metric, piece);
            cells.extend(near);
            reach = distance.max(reach);
        }
        let mut patch = Self { cells: cells.into_iter().collect(), walls: Vec::new(), reach };
        let is_tight = |cell| Metric::of(problem, cell).mobility < tight;
        let mut planes = Vec::new();
        for &cell in patch.cells.iter().filter(|&&cell| !is_tight(cell)) {
            for facet in
                mesh.cell_facets(cell).filter(|&facet| neighbour(mesh, cell, facet).is_none_or(is_tight))
            {
                let (normal, centre) = (
                    unit(metric.normal(outward(mesh, cell, facet))),
                    metric.point(mesh.facet_centroid(facet)),
                );
                let distances = pieces.iter().map(|piece| norm(minus(metric.point(piece.at(0.5)), centre)));
                planes
                    .push((distances.fold(f64::MAX, f64::min), Wall { normal, offset: dot(normal, centre) }));
            }
        }
        planes.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, wall) in planes {
            let is_on = |side: f64, cell| {
                corners(mesh, metric, cell).all(|y| side * wall.beyond(y) >= -SLACK * reach)
            };
            if patch
                .walls
                .iter()
                .all(|other| wall.faces(other) || dot(wall.normal, other.normal).abs() < 1e-6)
                && patch.cells.iter().all(|&cell| is_on(-1.0, cell) || (is_on(1.0, cell) && is_tight(cell)))
            {
                patch.cells.retain(|&cell| is_on(-1.0, cell));
                patch.walls.push(wall);
            }
        }
        patch
    }

    /// Whether a facet lies in a wall.
    fn is_in(&self, mesh: &Mesh, metric: &Metric, facet: usize, wall: &Wall) -> bool {
        let distance = |vertex: usize| wall.beyond(metric.point(mesh.vertices()[vertex])).abs();
        mesh.facet_vertices(facet).all(|vertex| distance(vertex) <= SLACK * self.reach)
    }

    /// Whether a facet on the rim of the patch is where the rock ends, and not just the patch.
    pub fn is_sealed(&self, mesh: &Mesh, metric: &Metric, facet: usize) -> bool {
        mesh.facet_cells(facet).1.is_none()
            || self.walls.iter().any(|wall| self.is_in(mesh, metric, facet, wall))
    }

    /// A piece that lies in a wall coincides with its mirror image, and so counts twice.
    pub fn copies(&self, mesh: &Mesh, metric: &Metric, piece: &Piece) -> f64 {
        let facets = || piece.holders.iter().flat_map(|holder| &holder.1);
        let holds = |wall: &&Wall| facets().any(|&facet| self.is_in(mesh, metric, facet, wall));
        f64::from(1 << self.walls.iter().filter(holds).count())
    }
}

fn corners<'a>(mesh: &'a Mesh, metric: &'a Metric, cell: usize) -> impl Iterator<Item = Point> + 'a {
    mesh.cell_vertices(cell).iter().map(|&vertex| metric.point(mesh.vertices()[vertex]))
}

/// The cells with a corner within reach of a piece, and that reach. It is the same in all directions once
/// the rock is made isotropic, so it spans many cells along an axis in which they are thin.
fn surroundings(mesh: &Mesh, metric: &Metric, piece: &Piece) -> (Vec<usize>, f64) {
    let (centre, axis) = (metric.point(piece.at(0.5)), unit(metric.vector(piece.direction())));
    let offsets = |cell| corners(mesh, metric, cell).map(move |y| minus(y, centre));
    let farthest = |distance: &dyn Fn(Point) -> f64| {
        piece.cells.iter().flat_map(|&cell| offsets(cell)).map(distance).fold(0.0, f64::max)
    };
    let (reach, length) = (REACH * farthest(&|y| norm(across(y, axis))), farthest(&|y| dot(y, axis).abs()));
    let is_near = |y: Point| norm(plus(y, -dot(y, axis).clamp(-length, length), axis)) < reach;
    let (mut cells, mut seen) =
        (piece.cells.clone(), HashSet::<usize>::from_iter(piece.cells.iter().copied()));
    let mut next = 0;
    while let Some(&cell) = cells.get(next) {
        let others = mesh.cell_facets(cell).filter_map(|facet| neighbour(mesh, cell, facet));
        cells.extend(others.filter(|&other| seen.insert(other) && offsets(other).any(is_near)));
        next += 1;
    }
    (cells, reach)
}
