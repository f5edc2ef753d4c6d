//! Sparse matrices, held as one block for each pair of parts that a form couples.

use std::ops::Range;
use std::{fmt, sync::Arc};

use rayon::prelude::*;
use sprs::CsMat;

use super::layout::Layout;
use super::pattern::Pattern;
use crate::simd::vectorized;
use crate::space::{AnySpace, SpacePart};

/// The matrix of a bilinear form, with a row for each test unknown and a column for each trial unknown.
///
/// It keeps its pattern, so assembling into it again is much faster than the first time. The default is
/// an empty matrix to assemble into.
#[derive(Clone, Default)]
pub struct Matrix {
    shape: [usize; 2],
    pub(crate) blocks: Vec<Block>,
    pub(super) layout: Option<Arc<Layout>>,
}

/// Compressed rows of nodes. Each position holds a small dense matrix of components, row by row.
#[derive(Clone)]
pub(crate) struct Block {
    pub parts: [usize; 2],
    /// Its rows and its columns in the whole matrix.
    pub ranges: [Range<usize>; 2],
    /// The components of a test node and of a trial node.
    pub shape: [usize; 2],
    pub pattern: Arc<Pattern>,
    pub values: Vec<f64>,
}

impl Block {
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

    /// Visits each value in the order of storage, with its row and column in the whole matrix.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize, usize, f64)) {
        let [rows, columns] = self.shape;
        let mut values = self.values.iter();
        for node in 0..self.pattern.row_count() {
            for &other in &self.pattern.columns[self.pattern.positions(node)] {
                let row = self.ranges[0].start + node * rows;
                let column = self.ranges[1].start + other as usize * columns;
                for row in row..row + rows {
                    (column..column + columns)
                        .zip(&mut values)
                        .for_each(|(column, &value)| visit(row, column, value));
                }
            }
        }
    }

    fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        let x = &x[self.ranges[1].clone()];
        let y = &mut y[self.ranges[0].clone()];
        // About 50,000 values to a task.
        let run = (50_000 * self.pattern.row_count()).div_ceil(self.values.len().max(1)).max(1);
        y.par_chunks_mut(run * self.shape[0]).enumerate().for_each(|(index, y)| match self.shape {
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

impl Matrix {
    pub(crate) fn from_blocks(spaces: [&AnySpace; 2], blocks: Vec<Block>) -> Self {
        Self { shape: spaces.map(AnySpace::unknown_count), blocks, layout: None }
    }

    /// A copy of the blocks within some rows and columns, which must not cut through a part.
    pub(crate) fn window(&self, ranges: [&Range<usize>; 2]) -> Self {
        let is_inside = |block: &&Block| (0..2).all(|axis| ranges[axis].contains(&block.ranges[axis].start));
        let shifted = |block: &Block| {
            let mut block = block.clone();
            for (own, window) in block.ranges.iter_mut().zip(ranges) {
                *own = own.start - window.start..own.end - window.start;
            }
            block
        };
        let blocks = self.blocks.iter().filter(is_inside).map(shifted).collect();
        Self { shape: ranges.map(Range::len), blocks, layout: None }
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.blocks.iter().flat_map(|block| &block.values).all(|value| value.is_finite())
    }

    /// The numbers of rows and of columns.
    pub fn shape(&self) -> [usize; 2] {
        self.shape
    }

    /// The number of entries in the pattern.
    pub fn entry_count(&self) -> usize {
        self.blocks.iter().map(|block| block.values.len()).sum()
    }

    /// Adds `scale * self * x` to `y`.
    ///
    /// # Panics
    /// If the lengths do not match the shape.
    pub fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        assert_eq!([y.len(), x.len()], self.shape, "the vectors do not fit the matrix");
        self.blocks.iter().for_each(|block| block.add_product(scale, x, y));
    }

    /// The product with a vector. Panics like [`add_product`](Self::add_product).
    pub fn product(&self, x: &[f64]) -> Vec<f64> {
        let mut y = vec![0.0; self.shape[0]];
        self.add_product(1.0, x, &mut y);
        y
    }

    /// A copy of the whole matrix, in compressed rows.
    pub fn to_sprs(&self) -> CsMat<f64> {
        compress(&self.blocks, [0..self.shape[0], 0..self.shape[1]])
    }

    /// A copy of the block between a part of the test space and one of the trial space, unless the form
    /// does not couple them.
    pub fn block(&self, test_part: usize, trial_part: usize) -> Option<CsMat<f64>> {
        let block = self.blocks.iter().find(|block| block.parts == [test_part, trial_part])?;
        Some(compress(std::slice::from_ref(block), block.ranges.clone()))
    }
}

/// Blocks are ordered by their parts, so each row's columns arrive in order.
fn compress(blocks: &[Block], [rows, columns]: [Range<usize>; 2]) -> CsMat<f64> {
    let mut starts = vec![0; rows.len() + 1];
    blocks.iter().for_each(|block| block.for_each(|row, _, _| starts[row - rows.start + 1] += 1));
    (0..rows.len()).for_each(|row| starts[row + 1] += starts[row]);
    let mut next = starts.clone();
    let mut indices = vec![0; starts[rows.len()]];
    let mut values = vec![0.0; starts[rows.len()]];
    for block in blocks {
        block.for_each(|row, column, value| {
            let position = &mut next[row - rows.start];
            indices[*position] = column - columns.start;
            values[*position] = value;
            *position += 1;
        });
    }
    CsMat::new((rows.len(), columns.len()), starts, indices, values)
}

impl fmt::Debug for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Matrix of {} × {} with {} entries", self.shape[0], self.shape[1], self.entry_count())
    }
}
