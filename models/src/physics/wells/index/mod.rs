//! The cells that a well passes through, and how freely each gives fluid to it.
//!
//! A cell's mean pressure is the true pressure at Peaceman's equivalent radius, which depends on the element,
//! the penalty and the shape of the cells around. No formula covers them all, so it is measured: steady flow
//! to the well is solved on a patch of the mesh, and compared with the analytic solution.

mod analytic;
mod axis;
mod heterogeneity;
mod images;
mod layers;
mod metric;
mod model;
mod patch;
mod plane;
mod reservoir;
mod segments;
mod sinks;
mod steady;
mod zones;

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use super::well::Well;
use super::zone::Zone;
use crate::medium::Medium;
use crate::medium::geometry::is_on_axis;
use analytic::Analytic;
use layers::Stack;
use metric::Metric;
use patch::{Detail, Patch};
use poroform_kit::words::{clip, figure, point};
use poroform_kit::{Condition, Error, Result};
use reservoir::Reservoir;
use segments::{CONTRAST, MIN_RADIUS_RATIO, Segment};
use zones::Zones;

/// Rock whose anisotropy differs by this factor gets a calibration of its own.
const SHAPE_CONTRAST: f64 = 2.0;
/// The last calibration serves for all the rock that is left, which is the tightest.
const MAX_CALIBRATIONS: usize = 4;
/// A bore that is wide for its cells draws on up to this many rings of cells around them.
const MAX_RINGS: usize = 3;
/// A path with no radius still needs one to divide its rate, in m. It is narrowed if the cells are too small.
const DEFAULT_RADIUS: f64 = 0.1;
/// A drain within so many radii of a bore is to blame if that has no index.
const NEAR_DRAIN: f64 = 5.0;

pub struct Perforation {
    pub cell: usize,
    /// The volume per second, for each pascal by which the cell's mean pressure exceeds the well's.
    pub index: f64,
    /// A mere source has none.
    pub zone: Option<Zone>,
}

/// The share of a segment that one cell has.
struct Share {
    segment: usize,
    cell: usize,
    rock: Metric,
}

#[derive(Default)]
struct Calibration {
    indices: BTreeMap<usize, f64>,
    /// The segments whose cells are too narrow to have a positive index.
    narrow: Vec<usize>,
    /// Whether any layers or drains were taken into account.
    has_neighbours: bool,
    /// A narrow segment that has a drain close by.
    at_drain: Option<usize>,
}

/// For each well, a perforation for each of its cells in order. For a mere source, only the ratios of the indices have a meaning.
pub fn complete_all(medium: &Medium, drains: &[Condition], wells: &[Well]) -> Result<Vec<Vec<Perforation>>> {
    let Some(first) = wells.first() else { return Ok(Vec::new()) };
    let reservoir = Reservoir::new(medium, drains)?.ok_or_else(|| segments::outside_reservoir(first))?;
    let of_well = |well: &Well| {
        let mut perforations = complete(&reservoir, well)?;
        perforations
            .iter_mut()
            .for_each(|perforation| perforation.cell = reservoir.whole_cells[perforation.cell]);
        Ok(perforations)
    };
    wells.iter().map(of_well).collect()
}

fn complete(reservoir: &Reservoir, well: &Well) -> Result<Vec<Perforation>> {
    let segments = segments::cut(reservoir, well)?;
    if well.is_source() {
        let share = |&cell: &usize| {
            let rock = Metric::of(reservoir, cell);
            Perforation {
                cell,
                index: rock.mobility * segments[0].strength(&reservoir.mesh, cell, &rock),
                zone: None,
            }
        };
        return Ok(segments[0].cells.iter().map(share).collect());
    }
    let mut wellbore = Wellbore { reservoir, well, radius: well.radius.unwrap_or(DEFAULT_RADIUS), segments };
    if wellbore.is_on_axis() {
        let indices = wellbore.fit_on_axis()?;
        return Ok(wellbore.perforations(indices, 1.0));
    }
    let mut calibration = wellbore.fit(Detail::Neighbours)?;
    // A bore that all but touches other rock or a drain draws more than its own cell can give.
    let at_drain = calibration.at_drain;
    if !calibration.narrow.is_empty() && calibration.has_neighbours {
        wellbore.segments = segments::cut(reservoir, well)?;
        calibration = wellbore.fit(Detail::Walls)?;
    }
    if let Some(&segment) =
        calibration.narrow.iter().find(|&&segment| wellbore.segments[segment].rings == MAX_RINGS)
    {
        return Err(wellbore.radius_too_large(segment));
    } else if let Some(segment) = at_drain.filter(|_| well.radius.is_some()) {
        return Err(wellbore.too_near_a_drain(segment));
    }
    // Off the axis, a point is a ring.
    let length = if reservoir.is_axisymmetric { TAU * well.path[0][0] } else { 1.0 };
    Ok(wellbore.perforations(calibration.indices, length))
}

struct Wellbore<'a> {
    reservoir: &'a Reservoir<'a>,
    well: &'a Well,
    radius: f64,
    segments: Vec<Segment>,
}

impl Wellbore<'_> {
    fn perforations(&self, indices: BTreeMap<usize, f64>, factor: f64) -> Vec<Perforation> {
        let zones = Zones::new(self.reservoir, self.well, self.radius, self.is_on_axis(), &self.segments);
        let perforation = |(cell, index): (usize, f64)| Perforation {
            cell,
            index: factor * index,
            zone: (index > 0.0).then(|| zones.of(cell, factor * index)),
        };
        indices.into_iter().map(perforation).collect()
    }

    fn is_on_axis(&self) -> bool {
        let mesh = &self.reservoir.mesh;
        let mut facets =
            self.segments.iter().flat_map(|segment| &segment.host_cells).flat_map(|(_, facets)| facets);
        self.reservoir.is_axisymmetric
            && (self.well.path[0][0] == 0.0 || facets.any(|&facet| is_on_axis(mesh, facet)))
    }

    fn fit_on_axis(&mut self) -> Result<BTreeMap<usize, f64>> {
        loop {
            match axis::indices(self.reservoir, &self.segments, self.radius, self.well.skin)? {
                Ok(indices) => return Ok(indices),
                Err(_) if self.can_narrow() => self.radius /= 10.0,
                Err(segment) => return Err(self.radius_too_large(segment)),
            }
        }
    }

    /// Whether its radius is only ours, and not yet absurd.
    fn can_narrow(&self) -> bool {
        self.well.radius.is_none() && self.radius > 1e-9 * DEFAULT_RADIUS
    }

    /// Widens the segments until all have an index, or one can be widened no more.
    fn fit(&mut self, detail: Detail) -> Result<Calibration> {
        loop {
            let calibration = self.calibrate(detail)?;
            let is_stuck =
                calibration.narrow.iter().any(|&segment| self.segments[segment].rings == MAX_RINGS);
            if calibration.narrow.is_empty() || is_stuck {
                return Ok(calibration);
            } else if self.can_narrow() {
                self.radius /= 10.0;
            } else {
                calibration.narrow.iter().for_each(|&segment| self.segments[segment].widen(self.reservoir));
            }
        }
    }

    fn radius_too_large(&self, segment: usize) -> Error {
        let skin = self.well.skin;
        let with_skin = if skin < 0.0 { format!(" with a skin of {}", figure(skin)) } else { String::new() };
        let cause = format!(
            "the radius of well `{}`, {} m{with_skin}, is too large for the cells near {}",
            self.well.name,
            figure(self.radius),
            point(&self.segments[segment].at(0.5)[..self.reservoir.mesh.dim()])
        );
        let remedy = "check the radius and its unit; use cells wider than the bore; or mesh the bore as a hole, with \
                      a `pressure` or an `outflow` on its wall";
        self.well.origin.error(cause).remedy(remedy).into()
    }

    fn too_near_a_drain(&self, segment: usize) -> Error {
        let place = point(&self.segments[segment].at(0.5)[..self.reservoir.mesh.dim()]);
        let cause = format!(
            "well `{}` is closer to a drain than the cells near {place} resolve",
            clip(&self.well.name)
        );
        self.well
            .origin
            .error(cause)
            .remedy("move the well away from the drain, or refine the mesh there")
            .into()
    }

    /// Takes one kind of rock after another, the most permeable first.
    fn calibrate(&self, detail: Detail) -> Result<Calibration> {
        let mut left = Vec::new();
        for (segment, Segment { cells, .. }) in self.segments.iter().enumerate() {
            left.extend(cells.iter().map(|&cell| Share {
                segment,
                cell,
                rock: Metric::of(self.reservoir, cell),
            }));
        }
        left.sort_by(|a, b| b.rock.mobility.total_cmp(&a.rock.mobility));
        let mut calibration = Calibration::default();
        for round in 1..=MAX_CALIBRATIONS {
            let Some(&Share { rock, .. }) = left.first() else { break };
            let is_alike = |share: &mut Share| {
                let is_near = CONTRAST * share.rock.mobility > rock.mobility
                    && rock.mismatch(&share.rock) < SHAPE_CONTRAST;
                is_near || round == MAX_CALIBRATIONS
            };
            let alike: Vec<_> = left.extract_if(.., is_alike).collect();
            self.calibrate_alike(&alike, detail, &mut calibration)?;
        }
        calibration.narrow.sort_unstable();
        calibration.narrow.dedup();
        Ok(calibration)
    }

    fn calibrate_alike(&self, shares: &[Share], detail: Detail, calibration: &mut Calibration) -> Result<()> {
        let Self { reservoir, well, radius, .. } = *self;
        let patch = self.patch(shares, detail);
        let stack = match detail {
            Detail::Neighbours => Stack::find(reservoir, &patch),
            Detail::Walls => Stack::uniform(patch.metric),
        };
        let drains = || patch.walls.iter().filter(|wall| wall.is_drained);
        calibration.has_neighbours |= stack.layers.len() > 1 || drains().next().is_some();
        let analytic = Analytic::new(&well.path, &patch, &stack);
        let pressures =
            model::cell_pressures(reservoir, &patch, &stack, &analytic, &self.sinks(&patch, &stack))?;
        for share in shares {
            let Ok(local) = patch.cells.binary_search(&share.cell) else { continue };
            let segment = &self.segments[share.segment];
            let copies = patch.copies(segment);
            // A negative skin stands for a wider bore, so it is of the rock around that.
            let widened = radius * (-well.skin).max(0.0).exp();
            let excess = heterogeneity::excess_resistance(reservoir, &patch, &stack, segment, widened);
            let skin = copies * self.skin_pressure_drop(&share.rock);
            let drop = |radius| {
                let in_wellbore =
                    [1.0, 3.0, 5.0].map(|sixths| analytic.pressure(segment.at(sixths / 6.0), radius));
                let in_rock = pressures[local] - in_wellbore.iter().sum::<f64>() / 3.0;
                (1.0 + excess) * (in_rock + skin.min(0.0)) + skin.max(0.0)
            };
            if drop(MIN_RADIUS_RATIO * radius) <= 0.0 {
                let reach = NEAR_DRAIN * widened * share.rock.radius_factor(segment.direction());
                if drains().any(|drain| drain.plane.distance(&patch.metric, segment) < reach) {
                    calibration.at_drain = Some(share.segment);
                }
                calibration.narrow.push(share.segment);
                continue;
            }
            let flow =
                share.rock.mobility * copies * segment.strength(&reservoir.mesh, share.cell, &share.rock);
            *calibration.indices.entry(share.cell).or_default() += flow / drop(radius);
        }
        Ok(())
    }

    /// Around shares of like rock, in the coordinates of the first.
    fn patch(&self, shares: &[Share], detail: Detail) -> Patch<'_> {
        let metric = shares[0].rock;
        let tight =
            shares.iter().fold(metric.mobility / CONTRAST, |low, share| low.min(0.5 * share.rock.mobility));
        let mut numbers: Vec<_> = shares.iter().map(|share| share.segment).collect();
        numbers.sort_unstable();
        numbers.dedup();
        Patch::new(
            self.reservoir,
            metric,
            numbers.iter().map(|&number| &self.segments[number]).collect(),
            tight,
            detail,
        )
    }

    /// What each cell of a patch loses to the well of the analytic solution.
    fn sinks(&self, patch: &Patch, stack: &Stack) -> Vec<f64> {
        let mut sinks = vec![0.0; patch.cells.len()];
        for segment in &self.segments {
            for &cell in &segment.cells {
                let Ok(local) = patch.cells.binary_search(&cell) else { continue };
                let rock = &stack.of_cell(patch, cell).metric;
                let strength = patch.copies(segment) * segment.strength(patch.mesh, cell, rock);
                sinks[local] += rock.mobility / patch.metric.mobility * strength;
            }
        }
        sinks
    }

    /// The pressure that the skin takes of a unit flow in rock of unit mobility.
    fn skin_pressure_drop(&self, rock: &Metric) -> f64 {
        let is_sphere = rock.dim == 3 && self.well.path.len() == 1;
        self.well.skin
            / if is_sphere { 4.0 * PI * self.radius * rock.radius_factor([0.0; 3]) } else { 2.0 * PI }
    }
}
