//! Measures, integrals, and the rules that a finished form must obey.

use poroform_elements::MAX_QUADRATURE_DEGREE;

use super::evaluate::MAX_NODE_DEPTH;
use super::operators::Call;
use super::value::{Blame, Domain, Fact, Scope, Tensor, Term, Value, describe_shape};
use super::{Checked, Checker, Poisoned};
use crate::checked::{self, Arity, Form, Input, Integral, Measure, Op, Role};
use crate::diagnostics::Place;
use crate::parse::ast::{Expr, ExprKind, Name, Space};

/// Estimates above this are more likely an accident than a wish.
pub const MAX_ESTIMATED_DEGREE: usize = 20;
/// The most terms that are kept apart, and the most measures in a sum.
const MAX_TERMS: usize = 250;

pub fn measure<'a>(name: &str) -> Option<Value<'a>> {
    let measure = [Measure::Cell, Measure::Exterior, Measure::Interior]
        .into_iter()
        .find(|measure| measure.name() == name)?;
    Some(Value::Measures(vec![Domain { measure, region: None, degree: None }]))
}

impl<'a> Checker<'a> {
    /// `dx(region, degree = 4)`.
    pub(super) fn configure(
        &mut self,
        mut domains: Vec<Domain>,
        arguments: &'a [Expr],
        scope: &Scope<'a>,
    ) -> Checked<Value<'a>> {
        for argument in arguments {
            if let ExprKind::Keyword(name, value) = &argument.kind {
                if name.text != "degree" {
                    return Err(self.fail(
                        name.place,
                        format!("unknown option `{}`; a measure has only `degree`", name.text),
                    ));
                }
                let arguments = std::slice::from_ref(&**value);
                let values = vec![self.evaluate(value, scope)?];
                let call = Call { name: "degree", expr: argument, at: name.place, arguments, values };
                let degree =
                    self.whole_number(&call, 0, MAX_QUADRATURE_DEGREE + 1, "the quadrature degree")?;
                domains.iter_mut().for_each(|domain| domain.degree = Some(degree));
                continue;
            }
            let Value::Region(region) = self.evaluate(argument, scope)? else {
                let message = "expected a region; declare `region name;`, and bind it to a group of the mesh at run time";
                return Err(self.fail(argument.place, message));
            };
            for domain in &mut domains {
                if domain.region.replace(region).is_some() {
                    return Err(self.fail(
                        argument.place,
                        "a measure takes one region; add measures, as in `ds(a) + ds(b)`",
                    ));
                }
                if self.region_kinds.contains(&(region, !domain.measure.is_on_facets())) {
                    let what = argument.describe();
                    return Err(self.fail(
                        argument.place,
                        format!("{what} is used for both cells and facets; declare two regions"),
                    ));
                }
                self.region_kinds.push((region, domain.measure.is_on_facets()));
            }
        }
        Ok(Value::Measures(domains))
    }

    /// Arithmetic in which some operand is a form or a measure.
    pub(super) fn form_operator(&mut self, call: &Call<'a, '_>) -> Checked<Value<'a>> {
        let mut terms = match (call.name, &call.values[..]) {
            ("+", [Value::Measures(a), Value::Measures(b)]) => {
                if a.len() + b.len() > MAX_TERMS {
                    return Err(self.too_large(call.at));
                }
                return Ok(Value::Measures([&a[..], b].concat()));
            }
            ("*", [Value::Tensor(integrand), Value::Measures(domains)]) => {
                let checks: Vec<_> =
                    domains.iter().map(|domain| self.admit(integrand, domain.measure, call.at)).collect();
                checks.into_iter().collect::<Checked<()>>()?;
                let mixed_at = integrand.facts.get(Fact::MixedArity).map(|blame| blame.place);
                let term = |&domain| Term {
                    integrand: integrand.entries[0],
                    domain,
                    place: call.expr.place,
                    mixed_at,
                };
                domains.iter().map(term).collect()
            }
            ("*", [Value::Tensor(factor), Value::Form(terms)])
            | ("*" | "/", [Value::Form(terms), Value::Tensor(factor)]) => {
                terms.iter().map(|term| self.scale(call, term, factor)).collect::<Checked<_>>()?
            }
            ("+" | "-", values) => {
                let terms: Vec<_> =
                    values.iter().zip(call.arguments).map(|(value, expr)| self.terms(value, expr)).collect();
                let mut terms = terms.into_iter().collect::<Checked<Vec<_>>>()?;
                for term in terms.last_mut().filter(|_| call.name == "-").into_iter().flatten() {
                    term.integrand = self.expressions.times(-1.0, term.integrand);
                }
                terms.concat()
            }
            ("==", [Value::Form(_), _]) => {
                let message = "a form is not an equation; write each side as a `form` of its own, assemble both, and solve";
                return Err(self.fail(call.at, message));
            }
            (name, values) => {
                let found = values.iter().map(Value::describe).collect::<Vec<_>>().join(" and ");
                return Err(self.fail(
                    call.at,
                    format!("`{name}` cannot combine {found}; a term is `integrand * measure`"),
                ));
            }
        };
        // Sums of sums could double without bound; terms on one domain can share an entry.
        if terms.len() > MAX_TERMS {
            terms = self.merge(terms);
        }
        if terms.iter().any(|term| self.expressions.depth(term.integrand) > MAX_NODE_DEPTH) {
            return Err(self.too_large(call.at));
        }
        Ok(Value::Form(terms))
    }

    fn scale(&mut self, call: &Call, term: &Term, factor: &Tensor) -> Checked<Term> {
        self.admit(factor, term.domain.measure, call.at)?;
        let e = &mut self.expressions;
        let integrand = Tensor::scalar(term.integrand);
        let scaled =
            if call.name == "*" { e.multiply(&integrand, factor) } else { e.divide(&integrand, factor) };
        let scaled = self.finish(call, [factor], scaled)?;
        let mixed_at = term.mixed_at.or(scaled.facts.get(Fact::MixedArity).map(|blame| blame.place));
        Ok(Term { integrand: scaled.entries[0], mixed_at, ..*term })
    }

    /// The terms of a value that must be a form.
    pub(super) fn terms(&mut self, value: &Value<'a>, expr: &Expr) -> Checked<Vec<Term>> {
        let message = match value {
            Value::Form(terms) => return Ok(terms.clone()),
            Value::Tensor(_) => "this term has no measure; multiply it by `dx`, `ds` or `dS`".into(),
            Value::Measures(_) => "this measure has no integrand; write `1 * dx` for a volume".into(),
            other => format!("expected a form, but {} is {}", expr.describe(), other.describe()),
        };
        Err(self.fail(expr.place, message))
    }

    /// Whether a value may be integrated with a measure.
    fn admit(&mut self, integrand: &Tensor, measure: Measure, at: Place) -> Checked<()> {
        if !integrand.shape.is_empty() {
            let found = describe_shape(&integrand.shape);
            return Err(self.fail(
                at,
                format!("an integrand must be a scalar, not {found}; contract it with `dot` or `inner`"),
            ));
        }
        self.check_sides(integrand, measure)
    }

    fn check_sides(&mut self, value: &Tensor, measure: Measure) -> Checked<()> {
        let blame = |fact, applies: bool| value.facts.get(fact).filter(|_| applies);
        let here = if matches!(measure, Measure::Nodes(_)) {
            "in an `expression`".into()
        } else {
            format!("on `{}`", measure.name())
        };
        if let Some(Blame { place, what }) = blame(Fact::Restricted, measure != Measure::Interior) {
            Err(self.fail(*place, format!("{what} needs the two sides of a facet, so it has no meaning {here}; integrate it with `dS`")))
        } else if let Some(Blame { place, what }) = blame(Fact::OnFacet, !measure.is_on_facets()) {
            Err(self.fail(*place, format!("{what} exists only on facets, so it has no meaning {here}; integrate it with `ds` or `dS`")))
        } else if let Some(Blame { place, what }) = blame(Fact::TwoValued, measure == Measure::Interior) {
            Err(self.fail(*place, format!("{what} has two values on `dS`; choose one with `('+')` or `('-')`, or use `avg` or `jump`")))
        } else {
            Ok(())
        }
    }

    pub(super) fn estimate_degree(
        &mut self,
        integrand: checked::Expr,
        at: Place,
        remedy: &str,
    ) -> Checked<usize> {
        match self.expressions.quadrature_degree(integrand) {
            degree if degree <= MAX_ESTIMATED_DEGREE => Ok(degree),
            degree => Err(self.fail(
                at,
                format!("the estimated quadrature degree is {degree}, which would be very slow; {remedy}"),
            )),
        }
    }

    /// The test or trial functions under some expressions, declared ones first.
    pub(super) fn arguments(&self, roots: impl IntoIterator<Item = checked::Expr>, role: Role) -> Vec<usize> {
        let mut found: Vec<_> =
            self.expressions.inputs(roots).into_iter().filter(|&i| self.inputs[i].role == role).collect();
        found.sort_by_key(|&input| self.inputs[input].declaration.is_none());
        found
    }

    pub(super) fn argument_name(&self, expr: checked::Expr, role: Role) -> String {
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
            let arity = self.expressions.arity(term.integrand);
            all = all.sum(arity);
            if all.is_mixed() {
                let describe = |arity: Arity| match (arity.has(Role::Test), arity.has(Role::Trial)) {
                    (true, true) => "both a test and a trial function",
                    (true, false) => "a test function only",
                    (false, true) => "a trial function only",
                    (false, false) => "no test or trial function",
                };
                let (place, problem) = match term.mixed_at.filter(|_| arity.is_mixed()) {
                    Some(place) => (place, "this joins terms with different test and trial functions".into()),
                    None => (
                        term.place,
                        format!(
                            "this term has {}, but earlier ones have {}",
                            describe(arity),
                            describe(earlier)
                        ),
                    ),
                };
                return Err(self
                    .fail(place, format!("{problem}; write two forms, or split one with `lhs` and `rhs`")));
            }
        }
        Ok(all)
    }

    /// The one test or trial function of some terms.
    pub(super) fn argument(&mut self, terms: &[Term], role: Role, at: Place) -> Checked<Option<usize>> {
        let found = self.arguments(terms.iter().map(|term| term.integrand), role);
        let Some((&first, others)) = found.split_first() else { return Ok(None) };
        match others
            .iter()
            .find(|&&other| self.inputs[other].declaration.is_some() || !self.same_space(first, other))
        {
            None => Ok(Some(first)),
            Some(&other) => {
                let kind = if role == Role::Test { "test" } else { "trial" };
                let a = &self.inputs[first].name;
                let b = &self.inputs[other].name;
                let message = format!(
                    "this form has two {kind} functions, `{a}` and `{b}`; declare them together in a mixed space, as in \
                     `{kind} (v, q): (V, Q);`, or write a form for each"
                );
                Err(self.fail(at, message))
            }
        }
    }

    pub(super) fn same_space(&self, a: usize, b: usize) -> bool {
        let element = |input: usize| {
            self.inputs[input].space.as_ref().and_then(|space| self.choice.resolve(space).ok())
        };
        element(a) == element(b)
    }

    fn merge(&mut self, terms: Vec<Term>) -> Vec<Term> {
        let mut merged: Vec<Term> = Vec::new();
        for term in terms {
            let arity = |term: &Term| self.expressions.arity(term.integrand);
            match merged.iter().position(|known| known.domain == term.domain && arity(known) == arity(&term))
            {
                Some(known) => {
                    merged[known].integrand =
                        self.expressions.push(Op::Add, &[merged[known].integrand, term.integrand])
                }
                None => merged.push(term),
            }
        }
        merged
    }

    pub(super) fn form(&mut self, name: &Name, value: Value<'a>, expr: &Expr) -> Checked<Value<'a>> {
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
    pub(super) fn operator_form(&mut self, name: &Name, value: Value<'a>, expr: &Expr) -> Checked<Value<'a>> {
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
        value: Value<'a>,
        expr: &Expr,
    ) -> Checked<Value<'a>> {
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
        let mut uses = self.expressions.inputs(integrals.iter().map(|integral| integral.integrand));
        uses.retain(|&input| !matches!(self.inputs[input].role, Role::Test | Role::Trial));
        uses.retain(|&input| self.inputs[input].is_declared());
        uses.extend(integrals.iter().filter_map(|integral| integral.region));
        self.forms.push(Form { name: name.text.clone(), test, trial, integrals, uses, is_operator: false });
    }
}
