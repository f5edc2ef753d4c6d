//! Means over the time between two rows of the history.

use super::physics::At;

/// Some rates that follow from the state, with their means since the last row.
#[derive(Clone, Debug, Default)]
pub struct RowMeans {
    present: Vec<f64>,
    /// Each mean less its present rate. These belong in the [`State`](crate::State), and zeros will do for a start.
    pub offsets: Vec<f64>,
}

impl RowMeans {
    /// For so many rates.
    pub fn new(count: usize) -> Self {
        Self { present: vec![0.0; count], offsets: vec![0.0; count] }
    }

    /// Takes the rates of a stage in [`commit`](super::Physics::commit), or those of a state that has been restored.
    pub fn follow(&mut self, at: &At, rates: Vec<f64>) {
        if at.shift() > 0.0 {
            let new = self.means().zip(&rates).map(|(mean, &rate)| at.row_mean(mean, rate) - rate);
            self.offsets = new.collect();
        }
        self.present = rates;
    }

    /// The mean of each rate in turn.
    pub fn means(&self) -> impl Iterator<Item = f64> {
        self.present.iter().zip(&self.offsets).map(|(present, offset)| present + offset)
    }
}
