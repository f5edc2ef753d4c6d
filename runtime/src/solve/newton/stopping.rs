//! Decides when Newton's method has converged. A residual that has fallen is not enough, since it may have been huge.

use crate::space::AnySpace;

/// A weighted residual this small is round-off.
const ROUND_OFF: f64 = 4.0 * f64::EPSILON;
/// Terms that cancel within an equation may leave this much, which no step lowers.
const NOISE: f64 = 1e-11;
/// A step that leaves more of the residual than this share has met that noise.
const STALLED: f64 = 0.9;
/// A quantity whose answer is zero has no size of its own. It is solved to this share of the largest that it had.
const VANISHED: f64 = f64::EPSILON * f64::EPSILON;

/// What the iterations so far have shown.
pub struct Stopping {
    tolerance: f64,
    /// Of each quantity.
    largest_sizes: Vec<f64>,
    steps: usize,
    has_fallen: bool,
}

/// The weighted norms of the residual at the first guess, and on either side of a step.
#[derive(Clone, Copy)]
pub struct Residuals {
    pub first: f64,
    pub before: f64,
    /// Infinite if an equation that has no weight is not met.
    pub after: f64,
}

impl Stopping {
    pub fn new(tolerance: f64, space: &AnySpace, guess: &[f64]) -> Self {
        Self { tolerance, largest_sizes: space.quantity_sizes(guess), steps: 0, has_fallen: false }
    }

    /// Whether a step is the last, whatever it does to the residual. It takes the size of each quantity.
    pub fn is_last(&self, before: f64, changes: &[f64], sizes: &[f64]) -> bool {
        before <= ROUND_OFF
            || changes.iter().zip(sizes).all(|(change, size)| *change <= self.tolerance * size)
    }

    /// Whether a residual may be noise, so that a step need not lower it.
    pub fn may_be_noise(&self, residual: f64) -> bool {
        self.has_fallen && residual <= NOISE
    }

    /// Takes note of a step, with the size of each quantity in it and after it. Tells whether its error is small enough.
    pub fn is_accurate_after(&mut self, residuals: Residuals, changes: &[f64], sizes: &[f64]) -> bool {
        let Residuals { first, before, after } = residuals;
        let rate = after / before;
        if self.may_be_noise(before) && after <= NOISE && rate >= STALLED {
            return true;
        }
        self.has_fallen = after <= self.tolerance * first;
        self.steps += 1;
        self.largest_sizes.iter_mut().zip(sizes).for_each(|(largest, size)| *largest = size.max(*largest));

        // A first residual is rough where boundary values enter, so its fall says little about a smooth error.
        let is_rate_known = self.steps > 1 || after <= ROUND_OFF;
        let allowed = sizes
            .iter()
            .zip(&self.largest_sizes)
            .map(|(size, largest)| (self.tolerance * size).max(VANISHED * largest));
        self.has_fallen
            && is_rate_known
            && changes.iter().zip(allowed).all(|(change, allowed)| rate * change <= allowed)
    }
}
