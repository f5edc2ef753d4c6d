//! Block systems: sums of operators over several fields, with their constraints.

use std::fmt;
use std::ops::Range;

use super::Operator;
use super::rehearsal::permit_solving;
use super::vectors::{dot, noise, norm};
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

#[derive(Clone)]
pub(super) struct Term<'a> {
    /// The fields of its rows and columns, and its first row and column.
    pub block: [usize; 2],
    pub origin: [usize; 2],
    pub scale: f64,
    pub operator: &'a dyn Operator,
}

impl<'a> Term<'a> {
    /// The term's entries, once [`System::check_entries`] has passed.
    pub fn matrix(&self) -> &'a Matrix {
        self.operator.matrix().expect("the system has entries")
    }
}

impl fmt::Debug for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [rows, columns] = self.operator.shape();
        write!(f, "{} times {rows} × {columns} in block {:?}", self.scale, self.block)
    }
}

impl<'a> System<'a> {
    /// A system of zeros, with the constraints of each field.
    pub fn new(fields: impl IntoIterator<Item = &'a Constraints>) -> Self {
        Self { fields: fields.into_iter().collect(), terms: Vec::new() }
    }

    /// The system of a single operator.
    pub fn of(operator: &'a dyn Operator, constraints: &'a Constraints) -> Result<Self> {
        Self::new([constraints]).with([0, 0], 1.0, operator)
    }

    /// Adds `scale * operator` to the block in the rows of one field and the columns of another. The operator may be
    /// a [`Matrix`], a matrix-free form or one of your own.
    pub fn with(mut self, block: [usize; 2], scale: f64, operator: &'a dyn Operator) -> Result<Self> {
        let sizes: Vec<_> = self.sizes().collect();
        if block.map(|field| sizes.get(field).copied()) != operator.shape().map(Some) {
            let [rows, columns] = operator.shape();
            return Err(Error::invalid(format!(
                "a {rows} × {columns} matrix does not fit block {block:?} of fields with {sizes:?} unknowns"
            )));
        }
        self.fields[block[0]].check_facet_terms()?;
        let origin = block.map(|field| sizes[..field].iter().sum());
        self.terms.push(Term { block, origin, scale, operator });
        permit_solving()?;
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
        self.add_product(1.0, x, y);
        self.condense(y);
    }

    pub(super) fn admit(&self, correction: &mut [f64]) {
        for (field, range) in self.fields.iter().zip(self.ranges()) {
            field.admit(&mut correction[range]);
        }
    }

    pub(super) fn condense(&self, residual: &mut [f64]) {
        for (field, range) in self.fields.iter().zip(self.ranges()) {
            field.condense(&mut residual[range]);
        }
    }

    /// Refuses a system with an operator that gives only products.
    pub(super) fn check_entries(&self) -> Result<()> {
        let is_opaque =
            |term: &&Term| term.operator.matrix_free().is_none() && term.operator.matrix().is_none();
        match self.terms.iter().find(is_opaque) {
            None => Ok(()),
            Some(term) => Err(Error::invalid(format!(
                "an operator in block {:?} has no entries; prepare the preconditioner from a system of matrices that resembles it",
                term.block
            ))),
        }
    }

    /// The unknowns of each field.
    pub(super) fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.sizes().scan(0, |end, size| {
            *end += size;
            Some(*end - size..*end)
        })
    }

    /// The unknowns of each field, with a mixed one divided into its members.
    pub(super) fn member_ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.fields.iter().zip(self.ranges()).flat_map(|(field, whole)| {
            field
                .space()
                .member_ranges()
                .map(move |member| whole.start + member.start..whole.start + member.end)
        })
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
        let mut numbers = Vec::with_capacity(self.unknown_count());
        let mut count = 0;
        for field in &self.fields {
            let leaders = field.leaders();
            let mut own = vec![u32::MAX; leaders.len()];
            for leader in leaders.iter().flatten() {
                if own[*leader] == u32::MAX {
                    own[*leader] = count;
                    count += 1;
                }
            }
            numbers.extend(leaders.iter().map(|leader| leader.map_or(u32::MAX, |leader| own[leader])));
        }
        (numbers, count as usize)
    }

    /// Whether xᵀAy = yᵀAx for two vectors with no pattern.
    pub(super) fn is_symmetric(&self) -> bool {
        let [x, y] = [1, 2].map(|seed| Vec::from_iter(noise(seed).take(self.unknown_count())));
        let [ax, ay] = [&x, &y].map(|vector| {
            let mut product = vec![0.0; vector.len()];
            self.add_product(1.0, vector, &mut product);
            product
        });
        (dot(&y, &ax) - dot(&x, &ay)).abs() <= 1e-11 * (norm(&ax) + norm(&ay))
    }
}

/// The sum of its terms, without its constraints.
impl Operator for System<'_> {
    fn shape(&self) -> [usize; 2] {
        [self.unknown_count(); 2]
    }

    fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        for term in &self.terms {
            let [first_row, first_column] = term.origin;
            let [rows, columns] = term.operator.shape();
            let x = &x[first_column..][..columns];
            term.operator.add_product(scale * term.scale, x, &mut y[first_row..][..rows]);
        }
    }

    fn add_transposed_product(&self, scale: f64, x: &[f64], y: &mut [f64]) -> Result<()> {
        self.terms.iter().try_for_each(|term| {
            let [first_row, first_column] = term.origin;
            let [rows, columns] = term.operator.shape();
            let y = &mut y[first_column..][..columns];
            term.operator.add_transposed_product(scale * term.scale, &x[first_row..][..rows], y)
        })
    }
}
