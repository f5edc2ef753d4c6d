//! Block systems: sums of matrices over several fields, with their constraints.

use super::vectors::{dot, norm};
use crate::assembly::Matrix;
use crate::parallel::Communicator;
use crate::space::Constraints;
use crate::{Error, Result};

/// A square system over one or more fields, whose unknowns follow each other. It borrows its matrices.
#[derive(Clone, Debug)]
pub struct System<'a> {
    pub(super) fields: Vec<&'a Constraints>,
    pub(super) terms: Vec<Term<'a>>,
}

#[derive(Clone, Debug)]
pub(super) struct Term<'a> {
    /// The fields of its rows and columns, and its first row and column.
    pub block: [usize; 2],
    pub origin: [usize; 2],
    pub scale: f64,
    pub matrix: &'a Matrix,
}

impl<'a> System<'a> {
    /// A system of zeros, with the constraints of each field.
    pub fn new(fields: impl IntoIterator<Item = &'a Constraints>) -> Self {
        Self { fields: fields.into_iter().collect(), terms: Vec::new() }
    }

    /// The system of a single matrix.
    pub fn of(matrix: &'a Matrix, constraints: &'a Constraints) -> Result<Self> {
        Self::new([constraints]).with([0, 0], 1.0, matrix)
    }

    /// Adds `scale * matrix` to the block in the rows of one field and the columns of another.
    pub fn with(mut self, block: [usize; 2], scale: f64, matrix: &'a Matrix) -> Result<Self> {
        let sizes: Vec<_> = self.sizes().collect();
        if block.map(|field| sizes.get(field).copied()) != matrix.shape().map(Some) {
            let [rows, columns] = matrix.shape();
            return Err(Error::invalid(format!(
                "a {rows} × {columns} matrix does not fit block {block:?} of fields with {sizes:?} unknowns"
            )));
        }
        self.terms.push(Term {
            block,
            origin: block.map(|field| sizes[..field].iter().sum()),
            scale,
            matrix,
        });
        Ok(self)
    }

    /// The number of unknowns, constrained ones too.
    pub fn unknown_count(&self) -> usize {
        self.sizes().sum()
    }

    /// Sets `y` to the product with `x`, [condensed](Constraints::condense) to the free unknowns.
    ///
    /// # Panics
    /// If a vector is too short.
    pub fn apply(&self, x: &[f64], y: &mut [f64]) {
        y.fill(0.0);
        self.add_product(x, y);
        let mut start = 0;
        for (field, size) in self.fields.iter().zip(self.sizes()) {
            field.condense(&mut y[start..start + size]);
            start += size;
        }
    }

    fn add_product(&self, x: &[f64], y: &mut [f64]) {
        for &Term { origin: [row, column], scale, matrix, .. } in &self.terms {
            matrix.add_product(scale, &x[column..][..matrix.shape()[1]], &mut y[row..][..matrix.shape()[0]]);
        }
    }

    fn sizes(&self) -> impl Iterator<Item = usize> {
        self.fields.iter().map(|field| field.space().unknown_count())
    }

    pub(super) fn communicator(&self) -> Communicator {
        self.fields.first().map_or(Communicator::ALONE, |field| field.space().mesh().communicator())
    }

    pub(super) fn dim(&self) -> usize {
        self.fields.first().map_or(0, |field| field.space().mesh().dim())
    }

    /// For each unknown, its place among the free ones, which tied ones share. Held ones have `u32::MAX`.
    pub(super) fn free_numbers(&self) -> (Vec<u32>, usize) {
        let (mut numbers, mut count) = (Vec::with_capacity(self.unknown_count()), 0);
        for field in &self.fields {
            let leaders = field.leaders();
            let mut own = vec![u32::MAX; leaders.len()];
            for leader in leaders.iter().flatten() {
                if own[*leader] == u32::MAX {
                    (own[*leader], count) = (count, count + 1);
                }
            }
            numbers.extend(leaders.iter().map(|leader| leader.map_or(u32::MAX, |leader| own[leader])));
        }
        (numbers, count as usize)
    }

    /// Whether xᵀAy = yᵀAx for two vectors with no pattern.
    pub(super) fn is_symmetric(&self) -> bool {
        let [x, y] = [0.754_877_666, 0.569_840_291].map(|step: f64| {
            Vec::from_iter((0..self.unknown_count()).map(|i| (step * (i as f64).powi(2)).sin()))
        });
        let (mut ax, mut ay) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        self.add_product(&x, &mut ax);
        self.add_product(&y, &mut ay);
        (dot(&y, &ax) - dot(&x, &ay)).abs() <= 1e-11 * (norm(&ax) + norm(&ay))
    }
}
