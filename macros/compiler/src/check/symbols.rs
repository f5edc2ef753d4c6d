//! The operators that are written as symbols: arithmetic, conditions, `[a, b]` and `a[i]`.

use super::algebra::mismatch;
use super::call::Call;
use super::checker::{Checked, Checker};
use super::value::{Evaluated, Tensor, describe_shape};
use crate::checked::{Math, Op};
use crate::parse::ast::Expr;

impl<'a> Checker<'a> {
    pub(super) fn operator(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        if call.values.iter().any(|value| matches!(value, Evaluated::Form(_) | Evaluated::Measures(_))) {
            return self.form_operator(call);
        }
        if matches!(call.name, "&&" | "||" | "!" | "<" | ">" | "<=" | ">=" | "==" | "!=") {
            return self.condition(call, call.name);
        }
        if let Some(result) = self.of_mixed_functions(call) {
            return result;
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
        self.finish(call, operands.iter(), result).map(Evaluated::Tensor)
    }

    /// A comparison or a logical operator, as a scalar that is one or zero.
    pub(super) fn condition(&mut self, call: &Call<'a, '_>, symbol: &str) -> Checked<Evaluated<'a>> {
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
        self.finish(call, operands.iter(), result).map(Evaluated::Condition)
    }

    pub(super) fn stack(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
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
        self.finish(call, rows.iter(), result).map(Evaluated::Tensor)
    }

    pub(super) fn index(
        &mut self,
        value: Evaluated<'a>,
        base: &Expr,
        call: &Call<'a, '_>,
    ) -> Checked<Evaluated<'a>> {
        if let (Evaluated::Tuple(members, _), 1) = (&value, call.values.len()) {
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
        Ok(Evaluated::Tensor(tensor))
    }
}
