//! The derivative of the residual, as blocks between named fields.

use std::ops::Range;

use poroform::{Error, ErrorKind, Operator};

use super::operators::Held;
use super::unknown::Layout;
use super::vectors::add_scaled;

/// ∂R/∂x + shift · ∂R/∂ẋ for the fields that are being solved, as a sum of terms that it borrows. Terms in the rows or
/// the columns of other fields are left out.
///
/// A block is named by the field of its rows and that of its columns.
pub struct Jacobian<'a> {
    pub(super) layout: &'a Layout,
    pub(super) fields: Range<usize>,
    pub(super) shift: f64,
    is_exact: bool,
    pub(super) terms: Vec<Term<'a>>,
    /// For the fields that are numbers, by their index.
    pub(super) diagonals: Vec<(usize, Vec<f64>)>,
    pub(super) coefficients: Vec<f64>,
    pub(super) first_stage: Option<Box<dyn Operator + 'a>>,
    reaction: Option<Reaction<'a>>,
}

type Reaction<'a> = Box<dyn Fn(&[f64], &mut [f64]) + Sync + 'a>;

pub(super) struct Term<'a> {
    pub row: usize,
    pub columns: Range<usize>,
    pub scale: f64,
    pub operator: Held<'a>,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// In the operator and in its preconditioner.
    Constant,
    Varying,
    Product,
    StandIn,
    ConstantStandIn,
    Schur,
    /// In the operator alone.
    Tangent,
    /// In a symmetric factorisation alone.
    SymmetricTangent,
}

impl Role {
    fn is_in_operator(self) -> bool {
        matches!(self, Self::Constant | Self::Varying | Self::Product | Self::Tangent)
    }
}

impl<'a> Jacobian<'a> {
    pub(super) fn new(layout: &'a Layout, fields: Range<usize>, shift: f64, is_exact: bool) -> Self {
        let (terms, diagonals, coefficients) = Default::default();
        Self {
            layout,
            fields,
            shift,
            is_exact,
            terms,
            diagonals,
            coefficients,
            first_stage: None,
            reaction: None,
        }
    }

    /// The factor of ∂R/∂ẋ. In backward Euler it is one over the step's length.
    pub fn shift(&self) -> f64 {
        self.shift
    }

    /// Whether it is Newton's. If not, [lagged](super::Physics::lagged) coefficients count as constants.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// Whether a field is being solved.
    pub fn has(&self, field: &str) -> bool {
        self.fields.contains(&self.layout.index(field))
    }

    /// Adds a multiple of a matrix, or of a matrix-free form, that is the same for the whole run.
    pub fn add_constant(&mut self, [row, column]: [&str; 2], scale: f64, operator: &'a dyn Operator) {
        self.push(row, [column; 2], scale, Held::Borrowed(operator), Role::Constant);
    }

    /// Adds a multiple of a matrix that [`linearize`](super::Physics::linearize) may assemble again.
    pub fn add(&mut self, [row, column]: [&str; 2], scale: f64, operator: &'a dyn Operator) {
        self.push(row, [column; 2], scale, Held::Borrowed(operator), Role::Varying);
    }

    /// Adds an operator that gives only products, so that preconditioners do without it. Its columns are those of the
    /// fields from the first that is named to the last.
    pub fn add_product(&mut self, row: &str, columns: [&str; 2], operator: impl Operator + 'a) {
        self.push(row, columns, 1.0, Held::Owned(Box::new(operator)), Role::Product);
    }

    /// Adds what a law with [memory](super::Physics::has_memory) changes in the elastic stiffness of a field. Multigrid does without
    /// it. A factorisation takes a `symmetric` stand-in.
    pub fn add_tangent(
        &mut self,
        field: &str,
        tangent: &'a dyn Operator,
        symmetric: Option<&'a dyn Operator>,
    ) {
        self.push(field, [field; 2], 1.0, Held::Borrowed(tangent), Role::Tangent);
        if let Some(symmetric) = symmetric {
            self.push(field, [field; 2], 1.0, Held::Borrowed(symmetric), Role::SymmetricTangent);
        }
    }

    pub(super) fn has_tangent(&self) -> bool {
        self.terms.iter().any(|term| term.role == Role::Tangent)
    }

    /// Gives the block of a field of [numbers](super::Unknown::numbers) with itself, which is diagonal.
    pub fn set_diagonal(&mut self, field: &str, entries: Vec<f64>) {
        if self.has(field) {
            self.diagonals.push((self.layout.index(field), entries));
        }
    }

    /// Adds a matrix to a field's own block in the preconditioner alone, in place of some products.
    pub fn add_stand_in(&mut self, field: &str, scale: f64, operator: &'a dyn Operator) {
        self.push(field, [field; 2], scale, Held::Borrowed(operator), Role::StandIn);
    }

    /// The same for a matrix that has not changed so far, and so gives no cause to prepare its field again.
    pub fn add_constant_stand_in(&mut self, field: &str, operator: &'a dyn Operator) {
        self.push(field, [field; 2], 1.0, Held::Borrowed(operator), Role::ConstantStandIn);
    }

    /// Adds the derivative of a law that follows the reactions of the first field, as contact does. `react` takes the unknowns on
    /// the mesh that are being solved, and adds to what all other terms give in that field's rows. A model has one at most.
    pub fn set_reaction(&mut self, field: &str, react: impl Fn(&[f64], &mut [f64]) + Sync + 'a) {
        assert_eq!(self.layout.index(field), 0, "only the first field has reactions");
        if self.has(field) {
            self.reaction = Some(Box::new(react));
        }
    }

    /// Completes the product `y` of all terms with `x`.
    pub(super) fn react(&self, x: &[f64], y: &mut [f64]) {
        self.reaction.iter().for_each(|react| react(x, &mut y[self.layout.range(0)]));
    }

    /// Adds a matrix that resembles what the earlier fields add to a field's own block once they are eliminated. A field
    /// split takes it, as the fixed-stress split takes α²/K.
    pub fn add_schur(&mut self, field: &str, scale: f64, operator: &'a dyn Operator) {
        self.push(field, [field; 2], scale, Held::Borrowed(operator), Role::Schur);
    }

    /// Gives a rough inverse for a field that is solved apart. Its preconditioner takes what that leaves.
    pub fn set_first_stage(&mut self, field: &str, inverse: impl Operator + 'a) {
        if self.has(field) {
            self.first_stage = Some(Box::new(inverse));
        }
    }

    /// Tells the positive coefficients that a field's matrices were assembled with. Each that has changed threefold
    /// costs a kept preconditioner about an iteration, so it is renewed when enough have.
    pub fn watch(&mut self, field: &str, coefficients: impl Iterator<Item = f64>) {
        if self.has(field) {
            self.coefficients.extend(coefficients);
        }
    }

    fn push(&mut self, row: &str, [first, last]: [&str; 2], scale: f64, operator: Held<'a>, role: Role) {
        if [row, first, last].into_iter().all(|field| self.has(field)) {
            let columns = self.layout.index(first)..self.layout.index(last) + 1;
            self.terms.push(Term { row: self.layout.index(row), columns, scale, operator, role });
        }
    }

    /// Where the unknowns of some fields lie among those that are being solved.
    pub(super) fn span(&self, fields: &Range<usize>) -> Range<usize> {
        let origin = self.layout.span(&self.fields).start;
        let span = self.layout.span(fields);
        span.start - origin..span.end - origin
    }

    /// The terms of the operator within some rows and columns.
    pub(super) fn terms_in(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> impl Iterator<Item = &Term<'a>> {
        let terms = self.terms.iter().filter(|term| term.role.is_in_operator());
        terms.filter(move |term| rows.contains(&term.row) && columns.contains(&term.columns.start))
    }

    /// Adds the product of a term, with its rows times a `weight`, where the vectors start with the first field.
    pub(super) fn add_term(&self, term: &Term, weight: f64, x: &[f64], y: &mut [f64]) {
        let y = &mut y[self.span(&(term.row..term.row + 1))];
        term.operator.get().add_product(weight * term.scale, &x[self.span(&term.columns)], y);
    }

    fn add_diagonals(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        for (field, entries) in &self.diagonals {
            let span = self.span(&(*field..field + 1));
            y[span.clone()]
                .iter_mut()
                .zip(&x[span])
                .zip(entries)
                .for_each(|((y, x), entry)| *y += scale * entry * x);
        }
    }
}

/// The sum of its terms, on the unknowns of the fields that are being solved, without their conditions.
impl Operator for Jacobian<'_> {
    fn shape(&self) -> [usize; 2] {
        [self.layout.span(&self.fields).len(); 2]
    }

    fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        let mut product = vec![0.0; y.len()];
        self.terms_in(self.fields.clone(), self.fields.clone())
            .for_each(|term| self.add_term(term, 1.0, x, &mut product));
        self.react(x, &mut product);
        add_scaled(y, scale, &product);
        self.add_diagonals(scale, x, y);
    }

    fn add_transposed_product(&self, scale: f64, x: &[f64], y: &mut [f64]) -> poroform::Result<()> {
        if self.reaction.is_some() {
            return Err(Error::new(ErrorKind::InvalidInput, "a law that follows reactions has no transpose"));
        }
        for term in self.terms_in(self.fields.clone(), self.fields.clone()) {
            let x = &x[self.span(&(term.row..term.row + 1))];
            term.operator.get().add_transposed_product(
                scale * term.scale,
                x,
                &mut y[self.span(&term.columns)],
            )?;
        }
        self.add_diagonals(scale, x, y);
        Ok(())
    }
}
