//! What all operators share: reading their arguments, and checking their result.

use std::ops::RangeInclusive;

use super::algebra::Shaped;
use super::checker::{Checked, Checker};
use super::limits::MAX_NODE_DEPTH;
use super::value::{Blame, Evaluated, Fact, Tensor};
use crate::checked::Role;
use crate::diagnostics::Place;
use crate::parse::ast::Expr;

/// An operator with its evaluated arguments.
pub struct Call<'a, 'n> {
    pub name: &'n str,
    pub expr: &'a Expr,
    /// The operator's own token.
    pub at: Place,
    pub arguments: &'a [Expr],
    pub values: Vec<Evaluated<'a>>,
}

impl<'a> Checker<'a> {
    pub(super) fn count(&mut self, call: &Call, allowed: RangeInclusive<usize>) -> Checked<()> {
        let least = *allowed.start();
        let most = *allowed.end();
        let found = call.values.len();
        if allowed.contains(&found) {
            return Ok(());
        }
        let count = if least == most { most.to_string() } else { format!("{least} to {most}") };
        let plural = if most == 1 { "" } else { "s" };
        Err(self.fail(call.at, format!("`{}` takes {count} argument{plural}, not {found}", call.name)))
    }

    pub(super) fn number(&mut self, value: f64) -> Evaluated<'a> {
        Evaluated::Tensor(Tensor::scalar(self.expressions.number(value)))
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
            Evaluated::Tensor(tensor) if tensor.shape.is_empty() => {
                self.expressions.value(tensor.only_entry())
            }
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

    pub(super) fn tensor_of(&mut self, value: &Evaluated<'a>, expr: &Expr, user: &str) -> Checked<Tensor> {
        let remedy = match value {
            Evaluated::Tensor(tensor) => return Ok(tensor.clone()),
            Evaluated::Condition(_) => "; choose a value with `conditional(condition, a, b)`",
            Evaluated::Tuple(_, Some(_)) => "; take it apart first, as in `let (a, b) = split(w);`",
            Evaluated::Tuple(_, None) => "; write a vector in brackets, as in `[a, b]`",
            Evaluated::Measures(_) | Evaluated::Form(_) => "; multiply by the measure outside the call",
            _ => "",
        };
        let what = expr.describe();
        let found = value.describe();
        Err(self.fail(
            expr.place,
            format!("{user} needs a scalar, vector or tensor, but {what} is {found}{remedy}"),
        ))
    }

    /// The members of a tuple, or else the one value.
    pub(super) fn members(&mut self, value: &Evaluated<'a>, expr: &Expr, user: &str) -> Checked<Vec<Tensor>> {
        let members =
            if let Evaluated::Tuple(members, _) = value { members } else { std::slice::from_ref(value) };
        members.iter().map(|member| self.tensor_of(member, expr, user)).collect()
    }

    pub(super) fn tensor_at(&mut self, call: &Call<'a, '_>, index: usize) -> Checked<Tensor> {
        self.tensor_of(&call.values[index], &call.arguments[index], &format!("`{}`", call.name))
    }

    pub(super) fn tensors(&mut self, call: &Call<'a, '_>) -> Checked<Vec<Tensor>> {
        (0..call.values.len()).map(|index| self.tensor_at(call, index)).collect()
    }

    pub(super) fn condition_at(&mut self, call: &Call<'a, '_>, index: usize) -> Checked<Tensor> {
        match &call.values[index] {
            Evaluated::Condition(condition) => Ok(condition.clone()),
            other => {
                let message =
                    format!("`{}` needs a condition, such as `a > 0`, not {}", call.name, other.describe());
                Err(self.fail(call.arguments[index].place, message))
            }
        }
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
