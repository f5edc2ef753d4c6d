//! The coefficients that change from step to step, or within one. Each has one writer, and none depends on another.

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
    /// Set by the permeability.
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
            law: cells.cellwise(|_| 1.0),
            drain_law: cells.cellwise(|_| 1.0),
            productivity: cells.space.zero(),
        }
    }
}
