//! The coefficients that change from step to step, or within one. Each has one writer.

use poroform_kit::Scalar;

use super::cells::{Cells, Cellwise};

/// The times at which a step starts and ends. Before the first step both are zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interval {
    pub start: f64,
    pub end: f64,
}

impl Interval {
    pub fn length(self) -> f64 {
        self.end - self.start
    }

    /// What a rate, a source or an outflow is during it.
    pub fn flow(self, value: &Scalar) -> Scalar {
        value.during(self.start, self.end)
    }
}

pub struct Present {
    /// Set with the source, when a step begins.
    pub interval: Interval,
    pub source: Cellwise,
    /// Set by the permeability: its multiple of k₀ in each cell, and between the cell and its drains.
    permeability: [Vec<f64>; 2],
    /// Set by the temperature: the viscosity as a multiple of the fluid's first.
    pub thickening: Cellwise,
    /// Each permeability over that. The forms take these.
    pub law: Cellwise,
    pub drain_law: Cellwise,
    /// Set by the wells.
    pub productivity: Cellwise,
}

impl Present {
    /// Before the first step.
    pub fn new(cells: &Cells) -> Self {
        Self {
            interval: Interval::default(),
            source: cells.space.zero(),
            permeability: [vec![1.0; cells.slots.len()], vec![1.0; cells.slots.len()]],
            thickening: cells.cellwise(|_| 1.0),
            law: cells.cellwise(|_| 1.0),
            drain_law: cells.cellwise(|_| 1.0),
            productivity: cells.space.zero(),
        }
    }

    /// Cellwise multiples of k₀.
    pub fn alteration(&self) -> &[f64] {
        &self.permeability[0]
    }

    pub fn drain_alteration(&self) -> &[f64] {
        &self.permeability[1]
    }

    pub fn alter(&mut self, cells: Vec<f64>, drains: Vec<f64>) {
        self.permeability = [cells, drains];
        self.set_laws();
    }

    pub fn thicken(&mut self, thickening: Cellwise) {
        self.thickening = thickening;
        self.set_laws();
    }

    /// Turns cellwise multiples of k₀, or changes of them, into those of the laws.
    pub fn over_viscosity(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(self.thickening.values()).map(|(value, thickening)| value / thickening).collect()
    }

    fn set_laws(&mut self) {
        let [law, drain_law] = self.permeability.each_ref().map(|values| self.over_viscosity(values));
        self.law.values_mut().copy_from_slice(&law);
        self.drain_law.values_mut().copy_from_slice(&drain_law);
    }
}
