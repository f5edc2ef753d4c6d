//! Tells when a kept preconditioner is due for renewal.

use poroform::{Convergence, Renewal};

use crate::coupled::jacobian::Jacobian;

/// A preconditioner serves steps that are up to this factor longer or shorter than its own.
const STEP_RANGE: f64 = 5.0;
/// A coefficient is an outlier once it has changed by this factor.
const DRIFT: f64 = 3.0;

/// What a preconditioner was made from, and how it has served.
pub struct Staleness {
    shift: f64,
    coefficients: Vec<f64>,
    /// Of making it, in iterations.
    cost: f64,
    renewal: Renewal,
    /// Whether the matrices are still the same.
    pub is_fresh: bool,
}

impl Staleness {
    pub fn new(jacobian: &Jacobian, cost: f64) -> Self {
        let coefficients = jacobian.coefficients.clone();
        Self { shift: jacobian.shift, coefficients, cost, renewal: Renewal::new(cost), is_fresh: true }
    }

    pub fn record(&mut self, solve: Convergence) {
        self.renewal.record(solve);
    }

    /// The iterations after which a solve should give up and renew it.
    pub fn patience(&self) -> usize {
        self.renewal.patience()
    }

    /// Asked between steps: whether keeping it has come to cost more than it saves.
    pub fn is_worn(&mut self) -> bool {
        self.renewal.review() && !self.is_fresh
    }

    /// Collective. Asked before a solve: whether iterating with it is bound to cost more than a renewal.
    pub fn is_unfit(&mut self, jacobian: &Jacobian) -> bool {
        let is_same_step = jacobian.shift == self.shift;
        self.is_fresh &= is_same_step;
        let is_in_range =
            is_same_step || (1.0 / STEP_RANGE..STEP_RANGE).contains(&(self.shift / jacobian.shift));
        !is_in_range || self.outliers(jacobian) > self.cost
    }

    /// Each gives the preconditioned matrix an outlying eigenvalue, which takes about an iteration to remove.
    fn outliers(&self, jacobian: &Jacobian) -> f64 {
        let factors = jacobian.coefficients.iter().zip(&self.coefficients).map(|(now, then)| now / then);
        let count = factors.filter(|factor| !(1.0 / DRIFT..DRIFT).contains(factor)).count();
        jacobian.layout.ranks.sum(count as f64)
    }
}
