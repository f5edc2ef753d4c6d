//! Turns the value of a `form`, `operator` or `expression` into a checked form.

use poroform_elements::{Part, Shape, families::REAL};

use super::checker::{Checked, Checker, Poisoned};
use super::value::{Domain, Evaluated, Tensor, Term, describe_shape};
use crate::checked::{Arguments, Form, Input, Integral, Measure, Role};
use crate::parse::ast::{Expr, Name, Space};

impl<'a> Checker<'a> {
    pub(super) fn form(&mut self, name: &Name, value: Evaluated<'a>, expr: &Expr) -> Checked<Evaluated<'a>> {
        let terms = self.terms(&value, expr)?;
        self.uniform_arity(&terms)?;
        let arguments = self.form_arguments(name, &terms)?;
        self.check_estimates(&terms)?;
        let integrals = self.merge(terms.clone()).iter().map(|term| self.integral(term)).collect();
        self.add_form(name, arguments, terms, integrals);
        Ok(value)
    }

    fn form_arguments(&mut self, name: &Name, terms: &[Term]) -> Checked<Arguments> {
        let arguments = self.test_and_trial(terms, name.place)?;
        if arguments.test.is_none() && arguments.trial.is_some() {
            let message = "this form has a trial function but no test function; multiply its terms by one";
            return Err(self.fail(name.place, message));
        }
        Ok(arguments)
    }

    /// Reports every term whose estimated quadrature degree is too high.
    fn check_estimates(&mut self, terms: &[Term]) -> Checked<()> {
        let mut outcome = Ok(());
        for (term, degree) in terms.iter().zip(self.estimates(terms)) {
            let remedy = format!("choose one, as in `{}(degree = 6)`", term.domain.measure.name());
            if term.domain.degree.is_none() && self.check_estimate(degree, term.place, &remedy).is_err() {
                outcome = Err(Poisoned);
            }
        }
        outcome
    }

    fn integral(&self, term: &Term) -> Integral {
        let Domain { measure, region, degree, is_at_vertices, is_continuous } = term.domain;
        let degree = degree.unwrap_or_else(|| self.expressions.quadrature_degree(term.integrand));
        Integral {
            measure,
            region,
            degree,
            is_at_vertices,
            nodes: None,
            is_continuous,
            integrand: term.integrand,
        }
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
    pub(super) fn expression(
        &mut self,
        name: &Name,
        space: &Space,
        (value, expr): (Evaluated<'a>, &Expr),
        measure: Option<(Evaluated<'a>, &Expr)>,
    ) -> Checked<Evaluated<'a>> {
        let mut tensor = self.tensor_of(&value, expr, "an `expression`")?;
        let part = self.sampled_part(space)?;
        self.check_nodal_value(&tensor, expr, space, part)?;
        let domain = Domain { degree: Some(0), ..self.visited(space, part, measure)? };
        let here = match domain.measure {
            Measure::Cell => "in an `expression`".into(),
            measure => format!("on `{}`", measure.name()),
        };
        self.check_sides(&tensor, domain.measure, &here)?;
        self.check_rule_at_nodes(&tensor, part, expr.place)?;
        if let Shape::Symmetric(_) = part.shape {
            // The test function has each component off the diagonal twice.
            let len = tensor.shape[0];
            for (index, entry) in tensor.entries.iter_mut().enumerate() {
                *entry = self.expressions.times(if index % (len + 1) == 0 { 1.0 } else { 0.5 }, *entry);
            }
        }
        let space = Some(space.clone());
        let test = self.add_input(Input {
            name: name.text.clone(),
            role: Role::Test,
            parts: vec![part],
            rank: 0,
            lens: [0; 2],
            space,
            declaration: None,
        });
        let test_value = self.field(test, &vec![vec![part]], name);
        let test_value = self.tensor_of(&test_value, expr, "")?;
        let product = self.expressions.inner(&tensor, &test_value);
        let integrand = product.map_err(|message| self.fail(expr.place, message))?.only_entry();
        let integral = self.integral(&Term { integrand, domain, place: expr.place, mixed_at: None });
        let integral = Integral { nodes: Some(part), ..integral };
        self.add_form(name, Arguments { test: Some(test), trial: None }, Vec::new(), vec![integral]);
        Ok(value)
    }

    /// The cells or facets that an `expression` visits. Only one in a space on facets names a `measure`.
    fn visited(
        &mut self,
        space: &Space,
        part: Part,
        measure: Option<(Evaluated<'a>, &Expr)>,
    ) -> Checked<Domain> {
        let (place, message) = match (measure, part.family.is_on_facets()) {
            (None, false) => return Ok(Domain::whole(Measure::Cell)),
            (None, true) => (
                space.place,
                format!("`{space}` lies on facets; say which, as in `.. on dS(r)` or `.. on ds(r)`"),
            ),
            (Some((Evaluated::Poison, _)), _) => return Err(Poisoned),
            (Some((_, expr)), false) => {
                (expr.place, format!("`{space}` lies in cells; only a space on facets takes `on`"))
            }
            (Some((value, expr)), true) => match value {
                Evaluated::Measures(domains) if domains.len() == 1 && domains[0].measure.is_on_facets() => {
                    return Ok(Domain { is_at_vertices: false, ..domains[0] });
                }
                _ => (expr.place, "expected one measure of facets, such as `dS(r)` or `ds(r)`".into()),
            },
        };
        Err(self.fail(place, message))
    }

    /// The part at whose nodes an `expression` in a space is evaluated.
    fn sampled_part(&mut self, space: &Space) -> Checked<Part> {
        let message = match self.resolve(space)?.concat()[..] {
            [part] if part.family != REAL => return Ok(part.sampled()),
            [_] => {
                "`Real` has no nodes for an `expression`; assemble a functional, and divide it by the volume"
            }
            _ => "an `expression` needs a space with nodes of its own: not enriched, and not mixed",
        };
        Err(self.fail(space.place, message))
    }

    /// The value of an `expression` must be known, and have the rank of its space.
    fn check_nodal_value(&mut self, tensor: &Tensor, expr: &Expr, space: &Space, part: Part) -> Checked<()> {
        let has_argument = tensor.entries.iter().any(|&entry| {
            let arity = self.expressions.arity(entry);
            arity.has(Role::Test) || arity.has(Role::Trial)
        });
        if has_argument {
            let message = "an `expression` cannot hold a test or trial function; use a `coefficient`";
            return Err(self.fail(expr.place, message));
        }
        let shape = vec![part.axis_len(self.choice.cell); part.rank()];
        if tensor.shape != shape {
            let wanted = describe_shape(&shape);
            let found = describe_shape(&tensor.shape);
            let message = format!("`{space}` holds {wanted}, but the expression is {found}");
            return Err(self.fail(space.place, message));
        }
        Ok(())
    }

    fn add_form(&mut self, name: &Name, arguments: Arguments, terms: Vec<Term>, integrals: Vec<Integral>) {
        let Arguments { test, trial } = arguments;
        let name = name.text.clone();
        self.forms.push(Form { name, test, trial, integrals, is_operator: false, derivative_of: None });
        self.terms_of_forms.push(terms);
    }
}
