//! Arithmetic on tuples and whole mixed functions, which goes member by member.

use super::call::Call;
use super::checker::{Checked, Checker};
use super::value::Evaluated;

impl<'a> Checker<'a> {
    /// The result of a call, if it is one that takes these mixed functions.
    pub(super) fn of_mixed_functions(&mut self, call: &Call<'a, '_>) -> Option<Checked<Evaluated<'a>>> {
        use Evaluated::{Tensor, Tuple};
        let count = match (call.name, &call.values[..]) {
            ("+" | "-" | "inner" | "dot", [Tuple(a, _), Tuple(b, _)]) if a.len() != b.len() => {
                let message =
                    format!("`{}` needs equally many members, not {} and {}", call.name, a.len(), b.len());
                return Some(Err(self.fail(call.at, message)));
            }
            ("+" | "-" | "inner" | "dot", [Tuple(members, _), Tuple(..)]) => members.len(),
            ("-" | "grad", [Tuple(members, _)]) => members.len(),
            ("*", [Tensor(factor), Tuple(members, _)]) | ("*" | "/", [Tuple(members, _), Tensor(factor)])
                if factor.shape.is_empty() =>
            {
                members.len()
            }
            ("conditional", [_, Tuple(a, _), Tuple(b, _)]) if a.len() == b.len() => a.len(),
            ("conditional", [_, Tuple(..), _] | [_, _, Tuple(..)]) => {
                return Some(Err(
                    self.fail(call.at, "`conditional` needs two tuples of equally many members")
                ));
            }
            _ => return None,
        };
        Some(self.by_members(call, count))
    }

    fn by_members(&mut self, call: &Call<'a, '_>, count: usize) -> Checked<Evaluated<'a>> {
        let is_product = matches!(call.name, "inner" | "dot");
        let name = if is_product { "inner" } else { call.name };
        let mut results = Vec::new();
        for member in 0..count {
            let own = |value: &Evaluated<'a>| match value {
                Evaluated::Tuple(members, _) => members[member].clone(),
                factor => factor.clone(),
            };
            let values = call.values.iter().map(own).zip(call.arguments);
            let values = values.map(|(value, expr)| value.used_at(expr)).collect();
            let of_member = Call { name, values, ..*call };
            results.push(match name {
                "inner" | "grad" | "conditional" => self.builtin(&of_member)?,
                _ => self.operator(&of_member)?,
            });
        }
        if !is_product {
            return Ok(Evaluated::Tuple(results, None));
        }
        let first = results.remove(0);
        results
            .into_iter()
            .try_fold(first, |sum, term| self.operator(&Call { name: "+", values: vec![sum, term], ..*call }))
    }
}
