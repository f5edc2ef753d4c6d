//! Finds the zone that the index of each cell stands for.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use super::metric::Metric;
use super::reservoir::Reservoir;
use super::segments::{MIN_RADIUS_RATIO, Segment};
use crate::medium::vectors::{across, minus, norm, unit};
use crate::physics::wells::well::Well;
use crate::physics::wells::zone::{Shape, Zone};

/// Radial flow reaches at most this share of the way from a bore to the farthest corner of its cell.
const FARTHEST: f64 = 0.7;
/// A plane is given this share of its zone as a radius.
const OF_PLANE: f64 = 1e-3;

pub struct Zones<'a> {
    reservoir: &'a Reservoir<'a>,
    well: &'a Well,
    radius: f64,
    is_on_axis: bool,
    /// Those that draw on each cell.
    segments: HashMap<usize, Vec<&'a Segment>>,
}

impl<'a> Zones<'a> {
    pub fn new(
        reservoir: &'a Reservoir,
        well: &'a Well,
        radius: f64,
        is_on_axis: bool,
        all: &'a [Segment],
    ) -> Self {
        let mut segments = HashMap::<usize, Vec<_>>::new();
        for segment in all {
            segment.cells.iter().for_each(|&cell| segments.entry(cell).or_default().push(segment));
        }
        Self { reservoir, well, radius, is_on_axis, segments }
    }

    pub fn of(&self, cell: usize, index: f64) -> Zone {
        let Self { reservoir, well, is_on_axis, .. } = *self;
        let mesh = &reservoir.mesh;
        let segments = &self.segments[&cell];
        let rock = Metric::of(reservoir, cell);
        let direction = segments[0].direction();
        let axis = unit(rock.vector(direction));
        let shape = match mesh.dim() {
            1 => Shape::Plane,
            dim if well.path.len() == 1 && (dim == 3 || is_on_axis) => Shape::Sphere,
            _ => Shape::Line,
        };
        let middle =
            if shape == Shape::Line && !is_on_axis { segments[0].at(0.5) } else { mesh.centroid(cell) };
        let distance =
            |&vertex: &usize| norm(across(rock.vector(minus(mesh.vertices()[vertex], middle)), axis));
        let widest = mesh.cell_vertices(cell).iter().map(distance).fold(0.0, f64::max);

        let turn = if reservoir.is_axisymmetric { TAU * well.path[0][0] } else { 1.0 };
        let strength = |segment: &&Segment| match is_on_axis {
            true => norm(segment.direction()),
            false => turn * segment.strength(mesh, cell, &rock),
        };
        let extent: f64 = segments.iter().map(strength).sum();
        let (mobility, radius) = match is_on_axis {
            true => (reservoir.mobility(cell)[0][0], self.radius),
            false => (rock.mobility, self.radius * rock.radius_factor(direction)),
        };
        let skin = well.skin.max(0.0);
        let diffusivity = mobility / reservoir.storage(cell).max(f64::MIN_POSITIVE);
        let mut zone =
            Zone { shape, radius, reach: widest, extent, skin_share: 0.0, own_share: 1.0, diffusivity };
        match shape {
            Shape::Plane => {
                zone.reach = 2.0 * mobility * extent / index;
                zone.radius = OF_PLANE * zone.reach;
            }
            Shape::Line => {
                let total = (TAU * mobility * extent / index).max(skin + MIN_RADIUS_RATIO.ln());
                zone.radius = radius * (skin - well.skin).exp();
                zone.reach = (zone.radius * (total - skin).exp())
                    .min((FARTHEST * widest).max(MIN_RADIUS_RATIO * zone.radius));
                zone.skin_share = skin / total;
                zone.own_share = (zone.reach / zone.radius).ln() / total;
            }
            Shape::Sphere => {
                zone.reach = (widest / 2.0).max(2.0 * radius);
                let total = 1.0 + skin - radius / zone.reach;
                zone.extent = index * total / (4.0 * PI * mobility * radius);
                zone.skin_share = skin / total;
                zone.own_share = 1.0 - zone.skin_share;
            }
        }
        zone
    }
}
