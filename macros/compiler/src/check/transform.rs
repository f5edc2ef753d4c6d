//! Operators that make forms from forms: `lhs`, `rhs`, `action` and `adjoint`, and what `derivative` shares with them.

use super::call::Call;
use super::checker::{Checked, Checker};
use super::limits::MAX_NODE_DEPTH;
use super::terms::Replacement;
use super::value::{Declared, Domain, Evaluated, Term};
use crate::checked::{Arguments, Expr, Expressions, Input, Measure, Op, Role, VariedParts};

impl<'a> Checker<'a> {
    pub(super) fn transform(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        let terms = self.terms(&call.values[0], &call.arguments[0])?;
        match call.name {
            "lhs" => self.left_side(call, &terms).map(Evaluated::Form),
            "rhs" => self.right_side(call, &terms).map(Evaluated::Form),
            "system" => {
                let sides = [self.left_side(call, &terms)?, self.right_side(call, &terms)?];
                Ok(Evaluated::Tuple(sides.map(Evaluated::Form).into(), None))
            }
            "derivative" if self.is_constant(&call.values[1]) => {
                self.by_constant(call, &terms).map(Evaluated::Form)
            }
            _ => self.change_arguments(call, &terms).map(Evaluated::Form),
        }
    }

    /// `derivative`, `action` and `adjoint`, whose terms must all have the same test and trial functions.
    fn change_arguments(&mut self, call: &Call<'a, '_>, terms: &[Term]) -> Checked<Vec<Term>> {
        self.uniform_arity(terms)?;
        let Arguments { test, trial } = self.test_and_trial(terms, call.at)?;
        match (call.name, test, trial) {
            ("derivative", _, None) => self.derivative(call, terms, test),
            ("derivative", ..) => {
                Err(self.fail(call.at, "this form is bilinear already; take its `action` first"))
            }
            ("action", Some(test), Some(trial)) => self.action(call, terms, trial, Some(test)),
            ("action", Some(test), None) => self.action(call, terms, test, None),
            ("action", ..) => Err(self.fail(call.at, "`action` needs a linear or bilinear form")),
            (_, Some(test), Some(trial)) => self.adjoint(call, terms, test, trial),
            _ => Err(self.fail(call.at, "`adjoint` needs a bilinear form")),
        }
    }

    /// Rewrites each integrand, and drops those that become zero. If all do, it gives a zero with these `arguments`.
    pub(super) fn rewrite(
        &mut self,
        call: &Call,
        terms: &[Term],
        arguments: Arguments,
        rule: impl Fn(&mut Expressions, Expr) -> Expr,
    ) -> Checked<Vec<Term>> {
        let mut terms: Vec<_> = terms
            .iter()
            .map(|term| Term { integrand: rule(&mut self.expressions, term.integrand), ..*term })
            .collect();
        terms.retain(|term| !self.expressions.is_zero(term.integrand));
        if terms.iter().any(|term| self.expressions.depth(term.integrand) > MAX_NODE_DEPTH) {
            return Err(self.too_large(call.at));
        }
        if terms.is_empty() {
            let integrand = self.expressions.zero_of(arguments);
            terms.push(Term {
                integrand,
                domain: Domain::whole(Measure::Cell),
                place: call.at,
                mixed_at: None,
            });
        }
        Ok(terms)
    }

    fn left_side(&mut self, call: &Call, terms: &[Term]) -> Checked<Vec<Term>> {
        let Arguments { test, trial } = self.expressions.arguments(terms.iter().map(|term| term.integrand));
        // Made whether it is needed or not, since all variants must have the same inputs.
        let like_test = test.map(|test| self.new_argument(test, Role::Trial));
        let is_trial =
            |op| matches!(op, Op::Field { role: Role::Trial, .. } | Op::Gateaux { role: Role::Trial, .. });
        let arguments = Arguments { test, trial: trial.or(like_test) };
        self.rewrite(call, terms, arguments, |e, integrand| e.terms_with(integrand, is_trial))
    }

    fn right_side(&mut self, call: &Call, terms: &[Term]) -> Checked<Vec<Term>> {
        let test = self.expressions.arguments(terms.iter().map(|term| term.integrand)).test;
        let without_trial = |role| if role == Role::Trial { Replacement::Zero } else { Replacement::Keep };
        self.rewrite(call, terms, Arguments { test, trial: None }, |e, integrand| {
            let rest = e.replace(integrand, without_trial);
            e.times(-1.0, rest)
        })
    }

    /// Puts a coefficient in the place of one argument, which leaves any other as the `test` function.
    fn action(
        &mut self,
        call: &Call<'a, '_>,
        terms: &[Term],
        argument: usize,
        test: Option<usize>,
    ) -> Checked<Vec<Term>> {
        let field = self.declared_field(call, 1, &[Role::Coefficient])?;
        self.check_same_space(call, 1, field, Declared { input: argument, member: None })?;
        if field.member.is_some() {
            let message = "`action` needs a whole `coefficient`, not a member of one";
            return Err(self.fail(call.arguments[1].place, message));
        }
        let field = field.input;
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
        let arguments = Arguments { test, trial: None };
        let nodes = self.expressions.reachable(terms.iter().map(|term| term.integrand));
        let is_by_field =
            |expr| matches!(self.expressions.op(expr), Op::Gateaux { field: of, .. } if of == field);
        let is_differentiated = nodes.into_iter().any(is_by_field);
        let stand_in = self.new_argument(field, Role::Coefficient);
        if !is_differentiated {
            return self.rewrite(call, terms, arguments, |e, integrand| e.replace(integrand, by(field)));
        }
        // Put in directly, the field would be differentiated too. The form is linear in a stand-in for its
        // argument, so its derivative along the field puts that in after the others have been taken.
        let parts = VariedParts { first: 0, count: self.inputs[field].parts.len(), first_of_direction: 0 };
        self.rewrite(call, terms, arguments, |e, integrand| {
            let linear = e.replace(integrand, by(stand_in));
            e.push(
                Op::Gateaux { field: stand_in, direction: field, role: Role::Coefficient, parts },
                &[linear],
            )
        })
    }

    fn adjoint(&mut self, call: &Call, terms: &[Term], test: usize, trial: usize) -> Checked<Vec<Term>> {
        let new_trial = self.new_argument(test, Role::Trial);
        let new_test = self.new_argument(trial, Role::Test);
        let swap = |role| match role {
            Role::Test => Replacement::Field { input: new_trial, role: Role::Trial },
            Role::Trial => Replacement::Field { input: new_test, role: Role::Test },
            _ => Replacement::Keep,
        };
        let arguments = Arguments { test: Some(new_test), trial: Some(new_trial) };
        self.rewrite(call, terms, arguments, |e, integrand| e.replace(integrand, swap))
    }

    pub(super) fn new_argument(&mut self, like: usize, role: Role) -> usize {
        self.add_input(Input { role, declaration: None, ..self.inputs[like].clone() })
    }

    /// An argument that must be a declared field in one of `roles`, or a member of one.
    pub(super) fn declared_field(
        &mut self,
        call: &Call<'a, '_>,
        index: usize,
        roles: &[Role],
    ) -> Checked<Declared> {
        let declared = call.values[index].declared();
        if let Some(declared) = declared.filter(|declared| roles.contains(&self.inputs[declared.input].role))
        {
            return Ok(declared);
        }
        let wanted: Vec<_> = roles.iter().map(|role| format!("{role:?}").to_lowercase()).collect();
        let what = call.arguments[index].describe();
        let message = format!(
            "`{}` needs a declared `{}` here, and {what} is not one",
            call.name,
            wanted.join("` or `")
        );
        Err(self.fail(call.arguments[index].place, message))
    }

    pub(super) fn check_same_space(
        &mut self,
        call: &Call,
        index: usize,
        field: Declared,
        like: Declared,
    ) -> Checked<()> {
        if self.members_of(field).1 == self.members_of(like).1 {
            return Ok(());
        }
        let what = call.arguments[index].describe();
        let name = &self.inputs[like.input].name;
        let other = like.member.map_or(format!("`{name}`"), |member| format!("`{name}[{member}]`"));
        Err(self.fail(call.arguments[index].place, format!("{what} must be in the same space as {other}")))
    }
}
