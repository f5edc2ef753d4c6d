//! Sparse matrices of small dense blocks, whose size is known when compiling.

use std::ops::Range;

use super::dense::{self, Dense};
use crate::assembly::row_product;
use crate::simd::vectorized;
use crate::threads;

/// A task multiplies about this many values.
const VALUES_PER_TASK: usize = 40_000;
/// Of a diagonal entry. A smaller pivot would magnify the rounding of entries in single precision.
pub const NEGLIGIBLE_PIVOT: f64 = 1e-6;

/// Compressed rows of nodes, with the columns of a row in any order.
pub struct Sparse<const R: usize, const C: usize, T = f64> {
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<Dense<R, C, T>>,
    column_count: usize,
}

/// Sums the entries of the row that is being built.
pub struct Row<const R: usize, const C: usize> {
    matrix: Sparse<R, C>,
    /// For each column, one more than its latest position.
    positions: Vec<u32>,
    start: usize,
}

impl<const R: usize, const C: usize> Row<R, C> {
    #[inline(always)]
    pub fn entry(&mut self, column: u32) -> &mut Dense<R, C> {
        let position = &mut self.positions[column as usize];
        if *position as usize <= self.start {
            self.matrix.push(column, [[0.0; C]; R]);
            *position = self.matrix.columns.len() as u32;
        }
        &mut self.matrix.values[*position as usize - 1]
    }

    #[inline(always)]
    pub fn has(&self, column: u32) -> bool {
        self.positions[column as usize] as usize > self.start
    }
}

impl<const R: usize, const C: usize, T: Copy + Send + Sync> Sparse<R, C, T> {
    /// A matrix with no rows yet, to [`push`](Self::push) to.
    pub fn new(column_count: usize) -> Self {
        Self { starts: vec![0], columns: Vec::new(), values: Vec::new(), column_count }
    }

    #[inline(always)]
    pub fn push(&mut self, column: u32, value: Dense<R, C, T>) {
        self.columns.push(column);
        self.values.push(value);
    }

    pub fn end_row(&mut self) {
        self.starts.push(self.columns.len());
    }

    pub fn reserve(&mut self, entries: usize) {
        self.columns.reserve_exact(entries);
        self.values.reserve_exact(entries);
    }

    pub fn row_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn column_count(&self) -> usize {
        self.column_count
    }

    pub fn value_count(&self) -> usize {
        self.values.len() * R * C
    }

    #[inline(always)]
    pub fn positions(&self, rows: Range<usize>) -> Range<usize> {
        self.starts[rows.start]..self.starts[rows.end]
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> impl DoubleEndedIterator<Item = (&Dense<R, C, T>, &u32)> + Clone {
        let positions = self.positions(row..row + 1);
        self.values[positions.clone()].iter().zip(&self.columns[positions])
    }

    pub fn transposed(&self) -> Sparse<C, R, T>
    where
        T: Default,
    {
        let mut starts = vec![0; self.column_count + 1];
        self.columns.iter().for_each(|&column| starts[column as usize + 1] += 1);
        (0..self.column_count).for_each(|column| starts[column + 1] += starts[column]);
        let mut next = starts.clone();
        let mut columns = vec![0; self.columns.len()];
        let mut values = vec![[[T::default(); R]; C]; self.values.len()];
        for row in 0..self.row_count() {
            for (value, &column) in self.row(row) {
                let position = &mut next[column as usize];
                columns[*position] = row as u32;
                values[*position] = dense::transposed(value);
                *position += 1;
            }
        }
        Sparse { starts, columns, values, column_count: self.row_count() }
    }

    /// How many rows make a task of a product.
    pub fn rows_per_task(&self) -> usize {
        (VALUES_PER_TASK * self.row_count()).div_ceil(self.value_count().max(1)).max(1)
    }

    /// Replaces each node's entries of `y` by a function of them and of its row's product with `x`.
    #[inline(always)]
    fn update(&self, x: &[f64], y: &mut [f64], new: impl Fn([f64; R], [f64; R]) -> [f64; R] + Sync)
    where
        T: Into<f64>,
    {
        let x = x.as_chunks::<C>().0;
        let run = self.rows_per_task();
        threads::for_each(y.as_chunks_mut::<R>().0.chunks_mut(run).enumerate(), |(index, y)| {
            vectorized(
                #[inline(always)]
                || {
                    for (row, y) in (index * run..).zip(y) {
                        *y = new(*y, row_product(self.row(row), x));
                    }
                },
            );
        });
    }

    /// Sets `y` to the product with `x`.
    pub fn apply(&self, x: &[f64], y: &mut [f64])
    where
        T: Into<f64>,
    {
        self.update(x, y, |_, product| product);
    }

    /// Adds `scale` times the product with `x` to `y`.
    pub fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64])
    where
        T: Into<f64>,
    {
        self.update(x, y, |y, product| std::array::from_fn(|i| y[i] + scale * product[i]));
    }
}

impl<const R: usize, const C: usize> Sparse<R, C> {
    /// Builds the rows on several threads. `fill` should be `#[inline(always)]`, to be compiled for SIMD.
    pub fn from_rows(
        row_count: usize,
        column_count: usize,
        fill: impl Fn(usize, &mut Row<R, C>) + Sync,
    ) -> Self {
        let run = row_count.div_ceil(2 * rayon::current_num_threads()).max(2048 / (R * C));
        let build = |first: usize| {
            let mut row = Row { matrix: Self::new(column_count), positions: vec![0; column_count], start: 0 };
            vectorized(
                #[inline(always)]
                || {
                    for index in first..row_count.min(first + run) {
                        row.start = row.matrix.columns.len();
                        fill(index, &mut row);
                        row.matrix.end_row();
                    }
                },
            );
            row.matrix
        };
        let pieces: Vec<Self> = threads::map((0..row_count).step_by(run), build);
        Self::stacked(pieces, column_count)
    }

    /// The rows of each piece in turn.
    fn stacked(pieces: Vec<Self>, column_count: usize) -> Self {
        let mut whole = Self::new(column_count);
        whole.reserve(pieces.iter().map(|piece| piece.columns.len()).sum());
        for piece in pieces {
            whole.starts.extend(piece.starts[1..].iter().map(|end| whole.columns.len() + end));
            whole.columns.extend(piece.columns);
            whole.values.extend(piece.values);
        }
        whole
    }

    pub fn times<const K: usize>(&self, right: &Sparse<C, K>) -> Sparse<R, K> {
        Sparse::from_rows(
            self.row_count(),
            right.column_count,
            #[inline(always)]
            |index, row| {
                for (a, &middle) in self.row(index) {
                    for (b, &column) in right.row(middle as usize) {
                        dense::add_product(row.entry(column), a, b);
                    }
                }
            },
        )
    }

    /// In single precision, which halves the time of a product.
    pub fn rounded(&self) -> Sparse<R, C, f32> {
        Sparse {
            starts: self.starts.clone(),
            columns: self.columns.clone(),
            values: self.values.iter().map(dense::rounded).collect(),
            column_count: self.column_count,
        }
    }

    pub fn scale(&mut self, factor: f64) {
        self.values.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|value| *value *= factor);
    }

    pub fn is_finite(&self) -> bool {
        self.values.as_flattened().as_flattened().iter().all(|value| value.is_finite())
    }
}

impl<const N: usize> Sparse<N, N> {
    pub fn diagonal_block(&self, node: usize) -> Dense<N, N> {
        self.row(node)
            .find(|(_, column)| **column as usize == node)
            .map_or([[0.0; N]; N], |(block, _)| *block)
    }

    pub fn diagonal(&self) -> Vec<[f64; N]> {
        threads::tabulate(self.row_count(), 4096, |node| dense::diagonal(&self.diagonal_block(node)))
    }

    /// The inverse of each diagonal block, unless one is indefinite.
    pub fn inverse_diagonal(&self) -> Option<Vec<Dense<N, N>>> {
        let invert = |node: usize| {
            let block = self.diagonal_block(node);
            dense::pseudo_inverse(block, dense::diagonal(&block), NEGLIGIBLE_PIVOT)
        };
        threads::tabulate(self.row_count(), 4096, invert).into_iter().collect()
    }

    /// Clears the rows and columns of some unknowns. One with a zero diagonal takes no part in a cycle.
    pub fn hold(&mut self, is_held: &[bool]) {
        let is_held = is_held.as_chunks::<N>().0;
        for node in 0..self.row_count() {
            for position in self.positions(node..node + 1) {
                let rows = is_held[node];
                let columns = is_held[self.columns[position] as usize];
                if rows.contains(&true) || columns.contains(&true) {
                    let block = &mut self.values[position];
                    *block = std::array::from_fn(|i| {
                        std::array::from_fn(|j| if rows[i] || columns[j] { 0.0 } else { block[i][j] })
                    });
                }
            }
        }
    }
}
