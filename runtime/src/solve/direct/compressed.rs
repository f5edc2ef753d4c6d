//! The free unknowns of a system as one scaled matrix in compressed columns, as faer takes it.

use std::sync::Arc;

use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};

use super::equilibration;
use crate::assembly::Pattern;
use crate::solve::System;
use crate::solve::errors::singular;
use crate::solve::vectors::noise;
use crate::{Error, ErrorKind, Result};

const DROPPED: u32 = u32::MAX;

pub struct Compressed {
    /// What it was built from: each block's pattern with its first row and column.
    blocks: Vec<(Arc<Pattern>, [usize; 2])>,
    numbers: Vec<u32>,
    /// Whether it holds one triangle only.
    is_symmetric: bool,
    starts: Vec<usize>,
    rows: Vec<usize>,
    /// Where each value of the system goes.
    positions: Vec<u32>,
    row_scales: Vec<f64>,
    column_scales: Vec<f64>,
}

fn blocks<'a>(system: &'a System) -> impl Iterator<Item = (&'a Arc<Pattern>, [usize; 2])> {
    let terms = system.terms.iter();
    terms.flat_map(|term| {
        term.matrix()
            .blocks
            .iter()
            .map(|block| (&block.pattern, [0, 1].map(|i| term.origin[i] + block.ranges[i].start)))
    })
}

/// Visits the place of every value of a system, unless it is dropped. The lower triangle's rows are the
/// upper triangle's columns.
fn each_place(system: &System, numbers: &[u32], is_symmetric: bool, mut visit: impl FnMut(u32, usize, u32)) {
    let mut index = 0;
    for (term, block) in
        system.terms.iter().flat_map(|term| term.matrix().blocks.iter().map(move |block| (term, block)))
    {
        block.for_each(|row, column, _| {
            let row = numbers[term.origin[0] + row];
            let column = numbers[term.origin[1] + column];
            if row != DROPPED && is_symmetric && column <= row {
                visit(index, row as usize, column);
            } else if row != DROPPED && column != DROPPED && !is_symmetric {
                visit(index, column as usize, row);
            }
            index += 1;
        });
    }
}

impl Compressed {
    pub fn new(system: &System, numbers: Vec<u32>, count: usize, is_symmetric: bool) -> Result<Self> {
        let value_count: usize = system.terms.iter().map(|term| term.matrix().entry_count()).sum();
        if value_count >= DROPPED as usize {
            return Err(Error::new(
                ErrorKind::TooLarge,
                format!("a matrix of {value_count} entries is too large to factorise"),
            ));
        }
        let mut ends = vec![0; count + 1];
        each_place(system, &numbers, is_symmetric, |_, column, _| ends[column + 1] += 1);
        (0..count).for_each(|column| ends[column + 1] += ends[column]);
        let mut entries = vec![(0, 0); ends[count]];
        each_place(system, &numbers, is_symmetric, |index, column, row| {
            entries[ends[column]] = (row, index);
            ends[column] += 1;
        });
        let mut starts = vec![0];
        let mut rows = Vec::with_capacity(entries.len());
        let mut positions = vec![DROPPED; value_count];
        let mut start = 0;
        for &end in &ends[..count] {
            entries[start..end].sort_unstable_by_key(|entry| entry.0);
            for same in entries[start..end].chunk_by(|a, b| a.0 == b.0) {
                same.iter().for_each(|&(_, index)| positions[index as usize] = rows.len() as u32);
                rows.push(same[0].0 as usize);
            }
            starts.push(rows.len());
            start = end;
        }
        let blocks = blocks(system).map(|(pattern, origin)| (pattern.clone(), origin)).collect();
        Ok(Self {
            blocks,
            numbers,
            is_symmetric,
            starts,
            rows,
            positions,
            row_scales: Vec::new(),
            column_scales: Vec::new(),
        })
    }

    pub fn fits(&self, system: &System, numbers: &[u32]) -> bool {
        let ours = self.blocks.iter().map(|(pattern, origin)| (pattern, *origin));
        self.numbers == numbers && ours.eq(blocks(system))
    }

    /// The number of the system's unknowns, with the constrained ones.
    pub fn unknown_count(&self) -> usize {
        self.numbers.len()
    }

    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn pattern(&self) -> SymbolicSparseColMatRef<'_, usize> {
        SymbolicSparseColMatRef::new_checked(self.size(), self.size(), &self.starts, None, &self.rows)
    }

    pub fn with<'a>(&'a self, values: &'a [f64]) -> SparseColMatRef<'a, usize, f64> {
        SparseColMatRef::new(self.pattern(), values)
    }

    /// The values, scaled so that pivots of all fields are comparable, whatever their units.
    pub fn scaled_values(&mut self, system: &System) -> Result<Vec<f64>> {
        let mut values = vec![0.0; self.rows.len()];
        let mut positions = self.positions.iter();
        for term in &system.terms {
            for (value, &position) in
                term.matrix().blocks.iter().flat_map(|block| &block.values).zip(&mut positions)
            {
                if let Some(sum) = values.get_mut(position as usize) {
                    *sum += term.scale * value;
                }
            }
        }
        if !values.iter().all(|value| value.is_finite()) {
            return Err(Error::new(
                ErrorKind::Singular,
                "the matrix has entries that are not finite; check the form's coefficients",
            ));
        }
        (self.row_scales, self.column_scales) = (vec![1.0; self.size()], vec![1.0; self.size()]);
        if self.is_symmetric {
            let diagonal = |column: usize| {
                (self.starts[column]..self.starts[column + 1])
                    .next_back()
                    .filter(|&last| self.rows[last] == column)
            };
            let sizes: Vec<_> = (0..self.size())
                .map(|column| diagonal(column).map_or(0.0, |last| values[last].abs()))
                .collect();
            self.divide(&mut values, &sizes, &sizes)?;
        } else {
            // Ruiz's equilibration, which also serves a zero diagonal.
            let is_global = equilibration::global_unknowns(system, &self.numbers, self.size());
            for _ in 0..equilibration::ROUNDS {
                let [row_sizes, column_sizes] = equilibration::sizes(self.with(&values), &is_global);
                self.divide(&mut values, &row_sizes, &column_sizes)?;
            }
        }
        Ok(values)
    }

    /// Divides rows and columns by the roots of their sizes.
    fn divide(&mut self, values: &mut [f64], row_sizes: &[f64], column_sizes: &[f64]) -> Result<()> {
        if row_sizes.contains(&0.0) || column_sizes.contains(&0.0) {
            let remedy = "the matrix has a zero on its diagonal; factorise it with `DirectSolver::general()`";
            return Err(if self.is_symmetric { Error::new(ErrorKind::Singular, remedy) } else { singular() });
        }
        let [rows, columns] = [row_sizes, column_sizes]
            .map(|sizes| Vec::from_iter(sizes.iter().map(|size| size.sqrt().recip())));
        for (index, (row_scale, column_scale)) in
            self.row_scales.iter_mut().zip(&mut self.column_scales).enumerate()
        {
            *row_scale *= rows[index];
            *column_scale *= columns[index];
            (self.starts[index]..self.starts[index + 1])
                .for_each(|position| values[position] *= rows[self.rows[position]] * columns[index]);
        }
        Ok(())
    }

    /// A residual of the system as one of the scaled matrix.
    pub fn restrict(&self, residual: &[f64]) -> Vec<f64> {
        assert_eq!(residual.len(), self.numbers.len(), "the vector does not fit the factorised system");
        let mut free = vec![0.0; self.size()];
        for (value, &number) in residual.iter().zip(&self.numbers).filter(|(_, number)| **number != DROPPED) {
            free[number as usize] += value * self.row_scales[number as usize];
        }
        free
    }

    pub fn noisy_residual(&self) -> Vec<f64> {
        let entry = |(&number, noise): (&u32, f64)| {
            self.row_scales.get(number as usize).map_or(0.0, |scale| noise / scale)
        };
        self.numbers.iter().zip(noise(3)).map(entry).collect()
    }

    pub fn solution_norm(&self, solution: &[f64]) -> f64 {
        let scaled = |(value, &number): (&f64, &u32)| Some(value / self.column_scales.get(number as usize)?);
        solution.iter().zip(&self.numbers).filter_map(scaled).map(|value| value * value).sum::<f64>().sqrt()
    }

    /// A solution of the scaled matrix as one of the system.
    pub fn extend(&self, free: &[f64], solution: &mut [f64]) {
        for (value, &number) in solution.iter_mut().zip(&self.numbers) {
            *value = free.get(number as usize).map_or(0.0, |free| free * self.column_scales[number as usize]);
        }
    }
}
