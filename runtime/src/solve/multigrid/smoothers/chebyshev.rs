//! A Chebyshev polynomial in the matrix, with exact solves along lines in the place of its diagonal.
//!
//! It needs only products, so the matrix need not be stored, and the lines make it indifferent to flat cells.

use super::{LineSolver, Smoother};
use crate::simd::vectorized;
use crate::solve::multigrid::dense;
use crate::solve::multigrid::spectrum::largest_eigenvalue;
use crate::threads;

const DEGREE: usize = 2;
/// The ratio of the largest eigenvalue to the smallest that the polynomial damps.
const SMOOTHED_RANGE: f64 = 12.0;
const LANCZOS_STEPS: usize = 10;
/// Lanczos estimates from below, and the polynomial grows fast beyond its interval.
const MARGIN: f64 = 1.07;
const NODES_PER_TASK: usize = 4096;

/// The matrix of a smoother.
pub trait Product: Send + Sync {
    fn subtract(&self, x: &[f64], y: &mut [f64]);
}

pub struct Chebyshev<const N: usize> {
    matrix: Box<dyn Product>,
    lines: LineSolver<N>,
    steps: Vec<Step>,
    direction: Vec<f64>,
}

/// The next direction is `keep` times the last, plus `weight` times the solve of the residual.
#[derive(Clone, Copy)]
struct Step {
    keep: f64,
    weight: f64,
}

impl<const N: usize> Chebyshev<N> {
    pub fn new(matrix: Box<dyn Product>, mut lines: LineSolver<N>, diagonal: &[f64]) -> Self {
        let apply = |x: &[f64], y: &mut [f64]| {
            y.fill(0.0);
            matrix.subtract(x, y);
            y.iter_mut().for_each(|y| *y = -*y);
        };
        let precondition = |x: &[f64], y: &mut [f64]| {
            let solution = lines.solve(x);
            y.as_chunks_mut::<N>().0.iter_mut().enumerate().for_each(|(node, y)| *y = solution.at(node));
        };
        let largest = MARGIN * largest_eigenvalue(diagonal, LANCZOS_STEPS, apply, precondition);
        Self { matrix, lines, steps: steps(largest), direction: vec![0.0; diagonal.len()] }
    }

    /// Takes one step from `x`, or from zero.
    fn advance(&mut self, Step { keep, weight }: Step, residual: &[f64], x: &mut [f64], is_from_zero: bool) {
        let solution = self.lines.solve(residual);
        let directions = self.direction.as_chunks_mut::<N>().0.chunks_mut(NODES_PER_TASK);
        let tasks = x.as_chunks_mut::<N>().0.chunks_mut(NODES_PER_TASK).zip(directions).enumerate();
        threads::for_each(tasks, |(task, (x, directions))| {
            vectorized(
                #[inline(always)]
                || {
                    for (node, direction) in (task * NODES_PER_TASK..).zip(&mut *directions) {
                        let solved = solution.at(node).map(|solved| weight * solved);
                        *direction = if keep == 0.0 {
                            solved
                        } else {
                            dense::sum(solved, direction.map(|last| keep * last))
                        };
                    }
                    if is_from_zero {
                        x.copy_from_slice(directions);
                    } else {
                        x.as_flattened_mut()
                            .iter_mut()
                            .zip(directions.as_flattened())
                            .for_each(|(x, step)| *x += step);
                    }
                },
            );
        });
    }
}

/// The recurrence of the polynomial that is smallest on the upper part of the spectrum.
fn steps(largest: f64) -> Vec<Step> {
    let smallest = largest / SMOOTHED_RANGE;
    let centre = (largest + smallest) / 2.0;
    let radius = (largest - smallest) / 2.0;
    let mut steps = vec![Step { keep: 0.0, weight: 1.0 / centre }];
    let mut ratio = radius / centre;
    for _ in 1..DEGREE {
        let next = 1.0 / (2.0 * centre / radius - ratio);
        steps.push(Step { keep: next * ratio, weight: 2.0 * next / radius });
        ratio = next;
    }
    steps
}

impl<const N: usize> Smoother for Chebyshev<N> {
    fn before(&mut self, rhs: &[f64], x: &mut [f64], residual: &mut [f64]) {
        crate::solve::vectors::copy(residual, rhs);
        for index in 0..self.steps.len() {
            self.advance(self.steps[index], residual, x, index == 0);
            self.matrix.subtract(&self.direction, residual);
        }
    }

    fn after(&mut self, rhs: &[f64], x: &mut [f64], residual: &mut [f64]) {
        crate::solve::vectors::copy(residual, rhs);
        for index in 0..self.steps.len() {
            self.matrix.subtract(if index == 0 { x } else { &self.direction }, residual);
            self.advance(self.steps[index], residual, x, false);
        }
    }
}
