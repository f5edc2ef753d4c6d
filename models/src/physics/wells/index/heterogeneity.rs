//! What rock that forms no layer adds to the resistance near a bore. A bore on a facet draws on that rock itself.

use std::f64::consts::PI;

use poroform::Point;

use super::layers::Stack;
use super::metric::Metric;
use super::patch::{Patch, extents};
use super::reservoir::Reservoir;
use super::segments::Segment;
use crate::medium::vectors::{normals_to, plus, unit};

/// The rock is looked at on rings around the bore, in so many directions.
const RINGS: usize = 8;
const DIRECTIONS: usize = 8;
/// A cell's mean pressure is that at about this share of its extent. The cells resolve what lies beyond.
const OUTER_RING: f64 = 0.4;
/// Rock that differs by this factor along the well is a layer that it crosses, and has an index of its own.
const CROSSING: f64 = 1.5;

/// The share by which the true resistance between a cell and the bore exceeds the calibrated one.
pub fn excess_resistance(
    reservoir: &Reservoir,
    patch: &Patch,
    stack: &Stack,
    segment: &Segment,
    radius: f64,
) -> f64 {
    let Patch { mesh, metric, .. } = patch;
    let outer = OUTER_RING * extents(mesh, metric, segment)[0];
    if mesh.dim() == 1 || outer <= radius || segment.host_cells.len() > 1 {
        return 0.0;
    }
    // The true mobility over the calibration's, at an offset in isotropic coordinates.
    let ratio = |distance: f64, direction: Point| {
        let x = plus(segment.at(0.5), distance, metric.physical(direction));
        let cell = mesh.locate(x).filter(|cell| patch.cells.binary_search(cell).is_ok())?;
        let layer = stack.of_cell(patch, cell);
        (!layer.is_extreme()).then(|| Metric::of(reservoir, cell).mobility / layer.metric.mobility)
    };
    let Some(own) = ratio(0.0, [0.0; 3]) else { return 0.0 };
    let axis = unit(metric.vector(segment.direction()));
    let [first, second] = normals_to(if axis == [0.0; 3] { [0.0, 0.0, 1.0] } else { axis });
    let mut excess = 0.0;
    let mut total = 0.0;
    for ring in 0..RINGS {
        let distance = radius * (outer / radius).powf((ring as f64 + 0.5) / RINGS as f64);
        // Around a sphere nearly all the resistance lies close by.
        let weight = if mesh.dim() == 3 && axis == [0.0; 3] { radius / distance } else { 1.0 };
        total += weight;
        let mut along = [-distance, distance].into_iter().filter_map(|distance| ratio(distance, axis));
        if along.any(|other| !(1.0 / CROSSING..CROSSING).contains(&(other / own))) {
            continue;
        }
        let towards = |number: usize| {
            let (sine, cosine) = (2.0 * PI * (number as f64 + 0.25) / DIRECTIONS as f64).sin_cos();
            plus(first.map(|component| cosine * component), sine, second)
        };
        let around: Vec<_> = (0..DIRECTIONS).filter_map(|number| ratio(distance, towards(number))).collect();
        if !around.is_empty() {
            excess += weight * (own * around.len() as f64 / around.iter().sum::<f64>() - 1.0);
        }
    }
    excess / total
}
