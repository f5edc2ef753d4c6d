//! Operators that make forms from forms: `derivative`, `lhs`, `rhs`, `action` and `adjoint`.

use super::call::Call;
use super::limits::{MAX_ESTIMATED_DEGREE, MAX_NODE_DEPTH};
use super::terms::Replacement;
use super::value::{Domain, Evaluated, Term};
use super::{Checked, Checker};
use crate::checked::{Expr, Expressions, Input, Op, Role};

impl<'a> Checker<'a> {
    pub(super) fn transform(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        let terms = self.terms(&call.values[0], &call.arguments[0])?;
        match call.name {
            "lhs" => self.left_side(call, &terms),
            "rhs" => self.right_side(call, &terms),
            "system" => {
                let left = self.left_side(call, &terms)?;
                let right = self.right_side(call, &terms)?;
                Ok(Evaluated::Tuple(vec![left, right], None))
            }
            _ => self.change_arguments(call, &terms),
        }
    }

    /// `derivative`, `action` and `adjoint`, whose terms must all have the same test and trial functions.
    fn change_arguments(&mut self, call: &Call<'a, '_>, terms: &[Term]) -> Checked<Evaluated<'a>> {
        self.uniform_arity(terms)?;
        let test = self.argument(terms, Role::Test, call.at)?;
        let trial = self.argument(terms, Role::Trial, call.at)?;
        match (call.name, test, trial) {
            ("derivative", None, None) => self.derivative(call, terms, Role::Test),
            ("derivative", Some(_), None) => self.derivative(call, terms, Role::Trial),
            ("derivative", ..) => {
                Err(self.fail(call.at, "this form is bilinear already; take its `action` first"))
            }
            ("action", Some(test), _) => self.action(call, terms, trial.unwrap_or(test)),
            ("action", ..) => Err(self.fail(call.at, "`action` needs a linear or bilinear form")),
            (_, Some(test), Some(trial)) => self.adjoint(call, terms, test, trial),
            _ => Err(self.fail(call.at, "`adjoint` needs a bilinear form")),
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
        let without_trial = |role| if role == Role::Trial { Replacement::Zero } else { Replacement::Keep };
        let empty = "every term has a trial function, so use a vector of zeros";
        self.rewrite(call, terms, empty, |e, integrand| {
            let rest = e.replace(integrand, without_trial);
            e.times(-1.0, rest)
        })
    }

    fn derivative(&mut self, call: &Call<'a, '_>, terms: &[Term], role: Role) -> Checked<Evaluated<'a>> {
        let field = self.whole_field(call, 1, &[Role::Coefficient], None)?;
        let direction = match call.values.len() {
            3 => self.whole_field(call, 2, &[role, Role::Coefficient], Some(field))?,
            _ => self.new_argument(field, role),
        };
        let role = self.inputs[direction].role;
        let empty = format!("it does not depend on `{}`", self.inputs[field].name);
        let terms = self.with_degrees_fixed(terms);
        self.rewrite(call, &terms, &empty, |e, integrand| {
            let dependent = e.terms_with(integrand, |op| op.input() == Some(field));
            e.push(Op::Gateaux { field, direction, role }, &[dependent])
        })
    }

    /// A derivative keeps the rule of the whole integral, even where the term that set it drops out.
    fn with_degrees_fixed(&self, terms: &[Term]) -> Vec<Term> {
        let fix = |term: &Term| {
            let alike = terms.iter().filter(|other| other.domain == term.domain);
            let highest = alike.map(|other| self.expressions.quadrature_degree(other.integrand)).max();
            let estimate = highest.filter(|&degree| degree <= MAX_ESTIMATED_DEGREE);
            let degree = term.domain.degree.or(estimate);
            Term { domain: Domain { degree, ..term.domain }, ..*term }
        };
        terms.iter().map(fix).collect()
    }

    fn action(&mut self, call: &Call<'a, '_>, terms: &[Term], argument: usize) -> Checked<Evaluated<'a>> {
        let field = self.whole_field(call, 1, &[Role::Coefficient], Some(argument))?;
        let replaced = self.inputs[argument].role;
        let by = |input: usize| {
            move |role| {
                if role == replaced {
                    Replacement::Field { input, role: Role::Coefficient }
                } else {
                    Replacement::Keep
                }
            }
        };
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
            Role::Test => Replacement::Field { input: new_trial, role: Role::Trial },
            Role::Trial => Replacement::Field { input: new_test, role: Role::Test },
            _ => Replacement::Keep,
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
        if let Some(like) = like
            && !self.same_space(input, like)
        {
            let message = format!("{what} must be in the same space as `{}`", self.inputs[like].name);
            return Err(self.fail(place, message));
        }
        Ok(input)
    }
}
