//! Norms of residuals, over the free unknowns of all ranks.

use super::vectors::norm;
use crate::space::{AnySpace, Constraints};

impl Constraints {
    pub(super) fn free_norm(&self, residual: &[f64]) -> f64 {
        let mut free = residual.to_vec();
        let communicator = self.space().mesh().communicator();
        // A tie's residual is the sum of its shares on all ranks.
        let ties = if communicator.size() > 1 { self.shared_ties().unwrap_or_default() } else { Vec::new() };
        let sums = communicator.sums(Vec::from_iter(
            ties.iter().map(|tie| tie.iter().map(|&member| std::mem::take(&mut free[member])).sum::<f64>()),
        ));
        self.condense(&mut free);
        self.space().norm(&free).hypot(norm(&sums))
    }
}

impl AnySpace {
    /// The Euclidean norm of the unknowns of all ranks.
    pub(super) fn norm(&self, values: &[f64]) -> f64 {
        self.mesh()
            .communicator()
            .sum(self.own_unknowns().map(|unknown| values[unknown].powi(2)).sum())
            .sqrt()
    }
}
