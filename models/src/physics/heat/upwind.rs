//! Upwinding with one temperature for each cell. It smears a front, but makes no new extreme, and is solved by sweeping
//! downstream.

use super::equation::HeatEquation;
use super::flows::Flows;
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
    pub fn new(heat: &'a HeatEquation, flows: &Flows, size: f64, conducts: bool) -> Self {
        let (cells, sides) = (&*heat.domain.cells, &heat.sides);
        let conductances = &heat.conduction.conductances;
        let conductance = |side: usize| match sides.opposite[side] {
            _ if !conducts || !(heat.conduction.joins[side] || heat.conduction.is_held[side]) => 0.0,
            Some(other) => 2.0 / (1.0 / conductances[side] + 1.0 / conductances[other]),
            None => 2.0 * conductances[side],
        };
        let mut diagonal = Vec::new();
        let mut couplings = Vec::new();
        let mut starts = vec![0];
        for slot in 0..cells.slots.len() {
            let mut sum = heat.capacities[slot] / size
                + heat.input.fluid_capacity * (flows.inflow[slot] + flows.fed[slot]);
            for side in sides.of(slot) {
                let strength =
                    heat.input.fluid_capacity * -upwinded(flows.passed[side], 0.0, 1.0) + conductance(side);
                sum += strength;
                couplings.extend(
                    sides.beyond(side).filter(|_| strength > 0.0).map(|other| (other as u32, strength)),
                );
            }
            diagonal.push(sum);
            starts.push(couplings.len());
        }
        Self { order: downstream(cells, sides, &flows.passed), cells, diagonal, couplings, starts }
    }

    /// With more fluid that enters each cell from outside, in W/K.
    pub fn with_inflow(mut self, inflow: &[f64]) -> Self {
        self.diagonal.iter_mut().zip(inflow).for_each(|(diagonal, inflow)| *diagonal += inflow);
        self
    }

    fn couplings_of(&self, slot: usize) -> &[(u32, f64)] {
        &self.couplings[self.starts[slot]..self.starts[slot + 1]]
    }

    fn gained(&self, slot: usize, temperatures: &[f64]) -> f64 {
        self.couplings_of(slot).iter().map(|&(other, strength)| strength * temperatures[other as usize]).sum()
    }

    /// One sweep downstream. Returns the largest change.
    fn relax(&self, heat: &[f64], temperatures: &mut [f64]) -> f64 {
        let mut largest = 0.0f64;
        for &slot in &self.order {
            let new = (heat[slot] + self.gained(slot, temperatures)) / self.diagonal[slot];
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
            let change = ranks.max(self.relax(heat, &mut temperatures));
            let scale = ranks.max(temperatures.iter().fold(0.0, |scale, value| value.abs().max(scale)));
            if change <= SETTLED * scale {
                break;
            }
        }
        temperatures
    }

    /// The pivots of an incomplete factorisation in the order of the flow, which is exact along a row of cells. Mere
    /// sweeps would lose to conduction at each cell, and carry nothing far.
    pub fn pivots(&self) -> Vec<f64> {
        let mut pivots = vec![f64::INFINITY; self.diagonal.len()];
        for &slot in &self.order {
            let returned = |&(other, strength): &(u32, f64)| {
                let back = self.couplings_of(other as usize).iter().find(|(to, _)| *to as usize == slot);
                back.map_or(0.0, |(_, back)| strength * back / pivots[other as usize])
            };
            pivots[slot] = self.diagonal[slot] - self.couplings_of(slot).iter().map(returned).sum::<f64>();
        }
        pivots
    }

    /// Collective. A linear approximation of [`solve`](Self::solve), for a preconditioner.
    pub fn estimate(&self, pivots: &[f64], heat: &[f64]) -> Vec<f64> {
        let mut forward = vec![0.0; heat.len()];
        for &slot in &self.order {
            forward[slot] = (heat[slot] + self.gained(slot, &forward)) / pivots[slot];
        }
        let mut temperatures = vec![0.0; heat.len()];
        for &slot in self.order.iter().rev() {
            temperatures[slot] = forward[slot] + self.gained(slot, &temperatures) / pivots[slot];
        }
        self.cells.space.synchronize(&mut temperatures);
        self.relax(heat, &mut temperatures);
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
