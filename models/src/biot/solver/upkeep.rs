//! Tells when a kept preconditioner is due for renewal.

use poroform::{Convergence, Renewal};

use crate::biot::equations::Equations;

/// A preconditioner serves steps that are up to this factor longer or shorter than its own.
const STEP_RANGE: f64 = 5.0;
/// A cell is an outlier once its permeability has changed by this factor.
const DRIFT: f64 = 3.0;
/// Changes below this share of k₀ do not count, since storage rules in a cell that is nearly closed.
const CLOSED: f64 = 0.01;

/// What a preconditioner was made from.
pub struct Upkeep {
    step_size: f64,
    laws: Vec<f64>,
    /// Of making it, in iterations.
    cost: f64,
    renewal: Renewal,
    /// Whether the matrix is still the same.
    is_fresh: bool,
}

impl Upkeep {
    pub fn new(equations: &Equations, step_size: f64, cost: f64) -> Self {
        let laws = equations.now.law.values().to_vec();
        Self { step_size, laws, cost, renewal: Renewal::new(cost), is_fresh: true }
    }

    pub fn is_fresh(&self) -> bool {
        self.is_fresh
    }

    pub fn matrix_changed(&mut self) {
        self.is_fresh = false;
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

    /// Asked before a solve: whether iterating with it is bound to cost more than a renewal.
    pub fn is_unfit(&mut self, equations: &Equations, step_size: f64) -> bool {
        self.is_fresh &= step_size == self.step_size;
        let is_in_range = (1.0 / STEP_RANGE..STEP_RANGE).contains(&(step_size / self.step_size));
        !is_in_range || self.outliers(equations) > self.cost
    }

    /// Each gives the preconditioned matrix an outlying eigenvalue, which takes about an iteration to remove.
    fn outliers(&self, equations: &Equations) -> f64 {
        let pairs = equations.now.law.values().iter().zip(&self.laws);
        let factors = pairs.map(|(now, then)| (now + CLOSED) / (then + CLOSED));
        let count = factors.filter(|factor| !(1.0 / DRIFT..DRIFT).contains(factor)).count();
        equations.ranks.sum(count as f64)
    }
}
