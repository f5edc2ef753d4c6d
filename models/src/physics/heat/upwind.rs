//! Upwinding with one temperature for each cell. It smears a front, but makes no new extreme, and is solved by sweeping
//! downstream.

use super::advection::Advection;
use super::equation::HeatEquation;
use super::forms::carried::upwinded;
use crate::medium::cells::Cells;
use crate::medium::sides::Sides;

/// Sweeps repeat only for fluid that goes in circles, or passes between ranks.
const MAX_SWEEPS: usize = 200;
const SETTLED: f64 = 1e-13;

/// Coefficients are in W/K.
pub struct Upwind<'a> {
    cells: &'a Cells,
    /// This rank's own, each after those that feed it.
    order: Vec<usize>,
    diagonal: Vec<f64>,
    /// For each cell in turn, the slots that it gains from, and how strongly.
    couplings: Vec<(u32, f64)>,
    starts: Vec<usize>,
}

impl<'a> Upwind<'a> {
    /// For a step of some `size`. Conduction between neighbours is rough, and counts only if it `conducts`.
    pub fn new(heat: &'a HeatEquation, advection: &Advection, size: f64, conducts: bool) -> Self {
        let (cells, sides) = (&*heat.domain.cells, &heat.sides);
        let conductances = &heat.conduction.conductances;
        let conductance = |side: usize| match sides.opposite[side] {
            _ if !conducts => 0.0,
            Some(other) => 2.0 / (1.0 / conductances[side] + 1.0 / conductances[other]),
            None => 2.0 * conductances[side] * f64::from(heat.conduction.is_held[side]),
        };
        let mut diagonal = Vec::new();
        let mut couplings = Vec::new();
        let mut starts = vec![0];
        for slot in 0..cells.slots.len() {
            let mut sum = heat.capacities[slot] / size
                + heat.input.fluid_capacity * (advection.inflow[slot] + advection.fed[slot]);
            for side in sides.of(slot) {
                let strength = heat.input.fluid_capacity * -upwinded(advection.passed[side], 0.0, 1.0)
                    + conductance(side);
                sum += strength;
                couplings.extend(
                    sides.beyond(side).filter(|_| strength > 0.0).map(|other| (other as u32, strength)),
                );
            }
            diagonal.push(sum);
            starts.push(couplings.len());
        }
        Self { order: downstream(cells, sides, &advection.passed), cells, diagonal, couplings, starts }
    }

    /// With more fluid that enters each cell from outside, in W/K.
    pub fn with_inflow(mut self, inflow: &[f64]) -> Self {
        self.diagonal.iter_mut().zip(inflow).for_each(|(diagonal, inflow)| *diagonal += inflow);
        self
    }

    /// Returns the largest change.
    fn relax(&self, slots: impl Iterator<Item = usize>, heat: &[f64], temperatures: &mut [f64]) -> f64 {
        let mut largest = 0.0f64;
        for slot in slots {
            let couplings = &self.couplings[self.starts[slot]..self.starts[slot + 1]];
            let gained: f64 =
                couplings.iter().map(|&(other, strength)| strength * temperatures[other as usize]).sum();
            let new = (heat[slot] + gained) / self.diagonal[slot];
            largest = largest.max((new - temperatures[slot]).abs());
            temperatures[slot] = new;
        }
        self.cells.space.synchronize(temperatures);
        largest
    }

    /// Collective. The temperatures of cells that are given some `heat` in W, from a `guess` at them.
    pub fn solve(&self, heat: &[f64], guess: &[f64]) -> Vec<f64> {
        let ranks = self.cells.space.mesh().communicator();
        let mut temperatures = guess.to_vec();
        for _ in 0..MAX_SWEEPS {
            let change = ranks.max(self.relax(self.order.iter().copied(), heat, &mut temperatures));
            let scale = ranks.max(temperatures.iter().fold(0.0, |scale, value| value.abs().max(scale)));
            if change <= SETTLED * scale {
                break;
            }
        }
        temperatures
    }

    /// Collective. A linear approximation of [`solve`](Self::solve), for a preconditioner.
    pub fn estimate(&self, heat: &[f64]) -> Vec<f64> {
        let mut temperatures = vec![0.0; heat.len()];
        self.relax(self.order.iter().copied(), heat, &mut temperatures);
        self.relax(self.order.iter().rev().copied(), heat, &mut temperatures);
        self.relax(self.order.iter().copied(), heat, &mut temperatures);
        temperatures
    }
}

/// A search upstream from each cell, which lists a cell when it is done with all that feed it.
fn downstream(cells: &Cells, sides: &Sides, passed: &[f64]) -> Vec<usize> {
    let mut is_seen: Vec<_> = (0..cells.slots.len()).map(|slot| !cells.owns(slot)).collect();
    let mut order = Vec::new();
    let mut path = Vec::new();
    for first in 0..is_seen.len() {
        path.extend((!std::mem::replace(&mut is_seen[first], true)).then_some(first));
        while let Some(&slot) = path.last() {
            let feeders = sides.of(slot).filter(|&side| passed[side] < 0.0);
            match feeders.filter_map(|side| sides.beyond(side)).find(|&other| !is_seen[other]) {
                Some(other) => {
                    is_seen[other] = true;
                    path.push(other);
                }
                None => order.extend(path.pop()),
            }
        }
    }
    order
}
