//! Turns the value of a `form`, `operator` or `expression` into a checked form.

use super::value::{Domain, Evaluated, Term, describe_shape};
use super::{Checked, Checker, Poisoned};
use crate::checked::{Form, Input, Integral, Measure, Role};
use crate::parse::ast::{Expr, Name, Space};

impl<'a> Checker<'a> {
    pub(super) fn form(&mut self, name: &Name, value: Evaluated<'a>, expr: &Expr) -> Checked<Evaluated<'a>> {
        let terms = self.terms(&value, expr)?;
        self.uniform_arity(&terms)?;
        // `0 * v * dx` is still a linear form.
        let [test, trial] = if terms.iter().all(|term| self.expressions.is_zero(term.integrand)) {
            self.expressions.arguments(terms.iter().map(|term| term.integrand))
        } else {
            [self.argument(&terms, Role::Test, name.place)?, self.argument(&terms, Role::Trial, name.place)?]
        };
        if test.is_none() && trial.is_some() {
            return Err(self.fail(
                name.place,
                "this form has a trial function but no test function; multiply its terms by one",
            ));
        }
        let estimates: Vec<_> = (terms.iter().filter(|term| term.domain.degree.is_none()))
            .map(|term| {
                let remedy = format!("choose one, as in `{}(degree = 6)`", term.domain.measure.name());
                self.estimate_degree(term.integrand, term.place, &remedy)
            })
            .collect();
        if estimates.iter().any(Result::is_err) {
            return Err(Poisoned);
        }
        let integrals = (self.merge(terms).iter())
            .map(|&Term { integrand, domain: Domain { measure, region, degree }, .. }| Integral {
                measure,
                region,
                integrand,
                degree: degree.unwrap_or(self.expressions.quadrature_degree(integrand)),
            })
            .collect();
        self.add_form(name, test, trial, integrals);
        Ok(value)
    }

    /// An `operator` is a bilinear form that gets matrix-free kernels too.
    pub(super) fn operator_form(
        &mut self,
        name: &Name,
        value: Evaluated<'a>,
        expr: &Expr,
    ) -> Checked<Evaluated<'a>> {
        let value = self.form(name, value, expr)?;
        match self.forms.last_mut().filter(|form| form.trial.is_some()) {
            Some(form) => form.is_operator = true,
            None => {
                let message = "an `operator` needs a test and a trial function; declare this with `form`";
                return Err(self.fail(name.place, message));
            }
        }
        Ok(value)
    }

    /// An `expression` is compiled as its inner product with a test function, summed over the nodes.
    pub(super) fn pointwise(
        &mut self,
        name: &Name,
        space: &Space,
        value: Evaluated<'a>,
        expr: &Expr,
    ) -> Checked<Evaluated<'a>> {
        let tensor = self.tensor_of(&value, expr, "an `expression`")?;
        let element = self.resolve(space)?;
        let [part] = element.concat()[..] else {
            return Err(self.fail(
                space.place,
                "an `expression` needs a space with nodes of its own: not enriched, and not mixed",
            ));
        };
        if tensor.entries.iter().any(|&entry| {
            [Role::Test, Role::Trial].iter().any(|&role| self.expressions.arity(entry).has(role))
        }) {
            return Err(self.fail(
                expr.place,
                "an `expression` cannot hold a test or trial function; use a `coefficient`",
            ));
        }
        if tensor.shape != vec![self.dim(); part.rank] {
            let wanted = describe_shape(&vec![self.dim(); part.rank]);
            let found = describe_shape(&tensor.shape);
            return Err(
                self.fail(space.place, format!("`{space}` holds {wanted}, but the expression is {found}"))
            );
        }
        let measure = Measure::Nodes(part);
        self.check_sides(&tensor, measure)?;
        let space = Some(space.clone());
        let test = self.add_input(Input {
            name: name.text.clone(),
            role: Role::Test,
            parts: vec![part],
            rank: 0,
            space,
            declaration: None,
        });
        let test_value = self.field(test, &element, name);
        let test_value = self.tensor_of(&test_value, expr, "")?;
        let integrand = self
            .expressions
            .inner(&tensor, &test_value)
            .map_err(|message| self.fail(expr.place, message))?
            .entries[0];
        self.add_form(name, Some(test), None, vec![Integral { measure, region: None, degree: 0, integrand }]);
        Ok(value)
    }

    fn add_form(&mut self, name: &Name, test: Option<usize>, trial: Option<usize>, integrals: Vec<Integral>) {
        self.forms.push(Form { name: name.text.clone(), test, trial, integrals, is_operator: false });
    }
}
