//! A stress from the weight of the column of rock above each point, with horizontal stresses in proportion.

use poroform::{Mesh, Point};
use poroform_kit::{Input, InputError, Scalar};

use super::undersides::Undersides;
use crate::medium::geometry::{level_of_warped, neighbour, outward};
use crate::medium::vectors::{along, dot, minus, norm, plus};
use crate::medium::{InitialField, Medium};
use crate::physics::mechanics::keys;

/// A facet is upright if its normal rises by less.
const UPRIGHT: f64 = 1e-9;
/// Above the edge of the mesh, so many places are tried for more rock.
const TRIES_IN_A_GAP: usize = 200;

pub(super) struct Weight {
    /// The whole one.
    mesh: Mesh,
    /// Of each cell with its fluid, in Pa/m.
    unit_weights: Vec<f64>,
    highest: f64,
    undersides: Undersides,
    overburden: Scalar,
    ratio: Scalar,
    max_ratio: Option<Scalar>,
    azimuth: Scalar,
    /// If the ratios are those of effective stresses.
    pressure: Option<InitialField>,
}

impl Weight {
    pub fn read(input: &Input, medium: &Medium) -> Result<Self, InputError> {
        let Medium { mesh, rock, fluid, gravity, .. } = medium;
        let up = mesh.dim() - 1;
        let refuse = |cause: &str, remedy: &str| Err(input.origin(keys::STRESS).error(cause).remedy(remedy));
        if -gravity[up] <= (1.0 - 1e-12) * norm(*gravity) {
            let example = ["[-9.81]", "[0, -9.81]", "[0, 0, -9.81]"][up];
            let remedy = format!("write `gravity = {example}` at the top of the file, or give components");
            return refuse("a stress from the rock's weight needs gravity down the last axis", &remedy);
        } else if !input.has(keys::STRESS_RATIO) {
            return refuse("a stress from the rock's weight needs a `ratio`", "add `ratio = 0.7`, say");
        }
        let is_effective = input.flag(keys::STRESS_EFFECTIVE)?;
        let max_ratio = input.optional(keys::STRESS_MAX_RATIO, Input::scalar)?;
        let undersides = mesh.boundary().filter(|facet| mesh.facet_normal(facet)[up] < -UPRIGHT);
        Ok(Self {
            undersides: Undersides::new(mesh, undersides.indices()),
            mesh: mesh.clone(),
            unit_weights: (0..mesh.cell_count())
                .map(|cell| -gravity[up] * rock.bulk_density(cell, fluid) * f64::from(medium.has(0, cell)))
                .collect(),
            highest: mesh.vertices().iter().map(|vertex| vertex[up]).fold(f64::MIN, f64::max),
            overburden: input.scalar(keys::STRESS_OVERBURDEN)?,
            ratio: input.scalar(keys::STRESS_RATIO)?,
            azimuth: if max_ratio.is_some() {
                input.scalar(keys::STRESS_AZIMUTH)?
            } else {
                Scalar::constant(0.0)
            },
            max_ratio,
            pressure: is_effective.then(|| medium.initial_pressure.clone()),
        })
    }

    /// NaN outside the mesh.
    pub fn stress_at(&self, x: Point) -> [Point; 3] {
        let Some(cell) = self.mesh.locate(x) else { return [[f64::NAN; 3]; 3] };
        let vertical = self.column_above(cell, x);
        let pressure = self.pressure.as_ref().map_or(0.0, |pressure| pressure.at(cell, x));
        let horizontal = |ratio: &Scalar| ratio.at(x, 0.0) * (vertical - pressure) + pressure;
        let least = horizontal(&self.ratio);
        let excess = self.max_ratio.as_ref().map_or(0.0, |ratio| horizontal(ratio) - least);

        let up = self.mesh.dim() - 1;
        let [east, north] = [[1, 2], [0, 2], [0, 1]][up];
        let (sine, cosine) = self.azimuth.at(x, 0.0).to_radians().sin_cos();
        let direction = plus(along(east, sine), cosine, along(north, 1.0));
        let row = |i: usize| {
            plus(along(i, if i == up { -vertical } else { -least }), -excess * direction[i], direction)
        };
        [0, 1, 2].map(row)
    }

    /// The weight on a unit area. A hole counts as the rock below it, since it was dug later.
    fn column_above(&self, mut cell: usize, mut x: Point) -> f64 {
        let up = self.mesh.dim() - 1;
        let mut weight = 0.0;
        for _ in 0..self.mesh.cell_count() {
            let (mut rise, facet) = self.way_out(cell, x);
            let mut next = facet.and_then(|facet| neighbour(&self.mesh, cell, facet));
            if next.is_none() {
                let bulge = facet.and_then(|facet| level_of_warped(&self.mesh, facet, x));
                rise = bulge.map_or(rise, |level| rise.max(level - x[up]));
                let beyond = self.rock_above(cell, plus(x, rise, along(up, 1.0)));
                rise += beyond.map_or(0.0, |(gap, _)| gap);
                next = beyond.map(|(_, cell)| cell);
            }
            weight += rise * self.unit_weights[cell];
            x[up] += rise;
            let Some(next) = next else { break };
            cell = next;
        }
        weight + self.overburden.at(x, 0.0)
    }

    /// How far it is up to the plane of a cell's top, and the facet there.
    fn way_out(&self, cell: usize, x: Point) -> (f64, Option<usize>) {
        let mesh = &self.mesh;
        let up = mesh.dim() - 1;
        let through = |facet: usize| {
            let normal = outward(mesh, cell, facet);
            let rise = dot(minus(mesh.facet_centroid(facet), x), normal) / normal[up];
            (normal[up] > UPRIGHT).then(|| (rise.max(0.0), Some(facet)))
        };
        mesh.cell_facets(cell).filter_map(through).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, None))
    }

    /// The first cell that is found above a point on the exterior top of a cell, and how far up.
    fn rock_above(&self, below: usize, x: Point) -> Option<(f64, usize)> {
        let up = self.mesh.dim() - 1;
        let room = self.highest - x[up];
        if room <= 1e-9 * (x[up].abs() + self.highest.abs()) {
            return None;
        }
        let gaps = (1..=TRIES_IN_A_GAP).map(|index| room * (index as f64 / TRIES_IN_A_GAP as f64).powi(2));
        let rock_at = |gap: f64| {
            let cell = self.mesh.locate(plus(x, gap, along(up, 1.0)))?;
            (cell != below).then_some((gap, cell))
        };
        // A taller neighbour touches the point. Any other rock above it has an underside.
        gaps.clone().take(1).find_map(rock_at).or_else(|| {
            let lowest = self.undersides.lowest_above(x)?;
            gaps.filter(|gap| x[up] + gap >= lowest - 1e-9 * room).find_map(rock_at)
        })
    }
}
