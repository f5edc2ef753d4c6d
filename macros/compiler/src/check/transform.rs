//! Operators that make forms from forms: `derivative`, `lhs`, `rhs`, `action` and `adjoint`.

use super::call::Call;
use super::limits::{MAX_ESTIMATED_DEGREE, MAX_NODE_DEPTH};
use super::value::{Domain, Evaluated, Term};
use super::{Checked, Checker};
use crate::checked::{Expr, Expressions, Input, Op, Role};

impl<'a> Checker<'a> {
    pub(super) fn transform(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        let terms = self.terms(&call.values[0], &call.arguments[0])?;
        match call.name {
            "lhs" => self.left_side(call, &terms),
            "rhs" => self.right_side(call, &terms),
            "system" => Ok(Evaluated::Tuple(
                vec![self.left_side(call, &terms)?, self.right_side(call, &terms)?],
                None,
            )),
            _ => {
                self.uniform_arity(&terms)?;
                let test = self.argument(&terms, Role::Test, call.at)?;
                let trial = self.argument(&terms, Role::Trial, call.at)?;
                match (call.name, test, trial) {
                    ("derivative", _, None) => {
                        self.derivative(call, &terms, if test.is_some() { Role::Trial } else { Role::Test })
                    }
                    ("derivative", ..) => {
                        Err(self.fail(call.at, "this form is bilinear already; take its `action` first"))
                    }
                    ("action", Some(test), _) => self.action(call, &terms, trial.unwrap_or(test)),
                    ("action", ..) => Err(self.fail(call.at, "`action` needs a linear or bilinear form")),
                    (_, Some(test), Some(trial)) => self.adjoint(call, &terms, test, trial),
                    _ => Err(self.fail(call.at, "`adjoint` needs a bilinear form")),
                }
            }
        }
    }

    /// Rewrites each integrand, and drops those that become zero.
    fn rewrite(
        &mut self,
        call: &Call,
        terms: &[Term],
        empty: &str,
        rule: impl Fn(&mut Expressions, Expr) -> Expr,
    ) -> Checked<Evaluated<'a>> {
        let mut terms: Vec<_> = terms
            .iter()
            .map(|term| Term { integrand: rule(&mut self.expressions, term.integrand), ..*term })
            .collect();
        terms.retain(|term| !self.expressions.is_zero(term.integrand));
        if terms.iter().any(|term| self.expressions.depth(term.integrand) > MAX_NODE_DEPTH) {
            return Err(self.too_large(call.at));
        }
        if terms.is_empty() {
            return Err(self.fail(call.at, format!("`{}` of this form is zero: {empty}", call.name)));
        }
        Ok(Evaluated::Form(terms))
    }

    fn left_side(&mut self, call: &Call, terms: &[Term]) -> Checked<Evaluated<'a>> {
        let is_trial =
            |op| matches!(op, Op::Field { role: Role::Trial, .. } | Op::Gateaux { role: Role::Trial, .. });
        self.rewrite(call, terms, "no term has a trial function", |e, integrand| {
            e.terms_with(integrand, is_trial)
        })
    }

    fn right_side(&mut self, call: &Call, terms: &[Term]) -> Checked<Evaluated<'a>> {
        self.rewrite(
            call,
            terms,
            "every term has a trial function, so use a vector of zeros",
            |e, integrand| {
                let rest = e.replace(integrand, |role| (role == Role::Trial).then_some(None));
                e.times(-1.0, rest)
            },
        )
    }

    fn derivative(&mut self, call: &Call<'a, '_>, terms: &[Term], role: Role) -> Checked<Evaluated<'a>> {
        let field = self.whole_field(call, 1, &[Role::Coefficient], None)?;
        let direction = match call.values.len() {
            3 => self.whole_field(call, 2, &[role, Role::Coefficient], Some(field))?,
            _ => self.new_argument(field, role),
        };
        let role = self.inputs[direction].role;
        let empty = format!("it does not depend on `{}`", self.inputs[field].name);
        // The derivative keeps the rule of the whole integral, even where the term that set it drops out.
        let degree = |of: &Term| {
            let alike = terms.iter().filter(|term| term.domain == of.domain);
            alike
                .map(|term| self.expressions.quadrature_degree(term.integrand))
                .max()
                .filter(|&degree| degree <= MAX_ESTIMATED_DEGREE)
        };
        let pin = |term: &Term| Term {
            domain: Domain { degree: term.domain.degree.or(degree(term)), ..term.domain },
            ..*term
        };
        let terms: Vec<_> = terms.iter().map(pin).collect();
        self.rewrite(call, &terms, &empty, |e, integrand| {
            let dependent = e.terms_with(integrand, |op| op.input() == Some(field));
            e.push(Op::Gateaux { field, direction, role }, &[dependent])
        })
    }

    fn action(&mut self, call: &Call<'a, '_>, terms: &[Term], argument: usize) -> Checked<Evaluated<'a>> {
        let field = self.whole_field(call, 1, &[Role::Coefficient], Some(argument))?;
        let last = self.inputs[argument].role;
        let by = |input: usize| move |role| (role == last).then_some(Some((input, Role::Coefficient)));
        let nodes = self.expressions.reachable(terms.iter().map(|term| term.integrand));
        let is_by_field =
            |expr| matches!(self.expressions.op(expr), Op::Gateaux { field: of, .. } if of == field);
        if !nodes.into_iter().any(is_by_field) {
            return self
                .rewrite(call, terms, "it has no terms", |e, integrand| e.replace(integrand, by(field)));
        }
        // Put in directly, the field would be differentiated too. The form is linear in a stand-in for its
        // argument, so its derivative along the field puts that in after the others have been taken.
        let stand_in = self.new_argument(field, Role::Coefficient);
        self.rewrite(call, terms, "it has no terms", |e, integrand| {
            let linear = e.replace(integrand, by(stand_in));
            e.push(Op::Gateaux { field: stand_in, direction: field, role: Role::Coefficient }, &[linear])
        })
    }

    fn adjoint(&mut self, call: &Call, terms: &[Term], test: usize, trial: usize) -> Checked<Evaluated<'a>> {
        let new_trial = self.new_argument(test, Role::Trial);
        let new_test = self.new_argument(trial, Role::Test);
        let swap = |role| match role {
            Role::Test => Some(Some((new_trial, Role::Trial))),
            Role::Trial => Some(Some((new_test, Role::Test))),
            _ => None,
        };
        self.rewrite(call, terms, "it has no terms", |e, integrand| e.replace(integrand, swap))
    }

    fn new_argument(&mut self, like: usize, role: Role) -> usize {
        self.add_input(Input { role, declaration: None, ..self.inputs[like].clone() })
    }

    /// An argument that must be a declared field, in one of `roles` and in the space of `like`.
    fn whole_field(
        &mut self,
        call: &Call<'a, '_>,
        index: usize,
        roles: &[Role],
        like: Option<usize>,
    ) -> Checked<usize> {
        let what = call.arguments[index].describe();
        let place = call.arguments[index].place;
        let Some(input) =
            call.values[index].input().filter(|&input| roles.contains(&self.inputs[input].role))
        else {
            let wanted: Vec<_> = roles.iter().map(|role| format!("{role:?}").to_lowercase()).collect();
            let message = format!(
                "`{}` needs a whole declared `{}` here, and {what} is not one",
                call.name,
                wanted.join("` or `")
            );
            return Err(self.fail(place, message));
        };
        match like.filter(|&like| !self.same_space(input, like)) {
            Some(like) => {
                Err(self
                    .fail(place, format!("{what} must be in the same space as `{}`", self.inputs[like].name)))
            }
            None => Ok(input),
        }
    }
}
