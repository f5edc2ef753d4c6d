//! Restarted GMRES, preconditioned from the left.

use crate::parallel::Communicator;
use crate::solve::convergence::Convergence;
use crate::solve::vectors::{add_scaled, dot, scale};

const RESTART: usize = 60;

/// GMRES for an operator and a preconditioner given as closures. It keeps its work space.
///
/// It minimises the preconditioned residual. That estimates the error, in the units of the unknowns, so
/// the stopping test can treat fields of very different size alike.
#[derive(Default)]
pub struct Gmres {
    basis: Vec<Vec<f64>>,
    pub communicator: Communicator,
}

impl Gmres {
    /// Replaces the right-hand side in `vector` by the solution, or by the best found in `max_iterations`.
    ///
    /// `apply(x, y)` sets `y` to the product with `x`, and `precondition` replaces a residual by a
    /// correction. `allowed` sees the first such correction and gives a positive size for each unknown.
    /// The solve ends when the errors, each divided by that size, have a Euclidean norm of at most one.
    pub fn solve(
        &mut self,
        vector: &mut [f64],
        mut apply: impl FnMut(&[f64], &mut [f64]),
        mut precondition: impl FnMut(&mut [f64]),
        allowed: impl FnOnce(&[f64]) -> Vec<f64>,
        max_iterations: usize,
    ) -> Convergence {
        precondition(vector);
        let sizes = allowed(vector);
        let mut unscaled = sizes.clone();
        let mut operator = |x: &[f64], y: &mut [f64]| {
            unscaled.iter_mut().zip(x).zip(&sizes).for_each(|((unscaled, x), size)| *unscaled = x * size);
            apply(&unscaled, y);
            precondition(y);
            y.iter_mut().zip(&sizes).for_each(|(y, size)| *y /= size);
        };
        vector.iter_mut().zip(&sizes).for_each(|(value, size)| *value /= size);
        let convergence = self.iterate(vector, &mut operator, max_iterations);
        vector.iter_mut().zip(&sizes).for_each(|(value, size)| *value *= size);
        convergence
    }

    fn iterate(
        &mut self,
        residual: &mut [f64],
        operator: &mut dyn FnMut(&[f64], &mut [f64]),
        max_iterations: usize,
    ) -> Convergence {
        let communicator = self.communicator;
        let first = norm(communicator, residual);
        let mut solution = vec![0.0; residual.len()];
        let mut iterations = 1;
        let mut error = first;
        while error > 1.0 && error.is_finite() && iterations < max_iterations {
            let before = error;
            let steps = RESTART.min(max_iterations - iterations);
            iterations += self.cycle(residual, &mut solution, operator, steps);
            error = norm(communicator, residual);
            if error > 0.9 * before {
                break;
            }
        }
        // The residual is the preconditioner's next correction, and comes free.
        add_scaled(residual, 1.0, &solution);
        Convergence {
            converged: error <= 1.0,
            iterations,
            reduction: if first > 0.0 { error / first } else { 0.0 },
        }
    }

    /// Improves the solution and its residual, and returns the number of steps taken.
    fn cycle(
        &mut self,
        residual: &mut [f64],
        solution: &mut [f64],
        operator: &mut dyn FnMut(&[f64], &mut [f64]),
        steps: usize,
    ) -> usize {
        let communicator = self.communicator;
        let mut rhs = vec![norm(communicator, residual)];
        let mut triangle = Vec::<Vec<f64>>::new();
        let mut rotations = Vec::new();
        self.reserve(0, residual.len())
            .iter_mut()
            .zip(&*residual)
            .for_each(|(unit, value)| *unit = value / rhs[0]);
        while triangle.len() < steps && rhs[triangle.len()].abs() > 1.0 {
            let step = triangle.len();
            self.reserve(step + 1, residual.len());
            let (known, new) = self.basis.split_at_mut(step + 1);
            let new = &mut new[0];
            operator(&known[step], new);
            let project = |unit: &Vec<f64>| {
                let overlap = communicator.sum(dot(unit, new));
                add_scaled(new, -overlap, unit);
                overlap
            };
            let mut column: Vec<_> = known.iter().map(project).collect();
            let length = norm(communicator, new);
            scale(new, if length > 0.0 { 1.0 / length } else { 0.0 });
            rotations.iter().enumerate().for_each(|(i, &rotation)| rotate(&mut column[i..], rotation));
            let pivot = column[step].hypot(length);
            rotations.push((column[step] / pivot, length / pivot));
            column[step] = pivot;
            rhs.push(0.0);
            rotate(&mut rhs[step..], rotations[step]);
            triangle.push(column);
        }
        let taken = triangle.len();
        for (step, column) in triangle.iter().enumerate().rev() {
            let weight = std::mem::take(&mut rhs[step]) / column[step];
            rhs.iter_mut().zip(&column[..step]).for_each(|(rhs, entry)| *rhs -= weight * entry);
            add_scaled(solution, weight, &self.basis[step]);
        }
        // What is left of the right-hand side, turned back, is the residual in the basis.
        rotations.iter().enumerate().rev().for_each(|(i, &(cos, sin))| rotate(&mut rhs[i..], (cos, -sin)));
        residual.fill(0.0);
        rhs.iter().zip(&self.basis).for_each(|(&weight, unit)| add_scaled(residual, weight, unit));
        taken
    }

    fn reserve(&mut self, index: usize, len: usize) -> &mut [f64] {
        self.basis.resize(self.basis.len().max(index + 1), Vec::new());
        self.basis[index].resize(len, 0.0);
        &mut self.basis[index]
    }
}

fn norm(communicator: Communicator, vector: &[f64]) -> f64 {
    communicator.sum(dot(vector, vector)).sqrt()
}

fn rotate(pair: &mut [f64], (cos, sin): (f64, f64)) {
    (pair[0], pair[1]) = (cos * pair[0] + sin * pair[1], cos * pair[1] - sin * pair[0]);
}
