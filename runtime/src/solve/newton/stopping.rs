//! Decides when Newton's method has converged. A residual that has fallen is not enough, since it may have been huge.

use super::problem::{Descent, Proposal, Reached};

/// A weighted residual this small is round-off.
const ROUND_OFF: f64 = 4.0 * f64::EPSILON;
/// A quantity whose answer is zero has no size of its own, and is judged by the largest that it had. A step below the
/// first share of that may be noise, and an error below the second is none.
const NEGLIGIBLE: f64 = 1e-10;
const VANISHED: f64 = f64::EPSILON * f64::EPSILON;
/// A quantity that has been noise all along is told by a weighted residual this small.
const NOISE: f64 = 1e-14;
/// So many negligible steps have met the residual's noise, if none lowers it much faster than the one before.
const STALLS: usize = 4;
const SPEED_UP: f64 = 3.0;

/// What the iterations so far have shown.
pub struct Stopping {
    tolerance: f64,
    /// Of each quantity.
    largest_sizes: Vec<f64>,
    steps: usize,
    stalls: usize,
    /// The share of the residual that the last step left.
    rate: f64,
}

impl Stopping {
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, largest_sizes: Vec::new(), steps: 0, stalls: 0, rate: 0.0 }
    }

    /// Takes note of the size of each quantity in an iterate.
    pub fn meet(&mut self, sizes: &[f64]) {
        self.largest_sizes.resize(sizes.len(), 0.0);
        self.largest_sizes.iter_mut().zip(sizes).for_each(|(largest, size)| *largest = size.max(*largest));
    }

    /// Whether it has judged any step by its residual.
    pub fn has_residuals(&self) -> bool {
        self.steps > 0
    }

    /// Whether a step is the last, whatever it does to the residual.
    pub fn is_last(&self, step: &Proposal, descent: Descent) -> bool {
        let is_small = |(change, size): (&f64, &f64)| *change <= self.tolerance * size;
        descent.before <= ROUND_OFF || step.changes.iter().zip(&step.sizes).all(is_small)
    }

    /// Whether a step is so small that it may be noise, and need not lower the residual.
    pub fn is_negligible(&self, step: &Proposal, descent: Descent) -> bool {
        let is_small = |quantity: usize| {
            let floor = self.tolerance.min(NEGLIGIBLE) * self.largest_sizes[quantity];
            step.changes[quantity] <= floor.max(self.tolerance * step.sizes[quantity])
        };
        let mut quantities = 0..step.changes.len();
        if descent.before <= NOISE { quantities.any(is_small) } else { quantities.all(is_small) }
    }

    /// Takes note of where a step has led, and tells whether its error is small enough.
    pub fn is_accurate_after(&mut self, step: &Proposal, descent: Descent, reached: &Reached) -> bool {
        let sizes = &reached.sizes;
        let residual = if reached.is_whole_residual { reached.residual } else { f64::INFINITY };
        let rate = residual / descent.before;
        let is_stalled = self.is_negligible(step, descent) && SPEED_UP * rate >= self.rate.min(1.0);
        self.stalls = if is_stalled { self.stalls + 1 } else { 0 };
        self.rate = rate;
        self.steps += 1;
        self.meet(sizes);

        let is_small = |quantity: usize| {
            let allowed = (self.tolerance * sizes[quantity]).max(VANISHED * self.largest_sizes[quantity]);
            rate * step.changes[quantity] <= allowed
        };
        let has_fallen = residual <= self.tolerance * descent.first;
        // A first residual is rough where boundary values enter, so its fall says little about a smooth error.
        let is_rate_known = self.steps > 1 || residual <= ROUND_OFF;
        self.stalls >= STALLS || (has_fallen && is_rate_known && (0..sizes.len()).all(is_small))
    }
}
