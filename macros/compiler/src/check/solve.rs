//! `solve`: the values at which a closure of them vanishes, at one point.

use super::call::Call;
use super::checker::{Checked, Checker};
use super::value::{Blame, Evaluated, Fact, Scope, Tensor, describe_shape};
use crate::checked::{self, Expressions, Op};
use crate::parse::ast::{Expr, ExprKind, Helper};

/// The work of one step grows with the cube of this.
const MAX_UNKNOWNS: usize = 24;
const USAGE: &str = "write `solve(|x| residual, from = guess)`, with tuples for several unknowns";

impl<'a> Checker<'a> {
    pub(super) fn solve(&mut self, call: Call<'a, '_>, scope: &Scope<'a>) -> Checked<Evaluated<'a>> {
        let [closure, Expr { kind: ExprKind::Keyword(keyword, from), .. }] = call.arguments else {
            return Err(self.fail(call.at, USAGE));
        };
        if keyword.text != "from" {
            return Err(self.fail(keyword.place, USAGE));
        }
        let Evaluated::Helper(helper, home) = self.evaluate(closure, scope)? else {
            return Err(self.fail(closure.place, USAGE));
        };
        let guess = self.evaluate(from, scope)?;
        let guesses = self.members(&guess, from, "`from`")?;
        self.check_guesses(&guesses, helper, from)?;

        let unknown = |guess: &Tensor| self.expressions.free_of(&guess.shape, |e| e.push(Op::Unknown, &[]));
        let unknowns = Vec::from_iter(guesses.iter().map(unknown));
        let residuals = self.residuals(&call, helper, home, &unknowns)?;
        let mut operands = Vec::new();
        for unknown in &unknowns {
            operands.extend(free_entries(&unknown.shape).map(|[index, _]| unknown.entries[index]));
        }
        for tensor in guesses.iter().chain(&residuals) {
            operands.extend(self.expressions.symmetric_entries(tensor));
        }
        let solve = self.expressions.push(Op::Solve, &operands);

        let mut members = 0..;
        let mut roots = Vec::new();
        for guess in &guesses {
            let member = |e: &mut Expressions| e.push(Op::Member(members.next().unwrap_or(0)), &[solve]);
            let root = self.expressions.free_of(&guess.shape, member);
            let mut root = self.finish(&call, guesses.iter().chain(&residuals), Ok(root))?;
            if self.open_solves == 0 {
                root.facts.clear(Fact::Unknown);
            }
            roots.push(Evaluated::Tensor(root));
        }
        Ok(if roots.len() == 1 { roots.remove(0) } else { Evaluated::Tuple(roots, None) })
    }

    fn check_guesses(&mut self, guesses: &[Tensor], helper: &Helper, from: &Expr) -> Checked<()> {
        let names = helper.parameters.len();
        let count: usize = guesses.iter().map(|guess| free_entries(&guess.shape).count()).sum();
        let misfit = guesses.iter().find(|guess| guess.shape.len() > 1 && !is_square(&guess.shape));
        let message = match misfit {
            _ if names != guesses.len() => {
                format!("`from` needs a guess for each of {names} unknowns, not {}", guesses.len())
            }
            Some(guess) => format!(
                "an unknown is a scalar, a vector or a symmetric matrix, not {}",
                describe_shape(&guess.shape)
            ),
            None if count > MAX_UNKNOWNS => {
                format!("`solve` finds at most {MAX_UNKNOWNS} numbers, not {count}")
            }
            None => return Ok(()),
        };
        Err(self.fail(from.place, message))
    }

    /// Applies the closure to the unknowns, which `diff` may name.
    fn residuals(
        &mut self,
        call: &Call<'a, '_>,
        helper: &'a Helper,
        home: Scope<'a>,
        unknowns: &[Tensor],
    ) -> Checked<Vec<Tensor>> {
        let parameter = |unknown: &Tensor| {
            let mut marked = self.expressions.map(unknown, |e, entry| e.push(Op::Variable, &[entry]));
            marked.facts.set(Fact::Unknown, Blame::of(call.expr));
            Evaluated::Tensor(Tensor { is_variable: true, ..marked })
        };
        let values = unknowns.iter().map(parameter).collect();
        self.open_solves += 1;
        let value = self.apply(helper, home, Call { values, ..*call });
        self.open_solves -= 1;
        let result = &helper.result;
        let residuals = self.members(&value?, result, "a residual")?;

        let shapes = |tensors: &[Tensor]| {
            Vec::from_iter(tensors.iter().map(|tensor| describe_shape(&tensor.shape))).join(" and ")
        };
        if shapes(&residuals) != shapes(unknowns) {
            let message = format!(
                "the residuals must have the shapes of the unknowns: {}, not {}",
                shapes(unknowns),
                shapes(&residuals)
            );
            return Err(self.fail(result.place, message));
        }
        let held = self
            .expressions
            .reachable(residuals.iter().flat_map(|residual| residual.entries.iter().copied()));
        let is_lost = |(_, unknown): &(_, &Tensor)| !unknown.entries.iter().all(|entry| held.contains(entry));
        match helper.parameters.iter().zip(unknowns).find(is_lost) {
            Some((name, _)) => Err(self.fail(
                name.place,
                format!("the residuals do not depend on all of `{}`, so they cannot fix it", name.text),
            )),
            None => Ok(residuals),
        }
    }

    /// For an operator that looks beyond one point.
    pub(super) fn refuse_unknown(&mut self, call: &Call, operand: &Tensor) -> Checked<()> {
        let Some(Blame { place, what }) = operand.facts.get(Fact::Unknown) else { return Ok(()) };
        let message = format!(
            "{what} is being solved for at one point, so `{}` cannot take it; apply that to the result of `solve`",
            call.name
        );
        Err(self.fail(*place, message))
    }
}

fn is_square(shape: &[usize]) -> bool {
    matches!(shape, [rows, columns] if rows == columns)
}

/// The position of each entry that is free, with that of its mirror image. A square matrix is symmetric.
fn free_entries(shape: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    let mirror =
        |index: usize| if is_square(shape) { index % shape[0] * shape[0] + index / shape[0] } else { index };
    (0..shape.iter().product())
        .map(move |index| [index, mirror(index)])
        .filter(|[index, image]| index <= image)
}

impl Expressions {
    /// A tensor from each of its free entries in turn.
    fn free_of(&mut self, shape: &[usize], mut next: impl FnMut(&mut Self) -> checked::Expr) -> Tensor {
        let mut entries = vec![self.number(0.0); shape.iter().product()];
        for [index, image] in free_entries(shape) {
            entries[index] = next(self);
            entries[image] = entries[index];
        }
        Tensor::new(shape.to_vec(), entries)
    }

    /// The free entries of a tensor's symmetric part.
    fn symmetric_entries(&mut self, tensor: &Tensor) -> Vec<checked::Expr> {
        let symmetric = self.sym(tensor).ok().filter(|_| is_square(&tensor.shape));
        let entries = &symmetric.as_ref().unwrap_or(tensor).entries;
        free_entries(&tensor.shape).map(|[index, _]| entries[index]).collect()
    }
}
