//! A sparse LDLᵀ factorisation by nodes, for the small systems within a cycle: lines, and the coarsest level.
//!
//! Unlike a [`DirectSolver`](crate::DirectSolver), it is quick on factors with hardly any fill, and passes
//! over unknowns that are held or redundant.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use super::dense::{self, Dense};
use super::sparse::Sparse;
use crate::simd::vectorized;

/// Pivots below this fraction of their diagonal entry are round-off.
const NEGLIGIBLE: f64 = 1e-13;

pub struct Cholesky<const N: usize> {
    /// The nodes, in the order of their elimination.
    pub order: Vec<u32>,
    /// Lᵀ without its diagonal, in that order.
    upper: Sparse<N, N, f32>,
    inverse_pivots: Vec<Dense<N, N>>,
}

impl<const N: usize> Cholesky<N> {
    /// Factorises a symmetric matrix, unless it is indefinite.
    pub fn new(matrix: &Sparse<N, N>) -> Option<Self> {
        let order = minimum_degree(matrix);
        let mut places = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&node, place)| places[node as usize] = place);
        let mut factors = Factors::with_fill(matrix, &order, &places);
        let mut upper = Sparse::new(order.len());
        upper.reserve(factors.columns.len());
        let mut inverse_pivots = Vec::with_capacity(order.len());
        vectorized(
            #[inline(always)]
            || {
                for (place, &node) in order.iter().enumerate() {
                    let diagonal = dense::diagonal(&matrix.diagonal_block(node as usize));
                    let inverse = dense::pseudo_inverse(factors.pivots[place], diagonal, NEGLIGIBLE)?;
                    factors.eliminate(place, &inverse, &mut upper);
                    inverse_pivots.push(inverse);
                }
                Some(())
            },
        )?;
        Some(Self { order, upper, inverse_pivots })
    }

    /// Solves for a right-hand side that `rhs` gives node by node. The result is in the order of elimination.
    #[inline(always)]
    pub fn solve(&self, rhs: impl Fn(usize) -> [f64; N], x: &mut [[f64; N]]) {
        x.iter_mut().zip(&self.order).for_each(|(x, &node)| *x = rhs(node as usize));
        for (place, inverse) in self.inverse_pivots.iter().enumerate() {
            let value = x[place];
            for (block, &later) in self.upper.row(place) {
                let later = &mut x[later as usize];
                *later = dense::difference(*later, dense::times(&dense::transposed(block), &value));
            }
            x[place] = dense::times(inverse, &value);
        }
        if self.upper.value_count() > 0 {
            for place in (0..self.order.len()).rev() {
                let mut value = x[place];
                for (block, &later) in self.upper.row(place).rev() {
                    value = dense::difference(value, dense::times(block, &x[later as usize]));
                }
                x[place] = value;
            }
        }
    }
}

/// The upper triangle of the permuted matrix with room for its fill, as elimination changes it.
struct Factors<const N: usize> {
    starts: Vec<usize>,
    /// In order within each row.
    columns: Vec<u32>,
    values: Vec<Dense<N, N>>,
    pivots: Vec<Dense<N, N>>,
}

impl<const N: usize> Factors<N> {
    /// A row's pattern is its own and those of its children in the elimination tree.
    fn with_fill(matrix: &Sparse<N, N>, order: &[u32], places: &[u32]) -> Self {
        let mut factors =
            Self { starts: vec![0], columns: Vec::new(), values: Vec::new(), pivots: Vec::new() };
        let mut inherited: Vec<Vec<u32>> = vec![Vec::new(); order.len()];
        for (place, &node) in order.iter().enumerate() {
            let entries = matrix.row(node as usize).map(|(block, &column)| (block, places[column as usize]));
            let entries = entries.filter(|&(_, column)| column as usize > place);
            let mut columns = std::mem::take(&mut inherited[place]);
            columns.extend(entries.clone().map(|(_, column)| column));
            columns.sort_unstable();
            columns.dedup();
            if let [parent, rest @ ..] = &columns[..] {
                inherited[*parent as usize].extend(rest);
            }

            let start = factors.columns.len();
            factors.values.resize(start + columns.len(), [[0.0; N]; N]);
            for (block, column) in entries {
                factors.values[start + columns.partition_point(|&other| other < column)] = *block;
            }
            factors.columns.extend(columns);
            factors.starts.push(factors.columns.len());
            factors.pivots.push(matrix.diagonal_block(node as usize));
        }
        factors
    }

    /// Subtracts a row from the later ones, and appends its multipliers to `upper`.
    #[inline(always)]
    fn eliminate(&mut self, place: usize, inverse_pivot: &Dense<N, N>, upper: &mut Sparse<N, N, f32>) {
        let end = self.starts[place + 1];
        for position in self.starts[place]..end {
            let row = self.columns[position] as usize;
            let multiplier = dense::product(inverse_pivot, &self.values[position]);
            upper.push(row as u32, dense::rounded(&multiplier));
            let factor = dense::transposed(&multiplier).map(|row| row.map(|entry| -entry));
            dense::add_product(&mut self.pivots[row], &factor, &self.values[position]);
            let mut target = self.starts[row];
            for source in position + 1..end {
                while self.columns[target] != self.columns[source] {
                    target += 1;
                }
                let value = self.values[source];
                dense::add_product(&mut self.values[target], &factor, &value);
            }
        }
        upper.end_row();
    }
}

fn minimum_degree<const N: usize>(matrix: &Sparse<N, N>) -> Vec<u32> {
    let count = matrix.row_count();
    let natural = || (0..count as u32).collect();
    if matrix.positions(0..count).len() <= count {
        return natural();
    }
    let starts: Vec<usize> = (0..=count).map(|row| matrix.positions(0..row).end).collect();
    let columns: Vec<usize> =
        (0..count).flat_map(|row| matrix.row(row)).map(|(_, &column)| column as usize).collect();
    let pattern = SymbolicSparseColMatRef::new_unsorted_checked(count, count, &starts, None, &columns);
    let mut scratch = MemBuffer::new(amd::order_maybe_unsorted_scratch::<usize>(count, columns.len()));
    let mut order = vec![0; count];
    let mut inverse = vec![0; count];
    match amd::order_maybe_unsorted(
        &mut order,
        &mut inverse,
        pattern,
        Default::default(),
        MemStack::new(&mut scratch),
    ) {
        Ok(_) => order.into_iter().map(|node| node as u32).collect(),
        Err(_) => natural(),
    }
}
