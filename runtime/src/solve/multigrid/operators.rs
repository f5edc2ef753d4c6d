//! The terms of a system as multigrid takes them: merged into one matrix, or left matrix-free.

use super::dense;
use super::smoothers::Product;
use super::sparse::Sparse;
use super::subspaces::Subspace;
use crate::assembly::{Matrix, MatrixFree};
use crate::solve::System;

pub struct Operators<const N: usize> {
    /// Each with its factor.
    matrix_free: Vec<(f64, MatrixFree)>,
    /// The sum of the other terms, if there are any.
    assembled: Option<Sparse<N, N>>,
}

impl<const N: usize> Operators<N> {
    pub fn of(system: &System, unknown_count: usize) -> Self {
        let mut matrix_free = Vec::new();
        let mut assembled = Vec::new();
        for term in &system.terms {
            match term.operator.matrix_free() {
                Some(operator) => matrix_free.push((term.scale, operator.clone())),
                None => assembled.push((term.scale, term.matrix())),
            }
        }
        let assembled = (!assembled.is_empty()).then(|| merged(&assembled, &vec![false; unknown_count]));
        Self { matrix_free, assembled }
    }

    pub fn scale(&mut self, factor: f64) {
        self.matrix_free.iter_mut().for_each(|(scale, _)| *scale *= factor);
        self.assembled.iter_mut().for_each(|matrix| matrix.scale(factor));
    }

    /// The entries between the nodes of each line.
    pub fn on_lines(&self, lines: &[u32], is_held: &[bool]) -> Sparse<N, N> {
        let is_on_a_line = |row: u32, column: u32| lines[row as usize] == lines[column as usize];
        let sum = self.sum(|operator| operator.entries(|_, row, column| is_on_a_line(row, column)), is_held);
        match &self.assembled {
            Some(assembled) => joined([&sum, assembled], is_on_a_line, is_held),
            None => sum,
        }
    }

    pub fn on_subspace(&self, subspace: &Subspace) -> Sparse<N, N> {
        let sum = self.sum(|operator| operator.on_subspace(&subspace.space), &subspace.is_held);
        match &self.assembled {
            Some(assembled) => {
                joined([&sum, &subspace.matrix(&subspace.image(assembled))], |_, _| true, &subspace.is_held)
            }
            None => sum,
        }
    }

    /// Of some entries of each matrix-free term.
    fn sum(&self, entries: impl Fn(&MatrixFree) -> Matrix, is_held: &[bool]) -> Sparse<N, N> {
        let matrices: Vec<_> = self.matrix_free.iter().map(|(_, operator)| entries(operator)).collect();
        let terms: Vec<_> = self.matrix_free.iter().map(|(scale, _)| *scale).zip(&matrices).collect();
        merged(&terms, is_held)
    }
}

impl<const N: usize> Product for Operators<N> {
    fn subtract(&self, x: &[f64], y: &mut [f64]) {
        self.matrix_free.iter().for_each(|(scale, operator)| operator.add_product(-scale, x, y));
        self.assembled.iter().for_each(|matrix| matrix.add_product(-1.0, x, y));
    }
}

/// The sum of two matrices, at the pairs of nodes that are kept.
fn joined<const N: usize>(
    both: [&Sparse<N, N>; 2],
    keep: impl Fn(u32, u32) -> bool + Sync,
    is_held: &[bool],
) -> Sparse<N, N> {
    let count = is_held.len() / N;
    let mut sum = Sparse::from_rows(count, count, |node, row| {
        let entries = both.iter().flat_map(|matrix| matrix.row(node));
        for (block, &column) in entries.filter(|(_, column)| keep(node as u32, **column)) {
            dense::add_scaled(row.entry(column), 1.0, block);
        }
    });
    sum.hold(is_held);
    sum
}

/// The sum of some scaled matrices on one space, by the nodes of all its parts in turn.
pub fn merged<const N: usize>(terms: &[(f64, &Matrix)], is_held: &[bool]) -> Sparse<N, N> {
    let count = is_held.len() / N;
    let blocks: Vec<_> = terms
        .iter()
        .flat_map(|&(scale, matrix)| matrix.blocks.iter().map(move |block| (scale, block)))
        .collect();
    let mut sum = Sparse::from_rows(
        count,
        count,
        #[inline(always)]
        |node, row| {
            for (scale, block) in &blocks {
                let [rows, columns] = &block.ranges;
                if !rows.contains(&(node * N)) {
                    continue;
                }
                let positions = block.pattern.positions(node - rows.start / N);
                let values = &block.values.as_chunks::<N>().0.as_chunks::<N>().0[positions.clone()];
                let first_column = (columns.start / N) as u32;
                for (value, column) in values.iter().zip(&block.pattern.columns[positions]) {
                    if *value != [[0.0; N]; N] {
                        dense::add_scaled(row.entry(first_column + column), *scale, value);
                    }
                }
            }
        },
    );
    sum.hold(is_held);
    sum
}
