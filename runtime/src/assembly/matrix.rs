//! Sparse matrices, held as one block for each pair of parts that a form couples.

use std::ops::Range;
use std::{fmt, sync::Arc};

use sprs::CsMat;

use super::block::MatrixBlock;
use super::layout::Layout;
use crate::space::AnySpace;

/// The matrix of a bilinear form, with a row for each test unknown and a column for each trial unknown.
///
/// It keeps its pattern, so assembling into it again is much faster than the first time. The default is
/// an empty matrix to assemble into.
#[derive(Clone, Default)]
pub struct Matrix {
    shape: [usize; 2],
    pub(crate) blocks: Vec<MatrixBlock>,
    pub(super) layout: Option<Arc<Layout>>,
}

impl Matrix {
    pub(crate) fn from_blocks(spaces: [&AnySpace; 2], blocks: Vec<MatrixBlock>) -> Self {
        Self { shape: spaces.map(AnySpace::unknown_count), blocks, layout: None }
    }

    /// A copy of the blocks within some rows and columns, which must not cut through a part.
    pub(crate) fn window(&self, ranges: [&Range<usize>; 2]) -> Self {
        let is_inside =
            |block: &&MatrixBlock| (0..2).all(|axis| ranges[axis].contains(&block.ranges[axis].start));
        let shifted = |block: &MatrixBlock| {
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
fn compress(blocks: &[MatrixBlock], [rows, columns]: [Range<usize>; 2]) -> CsMat<f64> {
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
