//! The block of a sparse matrix between one part of the test space and one of the trial space.

use std::ops::Range;
use std::sync::Arc;

use super::pattern::Pattern;
use crate::simd::vectorized;
use crate::space::SpacePart;
use crate::threads;

/// Compressed rows of nodes. Each position holds a small dense matrix of components, row by row.
#[derive(Clone)]
pub(crate) struct MatrixBlock {
    pub parts: [usize; 2],
    /// The block's rows and columns in the whole matrix.
    pub ranges: [Range<usize>; 2],
    /// The components of a test node and of a trial node.
    pub shape: [usize; 2],
    pub pattern: Arc<Pattern>,
    pub values: Vec<f64>,
}

impl MatrixBlock {
    pub fn zero(indices: [usize; 2], parts: [&SpacePart; 2], pattern: Pattern) -> Self {
        let shape = parts.map(|part| part.components);
        let values = vec![0.0; pattern.columns.len() * shape[0] * shape[1]];
        Self {
            parts: indices,
            ranges: parts.map(SpacePart::unknowns),
            shape,
            pattern: Arc::new(pattern),
            values,
        }
    }

    pub fn values_per_position(&self) -> usize {
        let [rows, columns] = self.shape;
        rows * columns
    }

    /// Visits each value in the order of storage, with its row and column in the whole matrix.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize, usize, f64)) {
        let [rows, columns] = self.shape;
        let [row_range, column_range] = &self.ranges;
        let mut values = self.values.iter();
        for node in 0..self.pattern.row_count() {
            for &other in &self.pattern.columns[self.pattern.positions(node)] {
                let row = row_range.start + node * rows;
                let column = column_range.start + other as usize * columns;
                for row in row..row + rows {
                    (column..column + columns)
                        .zip(&mut values)
                        .for_each(|(column, &value)| visit(row, column, value));
                }
            }
        }
    }

    pub(super) fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        let [row_range, column_range] = self.ranges.clone();
        let [rows_per_node, _] = self.shape;
        let x = &x[column_range];
        let y = &mut y[row_range];
        // About 50,000 values to a task.
        let run = (50_000 * self.pattern.row_count()).div_ceil(self.values.len().max(1)).max(1);
        threads::for_each(y.chunks_mut(run * rows_per_node).enumerate(), |(index, y)| match self.shape {
            [1, 1] => self.add_rows::<1, 1>(index * run, scale, x, y),
            [1, 2] => self.add_rows::<1, 2>(index * run, scale, x, y),
            [1, 3] => self.add_rows::<1, 3>(index * run, scale, x, y),
            [2, 1] => self.add_rows::<2, 1>(index * run, scale, x, y),
            [3, 1] => self.add_rows::<3, 1>(index * run, scale, x, y),
            [2, 2] => self.add_rows::<2, 2>(index * run, scale, x, y),
            [3, 3] => self.add_rows::<3, 3>(index * run, scale, x, y),
            [rows, columns] => {
                for (row, y) in (index * run * rows..).zip(y) {
                    for position in self.pattern.positions(row / rows) {
                        let values = &self.values[(position * rows + row % rows) * columns..][..columns];
                        let x = &x[self.pattern.columns[position] as usize * columns..];
                        *y += scale * values.iter().zip(x).map(|(value, x)| value * x).sum::<f64>();
                    }
                }
            }
        });
    }

    fn add_rows<const R: usize, const C: usize>(&self, first: usize, scale: f64, x: &[f64], y: &mut [f64]) {
        let values = self.values.as_chunks::<C>().0.as_chunks::<R>().0;
        let x = x.as_chunks::<C>().0;
        vectorized(
            #[inline(always)]
            || {
                for (row, y) in (first..).zip(y.as_chunks_mut::<R>().0) {
                    let positions = self.pattern.positions(row);
                    let sum = row_product(
                        values[positions.clone()].iter().zip(&self.pattern.columns[positions]),
                        x,
                    );
                    *y = std::array::from_fn(|i| y[i] + scale * sum[i]);
                }
            },
        );
    }
}

/// One row of nodes times a vector.
#[inline(always)]
pub(crate) fn row_product<'a, T: Copy + Into<f64> + 'a, const R: usize, const C: usize>(
    entries: impl Iterator<Item = (&'a [[T; C]; R], &'a u32)>,
    x: &[[f64; C]],
) -> [f64; R] {
    // A sum for each component keeps the chains of additions short.
    let mut sums = [[0.0; C]; R];
    for (block, &column) in entries {
        let x = &x[column as usize];
        for i in 0..R {
            for j in 0..C {
                sums[i][j] += block[i][j].into() * x[j];
            }
        }
    }
    sums.map(|row| row.iter().sum())
}
