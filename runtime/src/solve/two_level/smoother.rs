//! Gauss–Seidel by nodes, within runs of rows that are relaxed side by side.
//!
//! The runs depend on the size of the matrix only, so the result does not depend on the threads. Entries
//! are held in single precision, since a sweep is limited by memory.

use rayon::prelude::*;

use crate::assembly::{Block, row_product};
use crate::simd::vectorized;
use crate::{Error, ErrorKind, Result};

const NODES_PER_RUN: usize = 16_384;

pub trait Smooth: Send + Sync {
    /// A forward sweep from zero, and the residual that it leaves.
    fn forward(&self, rhs: &[f64]) -> (Vec<f64>, Vec<f64>);

    /// Replaces the right-hand side by a backward sweep from `guess`.
    fn backward(&self, guess: &[f64], rhs: &mut [f64]);
}

pub struct Smoother<const C: usize> {
    run_len: usize,
    runs: Vec<Run<C>>,
    /// What the single-precision entries were divided by.
    unit: f64,
}

struct Run<const C: usize> {
    /// The entries left and right of the diagonal in the run's own columns, which count from its start.
    lower: Rows<C>,
    upper: Rows<C>,
    outside: Rows<C>,
    /// Each diagonal block, and the inverse of its free components.
    diagonal: Vec<[[[f64; C]; C]; 2]>,
}

struct Rows<const C: usize> {
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<[[f32; C]; C]>,
}

impl<const C: usize> Rows<C> {
    fn with_capacity(entries: usize) -> Self {
        Self { starts: vec![0], columns: Vec::with_capacity(entries), values: Vec::with_capacity(entries) }
    }

    /// `from` less `unit` times a row's product with `x`. A backward sweep must read each row backwards too,
    /// or the processor does not see a stream to prefetch.
    #[inline(always)]
    fn subtract<const BACKWARDS: bool>(
        &self,
        from: [f64; C],
        row: usize,
        unit: f64,
        x: &[[f64; C]],
    ) -> [f64; C] {
        let positions = self.starts[row]..self.starts[row + 1];
        let entries = self.values[positions.clone()].iter().zip(&self.columns[positions]);
        let product = if BACKWARDS { row_product(entries.rev(), x) } else { row_product(entries, x) };
        std::array::from_fn(|i| from[i] - unit * product[i])
    }
}

/// `start + sign * matrix * x`.
#[inline(always)]
fn affine<const C: usize>(start: [f64; C], sign: f64, matrix: &[[f64; C]; C], x: [f64; C]) -> [f64; C] {
    std::array::from_fn(|i| start[i] + sign * (0..C).map(|j| matrix[i][j] * x[j]).sum::<f64>())
}

/// Gauss–Jordan on the free components of a positive definite block; zero in the others.
fn invert<const C: usize>(block: [[f64; C]; C], is_free: [bool; C]) -> Option<[[f64; C]; C]> {
    let mut a: [[f64; C]; C] = std::array::from_fn(|i| {
        std::array::from_fn(|j| if is_free[i] && is_free[j] { block[i][j] } else { 0.0 })
    });
    for k in (0..C).filter(|&k| is_free[k]) {
        let pivot = Some(std::mem::replace(&mut a[k][k], 1.0)).filter(|&pivot| pivot > 0.0)?;
        a[k] = a[k].map(|entry| entry / pivot);
        for i in (0..C).filter(|&i| i != k) {
            let factor = std::mem::take(&mut a[i][k]);
            a[i] = std::array::from_fn(|j| a[i][j] - factor * a[k][j]);
        }
    }
    Some(a)
}

impl<const C: usize> Smoother<C> {
    pub fn new(block: &Block, is_free: &(dyn Fn(usize) -> bool + Sync)) -> Result<Self> {
        let (pattern, values) = (&block.pattern, block.values.as_chunks::<C>().0.as_chunks::<C>().0);
        let count = pattern.row_count();
        let run_len = count.div_ceil(count.div_ceil(NODES_PER_RUN).next_power_of_two().max(2)).max(1);
        let unit = block
            .values
            .iter()
            .step_by(97)
            .fold(f64::MIN_POSITIVE, |largest, value| value.abs().max(largest));
        let run = |first: usize| {
            let rows = first..count.min(first + run_len);
            let half = (pattern.starts[rows.end] - pattern.starts[first]) / 2;
            let mut run = Run {
                lower: Rows::with_capacity(half),
                upper: Rows::with_capacity(half),
                outside: Rows::with_capacity(0),
                diagonal: Vec::new(),
            };
            for row in rows.clone() {
                let diagonal = values[pattern.position(row, row as u32)?];
                run.diagonal
                    .push([diagonal, invert(diagonal, std::array::from_fn(|c| is_free(row * C + c)))?]);
                for position in pattern.positions(row) {
                    let (target, column) = match pattern.columns[position] as usize {
                        column if column == row => continue,
                        column if !rows.contains(&column) => (&mut run.outside, column),
                        column => {
                            (if column < row { &mut run.lower } else { &mut run.upper }, column - first)
                        }
                    };
                    target.columns.push(column as u32);
                    target.values.push(
                        values[position].map(|entries| entries.map(|entry| (entry * unit.recip()) as f32)),
                    );
                }
                [&mut run.lower, &mut run.upper, &mut run.outside]
                    .into_iter()
                    .for_each(|rows| rows.starts.push(rows.columns.len()));
            }
            Some(run)
        };
        let runs = (0..count).into_par_iter().step_by(run_len).map(run).collect::<Option<_>>();
        Ok(Self {
            run_len,
            unit,
            runs: runs
                .ok_or_else(|| Error::new(ErrorKind::Singular, "the matrix is not positive definite"))?,
        })
    }

    fn by_runs<'a>(&self, vector: &'a mut [f64]) -> rayon::slice::ChunksMut<'a, [f64; C]> {
        vector.as_chunks_mut::<C>().0.par_chunks_mut(self.run_len)
    }
}

impl<const C: usize> Smooth for Smoother<C> {
    fn forward(&self, rhs: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut guess, mut residual, unit) = (vec![0.0; rhs.len()], rhs.to_vec(), self.unit);
        self.by_runs(&mut guess).zip(self.by_runs(&mut residual)).zip(&self.runs).for_each(
            |((x, residual), run)| {
                vectorized(
                    #[inline(always)]
                    || {
                        for (row, (residual, [diagonal, inverse])) in
                            residual.iter_mut().zip(&run.diagonal).enumerate()
                        {
                            let rest = run.lower.subtract::<false>(*residual, row, unit, x);
                            x[row] = affine([0.0; C], 1.0, inverse, rest);
                            *residual = affine(rest, -1.0, diagonal, x[row]);
                        }
                    },
                );
            },
        );
        let all = guess.as_chunks::<C>().0;
        self.by_runs(&mut residual).zip(all.par_chunks(self.run_len)).zip(&self.runs).for_each(
            |((residual, x), run)| {
                vectorized(
                    #[inline(always)]
                    || {
                        for (row, residual) in residual.iter_mut().enumerate() {
                            *residual = run.outside.subtract::<false>(
                                run.upper.subtract::<false>(*residual, row, unit, x),
                                row,
                                unit,
                                all,
                            );
                        }
                    },
                );
            },
        );
        (guess, residual)
    }

    fn backward(&self, guess: &[f64], rhs: &mut [f64]) {
        let (all, unit) = (guess.as_chunks::<C>().0, self.unit);
        self.by_runs(rhs).zip(all.par_chunks(self.run_len)).zip(&self.runs).for_each(|((x, old), run)| {
            vectorized(
                #[inline(always)]
                || {
                    // Rows after the current one already hold their results.
                    for (row, [diagonal, inverse]) in run.diagonal.iter().enumerate().rev() {
                        let rest = run.outside.subtract::<true>(
                            run.lower.subtract::<true>(x[row], row, unit, old),
                            row,
                            unit,
                            all,
                        );
                        let rest =
                            run.upper.subtract::<true>(affine(rest, -1.0, diagonal, old[row]), row, unit, x);
                        x[row] = affine(old[row], 1.0, inverse, rest);
                    }
                },
            );
        });
    }
}
