//! Solves with an operator and a stopping test of the user's own.

use std::ops::Range;

use super::gmres::Gmres;
use crate::Result;
use crate::parallel::Communicator;
use crate::solve::convergence::Convergence;
use crate::solve::preconditioner::{Preconditioner, check_len, unprepared};
use crate::solve::system::System;
use crate::solve::vectors::{add_scaled, dot};
use crate::space::Constraints;

/// An operator with its stopping test, for [`Krylov::solve_problem`](crate::Krylov::solve_problem).
pub trait LinearProblem {
    /// Sets `y` to the product with `x`.
    fn apply(&self, x: &[f64], y: &mut [f64]);

    /// The root mean square error that each field may have, given a first estimate of the solution.
    fn allowed_errors(&self, first: &[f64]) -> Vec<f64>;

    /// A correction of its own for a residual, such as a sweep along a flow. The preconditioner then gets what that
    /// leaves. PETSc's own methods do not ask for it.
    fn first_stage(&self, _residual: &[f64]) -> Option<Vec<f64>> {
        None
    }
}

/// The fields of the system that a preconditioner was made from.
#[derive(Default)]
pub struct Prepared {
    fields: Vec<(Range<usize>, Option<Constraints>)>,
    communicator: Communicator,
}

impl Prepared {
    pub fn of(system: &System) -> Self {
        // Only an enriched field has anything to recentre.
        let enriched = system.fields.iter().map(|&field| field.has_shared_constants().then(|| field.clone()));
        Self { fields: system.ranges().zip(enriched).collect(), communicator: system.communicator() }
    }

    pub fn check(&self, vector: &[f64]) -> Result<()> {
        check_len(vector, self.fields.last().ok_or_else(unprepared)?.0.end)
    }

    /// The root mean square of each field.
    pub fn sizes(&self, vector: &[f64]) -> impl Iterator<Item = f64> {
        self.fields.iter().map(|(range, _)| {
            let values = &vector[range.clone()];
            let [squares, count] = self.communicator.sums([dot(values, values), values.len() as f64]);
            (squares / count.max(1.0)).sqrt()
        })
    }

    pub fn solve(
        &self,
        problem: &dyn LinearProblem,
        (gmres, preconditioner): (&mut Gmres, &mut dyn Preconditioner),
        vector: &mut [f64],
        max_iterations: usize,
    ) -> Result<Convergence> {
        let mut failure = Ok(());
        let mut product = Vec::new();
        let precondition = |residual: &mut [f64]| {
            let first_stage = problem.first_stage(residual);
            if let Some(correction) = &first_stage {
                product.resize(residual.len(), 0.0);
                problem.apply(correction, &mut product);
                add_scaled(residual, -1.0, &product);
            }
            if let Err(error) = preconditioner.precondition(residual) {
                // This ends the iteration at once.
                residual.fill(f64::NAN);
                failure = Err(error);
            }
            first_stage.iter().for_each(|correction| add_scaled(residual, 1.0, correction));
            for (range, constraints) in &self.fields {
                constraints.iter().for_each(|constraints| constraints.recentre(&mut residual[range.clone()]));
            }
        };
        let for_each_unknown = |first: &[f64]| {
            let mut sizes = Vec::with_capacity(first.len());
            for ((range, _), error) in self.fields.iter().zip(problem.allowed_errors(first)) {
                let count = self.communicator.sum(range.len() as f64);
                sizes.resize(range.end, error.max(1e-150) * count.sqrt());
            }
            sizes
        };
        gmres.communicator = self.communicator;
        let outcome =
            gmres.solve(vector, |x, y| problem.apply(x, y), precondition, for_each_unknown, max_iterations);
        failure.map(|()| outcome)
    }
}
