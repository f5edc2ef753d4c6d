//! The index of a well on the axis of an axisymmetric mesh: a line, or a sphere.
//!
//! It is measured like any other, but against flow to an endless line or to a point, in the rock of its own cell.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::{PI, TAU};

use poroform::{Mesh, Point};
use poroform_kit::Result;

use super::reservoir::{Reservoir, mesh_of};
use super::segments::{MIN_RADIUS_RATIO, Segment};
use super::steady::{RIM_PENALTY, Steady};
use crate::medium::geometry::{is_on_axis, neighbour};
use crate::medium::vectors::minus;

/// The patch reaches across so many facets from the well's cells.
const REACH: usize = 6;

/// A unit sink in rock whose mobility is 1 along the radius.
struct Sink {
    /// A line has none.
    point: Option<Point>,
    /// The mobility along the axis.
    axial: f64,
}

impl Sink {
    /// From the point, once the rock is made isotropic.
    fn offset(&self, x: Point) -> [f64; 2] {
        let [radial, axial, _] = minus(x, self.point.unwrap_or_default());
        [radial, axial / self.axial.sqrt()]
    }

    fn pressure(&self, x: Point) -> f64 {
        let [radial, axial] = self.offset(x);
        match self.point {
            None => radial.ln() / TAU,
            Some(_) => self.at_distance(radial.hypot(axial)),
        }
    }

    fn at_distance(&self, distance: f64) -> f64 {
        -1.0 / (4.0 * PI * self.axial.sqrt() * distance)
    }

    fn flux(&self, x: Point, normal: Point) -> f64 {
        let [radial, axial] = self.offset(x);
        let distance = radial.hypot(axial);
        match self.point {
            None => -normal[0] / (TAU * radial),
            Some(_) => {
                (radial * normal[0] + self.axial.sqrt() * axial * normal[1]) * self.at_distance(distance)
                    / distance.powi(2)
            }
        }
    }

    /// The pressure inside a bore with a skin. A sphere is a spheroid in isotropic coordinates.
    fn in_wellbore(&self, radius: f64, skin: f64) -> f64 {
        let aspect = self.axial.sqrt().recip();
        let capacitance = match aspect * aspect - 1.0 {
            excess if excess > 1e-8 => excess.sqrt() / aspect.acosh(),
            excess if excess < -1e-8 => (-excess).sqrt() / aspect.acos(),
            _ => 1.0,
        };
        match self.point {
            None => (radius.ln() - skin) / TAU,
            Some(_) => (1.0 + skin) * self.at_distance(radius * capacitance),
        }
    }

    /// What it draws from a cell, if that touches it.
    fn strength(&self, mesh: &Mesh, cell: usize, segment: &Segment) -> f64 {
        if self.point.is_none() {
            return mesh
                .cell_facets(cell)
                .filter(|&facet| is_on_axis(mesh, facet))
                .map(|facet| mesh.facet_area(facet))
                .sum();
        } else if !segment.cells.contains(&cell) {
            return 0.0;
        }
        // The share of all directions that lead into the cell.
        let offsets = mesh.cell_vertices(cell).iter().map(|&vertex| self.offset(mesh.vertices()[vertex]));
        let slack = 1e-8 * mesh.cell_volume(cell).sqrt();
        let cosines = offsets.filter(|[r, z]| r.hypot(*z) > slack).map(|[r, z]| z / r.hypot(z));
        (cosines.clone().fold(-1.0, f64::max) - cosines.fold(1.0, f64::min)) / 2.0
    }
}

/// The index of each cell, or else a segment whose cell is too narrow for the bore.
pub fn indices(
    reservoir: &Reservoir,
    segments: &[Segment],
    radius: f64,
    skin: f64,
) -> Result<std::result::Result<BTreeMap<usize, f64>, usize>> {
    let mut indices = BTreeMap::new();
    for (number, segment) in segments.iter().enumerate() {
        let length = segment.direction()[1].abs();
        for &cell in &segment.cells {
            let mobility = reservoir.mobility(cell);
            let sink = Sink {
                point: (length == 0.0).then_some(segment.ends[0]),
                axial: mobility[1][1] / mobility[0][0],
            };
            let strength = sink.strength(&reservoir.mesh, cell, segment);
            if strength == 0.0 {
                continue;
            }
            let pressure = cell_pressure(reservoir, segment, cell, &sink)?;
            if pressure <= sink.in_wellbore(MIN_RADIUS_RATIO * radius, skin) {
                return Ok(Err(number));
            }
            let flow = mobility[0][0] * if length > 0.0 { length } else { strength };
            *indices.entry(cell).or_default() += flow / (pressure - sink.in_wellbore(radius, skin));
        }
    }
    Ok(Ok(indices))
}

fn cell_pressure(reservoir: &Reservoir, segment: &Segment, cell: usize, sink: &Sink) -> Result<f64> {
    let whole = &reservoir.mesh;
    let mut cells = BTreeSet::from_iter(segment.cells.iter().copied());
    for _ in 0..REACH {
        let around =
            |&cell: &usize| whole.cell_facets(cell).filter_map(move |facet| neighbour(whole, cell, facet));
        cells.extend(Vec::from_iter(cells.iter().flat_map(around)));
    }
    let cells = Vec::from_iter(cells);
    let mesh = &mesh_of(whole, &cells, |cell| whole.cell_vertices(cell).into()).build()?;
    let boundary = mesh.boundary().filter(|facet| !is_on_axis(mesh, facet));
    let radius =
        |facet| mesh.facet_vertices(facet).map(|vertex| mesh.vertices()[vertex][0]).fold(f64::MAX, f64::min);
    let widest = boundary.indices().iter().map(|&facet| radius(facet)).fold(0.0, f64::max);
    let rim = boundary.filter(|facet| radius(facet) >= widest / 2.0);
    let steady = Steady {
        reservoir,
        mesh,
        reservoir_cells: &cells,
        mobilities: vec![[[1.0, 0.0, 0.0], [0.0, sink.axial, 0.0], [0.0; 3]]; cells.len()],
        sinks: &Vec::from_iter(cells.iter().map(|&cell| sink.strength(whole, cell, segment))),
        walls: boundary.difference(&rim)?,
        rim,
        beta_boundary: RIM_PENALTY,
        pressure: &|x| sink.pressure(x),
        flux: &|x, normal| sink.flux(x, normal),
    };
    Ok(steady.cell_pressures(true)?[cells.partition_point(|&other| other < cell)])
}
