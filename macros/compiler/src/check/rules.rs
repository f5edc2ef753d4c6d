//! Keeps each integral to the rule that its scheme, or a `Quadrature` field in it, needs.

use poroform_elements::Part;

use super::checker::{Checked, Checker};
use super::state_terms::{MayCancel, Separated};
use super::value::{Tensor, Term};
use crate::checked::{Expr, Op, Rule};
use crate::diagnostics::Place;

impl Checker<'_> {
    /// The quadrature degree that each term needs, beside the others on its domain.
    pub(super) fn estimates(&self, terms: &[Term]) -> Vec<usize> {
        let mut estimates = vec![None; terms.len()];
        while let Some(first) = estimates.iter().position(Option::is_none) {
            let is_alike = |&index: &usize| terms[index].domain == terms[first].domain;
            let alike: Vec<_> = (first..terms.len()).filter(is_alike).collect();
            let integrands: Vec<_> = alike.iter().map(|&index| terms[index].integrand).collect();
            for (index, degree) in alike.into_iter().zip(self.expressions.quadrature_degrees(&integrands)) {
                estimates[index] = Some(degree);
            }
        }
        estimates.into_iter().flatten().collect()
    }

    /// A term as one or two, each with its rule. What holds no state keeps its estimate, unless the measure has a degree.
    pub(super) fn with_their_rules(&mut self, term: Term, at: Place) -> Checked<Vec<Term>> {
        let bound = self.with_its_rule(term.clone(), at)?;
        let (None, Rule::Only(points)) = (term.domain.degree, self.expressions.rule(term.integrand)) else {
            return Ok(vec![bound]);
        };
        let degree = points.degree;
        match self.expressions.separate_state(term.integrand, degree) {
            Ok(Separated { without_state, .. }) if self.expressions.is_zero(without_state) => Ok(vec![bound]),
            Ok(Separated { with_state, without_state }) => {
                Ok(vec![Term { integrand: with_state, ..bound }, Term { integrand: without_state, ..term }])
            }
            Err(MayCancel(input)) => {
                let state = self.name_with_rule(&[term.integrand], points);
                let measure = term.domain.measure.name();
                let field = &self.inputs[input].name;
                let message = format!(
                    "`{field}` stands in terms with and without `{state}`, whose rule is too low for the latter; write \
                     `{measure}(degree = {degree})` to take that rule for all, or give each term a `{measure}` of its own"
                );
                Err(self.fail(at, message))
            }
        }
    }

    /// The term with the degree that its rule has, if that is no matter of choice.
    fn with_its_rule(&mut self, mut term: Term, at: Place) -> Checked<Term> {
        let domain = &mut term.domain;
        if domain.is_at_vertices && *domain.degree.get_or_insert(1) != 1 {
            return Err(self.fail(at, "the scheme \"vertex\" has degree 1; leave `degree` out"));
        }
        let Some(points) = self.only_rule(&[term.integrand], at)? else { return Ok(term) };
        let remedy = if domain.measure.is_on_facets() != points.family.is_on_facets() {
            "on facets, take its `cell_avg`".into()
        } else if !domain.is_at_vertices && *domain.degree.get_or_insert(points.degree) == points.degree {
            return Ok(term);
        } else {
            format!("integrate it with a plain `{}`, which takes that rule", domain.measure.name())
        };
        self.refuse_rule(&[term.integrand], at, &remedy).map(|()| term)
    }

    /// The value of an `expression` must exist at the nodes of its part.
    pub(super) fn check_rule_at_nodes(&mut self, value: &Tensor, part: Part, at: Place) -> Checked<()> {
        let Some(points) = self.only_rule(&value.entries, at)? else { return Ok(()) };
        let remedy = match points.family.is_on_facets() {
            _ if Rule::Only(points) == Rule::of(part) => return Ok(()),
            true => "evaluate it in a space of that rule",
            false => "evaluate it in a space of that rule, or take its `cell_avg`",
        };
        self.refuse_rule(&value.entries, at, remedy)
    }

    /// Fails if some entries exist at the points of a rule only.
    pub(super) fn refuse_rule(&mut self, entries: &[Expr], at: Place, remedy: &str) -> Checked<()> {
        let Some(points) = self.only_rule(entries, at)? else { return Ok(()) };
        let name = self.name_with_rule(entries, points);
        let space = format!("{}<{}>", points.family.name(), points.degree);
        Err(self.fail(at, format!("`{name}` has values only at the points of `{space}`; {remedy}")))
    }

    /// The points that some entries are bound to, if any.
    pub(super) fn only_rule(&mut self, entries: &[Expr], at: Place) -> Checked<Option<Part>> {
        match entries.iter().fold(Rule::Any, |rule, &entry| rule.and(self.expressions.rule(entry))) {
            Rule::Any => Ok(None),
            Rule::Only(points) => Ok(Some(points)),
            Rule::Clash(both) => {
                let [a, b] = both.map(|points| self.name_with_rule(entries, points));
                let message = format!(
                    "`{a}` and `{b}` are kept at different points; give both one `Quadrature` degree"
                );
                Err(self.fail(at, message))
            }
        }
    }

    fn name_with_rule(&self, entries: &[Expr], points: Part) -> String {
        let name = |expr| match self.expressions.op(expr) {
            Op::Field { input, element, .. } if Rule::of(element) == Rule::Only(points) => {
                Some(self.inputs[input].name.clone())
            }
            _ => None,
        };
        self.expressions.reachable(entries.iter().copied()).into_iter().find_map(name).unwrap_or_default()
    }
}
