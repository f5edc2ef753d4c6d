//! Decides when a kept factorisation has grown too stale to be worth keeping.

use super::Convergence;

/// Weighs a new factorisation against iterating on with the old one.
///
/// A fresh preconditioner gains digits cheaply, and each later digit costs more. Renewing pays once the
/// latest digits cost more than all since the last renewal did on average, with its own cost included.
#[derive(Clone, Debug, Default)]
pub struct Renewal {
    cost: f64,
    /// Iterations and digits since the renewal, and since the last review.
    total: [f64; 2],
    recent: [f64; 2],
}

impl Renewal {
    /// Starts the account of a fresh factorisation that cost as much as so many iterations.
    pub fn new(cost_in_iterations: f64) -> Self {
        Self { cost: cost_in_iterations, ..Self::default() }
    }

    /// The most iterations to give one solve before renewing and going on.
    pub fn patience(&self) -> usize {
        let per_digit = (self.total[0] + 1.0) / (self.total[1] + 1.0);
        (self.cost + 8.0 * per_digit) as usize
    }

    /// Counts a solve.
    pub fn record(&mut self, solve: Convergence) {
        // A solve that ends at once says nothing about the rate.
        if solve.iterations > 1 {
            let gained = [(solve.iterations - 1) as f64, -solve.reduction.clamp(1e-16, 1.0).log10()];
            [&mut self.total, &mut self.recent]
                .into_iter()
                .for_each(|sum| *sum = [sum[0] + gained[0], sum[1] + gained[1]]);
        }
    }

    /// Whether the solves since the last review call for a renewal. Ask at a natural pause, such as the
    /// end of a time step, since single solves vary too much.
    pub fn review(&mut self) -> bool {
        let [iterations, digits] = std::mem::take(&mut self.recent);
        iterations * self.total[1] > (self.cost + self.total[0]) * digits
    }
}
