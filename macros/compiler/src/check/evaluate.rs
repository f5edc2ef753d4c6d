//! Walks an expression: names, literals, infix operators, indexing and calls of helpers.

use super::algebra::{Shaped, mismatch};
use super::operators::{self, Call};
use super::value::{Blame, Fact, Scope, Tensor, Value, describe_shape};
use super::{Checked, Checker, Poisoned};
use crate::checked::{Math, Op, Role, Side};
use crate::diagnostics::{Place, nearest};
use crate::parse::ast::{Expr, ExprKind, Helper};

/// Limits that end a runaway expansion, such as helpers that each call the last one twice.
const MAX_STEPS: usize = 200_000;
const MAX_NODES: usize = 1_000_000;
const MAX_DEPTH: usize = 400;
pub const MAX_NODE_DEPTH: usize = 2 * MAX_DEPTH;

impl<'a> Checker<'a> {
    pub(super) fn evaluate(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Checked<Value<'a>> {
        if self.steps > MAX_STEPS {
            return Err(Poisoned);
        }
        if self.steps == MAX_STEPS || self.depth == MAX_DEPTH || self.expressions.len() > MAX_NODES {
            return Err(self.too_large(expr.place));
        }
        self.steps += 1;
        self.depth += 1;
        let value = self.value_of(expr, scope);
        self.depth -= 1;
        value.and_then(|value| if matches!(value, Value::Poison) { Err(Poisoned) } else { Ok(value) })
    }

    pub(super) fn too_large(&mut self, place: Place) -> Poisoned {
        self.steps = MAX_STEPS + 1;
        self.fail(place, "this expands to too large an expression; compute a part of it into a coefficient")
    }

    /// Evaluates all, so that each reports its errors, before giving up.
    pub(super) fn evaluate_all(&mut self, exprs: &'a [Expr], scope: &Scope<'a>) -> Checked<Vec<Value<'a>>> {
        exprs.iter().map(|expr| self.evaluate(expr, scope)).collect::<Vec<_>>().into_iter().collect()
    }

    fn value_of(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Checked<Value<'a>> {
        match &expr.kind {
            ExprKind::Error => Err(Poisoned),
            ExprKind::Number(value) => Ok(self.number(*value)),
            ExprKind::Side(side) => Ok(Value::Side(if *side == '+' { Side::Plus } else { Side::Minus })),
            ExprKind::Name(name) => self.name(name, expr, scope),
            ExprKind::Tuple(members) => match self.evaluate_all(members, scope)? {
                values if values.is_empty() => {
                    Err(self.fail(expr.place, "expected a value in the parentheses"))
                }
                values if values.iter().any(|value| matches!(value, Value::Tuple(..))) => Err(self.fail(
                    expr.place,
                    "tuples do not nest; write a matrix in brackets, as in `[[a, b], [c, d]]`",
                )),
                values => Ok(Value::Tuple(values, None)),
            },
            ExprKind::List(entries) => {
                let values = self.evaluate_all(entries, scope)?;
                self.stack(&Call { name: "[..]", expr, at: expr.place, arguments: entries, values })
            }
            ExprKind::Operator(name, at, operands) => {
                let values = self.evaluate_all(operands, scope)?;
                self.operator(&Call { name, expr, at: *at, arguments: operands, values })
            }
            ExprKind::Call(callee, arguments) => self.call(expr, callee, arguments, scope),
            ExprKind::Index(base, indices) => {
                let value = self.evaluate(base, scope);
                let values = self.evaluate_all(indices, scope);
                self.index(
                    value?,
                    base,
                    &Call { name: "[..]", expr, at: expr.place, arguments: indices, values: values? },
                )
            }
            ExprKind::Member(base, member) => {
                let arguments = std::slice::from_ref(&**base);
                let values = vec![self.evaluate(base, scope)?];
                if member.text != "T" {
                    return Err(self.fail(
                        member.place,
                        "values have only `.T` and `.dx(i)`; operators are functions, as in `sqrt(a)`",
                    ));
                }
                self.builtin(&Call { name: "transpose", expr, at: member.place, arguments, values })
            }
            ExprKind::Keyword(name, _) => {
                Err(self.fail(name.place, "only measures take a named argument, as in `dx(degree = 4)`"))
            }
        }
    }

    pub(super) fn number(&mut self, value: f64) -> Value<'a> {
        Value::Tensor(Tensor::scalar(self.expressions.number(value)))
    }

    fn name(&mut self, name: &str, expr: &Expr, scope: &Scope<'a>) -> Checked<Value<'a>> {
        if let Some(value) = scope.get(name) {
            return Ok(value.clone().used_at(expr));
        }
        if let Some(measure) = super::integrals::measure(name) {
            return Ok(measure);
        }
        if name == "pi" {
            return Ok(self.number(std::f64::consts::PI));
        }
        let known =
            scope.entries().map(|entry| entry.0).chain(operators::names()).chain(["dx", "ds", "dS", "pi"]);
        let message = match (operators::other_spelling(name), nearest(name, known)) {
            (Some(ours), _) => format!("unknown name `{name}`; write `{ours}`"),
            _ if operators::names().any(|known| known == name) => {
                format!("`{name}` is an operator; call it with parentheses")
            }
            (_, Some(known)) => format!("unknown name `{name}`; did you mean `{known}`?"),
            _ => format!(
                "unknown name `{name}`; declare it above, as a `coefficient`, `constant` or `function`, or with `let`"
            ),
        };
        Err(self.fail(expr.place, message))
    }

    fn call(
        &mut self,
        expr: &'a Expr,
        callee: &'a Expr,
        arguments: &'a [Expr],
        scope: &Scope<'a>,
    ) -> Checked<Value<'a>> {
        let is_restriction = matches!(arguments, [Expr { kind: ExprKind::Side(_), .. }]);
        let call = |name, at, values| Call { name, expr, at, arguments, values };
        match &callee.kind {
            // A value does not hide an operator: `let det = det(F)` leaves `det(G)` its meaning.
            ExprKind::Name(name)
                if operators::names().any(|known| known == name)
                    && !is_restriction
                    && !matches!(scope.get(name), Some(Value::Helper(..) | Value::Poison)) =>
            {
                let values = self.evaluate_all(arguments, scope)?;
                return self.builtin(&call(name, callee.place, values));
            }
            ExprKind::Member(base, member) if member.text == "dx" => {
                let value = self.evaluate(base, scope);
                let axes = self.evaluate_all(arguments, scope);
                let tensor = self.tensor_of(&value?, base, "`.dx`")?;
                return self.partial(&tensor, &call("dx", member.place, axes?), 0);
            }
            _ => {}
        }
        let value = self.evaluate(callee, scope);
        if let Ok(Value::Measures(domains)) = value {
            return self.configure(domains, arguments, scope);
        }
        let plain = arguments.iter().all(|argument| !matches!(argument.kind, ExprKind::Keyword(..)));
        // The `mesh` of `FacetNormal(mesh)` is no second mistake.
        let is_foreign =
            matches!(&callee.kind, ExprKind::Name(name) if operators::other_spelling(name).is_some());
        let values = if plain && !is_foreign || value.is_ok() {
            self.evaluate_all(arguments, scope)
        } else {
            Err(Poisoned)
        };
        let call = call("restriction", callee.place, values?);
        match (value?, &call.values[..]) {
            (Value::Helper(helper, home), _) => self.apply(helper, home, call),
            (Value::Tensor(tensor), &[Value::Side(side)]) => {
                self.restricted(&call, &[&tensor], |e| Ok(e.restrict(&tensor, side)))
            }
            (value, _) => {
                let what = callee.describe();
                let found = value.describe();
                Err(self.fail(
                    callee.place,
                    format!("{what} is {found}, not a function; multiply with `*`, or restrict with `('+')`"),
                ))
            }
        }
    }

    fn apply(&mut self, helper: &'a Helper, mut scope: Scope<'a>, call: Call<'a, '_>) -> Checked<Value<'a>> {
        self.count(
            &Call { name: &helper.name.text, values: call.values.clone(), ..call },
            helper.parameters.len()..=helper.parameters.len(),
        )?;
        helper.parameters.iter().zip(call.values).for_each(|(name, value)| scope.bind(&name.text, value));
        helper.bindings.iter().for_each(|binding| self.binding(binding, &mut scope));
        Ok(self.evaluate(&helper.result, &scope)?.used_at(call.expr))
    }

    fn operator(&mut self, call: &Call<'a, '_>) -> Checked<Value<'a>> {
        if call.values.iter().any(|value| matches!(value, Value::Form(_) | Value::Measures(_))) {
            return self.form_operator(call);
        }
        if matches!(call.name, "&&" | "||" | "!" | "<" | ">" | "<=" | ">=" | "==" | "!=") {
            return self.condition(call, call.name);
        }
        let operands = self.tensors(call)?;
        let e = &mut self.expressions;
        let result = match (call.name, &operands[..]) {
            ("-", [a]) => Ok(e.map(a, |e, entry| e.times(-1.0, entry))),
            ("*", [a, b]) => e.multiply(a, b),
            ("/", [a, b]) => e.divide(a, b),
            (symbol, [a, b]) => e.combine(symbol, a, b),
            (_, operands) => Ok(e.map(&operands[0], |_, entry| entry)),
        };
        self.finish(call, operands.iter(), result).map(Value::Tensor)
    }

    /// A comparison or a logical operator, as a scalar that is one or zero.
    pub(super) fn condition(&mut self, call: &Call<'a, '_>, symbol: &str) -> Checked<Value<'a>> {
        let operands = match symbol {
            "&&" | "||" | "!" => {
                (0..call.values.len()).map(|index| self.condition_at(call, index)).collect::<Checked<_>>()?
            }
            _ => self.tensors(call)?,
        };
        let e = &mut self.expressions;
        let a = operands[0].entries[0];
        let b = operands[operands.len() - 1].entries[0];
        let one = e.number(1.0);
        let (math, pair) = match symbol {
            "<" => (Math::Less, [a, b]),
            ">" => (Math::Less, [b, a]),
            "<=" => (Math::LessEqual, [a, b]),
            ">=" => (Math::LessEqual, [b, a]),
            "==" | "!=" => (Math::Equal, [a, b]),
            "||" => (Math::Max, [a, b]),
            _ => (Math::Min, [a, b]),
        };
        let holds = e.push(Op::Math(math), &pair);
        let result = match operands.iter().find(|operand| !operand.shape.is_empty()) {
            Some(operand) => Err(mismatch(call.name, "scalars", &[operand])),
            None => Ok(Tensor::scalar(if symbol.starts_with('!') { e.minus(one, holds) } else { holds })),
        };
        self.finish(call, operands.iter(), result).map(Value::Condition)
    }

    pub(super) fn condition_at(&mut self, call: &Call<'a, '_>, index: usize) -> Checked<Tensor> {
        match &call.values[index] {
            Value::Condition(condition) => Ok(condition.clone()),
            other => {
                let message =
                    format!("`{}` needs a condition, such as `a > 0`, not {}", call.name, other.describe());
                Err(self.fail(call.arguments[index].place, message))
            }
        }
    }

    fn stack(&mut self, call: &Call<'a, '_>) -> Checked<Value<'a>> {
        let rows = self.tensors(call)?;
        let Some(first) = rows.first() else {
            return Err(self.fail(call.at, "a vector needs at least one entry"));
        };
        let shape = [&[rows.len()], &first.shape[..]].concat();
        let count = first.entries.len();
        let result = match rows.iter().find(|row| row.shape != first.shape) {
            Some(row) => Err(mismatch(call.name, "entries of one shape", &[first, row])),
            None => self.expressions.build(shape, |_, i| rows[i / count].entries[i % count]),
        };
        self.finish(call, rows.iter(), result).map(Value::Tensor)
    }

    fn index(&mut self, value: Value<'a>, base: &Expr, call: &Call<'a, '_>) -> Checked<Value<'a>> {
        if let (Value::Tuple(members, _), 1) = (&value, call.values.len()) {
            let index = self.whole_number(call, 0, members.len(), "this mixed function")?;
            return Ok(members[index].clone().used_at(call.expr));
        }
        if call.values.is_empty() {
            return Err(self.fail(call.at, "expected an index in the brackets"));
        }
        let mut tensor = Tensor { input: None, ..self.tensor_of(&value, base, "indexing")? };
        let whole = describe_shape(&tensor.shape);
        for position in 0..call.values.len() {
            if tensor.shape.is_empty() {
                return Err(self.fail(
                    call.arguments[position].place,
                    format!("too many indices: {} is {whole}", base.describe()),
                ));
            }
            let size = tensor.shape.remove(0);
            let index = self.whole_number(call, position, size, &whole)?;
            let count = tensor.entries.len() / size;
            tensor.entries = tensor.entries[index * count..][..count].to_vec();
        }
        Ok(Value::Tensor(tensor))
    }

    /// An argument that must be known now, and lie in `0..limit`.
    pub(super) fn whole_number(
        &mut self,
        call: &Call<'a, '_>,
        position: usize,
        limit: usize,
        of: &str,
    ) -> Checked<usize> {
        let number = match &call.values[position] {
            Value::Tensor(tensor) if tensor.shape.is_empty() => self.expressions.value(tensor.entries[0]),
            _ => None,
        };
        match number {
            Some(number) if number.fract() == 0.0 && (0.0..limit as f64).contains(&number) => {
                Ok(number as usize)
            }
            _ => Err(self.fail(
                call.arguments[position].place,
                format!("expected a whole number from 0 to {} for {of}", limit - 1),
            )),
        }
    }

    pub(super) fn tensor_of(&mut self, value: &Value<'a>, expr: &Expr, user: &str) -> Checked<Tensor> {
        let remedy = match value {
            Value::Tensor(tensor) => return Ok(tensor.clone()),
            Value::Condition(_) => "; choose a value with `conditional(condition, a, b)`",
            Value::Tuple(_, Some(_)) => "; take it apart first, as in `let (a, b) = split(w);`",
            Value::Tuple(_, None) => "; write a vector in brackets, as in `[a, b]`",
            Value::Measures(_) | Value::Form(_) => "; multiply by the measure outside the call",
            _ => "",
        };
        let what = expr.describe();
        let found = value.describe();
        Err(self.fail(
            expr.place,
            format!("{user} needs a scalar, vector or tensor, but {what} is {found}{remedy}"),
        ))
    }

    pub(super) fn tensor_at(&mut self, call: &Call<'a, '_>, index: usize) -> Checked<Tensor> {
        self.tensor_of(&call.values[index], &call.arguments[index], &format!("`{}`", call.name))
    }

    pub(super) fn tensors(&mut self, call: &Call<'a, '_>) -> Checked<Vec<Tensor>> {
        (0..call.values.len()).map(|index| self.tensor_at(call, index)).collect()
    }

    /// What every operator ends with: reports shapes and linearity, and passes the operands' facts on.
    pub(super) fn finish<'t>(
        &mut self,
        call: &Call,
        operands: impl IntoIterator<Item = &'t Tensor>,
        result: Shaped,
    ) -> Checked<Tensor> {
        let mut result = result.map_err(|message| self.fail(call.at, message))?;
        operands.into_iter().for_each(|operand| result.facts.merge(&operand.facts));
        for &entry in &result.entries {
            let arity = self.expressions.arity(entry);
            if let Some(role) = arity.nonlinear() {
                let name = self.argument_name(entry, role);
                let remedy = match role {
                    Role::Trial => {
                        "for a nonlinear problem make it a `coefficient`, and get the Jacobian from `derivative`"
                    }
                    _ => "each term needs it exactly once, as a factor",
                };
                return Err(self.fail(
                    call.at,
                    format!("`{}` makes this term nonlinear in {name}; {remedy}", call.name),
                ));
            }
            if arity.is_mixed() {
                result.facts.set(Fact::MixedArity, Blame { place: call.at, what: String::new() });
            }
            if self.expressions.depth(entry) > MAX_NODE_DEPTH {
                return Err(self.too_large(call.at));
            }
            if self.expressions.value(entry).is_some_and(|value| !value.is_finite()) {
                return Err(self.fail(call.at, format!("`{}` of these numbers is not finite", call.name)));
            }
        }
        Ok(result)
    }
}
