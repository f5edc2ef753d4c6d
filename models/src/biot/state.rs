//! All that one step passes to the next.

use poroform::{Communicator, TimePosition};

use super::model::{add_scaled, difference};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct State {
    pub position: TimePosition,
    pub unknowns: Vec<f64>,
    /// How fast the unknowns changed in the last step, and that step's size: zero before the first.
    pub rate: Vec<f64>,
    pub last_size: f64,
    /// The last rate as a fraction of the one before, which the next is expected to repeat.
    pub decay: f64,
    /// The sums of the L² changes of displacement and pressure, kept under error control.
    pub travelled: [f64; 2],
    /// In kg.
    pub produced: f64,
    /// Cellwise: the strain at which permeability is k₀. Empty without alteration.
    pub reference_strain: Vec<f64>,
}

impl State {
    /// The unknowns after a step of `size`, if they kept this fraction of their rate.
    pub fn extrapolate(&self, size: f64, fraction: f64) -> Vec<f64> {
        let mut unknowns = self.unknowns.clone();
        add_scaled(&mut unknowns, size * fraction, &self.rate);
        unknowns
    }

    /// Takes the unknowns of a finished step. Those from `first_pressure` on are pressures.
    pub fn advance(&mut self, unknowns: Vec<f64>, size: f64, first_pressure: usize, ranks: Communicator) {
        let rate: Vec<_> = difference(&unknowns, &self.unknowns).iter().map(|change| change / size).collect();
        let overlap =
            |other: &[f64]| self.rate.iter().zip(other).skip(first_pressure).map(|(a, b)| a * b).sum::<f64>();
        let decay = ranks.sum(overlap(&rate)) / ranks.sum(overlap(&self.rate));
        self.decay = if decay > 0.0 { decay.min(1.0) } else { 0.0 };
        self.unknowns = unknowns;
        self.rate = rate;
        self.last_size = size;
    }
}
