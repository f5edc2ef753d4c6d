//! What acts on each pair beside its reaction: the initial traction, and the fluid's pressure on either side.

use poroform::{Matrix, Point};
use poroform_kit::Result;

use super::forms::on_faults;
use super::pairs::{Facet, Pairs};
use crate::medium::Domain;
use crate::medium::vectors::times;
use crate::physics::faults::fault::Fault;
use crate::physics::mechanics::Mechanics;

pub struct Loads {
    pub positions: Vec<Point>,
    pub initial_tractions: Vec<Point>,
    /// For each side of the facets: from the pressure to its values at the points, each times its weight.
    of_pores: [Matrix; 2],
    /// For each fault, whether its pressure is that of the pores.
    follows_pores: Vec<bool>,
}

impl Loads {
    /// Collective.
    pub fn new(pairs: &Pairs, mechanics: &Mechanics, faults: &[Fault]) -> Result<Self> {
        let Domain { medium, spaces, cells, .. } = &*pairs.domain;
        let [x, y, z] = [0, 1, 2].map(|axis| pairs.points.interpolate(|point| point[axis]));
        let positions = Vec::from_iter(
            (0..pairs.weights.len()).map(|point| [&x, &y, &z].map(|axis| axis.values()[point])),
        );
        let stresses =
            Vec::from_iter(positions.iter().map(|&point| mechanics.elasticity.initial_stress_at(point)));
        let mut initial_tractions = pairs.means(|facet, point, sign| {
            times(&stresses[point], medium.mesh.facet_normal(facet.index).map(|entry| sign * entry))
        });
        for (traction, pair) in initial_tractions.iter_mut().zip(&pairs.all) {
            *traction = traction.map(|entry| entry * pair.surface / pair.area);
        }
        let (test, trial, geometry) = (&pairs.points, &spaces.pressure, &cells.geometry);
        let of_side = |side| {
            on_faults::weighted_pressure { test, trial, geometry, facets: &pairs.set, side }.assemble()
        };
        Ok(Self {
            of_pores: [of_side(0.0)?, of_side(1.0)?],
            follows_pores: faults.iter().map(|fault| fault.pressure.is_none()).collect(),
            positions,
            initial_tractions,
        })
    }

    /// Collective. What the unknowns of the pressure give on the two sides of each pair.
    pub fn pore_pressures(&self, pairs: &Pairs, pressure: &[f64]) -> Vec<[f64; 2]> {
        let sides = self.of_pores.each_ref().map(|matrix| {
            let mut weighted = matrix.product(pressure);
            pairs.points.synchronize(&mut weighted);
            weighted
        });
        pairs.means(|facet, point, sign| match self.follows_pores[facet.fault] {
            true => oriented(sign, sides.each_ref().map(|weighted| weighted[point] / pairs.weights[point])),
            false => [0.0; 2],
        })
    }

    /// The rest of those pressures at a time. Rock that is not porous exchanges no fluid, and keeps the pressure that it had.
    pub fn given_pressures(&self, pairs: &Pairs, faults: &[Fault], time: f64) -> Result<Vec<[f64; 2]>> {
        let medium = &pairs.domain.medium;
        let mut at_points = vec![[0.0; 2]; self.positions.len()];
        for Facet { index, fault, points, .. } in &pairs.facets {
            let (first, second) = medium.mesh.facet_cells(*index);
            for &point in points {
                let position = self.positions[point];
                let kept = |cell: usize| {
                    if medium.rock.is_porous[cell] { 0.0 } else { medium.initial_pressure.at(cell, position) }
                };
                at_points[point] = match &faults[*fault].pressure {
                    Some(given) => [given.finite_at(position, time, medium.mesh.dim())?; 2],
                    None => [first, second.unwrap_or(first)].map(kept),
                };
            }
        }
        Ok(pairs.means(|_, point, sign| oriented(sign, at_points[point])))
    }
}

/// Values on the two sides of a facet, in the order of a pair's sides.
fn oriented(sign: f64, [first, second]: [f64; 2]) -> [f64; 2] {
    if sign > 0.0 { [first, second] } else { [second, first] }
}
