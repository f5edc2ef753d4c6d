//! Finds the test and trial functions of a form, and checks that its terms agree on them.

use super::checker::{Checked, Checker, Poisoned};
use super::value::Term;
use crate::checked::{Arguments, Arity, Expr, Role};
use crate::diagnostics::Place;

impl Checker<'_> {
    /// The test or trial functions under some expressions, declared ones first.
    pub(super) fn arguments(&self, roots: impl IntoIterator<Item = Expr>, role: Role) -> Vec<usize> {
        let mut found: Vec<_> =
            self.expressions.inputs(roots).into_iter().filter(|&i| self.inputs[i].role == role).collect();
        found.sort_by_key(|&input| self.inputs[input].declaration.is_none());
        found
    }

    pub(super) fn argument_name(&self, expr: Expr, role: Role) -> String {
        let kind = if role == Role::Test { "test" } else { "trial" };
        match self.arguments([expr], role).first().map(|&input| &self.inputs[input]) {
            Some(input) if input.declaration.is_some() => format!("the {kind} function `{}`", input.name),
            _ => format!("the {kind} function"),
        }
    }

    /// The arity that all terms share.
    pub(super) fn uniform_arity(&mut self, terms: &[Term]) -> Checked<Arity> {
        let mut all = Arity::default();
        for term in terms {
            let earlier = all;
            all = all.sum(self.expressions.arity(term.integrand));
            if all.is_mixed() {
                return Err(self.fail_as_mixed(term, earlier));
            }
        }
        Ok(all)
    }

    /// Blames the sum within a term that mixes arities, or else the term for differing from earlier ones.
    fn fail_as_mixed(&mut self, term: &Term, earlier: Arity) -> Poisoned {
        let remedy = "write two forms, or split one with `lhs` and `rhs`";
        let arity = self.expressions.arity(term.integrand);
        if arity.is_mixed()
            && let Some(place) = term.mixed_at
        {
            let message = format!("this joins terms with different test and trial functions; {remedy}");
            return self.fail(place, message);
        }
        let own = describe(arity);
        let others = describe(earlier);
        self.fail(term.place, format!("this term has {own}, but earlier ones have {others}; {remedy}"))
    }

    /// The test and the trial function of some terms. `0 * v * dx` is still a linear form.
    pub(super) fn test_and_trial(&mut self, terms: &[Term], at: Place) -> Checked<Arguments> {
        if terms.iter().all(|term| self.expressions.is_zero(term.integrand)) {
            return Ok(self.expressions.arguments(terms.iter().map(|term| term.integrand)));
        }
        Ok(Arguments {
            test: self.argument(terms, Role::Test, at)?,
            trial: self.argument(terms, Role::Trial, at)?,
        })
    }

    /// The one test or trial function of some terms.
    fn argument(&mut self, terms: &[Term], role: Role, at: Place) -> Checked<Option<usize>> {
        let found = self.arguments(terms.iter().map(|term| term.integrand), role);
        let Some((&first, others)) = found.split_first() else { return Ok(None) };
        // One that `derivative` or `adjoint` made stands for any in its space.
        let is_distinct =
            |&&other: &&usize| self.inputs[other].is_declared() || !self.same_space(first, other);
        let Some(&other) = others.iter().find(is_distinct) else { return Ok(Some(first)) };
        let kind = if role == Role::Test { "test" } else { "trial" };
        let a = &self.inputs[first].name;
        let b = &self.inputs[other].name;
        let message = format!(
            "this form has two {kind} functions, `{a}` and `{b}`; declare them together in a mixed space, as in \
             `{kind} (v, q): (V, Q);`, or write a form for each"
        );
        Err(self.fail(at, message))
    }

    pub(super) fn same_space(&self, a: usize, b: usize) -> bool {
        let element = |input: usize| {
            self.inputs[input].space.as_ref().and_then(|space| self.choice.resolve(space).ok())
        };
        element(a) == element(b)
    }
}

fn describe(arity: Arity) -> &'static str {
    match (arity.has(Role::Test), arity.has(Role::Trial)) {
        (true, true) => "both a test and a trial function",
        (true, false) => "a test function only",
        (false, true) => "a trial function only",
        (false, false) => "no test or trial function",
    }
}
