//! One linear system as a Krylov method sees it: symmetric where it can be, and with its numbers eliminated.

use std::ops::Range;

use poroform::{LinearProblem, System};

use crate::activity::Activity;
use crate::coupled::conditions::Conditions;
use crate::coupled::jacobian::{Jacobian, Role, Term};
use crate::coupled::unknown::Kind;
use crate::coupled::vectors::scale;
use crate::error::Result;

/// The error that each field may have, from a first estimate of the solution.
pub type Allowed<'a> = &'a dyn Fn(&[f64]) -> Vec<f64>;

/// With A, B, C and D as the blocks of the fields on the mesh and of the numbers, it is A − B D⁻¹ C.
pub struct Condensed<'a> {
    pub jacobian: &'a Jacobian<'a>,
    conditions: &'a Conditions,
    pub on_mesh: Range<usize>,
    numbers: Range<usize>,
}

impl<'a> Condensed<'a> {
    pub fn new(jacobian: &'a Jacobian<'a>, conditions: &'a Conditions) -> Self {
        let on_mesh = jacobian.layout.on_mesh(&jacobian.fields);
        Self { jacobian, conditions, numbers: on_mesh.end..jacobian.fields.end, on_mesh }
    }

    /// The factor of a field's rows. Beside an equilibrium, a balance times minus the step is symmetric.
    fn weight(&self, field: usize) -> f64 {
        let fields = &self.jacobian.layout.fields;
        let is_mixed = fields[self.on_mesh.start].kind == Kind::Equilibrium;
        if is_mixed && fields[field].kind == Kind::Balance { -1.0 / self.jacobian.shift } else { 1.0 }
    }

    fn len(&self) -> usize {
        self.jacobian.span(&self.on_mesh).len()
    }

    /// Whether the numbers both follow the other fields and act on them.
    pub fn has_border(&self) -> bool {
        let has_terms = |rows: &Range<usize>, columns: &Range<usize>| {
            self.jacobian.terms_in(rows.clone(), columns.clone()).next().is_some()
        };
        has_terms(&self.on_mesh, &self.numbers) && has_terms(&self.numbers, &self.on_mesh)
    }

    /// Replaces the numbers' rows of a whole vector by D⁻¹ times them.
    fn divide(&self, vector: &mut [f64]) {
        for (field, entries) in &self.jacobian.diagonals {
            let rows = &mut vector[self.jacobian.span(&(*field..field + 1))];
            rows.iter_mut().zip(entries).for_each(|(row, entry)| *row /= entry);
        }
    }

    /// Collective. Completes a solution on the mesh by D⁻¹ (b − C x), where b has the numbers' right-hand sides.
    pub fn with_numbers(&self, x: &[f64], b: &[f64]) -> Vec<f64> {
        let mut whole = [x, b].concat();
        whole.resize(self.jacobian.span(&self.jacobian.fields).len(), 0.0);
        for term in self.jacobian.terms_in(self.numbers.clone(), self.on_mesh.clone()) {
            self.jacobian.add_term(term, -1.0, x, &mut whole);
        }
        self.divide(&mut whole);
        whole
    }

    /// Adds B times the numbers of a whole vector, with each row times a weight.
    pub fn add_border(&self, weight: &dyn Fn(usize) -> f64, whole: &[f64], y: &mut [f64]) {
        for term in self.jacobian.terms_in(self.on_mesh.clone(), self.numbers.clone()) {
            self.jacobian.add_term(term, weight(term.row), whole, y);
        }
    }

    /// The right-hand side on the mesh that goes with a whole one.
    pub fn right_hand_side(&self, whole: &[f64]) -> Vec<f64> {
        let mut rhs = self.unconstrained(whole);
        self.conditions.condense(&self.on_mesh, &mut rhs);
        rhs
    }

    /// That right-hand side with no regard to the conditions.
    pub fn unconstrained(&self, whole: &[f64]) -> Vec<f64> {
        let mut divided = whole.to_vec();
        self.divide(&mut divided);
        let mut rhs = whole[..self.len()].to_vec();
        self.add_border(&|_| -1.0, &divided, &mut rhs);
        for field in self.on_mesh.clone() {
            scale(&mut rhs[self.jacobian.span(&(field..field + 1))], self.weight(field));
        }
        rhs
    }

    /// What a preconditioner is made from. Rollers are springs there, and stand-ins for Schur complements have a `share`.
    pub fn approximation(&self, share: f64, has_tangents: bool) -> Result<System<'a>> {
        let first = self.on_mesh.start;
        let mut system = System::new(self.on_mesh.clone().map(|field| self.conditions.of(field)));
        for term in self.jacobian.terms.iter().filter(|term| is_taken(term, has_tangents)) {
            let factor = self.weight(term.row) * if term.role == Role::Schur { share } else { 1.0 };
            let block = [term.row - first, term.columns.start - first];
            system = system.with(block, factor * term.scale, term.operator.get())?;
        }
        for field in self.on_mesh.clone() {
            if let Some(springs) = self.conditions.springs(field) {
                system = system.with([field - first; 2], 1.0, springs)?;
            }
        }
        Ok(system)
    }

    /// The places among those on the mesh of the fields whose own blocks may change.
    pub fn varying_fields(&self, has_tangents: bool) -> Vec<usize> {
        let varies = |field: usize| {
            let mut own =
                self.jacobian.terms.iter().filter(|term| term.row == field && term.columns.start == field);
            self.jacobian.layout.fields[field].kind == Kind::Balance
                || own.any(|term| {
                    !matches!(term.role, Role::Constant | Role::ConstantStandIn)
                        && (term.role == Role::Product || is_taken(term, has_tangents))
                })
        };
        self.on_mesh.clone().filter(|&field| varies(field)).map(|field| field - self.on_mesh.start).collect()
    }

    /// For each row, its sign in a system whose symmetric part is positive definite, or zero if it is another rank's.
    pub fn signs(&self) -> Vec<f64> {
        let mut signs = vec![0.0; self.len()];
        for field in self.on_mesh.clone() {
            let own = &mut signs[self.jacobian.span(&(field..field + 1))];
            self.conditions
                .of(field)
                .space()
                .own_unknowns()
                .for_each(|row| own[row] = self.weight(field).signum());
        }
        signs
    }

    /// Collective. With no regard to the conditions.
    pub fn product(&self, x: &[f64], y: &mut [f64]) {
        y.fill(0.0);
        for term in self.jacobian.terms_in(self.on_mesh.clone(), self.on_mesh.clone()) {
            self.jacobian.add_term(term, self.weight(term.row), x, y);
        }
        self.jacobian.react(x, y);
        if self.has_border() {
            self.add_border(&|field| self.weight(field), &self.with_numbers(x, &[]), y);
        }
    }
}

/// Whether a preconditioner is made from a term.
fn is_taken(term: &Term, has_tangents: bool) -> bool {
    match term.role {
        Role::Product | Role::Tangent => false,
        Role::SymmetricTangent => has_tangents,
        _ => true,
    }
}

/// A condensed system with its stopping test.
pub struct Problem<'a> {
    pub system: &'a Condensed<'a>,
    pub allowed: Allowed<'a>,
    pub activity: &'a Activity,
}

impl LinearProblem for Problem<'_> {
    fn apply(&self, x: &[f64], y: &mut [f64]) {
        let Self { system, activity, .. } = self;
        activity.count_iteration();
        system.conditions.apply(&system.on_mesh, (x, y), &|x, y| system.product(x, y));
    }

    fn allowed_errors(&self, first: &[f64]) -> Vec<f64> {
        (self.allowed)(first)
    }

    fn first_stage(&self, residual: &[f64]) -> Option<Vec<f64>> {
        let inverse = self.system.jacobian.first_stage.as_ref()?;
        let mut correction = vec![0.0; residual.len()];
        inverse.add_product(1.0, residual, &mut correction);
        Some(correction)
    }
}
