//! Sums and multiples of matrices, and matrices from other programs.

use std::sync::Arc;

use sprs::CsMat;

use super::{Matrix, MatrixBlock, Pattern};
use crate::space::{AnySpace, SpacePart};
use crate::{Error, Result};

impl Matrix {
    /// Of a square one.
    pub(crate) fn diagonal(&self) -> Vec<f64> {
        let mut diagonal = vec![0.0; self.shape()[0]];
        for block in &self.blocks {
            block.for_each(|row, column, value| diagonal[row] += if row == column { value } else { 0.0 });
        }
        diagonal
    }

    /// A copy of a matrix with a row for each unknown of `test` and a column for each of `trial`, which every solver takes.
    pub fn from_sprs(test: &AnySpace, trial: &AnySpace, entries: &CsMat<f64>) -> Result<Self> {
        let (rows, columns) = entries.shape();
        if [rows, columns] != [test.unknown_count(), trial.unknown_count()] {
            return Err(Error::invalid(format!(
                "a {rows} × {columns} matrix does not fit spaces of {} and {} unknowns",
                test.unknown_count(),
                trial.unknown_count()
            )));
        }
        let converted = entries.is_csc().then(|| entries.to_csr());
        let entries = converted.as_ref().unwrap_or(entries);
        let mut blocks = Vec::new();
        for (test_index, test_part) in test.parts().iter().enumerate() {
            for (trial_index, trial_part) in trial.parts().iter().enumerate() {
                let block = block_of(entries, [test_index, trial_index], [test_part, trial_part]);
                blocks.extend((!block.values.is_empty()).then_some(block));
            }
        }
        Ok(Self::from_blocks([test, trial], blocks))
    }

    /// Multiplies it by a number.
    pub fn scale(&mut self, factor: f64) {
        self.blocks.iter_mut().flat_map(|block| &mut block.values).for_each(|value| *value *= factor);
    }

    /// Adds a multiple of another matrix between the same spaces. Its pattern grows if it must.
    pub fn add_scaled(&mut self, factor: f64, other: &Self) -> Result<()> {
        let fits = |own: &MatrixBlock| other.blocks.iter().all(|block| own.is_compatible_with(block));
        if self.shape() != other.shape() || !self.blocks.iter().all(fits) {
            return Err(Error::invalid(format!(
                "a {other:?} cannot be added to a {self:?}; their spaces differ"
            )));
        }
        for block in &other.blocks {
            let place = self.blocks.partition_point(|own| own.parts < block.parts);
            if self.blocks.get(place).is_none_or(|own| own.parts != block.parts) {
                self.blocks.insert(place, block.zero_on(block.pattern.clone()));
                self.layout = None;
            }
            let own = &mut self.blocks[place];
            if own.pattern != block.pattern {
                let joined = own.joined_pattern(block);
                if joined != *own.pattern {
                    let old = std::mem::replace(own, own.zero_on(Arc::new(joined)));
                    own.add_scaled(1.0, &old);
                    self.layout = None;
                }
            }
            own.add_scaled(factor, block);
        }
        Ok(())
    }
}

impl MatrixBlock {
    /// Whether the two divide their rows and columns into parts alike.
    fn is_compatible_with(&self, other: &Self) -> bool {
        (0..2).all(|axis| {
            let [own, others] = [self, other].map(|block| &block.ranges[axis]);
            match self.parts[axis].cmp(&other.parts[axis]) {
                std::cmp::Ordering::Less => own.end <= others.start,
                std::cmp::Ordering::Equal => own == others && self.shape[axis] == other.shape[axis],
                std::cmp::Ordering::Greater => others.end <= own.start,
            }
        })
    }

    fn zero_on(&self, pattern: Arc<Pattern>) -> Self {
        let values = vec![0.0; pattern.columns.len() * self.values_per_position()];
        Self { parts: self.parts, ranges: self.ranges.clone(), shape: self.shape, pattern, values }
    }

    fn joined_pattern(&self, other: &Self) -> Pattern {
        Pattern::from_rows(self.pattern.row_count(), self.ranges[1].len() / self.shape[1], |row, builder| {
            for pattern in [&self.pattern, &other.pattern] {
                builder.extend(pattern.columns[pattern.positions(row)].iter().copied());
            }
        })
    }

    /// Adds a multiple of another block. This block's pattern must hold the other's.
    fn add_scaled(&mut self, factor: f64, other: &Self) {
        let size = self.values_per_position();
        for row in 0..self.pattern.row_count() {
            let mut own = self.pattern.positions(row);
            for position in other.pattern.positions(row) {
                let column = other.pattern.columns[position];
                let target =
                    own.find(|&own| self.pattern.columns[own] == column).expect("the pattern holds it");
                let values = self.values[target * size..][..size].iter_mut();
                values
                    .zip(&other.values[position * size..])
                    .for_each(|(value, other)| *value += factor * other);
            }
        }
    }
}

/// From compressed rows.
fn block_of(
    entries: &CsMat<f64>,
    indices: [usize; 2],
    parts @ [test, trial]: [&SpacePart; 2],
) -> MatrixBlock {
    let columns = trial.unknowns();
    // The entries of one row, with their columns counted from the part's first.
    let row_of = |row: usize| {
        let positions = entries.indptr().outer_inds_sz(row);
        let all = entries.indices()[positions.clone()].iter().zip(&entries.data()[positions]);
        all.filter(|(column, _)| columns.contains(column))
            .map(|(column, &value)| (column - columns.start, value))
    };
    let pattern = Pattern::from_rows(test.nodes.count, trial.nodes.count, |node, builder| {
        let all = test.node_unknowns(node as u32).flat_map(row_of);
        builder.extend(all.map(|(column, _)| (column / trial.components) as u32));
    });
    let mut block = MatrixBlock::zero(indices, parts, pattern);
    for node in 0..test.nodes.count {
        for (component, row) in test.node_unknowns(node as u32).enumerate() {
            for (column, value) in row_of(row) {
                let position = block.pattern.position(node, (column / trial.components) as u32);
                let local_row = position.expect("the pattern was made from it") * test.components + component;
                block.values[local_row * trial.components + column % trial.components] = value;
            }
        }
    }
    block
}
