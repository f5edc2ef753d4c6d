//! Keeps each integral to the rule that its scheme, or a `Quadrature` field in it, needs.

use poroform_elements::Part;

use super::value::{Tensor, Term};
use super::{Checked, Checker};
use crate::checked::{Expr, Measure, Op, Rule};
use crate::diagnostics::Place;

impl Checker<'_> {
    /// The term with the degree that its rule has, if that is no matter of choice.
    pub(super) fn with_its_rule(&mut self, mut term: Term, at: Place) -> Checked<Term> {
        let domain = &mut term.domain;
        if domain.is_at_vertices && *domain.degree.get_or_insert(1) != 1 {
            return Err(self.fail(at, "the scheme \"vertex\" has degree 1; leave `degree` out"));
        }
        let Some(degree) = self.only_rule(&[term.integrand], at)? else { return Ok(term) };
        let remedy = match domain.measure {
            Measure::Cell if !domain.is_at_vertices && *domain.degree.get_or_insert(degree) == degree => {
                return Ok(term);
            }
            Measure::Cell => "integrate it with a plain `dx`, which takes that rule",
            _ => "on facets, take its `cell_avg`",
        };
        self.refuse_rule(&[term.integrand], at, remedy).map(|()| term)
    }

    /// The value of an `expression` must exist at the nodes of its part.
    pub(super) fn check_rule_at_nodes(&mut self, value: &Tensor, part: Part, at: Place) -> Checked<()> {
        if self.only_rule(&value.entries, at)? == part.rule() {
            return Ok(());
        }
        self.refuse_rule(&value.entries, at, "evaluate it in a space of that rule, or take its `cell_avg`")
    }

    /// Fails if some entries exist at the points of a rule only.
    pub(super) fn refuse_rule(&mut self, entries: &[Expr], at: Place, remedy: &str) -> Checked<()> {
        let Some(degree) = self.only_rule(entries, at)? else { return Ok(()) };
        let name = self.name_with_rule(entries, degree);
        Err(self
            .fail(at, format!("`{name}` has values only at the points of `Quadrature<{degree}>`; {remedy}")))
    }

    /// The degree of the rule that some entries are bound to, if any.
    pub(super) fn only_rule(&mut self, entries: &[Expr], at: Place) -> Checked<Option<usize>> {
        match entries.iter().fold(Rule::Any, |rule, &entry| rule.and(self.expressions.rule(entry))) {
            Rule::Any => Ok(None),
            Rule::Only(degree) => Ok(Some(degree)),
            Rule::Clash(degrees) => {
                let [a, b] = degrees.map(|degree| self.name_with_rule(entries, degree));
                let message = format!(
                    "`{a}` and `{b}` are kept at different points; give both one `Quadrature` degree"
                );
                Err(self.fail(at, message))
            }
        }
    }

    fn name_with_rule(&self, entries: &[Expr], degree: usize) -> String {
        let name = |expr| match self.expressions.op(expr) {
            Op::Field { input, element, .. } if element.rule() == Some(degree) => {
                Some(self.inputs[input].name.clone())
            }
            _ => None,
        };
        self.expressions.reachable(entries.iter().copied()).into_iter().find_map(name).unwrap_or_default()
    }
}
