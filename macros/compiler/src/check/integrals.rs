//! Measures, and the arithmetic that makes sums of integrals from them.

use poroform_elements::MAX_QUADRATURE_DEGREE;

use super::call::Call;
use super::checker::{Checked, Checker, check_all};
use super::limits::{MAX_NODE_DEPTH, MAX_TERMS};
use super::value::{Blame, Domain, Evaluated, Fact, Tensor, Term, describe_shape};
use crate::checked::{Measure, Op};
use crate::diagnostics::Place;
use crate::parse::ast::{Expr, ExprKind};

pub fn measure<'a>(name: &str) -> Option<Evaluated<'a>> {
    let measure = [Measure::Cell, Measure::Exterior, Measure::Interior]
        .into_iter()
        .find(|measure| measure.name() == name)?;
    Some(Evaluated::Measures(vec![Domain::whole(measure)]))
}

impl<'a> Checker<'a> {
    /// The `degree = 4` of `dx(degree = 4)`.
    pub(super) fn choose_degree(&mut self, domains: &mut [Domain], call: &Call<'a, '_>) -> Checked<()> {
        let degree = self.whole_number(call, 0, MAX_QUADRATURE_DEGREE + 1, "the quadrature degree")?;
        for domain in domains {
            domain.degree = Some(degree);
        }
        Ok(())
    }

    /// The `"vertex"` of `dx(scheme = "vertex")`.
    pub(super) fn choose_scheme(&mut self, domains: &mut [Domain], value: &Expr) -> Checked<()> {
        let is_at_vertices = match &value.kind {
            ExprKind::Name(word) if word == "vertex" => true,
            ExprKind::Name(word) if word == "default" => false,
            _ => return Err(self.fail(value.place, "expected the scheme \"vertex\" or \"default\"")),
        };
        for domain in domains {
            domain.is_at_vertices = is_at_vertices;
        }
        Ok(())
    }

    /// The `false` of `dS(continuous = false)`.
    pub(super) fn choose_continuity(&mut self, domains: &mut [Domain], value: &Expr) -> Checked<()> {
        let is_continuous = match &value.kind {
            ExprKind::Name(word) if word == "true" => true,
            ExprKind::Name(word) if word == "false" => false,
            _ => return Err(self.fail(value.place, "expected `true` or `false`")),
        };
        for domain in domains {
            if domain.measure != Measure::Interior {
                return Err(self.fail(value.place, "only `dS` has two sides, and takes `continuous`"));
            }
            domain.is_continuous = is_continuous;
        }
        Ok(())
    }

    /// The `r` of `dx(r)`.
    pub(super) fn choose_region(
        &mut self,
        domains: &mut [Domain],
        value: Evaluated<'a>,
        argument: &Expr,
    ) -> Checked<()> {
        let Evaluated::Region(region) = value else {
            let message =
                "expected a region; declare `region name;`, and bind it to a group of the mesh at run time";
            return Err(self.fail(argument.place, message));
        };
        for domain in domains {
            if domain.region.replace(region).is_some() {
                let message = "a measure takes one region; add measures, as in `ds(a) + ds(b)`";
                return Err(self.fail(argument.place, message));
            }
            let on_facets = domain.measure.is_on_facets();
            let was_on_facets = *self.region_is_on_facets.entry(region).or_insert(on_facets);
            if was_on_facets != on_facets {
                let what = argument.describe();
                let message = format!("{what} is used for both cells and facets; declare two regions");
                return Err(self.fail(argument.place, message));
            }
        }
        Ok(())
    }

    /// Arithmetic in which some operand is a form or a measure.
    pub(super) fn form_operator(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        let mut terms = match (call.name, &call.values[..]) {
            ("+", [Evaluated::Measures(a), Evaluated::Measures(b)]) => {
                if a.len() + b.len() > MAX_TERMS {
                    return Err(self.too_large(call.at));
                }
                return Ok(Evaluated::Measures([&a[..], b].concat()));
            }
            ("*", [Evaluated::Tensor(integrand), Evaluated::Measures(domains)]) => {
                self.integrate(call, integrand, domains)?
            }
            ("*", [Evaluated::Tensor(factor), Evaluated::Form(terms)])
            | ("*" | "/", [Evaluated::Form(terms), Evaluated::Tensor(factor)]) => {
                terms.iter().map(|term| self.scale(call, term, factor)).collect::<Checked<Vec<_>>>()?.concat()
            }
            ("+" | "-", _) => self.add_forms(call)?,
            ("==", [Evaluated::Form(_), _]) => {
                let message = "a form is not an equation; write each side as a `form` of its own, assemble both, and solve";
                return Err(self.fail(call.at, message));
            }
            (name, values) => {
                let found = values.iter().map(Evaluated::describe).collect::<Vec<_>>().join(" and ");
                let message = format!("`{name}` cannot combine {found}; a term is `integrand * measure`");
                return Err(self.fail(call.at, message));
            }
        };
        // Sums of sums could double without bound; terms on one domain can share an entry.
        if terms.len() > MAX_TERMS {
            terms = self.merge(terms);
        }
        if terms.iter().any(|term| self.expressions.depth(term.integrand) > MAX_NODE_DEPTH) {
            return Err(self.too_large(call.at));
        }
        Ok(Evaluated::Form(terms))
    }

    /// `integrand * measures`, which has a term for each measure.
    fn integrate(&mut self, call: &Call, integrand: &Tensor, domains: &[Domain]) -> Checked<Vec<Term>> {
        check_all(domains.iter().map(|domain| self.admit(integrand, domain.measure, call.at)))?;
        let mixed_at = integrand.facts.get(Fact::MixedArity).map(|blame| blame.place);
        let integrand = integrand.only_entry();
        let place = call.expr.place;
        let terms = domains.iter().map(|&domain| Term { integrand, domain, place, mixed_at });
        Ok(check_all(terms.map(|term| self.with_their_rules(term, call.at)))?.concat())
    }

    /// `a + b`, `a - b` or `-a`.
    fn add_forms(&mut self, call: &Call<'a, '_>) -> Checked<Vec<Term>> {
        let operands = call.values.iter().zip(call.arguments);
        let mut forms = check_all(operands.map(|(value, expr)| self.terms(value, expr)))?;
        if call.name == "-"
            && let Some(subtracted) = forms.last_mut()
        {
            for term in subtracted {
                term.integrand = self.expressions.times(-1.0, term.integrand);
            }
        }
        Ok(forms.concat())
    }

    fn scale(&mut self, call: &Call, term: &Term, factor: &Tensor) -> Checked<Vec<Term>> {
        self.admit(factor, term.domain.measure, call.at)?;
        let e = &mut self.expressions;
        let integrand = Tensor::scalar(term.integrand);
        let scaled =
            if call.name == "*" { e.multiply(&integrand, factor) } else { e.divide(&integrand, factor) };
        let scaled = self.finish(call, [factor], scaled)?;
        let mixed_at = term.mixed_at.or(scaled.facts.get(Fact::MixedArity).map(|blame| blame.place));
        self.with_their_rules(Term { integrand: scaled.only_entry(), mixed_at, ..*term }, call.at)
    }

    /// The terms of a value that must be a form.
    pub(super) fn terms(&mut self, value: &Evaluated<'a>, expr: &Expr) -> Checked<Vec<Term>> {
        let message = match value {
            Evaluated::Form(terms) => return Ok(terms.clone()),
            Evaluated::Tensor(_) => "this term has no measure; multiply it by `dx`, `ds` or `dS`".into(),
            Evaluated::Measures(_) => "this measure has no integrand; write `1 * dx` for a volume".into(),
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
        self.check_sides(integrand, measure, &format!("on `{}`", measure.name()))
    }

    /// Whether what a value holds has one meaning under a measure, which messages call `here`.
    pub(super) fn check_sides(&mut self, value: &Tensor, measure: Measure, here: &str) -> Checked<()> {
        let has_two_sides = measure == Measure::Interior;
        if !has_two_sides && let Some(Blame { place, what }) = value.facts.get(Fact::Restricted) {
            let message = format!(
                "{what} needs the two sides of a facet, so it has no meaning {here}; integrate it with `dS`"
            );
            return Err(self.fail(*place, message));
        }
        if !measure.is_on_facets()
            && let Some(Blame { place, what }) = value.facts.get(Fact::OnFacet)
        {
            let message = format!(
                "{what} exists only on facets, so it has no meaning {here}; integrate it with `ds` or `dS`"
            );
            return Err(self.fail(*place, message));
        }
        if has_two_sides && let Some(Blame { place, what }) = value.facts.get(Fact::TwoValued) {
            let message = format!(
                "{what} has two values on `dS`; choose one with `('+')` or `('-')`, or use `avg` or `jump`"
            );
            return Err(self.fail(*place, message));
        }
        Ok(())
    }

    /// Adds up the terms that have the same domain and arity.
    pub(super) fn merge(&mut self, terms: Vec<Term>) -> Vec<Term> {
        let mut merged: Vec<Term> = Vec::new();
        for term in terms {
            let arity = |term: &Term| self.expressions.arity(term.integrand);
            let is_alike = |known: &&mut Term| known.domain == term.domain && arity(known) == arity(&term);
            match merged.iter_mut().find(is_alike) {
                Some(known) => {
                    known.integrand = self.expressions.push(Op::Add, &[known.integrand, term.integrand])
                }
                None => merged.push(term),
            }
        }
        merged
    }
}
