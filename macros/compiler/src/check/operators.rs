//! Applies the named operators of the language.

use super::algebra::{Shaped, mismatch};
use super::call::Call;
use super::checker::{Checked, Checker};
use super::value::{Blame, Evaluated, Fact, Tensor};
use super::vocabulary::{self, Operator, Special};
use crate::checked::{Expressions, Geometry, Math, Op};

/// The most rows of `Identity(n)`.
const MAX_IDENTITY: usize = 9;

impl<'a> Checker<'a> {
    pub(super) fn builtin(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        if let Some(&(_, math)) = Math::NAMED.iter().find(|(name, _)| *name == call.name) {
            return self.math(call, math);
        }
        let Some(operator) = vocabulary::find(call.name) else {
            unreachable!("only an operator that exists is called")
        };
        self.count(call, operator.argument_counts())?;
        if let Some(result) = self.of_mixed_functions(call) {
            return result;
        }
        let dim = self.dim();
        match operator {
            Operator::Unary(rule) => self.algebraic(call, |e, operands| rule(e, &operands[0])),
            Operator::Binary(rule) => self.algebraic(call, |e, operands| rule(e, &operands[0], &operands[1])),
            Operator::Spatial(rule) => {
                let operand = self.tensor_at(call, 0)?;
                self.differentiated(call, &operand, |e| rule(e, &operand, dim))
            }
            Operator::Scalar(quantity) => self.geometry(call, Vec::new(), vec![quantity]),
            Operator::Vector(quantity) => self.geometry(call, vec![dim], (0..dim).map(quantity).collect()),
            Operator::Symbol(symbol) => self.condition(call, symbol),
            Operator::Special(special) => self.special(call, special),
        }
    }

    fn special(&mut self, call: &Call<'a, '_>, special: Special) -> Checked<Evaluated<'a>> {
        let dim = self.dim();
        match special {
            Special::Dimension => Ok(self.number(dim as f64)),
            Special::Identity => self.algebraic(call, |e, _| e.identity(dim)),
            Special::SizedIdentity => self.sized_identity(call),
            Special::Wrapper => self.tensor_at(call, 0).map(Evaluated::Tensor),
            Special::Split => self.split(call),
            Special::Partial => self.tensor_at(call, 0).and_then(|operand| self.partial(&operand, call, 1)),
            Special::FacetGradient => self.facet_gradient(call),
            Special::Jump => self.jump(call),
            Special::Average => self.average(call),
            Special::CellAverage => self.cell_average(call),
            Special::Conditional => self.conditional(call),
            Special::Variable => self.variable(call),
            Special::Diff => self.diff(call),
            Special::PolynomialDegree => self.polynomial_degree(call),
            Special::Solve => unreachable!("it evaluates its own arguments"),
            Special::Principal => self.principal(call),
            Special::Spectral => self.spectral(call),
            Special::Derivative | Special::Action | Special::OfOneForm => self.transform(call),
        }
    }

    fn polynomial_degree(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        let operand = self.tensor_at(call, 0)?;
        let highest = self.expressions.polynomial_degrees(&operand.entries).into_iter().max().unwrap_or(0);
        Ok(self.number(highest as f64))
    }

    fn sized_identity(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        let size = self.whole_number(call, 0, MAX_IDENTITY + 1, "the size")?;
        if size == 0 {
            return Err(self.fail(call.at, "a matrix needs at least one row"));
        }
        self.algebraic(call, |e, _| e.identity(size))
    }

    fn split(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        let value = &call.values[0];
        if !matches!(value, Evaluated::Tuple(..)) {
            let message = format!("`split` needs a mixed function, not {}", value.describe());
            return Err(self.fail(call.at, message));
        }
        Ok(value.clone())
    }

    fn jump(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        let operands = self.tensors(call)?;
        let value = &operands[0];
        let normal = operands.get(1);
        self.restricted(call, &Vec::from_iter(&operands), |e| e.jump(value, normal))
    }

    fn average(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        let value = self.tensor_at(call, 0)?;
        self.restricted(call, &[&value], |e| e.avg(&value))
    }

    fn variable(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        let operand = self.tensor_at(call, 0)?;
        let marked = self.expressions.map(&operand, |e, entry| e.push(Op::Variable, &[entry]));
        let marked = self.finish(call, [&operand], Ok(marked))?;
        Ok(Evaluated::Tensor(Tensor { is_variable: true, ..marked }))
    }

    fn diff(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        let variable = self.tensor_at(call, 1)?;
        let variable_expr = &call.arguments[1];
        if !variable.is_variable {
            let what = variable_expr.describe();
            let message = format!("{what} is not a variable; define it as `variable(..)` before it is used");
            return Err(self.fail(variable_expr.place, message));
        }
        let value = self.tensor_at(call, 0)?;
        if self.expressions.bypasses(&value, &variable) {
            let what = call.arguments[0].describe();
            let by = variable_expr.describe();
            let message = format!(
                "{what} is not written in terms of {by}, so this is zero; call `variable(..)` first, and use its result"
            );
            return Err(self.fail(call.at, message));
        }
        let slope = self.expressions.diff(&value, &variable);
        self.finish(call, [&value, &variable], slope).map(Evaluated::Tensor)
    }

    fn algebraic(
        &mut self,
        call: &Call<'a, '_>,
        rule: impl FnOnce(&mut Expressions, &[Tensor]) -> Shaped,
    ) -> Checked<Evaluated<'a>> {
        let operands = self.tensors(call)?;
        let result = rule(&mut self.expressions, &operands);
        self.finish(call, &operands, result).map(Evaluated::Tensor)
    }

    fn math(&mut self, call: &Call<'a, '_>, math: Math) -> Checked<Evaluated<'a>> {
        let count = 1 + usize::from(math.is_binary());
        self.count(call, count..=count)?;
        self.algebraic(call, |e, operands| match operands.iter().find(|operand| !operand.shape.is_empty()) {
            Some(tensor) if math == Math::Abs => {
                Ok(e.map(tensor, |e, entry| e.push(Op::Math(math), &[entry])))
            }
            Some(tensor) => Err(mismatch(call.name, "a scalar", &[tensor])
                + "; take a component, or `inner(a, a)` for a squared length"),
            None => {
                let scalars: Vec<_> = operands.iter().map(Tensor::only_entry).collect();
                Ok(Tensor::scalar(e.push(Op::Math(math), &scalars)))
            }
        })
    }

    fn conditional(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        let condition = self.condition_at(call, 0)?;
        let a = self.tensor_at(call, 1)?;
        let b = self.tensor_at(call, 2)?;
        let select = |e: &mut Expressions, i: usize| {
            e.push(Op::Select, &[condition.only_entry(), a.entries[i], b.entries[i]])
        };
        let result = match a.shape == b.shape {
            true => self.expressions.build(a.shape.clone(), select),
            false => Err(mismatch("conditional", "two values of one shape", &[&a, &b])),
        };
        self.finish(call, [&condition, &a, &b], result).map(Evaluated::Tensor)
    }

    fn geometry(
        &mut self,
        call: &Call,
        shape: Vec<usize>,
        quantities: Vec<Geometry>,
    ) -> Checked<Evaluated<'a>> {
        let affine = self.choice.cell.is_simplex();
        let facts: &[Fact] = match quantities[0] {
            Geometry::Circumradius if !affine => {
                return Err(self.fail(call.at, "only simplices have a circumradius; use `cell_diameter()`"));
            }
            Geometry::Position(_) => &[],
            Geometry::Normal(_) if affine => &[Fact::TwoValued, Fact::OnFacet],
            Geometry::Normal(_) => &[Fact::TwoValued, Fact::OnFacet, Fact::Opaque],
            Geometry::FacetArea | Geometry::AlongFacet(_) => &[Fact::OnFacet],
            Geometry::CellVolume | Geometry::CellDiameter | Geometry::Circumradius => &[Fact::TwoValued],
        };
        let entries = quantities
            .into_iter()
            .map(|quantity| self.expressions.push(Op::Geometry(quantity), &[]))
            .collect();
        let mut tensor = Tensor::new(shape, entries);
        facts.iter().for_each(|&fact| tensor.facts.set(fact, Blame::of(call.expr)));
        Ok(Evaluated::Tensor(tensor))
    }

    /// Derivatives along the axes that the arguments give, from `first` on.
    pub(super) fn partial(
        &mut self,
        operand: &Tensor,
        call: &Call<'a, '_>,
        first: usize,
    ) -> Checked<Evaluated<'a>> {
        self.count(call, first + 1..=first + 3)?;
        let dim = self.dim();
        let axes = (first..call.values.len())
            .map(|i| self.whole_number(call, i, dim, "the axis"))
            .collect::<Checked<Vec<_>>>()?;
        self.differentiated(call, operand, |e| Ok(e.partial(operand, &axes)))
    }

    fn differentiated(
        &mut self,
        call: &Call,
        operand: &Tensor,
        rule: impl FnOnce(&mut Expressions) -> Shaped,
    ) -> Checked<Evaluated<'a>> {
        self.require_derivatives(call, operand)?;
        self.refuse_facet_fields(call, operand)?;
        let result = rule(&mut self.expressions);
        let mut result = self.finish(call, [operand], result)?;
        if result.facts.clear(Fact::Continuous).is_some() {
            result.facts.set(Fact::TwoValued, Blame::of(call.expr));
        }
        Ok(Evaluated::Tensor(result))
    }

    /// What has one value on a facet has one gradient along it.
    fn facet_gradient(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        let operand = self.tensor_at(call, 0)?;
        self.require_derivatives(call, &operand)?;
        let result = self.expressions.facet_grad(&operand, self.choice.cell.dim());
        let mut result = self.finish(call, [&operand], result)?;
        result.facts.set(Fact::OnFacet, Blame::of(call.expr));
        if !self.choice.cell.is_simplex() {
            result.facts.set(Fact::Opaque, Blame::of(call.expr));
        }
        Ok(Evaluated::Tensor(result))
    }

    fn refuse_facet_fields(&mut self, call: &Call, operand: &Tensor) -> Checked<()> {
        let on_facets = |expr| match self.expressions.op(expr) {
            Op::Field { input, element, .. } if element.family.is_on_facets() => Some(input),
            _ => None,
        };
        let held = self.expressions.reachable(operand.entries.iter().copied());
        let Some(input) = held.into_iter().find_map(on_facets) else { return Ok(()) };
        let field = &self.inputs[input].name;
        let message =
            format!("`{field}` exists only on facets, so it has no `{}`; take its `facet_grad`", call.name);
        Err(self.fail(call.at, message))
    }

    fn require_derivatives(&mut self, call: &Call, operand: &Tensor) -> Checked<()> {
        if let Some(Blame { place, what }) = operand.facts.get(Fact::Opaque) {
            let message = format!(
                "`{}` cannot differentiate {what}: {} is known only by its values; interpolate it into a \
                 `coefficient`, or write it in terms of `position()`",
                call.name,
                if self.choice.cell.is_simplex() {
                    "a `function`"
                } else {
                    "a `function`, like the normal of this cell,"
                }
            );
            return Err(self.fail(*place, message));
        }
        self.refuse_unknown(call, operand)?;
        self.refuse_rule(&operand.entries, call.at, "it has no derivatives in space")
    }

    pub(super) fn restricted(
        &mut self,
        call: &Call,
        operands: &[&Tensor],
        rule: impl FnOnce(&mut Expressions) -> Shaped,
    ) -> Checked<Evaluated<'a>> {
        if let Some(Blame { place, what }) =
            operands.iter().find_map(|operand| operand.facts.get(Fact::Restricted))
        {
            return Err(self.fail(
                *place,
                format!("{what} already has a side, and cannot be restricted again; move it outside"),
            ));
        }
        operands.iter().try_for_each(|operand| self.refuse_unknown(call, operand))?;
        let result = rule(&mut self.expressions);
        let mut result = self.finish(call, operands.iter().copied(), result)?;
        result.facts.clear(Fact::TwoValued);
        result.facts.clear(Fact::Continuous);
        result.facts.set(Fact::Restricted, Blame::of(call.expr));
        Ok(Evaluated::Tensor(result))
    }

    fn cell_average(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        let operand = self.tensor_at(call, 0)?;
        if let Some(Blame { place, what }) =
            operand.facts.get(Fact::Restricted).or(operand.facts.get(Fact::OnFacet))
        {
            return Err(self.fail(
                *place,
                format!("{what} exists only on facets, so it has no `cell_avg`; move it outside"),
            ));
        }
        self.refuse_unknown(call, &operand)?;
        for &entry in &operand.entries {
            self.only_rule(&[entry], call.at)?;
            let degree = self.expressions.quadrature_degree(entry);
            self.check_estimate(degree, call.at, "simplify it, or compute it into a coefficient")?;
        }
        let result = self.expressions.map(&operand, |e, entry| e.push(Op::CellAverage, &[entry]));
        let mut result = self.finish(call, [&operand], Ok(result))?;
        for fact in [Fact::TwoValued, Fact::Continuous, Fact::Opaque] {
            result.facts.clear(fact);
        }
        result.facts.set(Fact::TwoValued, Blame::of(call.expr));
        Ok(Evaluated::Tensor(result))
    }
}
