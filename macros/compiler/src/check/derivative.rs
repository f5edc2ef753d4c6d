//! `derivative`, by a whole coefficient, by one member of a mixed one, or by a constant.

use super::call::Call;
use super::checker::{Checked, Checker, Derived};
use super::limits::MAX_ESTIMATED_DEGREE;
use super::value::{Declared, Domain, Evaluated, Tensor, Term};
use super::variants::Element;
use crate::checked::{Arguments, Op, Role, VariedParts};
use crate::parse::ast::SpaceKind;

impl<'a> Checker<'a> {
    /// The derivative of terms with this `test` function, or with none.
    pub(super) fn derivative(
        &mut self,
        call: &Call<'a, '_>,
        terms: &[Term],
        test: Option<usize>,
    ) -> Checked<Vec<Term>> {
        let role = if test.is_some() { Role::Trial } else { Role::Test };
        let varied = self.declared_field(call, 1, &[Role::Coefficient])?;
        let along = match call.values.len() {
            3 => self.declared_field(call, 2, &[role, Role::Coefficient])?,
            _ => self.new_direction(call, varied, role)?,
        };
        self.check_same_space(call, call.values.len() - 1, along, varied)?;
        let (first, members) = self.members_of(varied);
        let parts = VariedParts {
            first,
            count: members.concat().len(),
            first_of_direction: self.members_of(along).0,
        };

        let field = varied.input;
        let direction = along.input;
        let role = self.inputs[direction].role;
        let arguments = match role {
            Role::Test => Arguments { test: Some(direction), trial: None },
            Role::Trial => Arguments { test, trial: Some(direction) },
            _ => Arguments { test, trial: None },
        };
        let result = self.rewrite(call, &self.with_degrees_fixed(terms), arguments, |e, integrand| {
            let dependent = e.terms_with(integrand, |op| op.input() == Some(field));
            e.push(Op::Gateaux { field, direction, role, parts }, &[dependent])
        })?;
        if varied.member.is_none() {
            self.derivatives.push(Derived { of: terms.to_vec(), by: field, result: result.clone() });
        }
        Ok(result)
    }

    pub(super) fn is_constant(&self, value: &Evaluated) -> bool {
        value.declared().is_some_and(|declared| self.inputs[declared.input].role == Role::Constant)
    }

    /// It keeps the test and trial functions that the terms have. A vector or a tensor needs a direction.
    pub(super) fn by_constant(&mut self, call: &Call<'a, '_>, terms: &[Term]) -> Checked<Vec<Term>> {
        let input = self.declared_field(call, 1, &[Role::Constant])?.input;
        let constant = self.tensor_at(call, 1)?;
        let direction = match call.values.len() {
            3 => self.declared_field(call, 2, &[Role::Constant]).and_then(|_| self.tensor_at(call, 2))?,
            _ => Tensor::scalar(self.expressions.number(1.0)),
        };
        if direction.shape != constant.shape {
            let message = "give a direction as the third argument: a `constant` of the shape of the second";
            return Err(self.fail(call.arguments[call.values.len() - 1].place, message));
        }
        let arguments = self.expressions.arguments(terms.iter().map(|term| term.integrand));
        self.rewrite(call, &self.with_degrees_fixed(terms), arguments, |e, integrand| {
            let dependent = e.terms_with(integrand, |op| op.input() == Some(input));
            let mut terms = Vec::new();
            for (&entry, &along) in constant.entries.iter().zip(&direction.entries) {
                let slope = e.push(Op::Partial, &[dependent, entry]);
                terms.push(e.push(Op::Multiply, &[along, slope]));
            }
            e.sum(terms)
        })
    }

    /// A test or trial function in the space of a field or of its member.
    fn new_direction(&mut self, call: &Call, like: Declared, role: Role) -> Checked<Declared> {
        let input = self.new_argument(like.input, role);
        if let Some(member) = like.member {
            let Some(SpaceKind::Mixed(members)) = self.inputs[input].space.take().map(|space| space.kind)
            else {
                let message = "this member's space has no name of its own; declare a test or trial function in it, \
                               and pass that as the third argument";
                return Err(self.fail(call.arguments[1].place, message));
            };
            self.inputs[input].space = Some(members[member].clone());
            self.inputs[input].parts = self.members_of(like).1.concat();
        }
        Ok(Declared { input, member: None })
    }

    /// The first part of a field or of its member, and its element.
    pub(super) fn members_of(&self, Declared { input, member }: Declared) -> (usize, Element) {
        let space = self.inputs[input].space.as_ref();
        let whole = space.and_then(|space| self.choice.resolve(space).ok()).unwrap_or_default();
        match member {
            Some(member) => (whole[..member].concat().len(), vec![whole[member].clone()]),
            None => (0, whole),
        }
    }

    /// A derivative keeps the rule of the whole integral, even where the term that set it drops out.
    fn with_degrees_fixed(&self, terms: &[Term]) -> Vec<Term> {
        let estimates = self.estimates(terms);
        let fix = |term: &Term| {
            let alike = terms.iter().zip(&estimates).filter(|(other, _)| other.domain == term.domain);
            let highest = alike.map(|(_, &estimate)| estimate).max();
            let estimate = highest.filter(|&degree| degree <= MAX_ESTIMATED_DEGREE);
            let degree = term.domain.degree.or(estimate);
            Term { domain: Domain { degree, ..term.domain }, ..*term }
        };
        terms.iter().map(fix).collect()
    }

    /// Marks each form that is nothing but the derivative of another.
    pub(super) fn link_derivatives(&mut self) {
        let key = |term: &Term| (term.integrand, term.domain);
        let is_same = |a: &[Term], b: &[Term]| a.iter().map(key).eq(b.iter().map(key));
        for (form, terms) in self.forms.iter_mut().zip(&self.terms_of_forms) {
            let Some(derived) = self.derivatives.iter().find(|derived| is_same(&derived.result, terms))
            else {
                continue;
            };
            let origin = self.terms_of_forms.iter().position(|terms| is_same(&derived.of, terms));
            form.derivative_of = origin.map(|origin| (origin, derived.by));
        }
    }
}
