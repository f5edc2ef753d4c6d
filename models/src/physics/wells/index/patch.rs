//! The cells around a well, and the flat walls among them: sides of the mesh, tight rock and drains.

use std::collections::{BTreeSet, HashSet};

use poroform::{Mesh, Point};

use super::metric::Metric;
use super::plane::Plane;
use super::reservoir::Reservoir;
use super::segments::Segment;
use crate::medium::geometry::neighbour;
use crate::medium::vectors::{across, dot, minus, norm, plus, unit};

/// The patch reaches this many times as far from the well as the cells that it draws on.
const REACH: f64 = 2.5;
/// The cells resolve what lies farther from a path than this share of the patch's reach. A point is cheap
/// enough to mirror in all of the patch.
const NEAR: f64 = 0.5;
/// The round-off of a mesh file, relative to the patch's reach.
const SLACK: f64 = 1e-7;
/// Rock alongside the well is a wall only if it is tighter by this further factor. Else it is a layer.
const LAYER_RANGE: f64 = 100.0;

/// What the analytic solution takes into account.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Layers and drains beside the well, and sealed walls.
    Neighbours,
    /// Only sealed walls.
    Walls,
}

#[derive(Clone, Copy)]
pub struct Wall {
    /// Its normal points away from the well.
    pub plane: Plane,
    pub is_drained: bool,
    /// Whether it is near enough to need a mirror image of the well.
    pub is_mirror: bool,
}

pub struct Patch<'a> {
    pub mesh: &'a Mesh,
    pub metric: Metric,
    pub segments: Vec<&'a Segment>,
    /// In order.
    pub cells: Vec<usize>,
    /// Any two are parallel or at right angles, so that they can serve as mirrors.
    pub walls: Vec<Wall>,
    pub reach: f64,
}

impl<'a> Patch<'a> {
    /// Rock with a mobility below `tight` may lie behind a wall.
    pub fn new(
        reservoir: &'a Reservoir,
        metric: Metric,
        segments: Vec<&'a Segment>,
        tight: f64,
        detail: Detail,
    ) -> Self {
        let mesh = &reservoir.mesh;
        let mut cells = BTreeSet::new();
        let mut reach = 0.0;
        // The stations of a survey cut a well into many segments in the same cells.
        for run in segments.chunk_by(|a, b| a.cells == b.cells) {
            let (near, distance) = surroundings(mesh, &metric, run[run.len() / 2]);
            cells.extend(near);
            reach = distance.max(reach);
        }
        let mut patch =
            Self { mesh, metric, segments, cells: cells.into_iter().collect(), walls: Vec::new(), reach };
        patch.find_walls(reservoir, tight, detail);
        patch
    }

    fn find_walls(&mut self, reservoir: &Reservoir, tight: f64, detail: Detail) {
        let mesh = self.mesh;
        let mobility = |cell| Metric::of(reservoir, cell).mobility;
        let has_drain = |facet: usize| reservoir.is_drained[facet];
        let ends_rock = |cell, facet| {
            let is_last = neighbour(mesh, cell, facet).is_none_or(|other| mobility(other) < tight);
            (is_last || has_drain(facet)) && mobility(cell) >= tight
        };
        for (facet, plane) in self.planes(ends_rock) {
            if !self.walls.iter().all(|wall| plane.faces(&wall.plane) || plane.is_square_to(&wall.plane)) {
                continue;
            }
            let is_beside = detail == Detail::Neighbours && self.is_beside_well(&plane);
            let is_touched =
                self.segments.iter().any(|segment| plane.distance(&self.metric, segment) <= self.slack());
            let is_drained = is_beside && !is_touched && has_drain(facet);
            let limit = if is_beside { tight / LAYER_RANGE } else { tight };
            let is_hidden = |cell| {
                self.is_on_side(1.0, &plane, cell)
                    && (mobility(cell) < limit || is_drained && !self.draws_on(cell))
            };
            if self.cells.iter().all(|&cell| self.is_on_side(-1.0, &plane, cell) || is_hidden(cell)) {
                self.cells =
                    self.cells.iter().copied().filter(|&cell| self.is_on_side(-1.0, &plane, cell)).collect();
                let is_mirror = self.segments.iter().any(|segment| self.is_near(&plane, segment));
                self.walls.push(Wall { plane, is_drained, is_mirror });
            }
        }
    }

    /// The chosen facets of the cells with their planes, those nearest to the well first.
    pub fn planes(&self, is_chosen: impl Fn(usize, usize) -> bool) -> Vec<(usize, Plane)> {
        let Self { mesh, metric, .. } = self;
        let middles: Vec<_> = self.segments.iter().map(|segment| metric.point(segment.at(0.5))).collect();
        let mut found = Vec::new();
        for &cell in &self.cells {
            for facet in mesh.cell_facets(cell).filter(|&facet| is_chosen(cell, facet)) {
                let centre = metric.point(mesh.facet_centroid(facet));
                let distance =
                    middles.iter().map(|&middle| norm(minus(middle, centre))).fold(f64::MAX, f64::min);
                found.push((distance, facet, Plane::of(mesh, metric, cell, facet)));
            }
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        found.into_iter().map(|(_, facet, plane)| (facet, plane)).collect()
    }

    /// A length that is only round-off.
    pub fn slack(&self) -> f64 {
        SLACK * self.reach
    }

    fn draws_on(&self, cell: usize) -> bool {
        self.segments.iter().any(|segment| segment.cells.contains(&cell))
    }

    fn is_near(&self, plane: &Plane, segment: &Segment) -> bool {
        segment.direction() == [0.0; 3] || plane.distance(&self.metric, segment) <= NEAR * self.reach
    }

    /// Whether some of the well runs close alongside a plane. In 1D no plane bends the flow.
    pub fn is_beside_well(&self, plane: &Plane) -> bool {
        let is_beside =
            |segment: &&Segment| self.is_near(plane, segment) && plane.is_alongside(&self.metric, segment);
        self.mesh.dim() > 1 && self.segments.iter().any(is_beside)
    }

    /// Whether all of a cell lies beyond a plane, for a `side` of 1, or before it, for -1.
    pub fn is_on_side(&self, side: f64, plane: &Plane, cell: usize) -> bool {
        corners(self.mesh, &self.metric, cell).all(|y| side * plane.beyond(y) >= -self.slack())
    }

    pub fn is_in(&self, facet: usize, plane: &Plane) -> bool {
        let distance = |vertex: usize| plane.beyond(self.metric.point(self.mesh.vertices()[vertex])).abs();
        self.mesh.facet_vertices(facet).all(|vertex| distance(vertex) <= self.slack())
    }

    /// Whether a facet on the rim of the patch is where the rock ends, and not just the patch or a drain.
    pub fn is_no_flow(&self, facet: usize) -> bool {
        let wall = self.walls.iter().find(|wall| self.is_in(facet, &wall.plane));
        wall.map_or(self.mesh.facet_cells(facet).1.is_none(), |wall| !wall.is_drained)
    }

    /// A segment that lies in a wall coincides with its mirror image, and so counts twice.
    pub fn copies(&self, segment: &Segment) -> f64 {
        let facets = || segment.host_cells.iter().flat_map(|host| &host.1);
        let holds = |wall: &&Wall| wall.is_mirror && facets().any(|&facet| self.is_in(facet, &wall.plane));
        f64::from(1 << self.walls.iter().filter(holds).count())
    }
}

fn corners<'a>(mesh: &'a Mesh, metric: &'a Metric, cell: usize) -> impl Iterator<Item = Point> + 'a {
    mesh.cell_vertices(cell).iter().map(|&vertex| metric.point(mesh.vertices()[vertex]))
}

/// How far the cells that a segment draws on extend from its middle: across it, and along it.
pub fn extents(mesh: &Mesh, metric: &Metric, segment: &Segment) -> [f64; 2] {
    let centre = metric.point(segment.at(0.5));
    let axis = unit(metric.vector(segment.direction()));
    let offsets =
        segment.cells.iter().flat_map(|&cell| corners(mesh, metric, cell)).map(|y| minus(y, centre));
    offsets.fold([0.0; 2], |[width, length], y| {
        [width.max(norm(across(y, axis))), length.max(dot(y, axis).abs())]
    })
}

/// The cells with a corner within reach of a segment, and that reach. It is the same in all directions once
/// the rock is made isotropic, so it spans many cells along an axis in which they are thin.
fn surroundings(mesh: &Mesh, metric: &Metric, segment: &Segment) -> (Vec<usize>, f64) {
    let centre = metric.point(segment.at(0.5));
    let axis = unit(metric.vector(segment.direction()));
    let [width, length] = extents(mesh, metric, segment);
    let reach = REACH * width;
    let is_near = |y: Point| {
        let offset = minus(y, centre);
        norm(plus(offset, -dot(offset, axis).clamp(-length, length), axis)) < reach
    };
    let mut cells = segment.cells.clone();
    let mut seen = HashSet::<usize>::from_iter(segment.cells.iter().copied());
    let mut next = 0;
    while let Some(&cell) = cells.get(next) {
        let others = mesh.cell_facets(cell).filter_map(|facet| neighbour(mesh, cell, facet));
        cells.extend(others.filter(|&other| seen.insert(other) && corners(mesh, metric, other).any(is_near)));
        next += 1;
    }
    (cells, reach)
}
