//! The named operators of the language.

use std::ops::RangeInclusive;

use super::algebra::{Shaped, mismatch};
use super::call::Call;
use super::value::{Blame, Evaluated, Fact, Tensor};
use super::{Checked, Checker};
use crate::checked::{Expressions, Geometry, Math, Op};

#[derive(Clone, Copy)]
enum Operator {
    Unary(fn(&mut Expressions, &Tensor) -> Shaped),
    Binary(fn(&mut Expressions, &Tensor, &Tensor) -> Shaped),
    Spatial(fn(&mut Expressions, &Tensor, usize) -> Shaped),
    Scalar(Geometry),
    Vector(fn(usize) -> Geometry),
    /// UFL's name for a symbol.
    Symbol(&'static str),
    /// It has a rule of its own, and takes this many arguments at least and at most.
    Special(usize, usize),
}

impl Operator {
    fn argument_counts(self) -> RangeInclusive<usize> {
        match self {
            Self::Scalar(_) | Self::Vector(_) => 0..=0,
            Self::Unary(_) | Self::Spatial(_) | Self::Symbol("!") => 1..=1,
            Self::Binary(_) | Self::Symbol(_) => 2..=2,
            Self::Special(least, most) => least..=most,
        }
    }
}

const OPERATORS: &[(&str, Operator)] = &[
    ("inner", Operator::Binary(Expressions::inner)),
    ("dot", Operator::Binary(Expressions::dot)),
    ("outer", Operator::Binary(Expressions::outer)),
    ("cross", Operator::Binary(Expressions::cross)),
    ("transpose", Operator::Unary(Expressions::transpose)),
    ("tr", Operator::Unary(Expressions::trace)),
    ("det", Operator::Unary(Expressions::det)),
    ("inv", Operator::Unary(Expressions::inv)),
    ("cofac", Operator::Unary(Expressions::cofac)),
    ("dev", Operator::Unary(Expressions::dev)),
    ("sym", Operator::Unary(Expressions::sym)),
    ("skew", Operator::Unary(Expressions::skew)),
    ("grad", Operator::Spatial(Expressions::grad)),
    ("div", Operator::Spatial(Expressions::div)),
    ("curl", Operator::Spatial(Expressions::curl)),
    ("nabla_grad", Operator::Spatial(Expressions::nabla_grad)),
    ("nabla_div", Operator::Spatial(Expressions::nabla_div)),
    ("position", Operator::Vector(Geometry::Position)),
    ("facet_normal", Operator::Vector(Geometry::Normal)),
    ("cell_volume", Operator::Scalar(Geometry::CellVolume)),
    ("cell_diameter", Operator::Scalar(Geometry::CellDiameter)),
    ("circumradius", Operator::Scalar(Geometry::Circumradius)),
    ("facet_area", Operator::Scalar(Geometry::FacetArea)),
    ("lt", Operator::Symbol("<")),
    ("gt", Operator::Symbol(">")),
    ("le", Operator::Symbol("<=")),
    ("ge", Operator::Symbol(">=")),
    ("eq", Operator::Symbol("==")),
    ("ne", Operator::Symbol("!=")),
    ("And", Operator::Symbol("&&")),
    ("Or", Operator::Symbol("||")),
    ("Not", Operator::Symbol("!")),
    ("dim", Operator::Special(0, 0)),
    ("identity", Operator::Special(0, 0)),
    ("Identity", Operator::Special(1, 1)),
    ("as_vector", Operator::Special(1, 1)),
    ("as_matrix", Operator::Special(1, 1)),
    ("as_tensor", Operator::Special(1, 1)),
    ("split", Operator::Special(1, 1)),
    ("Dx", Operator::Special(2, 4)),
    ("jump", Operator::Special(1, 2)),
    ("avg", Operator::Special(1, 1)),
    ("cell_avg", Operator::Special(1, 1)),
    ("conditional", Operator::Special(3, 3)),
    ("variable", Operator::Special(1, 1)),
    ("diff", Operator::Special(2, 2)),
    ("derivative", Operator::Special(2, 3)),
    ("lhs", Operator::Special(1, 1)),
    ("rhs", Operator::Special(1, 1)),
    ("system", Operator::Special(1, 1)),
    ("action", Operator::Special(2, 2)),
    ("adjoint", Operator::Special(1, 1)),
];

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    let operators = OPERATORS.iter().map(|&(name, _)| name);
    let functions = Math::NAMED.iter().map(|&(name, _)| name);
    operators.chain(functions)
}

pub fn exists(name: &str) -> bool {
    names().any(|known| known == name)
}

/// Our spelling of a name from UFL or from Rust.
pub fn other_spelling(name: &str) -> Option<&'static str> {
    Some(match name {
        "FacetNormal" => "facet_normal()",
        "SpatialCoordinate" => "position()",
        "CellVolume" => "cell_volume()",
        "CellDiameter" => "cell_diameter()",
        "Circumradius" => "circumradius()",
        "FacetArea" => "facet_area()",
        "Constant" => "constant name;",
        "TestFunction" | "TestFunctions" => "test v: CG<1>;",
        "TrialFunction" | "TrialFunctions" => "trial u: CG<1>;",
        "Function" | "Coefficient" => "coefficient w: CG<1>;",
        "Expression" => "function f;",
        "n" => "let n = facet_normal();",
        "x" => "let x = position();",
        "I" => "let I = identity();",
        "log" => "ln",
        "trace" => "tr",
        "rot" => "curl",
        "powi" | "powf" => "pow",
        _ => return None,
    })
}

impl<'a> Checker<'a> {
    pub(super) fn builtin(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        if let Some(&(_, math)) = Math::NAMED.iter().find(|(name, _)| *name == call.name) {
            return self.math(call, math);
        }
        let Some(&(_, operator)) = OPERATORS.iter().find(|(name, _)| *name == call.name) else {
            unreachable!("only an operator that exists is called")
        };
        self.count(call, operator.argument_counts())?;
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
            Operator::Special(..) => self.special(call),
        }
    }

    fn special(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        let dim = self.dim();
        match call.name {
            "dim" => Ok(self.number(dim as f64)),
            "identity" => self.algebraic(call, |e, _| e.identity(dim)),
            "Identity" => self.sized_identity(call),
            "as_vector" | "as_matrix" | "as_tensor" => self.tensor_at(call, 0).map(Evaluated::Tensor),
            "split" => self.split(call),
            "Dx" => self.tensor_at(call, 0).and_then(|operand| self.partial(&operand, call, 1)),
            "jump" => self.jump(call),
            "avg" => self.average(call),
            "cell_avg" => self.cell_average(call),
            "conditional" => self.conditional(call),
            "variable" => self.variable(call),
            "diff" => self.diff(call),
            _ => self.transform(call),
        }
    }

    fn sized_identity(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        let size = self.whole_number(call, 0, 10, "the size")?;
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
            Geometry::FacetArea => &[Fact::OnFacet],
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
        let result = rule(&mut self.expressions);
        let mut result = self.finish(call, [operand], result)?;
        if result.facts.clear(Fact::Continuous).is_some() {
            result.facts.set(Fact::TwoValued, Blame::of(call.expr));
        }
        Ok(Evaluated::Tensor(result))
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
        for &entry in &operand.entries {
            self.estimate_degree(entry, call.at, "simplify it, or compute it into a coefficient")?;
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
