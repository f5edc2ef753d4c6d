//! Principal values, functions of them, and the laws that Rust closures give.

use super::algebra::mismatch;
use super::call::Call;
use super::checker::{Checked, Checker};
use super::value::{Evaluated, Tensor, describe_shape};
use crate::checked::{Expr, Op};

impl<'a> Checker<'a> {
    pub(super) fn principal(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        self.principal_values(call).map(|(_, values)| Evaluated::Tensor(values))
    }

    /// The node that finds those of the first argument's symmetric part, and the vector of them.
    fn principal_values(&mut self, call: &Call<'a, '_>) -> Checked<(Expr, Tensor)> {
        let matrix = self.tensor_at(call, 0)?;
        let symmetric = match matrix.shape[..] {
            [1..=3, _] => self.expressions.sym(&matrix).ok(),
            _ => None,
        };
        let symmetric = symmetric.ok_or_else(|| {
            self.fail(
                call.arguments[0].place,
                mismatch(call.name, "a square matrix of at most 3 rows", &[&matrix]),
            )
        })?;
        let size = matrix.shape[0];
        let node = self.expressions.push(Op::Principal(size), &symmetric.entries);
        let values = self.expressions.build(vec![size], |e, index| e.push(Op::Member(index), &[node]));
        Ok((node, self.finish(call, [&matrix], values)?))
    }

    /// The closure takes each principal value alone, or all of them at once.
    pub(super) fn spectral(&mut self, call: &Call<'a, '_>) -> Checked<Evaluated<'a>> {
        let (node, values) = self.principal_values(call)?;
        let size = values.entries.len();
        let closure = match &call.values[1] {
            Evaluated::Helper(helper, home) if [1, size].contains(&helper.parameters.len()) => {
                Some((*helper, home))
            }
            _ => None,
        };
        let (helper, home) = closure.ok_or_else(|| {
            let message = format!(
                "expected a closure of one principal value, such as `|l| max(l, 0)`, or of all {size}"
            );
            self.fail(call.arguments[1].place, message)
        })?;
        let mut results = Vec::new();
        for group in values.entries.chunks(helper.parameters.len()) {
            let value = |&entry: &Expr| {
                Evaluated::Tensor(Tensor { facts: values.facts.clone(), ..Tensor::scalar(entry) })
            };
            let result = self.apply(
                helper,
                home.clone(),
                Call { values: group.iter().map(value).collect(), ..*call },
            )?;
            let result = self.tensor_of(&result, &helper.result, "`spectral`")?;
            let shape = Vec::from_iter((group.len() > 1).then_some(size));
            if result.shape != shape {
                let message =
                    format!("this must be {}, not {}", describe_shape(&shape), describe_shape(&result.shape));
                return Err(self.fail(helper.result.place, message));
            }
            results.push(result);
        }
        let mut operands = vec![node];
        operands.extend(results.iter().flat_map(|result| &result.entries));
        let matrix = self.expressions.build(vec![size; 2], |e, index| {
            let (row, column) = (index / size, index % size);
            e.push(Op::Spectral([row.min(column), row.max(column)]), &operands)
        });
        self.finish(call, results.iter().chain([&values]), matrix).map(Evaluated::Tensor)
    }

    /// A law takes the entries of all its arguments in turn.
    pub(super) fn law(&mut self, input: usize, call: Call<'a, '_>) -> Checked<Evaluated<'a>> {
        let name = &self.inputs[input].name.clone();
        let call = Call { name, ..call };
        let [taken, given] = self.inputs[input].lens;
        let arguments = self.tensors(&call)?;
        let entries = Vec::from_iter(arguments.iter().flat_map(|argument| argument.entries.iter().copied()));
        if entries.len() != taken {
            let message = format!(
                "`{name}` is declared to take {taken} numbers, but its arguments have {}",
                entries.len()
            );
            return Err(self.fail(call.at, message));
        }
        let node = self.expressions.push(Op::Law { input }, &entries);
        let shape = Vec::from_iter((given > 1).then_some(given));
        let values = self.expressions.build(shape, |e, index| e.push(Op::Member(index), &[node]));
        self.finish(&call, &arguments, values).map(Evaluated::Tensor)
    }
}
