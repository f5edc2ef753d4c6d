//! Preconditioned conjugate gradients, for symmetric definite systems.

use crate::parallel::Communicator;
use crate::solve::convergence::Convergence;
use crate::solve::vectors::{add_scaled, copy, dot, scale_and_add};

/// Replaces the right-hand side in `vector` by the solution, or by the last iterate.
///
/// It ends when the preconditioner's correction, which estimates the error, has fallen by the factor
/// `tolerance`. It gives up at once if the operator or the preconditioner shows itself to be indefinite.
pub fn conjugate_gradients(
    vector: &mut [f64],
    mut apply: impl FnMut(&[f64], &mut [f64]),
    mut precondition: impl FnMut(&mut [f64]),
    tolerance: f64,
    max_iterations: usize,
    communicator: Communicator,
) -> Convergence {
    let dot = |a: &[f64], b: &[f64]| communicator.sum(dot(a, b));
    let mut residual = vector.to_vec();
    let solution = vector;
    solution.fill(0.0);
    let mut direction = vec![0.0; residual.len()];
    let mut work = vec![0.0; residual.len()];
    let mut first_error = None;
    let mut last_overlap = f64::INFINITY;
    let mut outcome = Convergence { converged: false, iterations: 0, reduction: 1.0 };
    loop {
        copy(&mut work, &residual);
        precondition(&mut work);
        outcome.iterations += 1;
        let error = dot(&work, &work).sqrt();
        outcome.reduction = if error == 0.0 { 0.0 } else { error / *first_error.get_or_insert(error) };
        outcome.converged = outcome.reduction <= tolerance;
        if outcome.converged || outcome.iterations >= max_iterations {
            return outcome;
        }

        let overlap = dot(&residual, &work);
        let kept = overlap / last_overlap;
        scale_and_add(&mut direction, kept, &work);
        apply(&direction, &mut work);
        let length = overlap / dot(&direction, &work);
        if !(length > 0.0 && length.is_finite() && kept >= 0.0) {
            return outcome;
        }
        add_scaled(solution, length, &direction);
        add_scaled(&mut residual, -length, &work);
        last_overlap = overlap;
    }
}
