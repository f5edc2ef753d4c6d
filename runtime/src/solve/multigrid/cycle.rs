//! What every level of a hierarchy offers to the one above it.

use super::cholesky::Cholesky;
use super::sparse::Sparse;
use crate::simd::vectorized;

pub trait Cycle: Send + Sync {
    /// Sets `x` to an approximate solution. That is a symmetric linear function of `rhs`.
    fn solve(&mut self, rhs: &[f64], x: &mut [f64]);
}

/// A cycle with the vectors that it works on.
pub struct CoarseLevel {
    pub cycle: Box<dyn Cycle>,
    pub rhs: Vec<f64>,
    pub x: Vec<f64>,
}

impl CoarseLevel {
    pub fn new(cycle: Box<dyn Cycle>, unknown_count: usize) -> Self {
        Self { cycle, rhs: vec![0.0; unknown_count], x: vec![0.0; unknown_count] }
    }

    pub fn solve(&mut self) {
        self.cycle.solve(&self.rhs, &mut self.x);
    }
}

/// The last level, which is small enough to factorise.
pub struct Exact<const N: usize> {
    factors: Cholesky<N>,
    permuted: Vec<[f64; N]>,
}

impl<const N: usize> Exact<N> {
    pub fn new(matrix: &Sparse<N, N>) -> Option<Self> {
        Some(Self { factors: Cholesky::new(matrix)?, permuted: vec![[0.0; N]; matrix.row_count()] })
    }
}

impl<const N: usize> Cycle for Exact<N> {
    fn solve(&mut self, rhs: &[f64], x: &mut [f64]) {
        let rhs = rhs.as_chunks::<N>().0;
        vectorized(
            #[inline(always)]
            || self.factors.solve(|node| rhs[node], &mut self.permuted),
        );
        let x = x.as_chunks_mut::<N>().0;
        self.factors.order.iter().zip(&self.permuted).for_each(|(&node, value)| x[node as usize] = *value);
    }
}
