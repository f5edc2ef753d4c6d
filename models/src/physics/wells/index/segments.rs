//! Cuts a well into segments, each within one cell or between the same few.

use std::f64::consts::PI;

use poroform::{Mesh, Point};

use super::metric::Metric;
use super::reservoir::Reservoir;
use crate::medium::geometry::{neighbour, outward};
use crate::medium::vectors::{dot, minus, norm, plus, unit};
use crate::physics::wells::well::Well;
use poroform_kit::words::{clip, point};
use poroform_kit::{Error, Result};

/// Rock that is tighter by this factor counts as sealed, and gets a calibration of its own.
pub const CONTRAST: f64 = 10.0;
/// A cell's equivalent radius, where the true pressure is the cell's, must be at least this many times the well's.
pub const MIN_RADIUS_RATIO: f64 = 1.2;
/// A point lies on a facet if it is within this fraction of the cell's height.
const SLACK: f64 = 1e-8;

pub struct Segment {
    /// The two ends, which coincide for a well at a point.
    pub ends: [Point; 2],
    /// The cells that hold it, each with those of its facets on which it lies.
    pub host_cells: Vec<(usize, Vec<usize>)>,
    /// The cells that it draws on: the host cells, and `rings` rings around them.
    pub cells: Vec<usize>,
    pub rings: usize,
}

/// How far a point lies behind a facet of a cell. In a simplex it is a barycentric coordinate.
pub fn depth(mesh: &Mesh, cell: usize, facet: usize, x: Point) -> f64 {
    let height = mesh.dim() as f64 * mesh.cell_volume(cell) / mesh.facet_area(facet);
    dot(minus(mesh.facet_centroid(facet), x), outward(mesh, cell, facet)) / height
}

/// The segments of a well that lie in porous rock.
pub fn cut(reservoir: &Reservoir, well: &Well) -> Result<Vec<Segment>> {
    let mesh = &reservoir.mesh;
    let segment = |ends: [Point; 2]| {
        let middle = plus(ends[0], 0.5, minus(ends[1], ends[0]));
        let cells = Some(mesh.cells_at(middle)).filter(|cells| !cells.is_empty())?;
        let host = |&cell: &usize| {
            let is_on = |&facet: &usize| match neighbour(mesh, cell, facet) {
                Some(other) => cells.contains(&other),
                None => depth(mesh, cell, facet, middle) <= SLACK,
            };
            (cell, mesh.cell_facets(cell).filter(is_on).collect())
        };
        Some(Segment { ends, host_cells: cells.iter().map(host).collect(), cells, rings: 0 })
    };
    let segments: Vec<_> = intervals(reservoir.whole, well)?.into_iter().filter_map(segment).collect();
    if segments.is_empty() { Err(outside_reservoir(well)) } else { Ok(segments) }
}

pub fn outside_reservoir(well: &Well) -> Error {
    let cause = format!("well `{}` meets no porous rock", clip(&well.name));
    well.origin.error(cause).remedy("move it into rock that has `porous = true`").into()
}

/// The ends of the parts of a well that each cell holds.
fn intervals(mesh: &Mesh, well: &Well) -> Result<Vec<[Point; 2]>> {
    let cells_at = |x: Point| match mesh.cells_at(x) {
        cells if cells.is_empty() => {
            let cause = format!("well `{}` is outside the mesh at {}", well.name, point(&x[..mesh.dim()]));
            Err(well.origin.error(cause).remedy("keep its whole path within the mesh"))
        }
        cells => Ok(cells),
    };
    if let [at] = well.path[..] {
        return Ok(vec![[at, at]]);
    }
    let mut segments = Vec::new();
    for ends in well.path.windows(2) {
        let at = |fraction: f64| plus(ends[0], fraction, minus(ends[1], ends[0]));
        let exit = |cell: usize| {
            let through = |facet| {
                let [first, last] = [0, 1].map(|end| depth(mesh, cell, facet, ends[end]));
                (last < -SLACK && first > last).then(|| first / (first - last))
            };
            mesh.cell_facets(cell).filter_map(through).fold(1.0, f64::min)
        };
        // Looking a little ahead finds the next cell; looking further each time gets past a grazed one.
        let mut start = 0.0;
        let mut ahead = 1e-7;
        while start < 1.0 - 1e-6 {
            let probe = f64::min(start + ahead, 1.0);
            let end = cells_at(at(probe))?.into_iter().map(exit).fold(probe, f64::max);
            segments.push([at(start), at(end)]);
            start = end;
            ahead = if end == probe { 2.0 * ahead } else { 1e-7 };
        }
    }
    Ok(segments)
}

impl Segment {
    pub fn at(&self, fraction: f64) -> Point {
        plus(self.ends[0], fraction, self.direction())
    }

    pub fn direction(&self) -> Point {
        minus(self.ends[1], self.ends[0])
    }

    /// What a cell gives to a well that draws one unit, or one for each unit of its length in `metric`.
    pub fn strength(&self, mesh: &Mesh, cell: usize, metric: &Metric) -> f64 {
        let length = if self.ends[0] == self.ends[1] { 1.0 } else { norm(metric.vector(self.direction())) };
        let angles = |only: Option<usize>| -> f64 {
            let host_cells = self.host_cells.iter().filter(|(host, _)| only.is_none_or(|cell| cell == *host));
            host_cells.map(|(host, facets)| angle(mesh, *host, facets, metric)).sum()
        };
        let share = match self.rings {
            0 => angles(Some(cell)) / angles(None),
            _ => mesh.cell_volume(cell) / self.cells.iter().map(|&cell| mesh.cell_volume(cell)).sum::<f64>(),
        };
        // Inside the mesh the whole bore counts, even if round-off has hidden one of the cells around it.
        let mut facets = self.host_cells.iter().flat_map(|host| &host.1);
        let is_inside = facets.all(|&facet| mesh.facet_cells(facet).1.is_some());
        length * share * if is_inside { 1.0 } else { angles(None) }
    }

    /// Adds the cells of like rock that touch those it has.
    pub fn widen(&mut self, reservoir: &Reservoir) {
        let mesh = &reservoir.mesh;
        let mobility = |cell| Metric::of(reservoir, cell).mobility;
        let own = self.host_cells.iter().map(|host| mobility(host.0)).fold(0.0, f64::max);
        let corners = self.cells.iter().flat_map(|&cell| mesh.cell_vertices(cell));
        self.cells = corners.flat_map(|&vertex| mesh.cells_at(mesh.vertices()[vertex])).collect();
        self.cells.sort_unstable();
        self.cells.dedup();
        self.cells.retain(|&cell| (1.0 / CONTRAST..CONTRAST).contains(&(mobility(cell) / own)));
        self.rings += 1;
    }
}

/// The fraction of all directions that lead into a cell, from a point on some of its facets.
fn angle(mesh: &Mesh, cell: usize, facets: &[usize], metric: &Metric) -> f64 {
    let normal = |i: usize| unit(metric.normal(outward(mesh, cell, facets[i])));
    let turn = |i, j| dot(normal(i), normal(j)).clamp(-1.0, 1.0).acos();
    match facets.len() {
        0 => 1.0,
        1 => 0.5,
        2 => 0.5 - turn(0, 1) / (2.0 * PI),
        _ => 0.5 - (turn(0, 1) + turn(1, 2) + turn(2, 0)) / (4.0 * PI),
    }
}
