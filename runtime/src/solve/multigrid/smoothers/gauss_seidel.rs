//! Gauss–Seidel by nodes, within runs of rows that are relaxed side by side.
//!
//! The runs depend on the size of the matrix only, so the result does not depend on the threads. Where the
//! cut between two runs crosses strong couplings, plain relaxation can diverge. Half of each coupling that
//! is cut is therefore added to the diagonal, which makes it converge on any definite matrix.

use std::ops::Range;

use super::Smoother;
use crate::assembly::row_product;
use crate::simd::vectorized;
use crate::solve::multigrid::dense::{self, Dense, difference, sum, times};
use crate::solve::multigrid::sparse::{NEGLIGIBLE_PIVOT, Sparse};
use crate::threads;

const NODES_PER_RUN: usize = 16_384;
/// Fewer values than this do not repay a thread.
const MIN_VALUES_PER_RUN: usize = 30_000;

pub struct GaussSeidel<const N: usize> {
    run_len: usize,
    runs: Vec<Run<N>>,
}

struct Run<const N: usize> {
    /// The entries left and right of the diagonal in the run's own columns, which count from its start.
    lower: Sparse<N, N, f32>,
    upper: Sparse<N, N, f32>,
    outside: Sparse<N, N, f32>,
    diagonal: Vec<Diagonal<N>>,
}

struct Diagonal<const N: usize> {
    block: Dense<N, N>,
    inverse: Dense<N, N>,
}

impl<const N: usize> GaussSeidel<N> {
    /// Nothing if the matrix shows itself to be indefinite.
    pub fn new(matrix: &Sparse<N, N>) -> Option<Self> {
        let count = matrix.row_count();
        let fewest = if matrix.value_count() >= 2 * MIN_VALUES_PER_RUN { 2 } else { 1 };
        let run_len = count.div_ceil(count.div_ceil(NODES_PER_RUN).next_power_of_two().max(fewest)).max(1);
        let diagonal = matrix.diagonal();
        let run = |first: usize| Run::new(matrix, &diagonal, first..count.min(first + run_len));
        let runs = threads::map((0..count).step_by(run_len), run).into_iter().collect::<Option<_>>()?;
        Some(Self { run_len, runs })
    }

    fn by_runs<'a>(&self, vector: &'a [f64]) -> std::slice::Chunks<'a, [f64; N]> {
        vector.as_chunks::<N>().0.chunks(self.run_len)
    }

    fn by_runs_mut<'a>(&self, vector: &'a mut [f64]) -> std::slice::ChunksMut<'a, [f64; N]> {
        vector.as_chunks_mut::<N>().0.chunks_mut(self.run_len)
    }
}

impl<const N: usize> Run<N> {
    fn new(matrix: &Sparse<N, N>, diagonal: &[[f64; N]], rows: Range<usize>) -> Option<Self> {
        let mut run = Self {
            lower: Sparse::new(rows.len()),
            upper: Sparse::new(rows.len()),
            outside: Sparse::new(matrix.column_count()),
            diagonal: Vec::with_capacity(rows.len()),
        };
        run.lower.reserve(matrix.positions(rows.clone()).len() / 2);
        run.upper.reserve(matrix.positions(rows.clone()).len() / 2);
        for row in rows.clone() {
            let mut own = [[0.0; N]; N];
            let mut cut = [0.0; N];
            for (block, &column) in matrix.row(row) {
                let column = column as usize;
                if column == row {
                    own = *block;
                } else if rows.contains(&column) {
                    let half = if column < row { &mut run.lower } else { &mut run.upper };
                    half.push((column - rows.start) as u32, dense::rounded(block));
                } else {
                    run.outside.push(column as u32, dense::rounded(block));
                    cut = sum(cut, weighed_sizes(block, diagonal[row], diagonal[column]));
                }
            }
            [&mut run.lower, &mut run.upper, &mut run.outside].into_iter().for_each(Sparse::end_row);
            let mut guarded = own;
            (0..N).for_each(|i| guarded[i][i] += cut[i] / 2.0);
            let inverse = dense::pseudo_inverse(guarded, diagonal[row], NEGLIGIBLE_PIVOT)?;
            run.diagonal.push(Diagonal { block: own, inverse });
        }
        Some(run)
    }
}

/// The sum of the magnitudes in each row of a block, as they are if both diagonals have the row's scale.
fn weighed_sizes<const N: usize>(block: &Dense<N, N>, of_rows: [f64; N], of_columns: [f64; N]) -> [f64; N] {
    std::array::from_fn(|i| {
        let active = (0..N).filter(|&j| of_columns[j] > 0.0);
        active.map(|j| block[i][j].abs() * (of_rows[i] / of_columns[j]).sqrt()).sum()
    })
}

impl<const N: usize> Smoother for GaussSeidel<N> {
    fn before(&mut self, rhs: &[f64], x: &mut [f64], residual: &mut [f64]) {
        let tasks =
            self.by_runs_mut(x).zip(self.by_runs_mut(residual)).zip(self.by_runs(rhs)).zip(&self.runs);
        threads::for_each(tasks, |(((x, residual), rhs), run)| {
            vectorized(
                #[inline(always)]
                || {
                    for (row, diagonal) in run.diagonal.iter().enumerate() {
                        let rest = difference(rhs[row], row_product(run.lower.row(row), x));
                        x[row] = times(&diagonal.inverse, &rest);
                        residual[row] = difference(rest, times(&diagonal.block, &x[row]));
                    }
                },
            );
        });
        let all = x.as_chunks::<N>().0;
        threads::for_each(
            self.by_runs_mut(residual).zip(self.by_runs(x)).zip(&self.runs),
            |((residual, x), run)| {
                vectorized(
                    #[inline(always)]
                    || {
                        for (row, residual) in residual.iter_mut().enumerate() {
                            let later = sum(
                                row_product(run.upper.row(row), x),
                                row_product(run.outside.row(row), all),
                            );
                            *residual = difference(*residual, later);
                        }
                    },
                );
            },
        );
    }

    fn after(&mut self, rhs: &[f64], x: &mut [f64], scratch: &mut [f64]) {
        scratch.copy_from_slice(x);
        let old = scratch.as_chunks::<N>().0;
        threads::for_each(self.by_runs_mut(x).zip(self.by_runs(rhs)).zip(&self.runs), |((x, rhs), run)| {
            vectorized(
                #[inline(always)]
                || {
                    // Each row is read backwards too, or the processor sees no stream to prefetch.
                    for (row, diagonal) in run.diagonal.iter().enumerate().rev() {
                        let earlier = sum(
                            row_product(run.lower.row(row).rev(), x),
                            row_product(run.outside.row(row).rev(), old),
                        );
                        let rest = difference(rhs[row], sum(earlier, times(&diagonal.block, &x[row])));
                        let rest = difference(rest, row_product(run.upper.row(row).rev(), x));
                        x[row] = sum(x[row], times(&diagonal.inverse, &rest));
                    }
                },
            );
        });
    }
}
