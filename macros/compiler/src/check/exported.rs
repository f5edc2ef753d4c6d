//! Checks a `pub fn` or a `pointwise`, which Rust calls with numbers.

use super::checker::{Checked, Checker};
use super::value::{Evaluated, Scope, Tensor};
use crate::checked::{Exported, Op};
use crate::parse::ast::{Expr, Helper, Keyword, Pattern};

impl<'a> Checker<'a> {
    pub(super) fn export(&mut self, item: usize, helper: &'a Helper, mut scope: Scope<'a>) -> Checked<()> {
        let first = self.inputs.len();
        for name in &helper.parameters {
            let value = self.declare(item, Keyword::Constant, &Pattern::Name(name.clone()), None)?;
            scope.bind(&name.text, value);
        }
        let parameters = Vec::from_iter(first..self.inputs.len());
        helper.bindings.iter().for_each(|binding| self.binding(binding, &mut scope));
        let result = &helper.result;
        let value = self.evaluate(result, &scope)?;
        let Tensor { entries, shape, .. } = self.tensor_of(&value, result, "a `pub fn`")?;
        let exported = Exported { item, parameters, entries, shapes: vec![shape] };
        if !self.knows_only_parameters(&exported) {
            return Err(self.fail(result.place, "a `pub fn` knows only its parameters; pass this as one"));
        }
        if exported.shapes[0].len() > 1 {
            return Err(self.fail(result.place, "a `pub fn` gives a number or a list of numbers"));
        }
        self.exported.push(exported);
        Ok(())
    }

    /// Its parameters are the constants that it mentions.
    pub(super) fn pointwise(
        &mut self,
        item: usize,
        expr: &'a Expr,
        scope: &Scope<'a>,
    ) -> Checked<Evaluated<'a>> {
        let value = self.evaluate(expr, scope)?;
        let results = self.members(&value, expr, "a `pointwise`")?;
        let entries = Vec::from_iter(results.iter().flat_map(|result| result.entries.iter().copied()));
        let parameters = Vec::from_iter(self.expressions.inputs(entries.iter().copied()));
        let shapes = results.into_iter().map(|result| result.shape).collect();
        let exported = Exported { item, parameters, entries, shapes };
        if !self.knows_only_parameters(&exported) {
            return Err(
                self.fail(expr.place, "a `pointwise` knows no mesh; declare each input as a `constant`")
            );
        }
        self.exported.push(exported);
        Ok(value)
    }

    fn knows_only_parameters(&self, Exported { parameters, entries, .. }: &Exported) -> bool {
        let is_foreign = |op: Op| match op {
            Op::Constant { input, .. } => !parameters.contains(&input),
            _ => op.input().is_some() || matches!(op, Op::Geometry(_) | Op::CellAverage),
        };
        let nodes = self.expressions.reachable(entries.iter().copied());
        !nodes.into_iter().any(|node| is_foreign(self.expressions.op(node)))
    }
}
