//! Checks a `pub fn`, which Rust calls with numbers. It is compiled as an `expression` of constants.

use poroform_elements::{Shape, families::DG};

use super::checker::{Checked, Checker, Poisoned};
use super::value::Scope;
use crate::checked::{Exported, Op};
use crate::parse::ast::{Helper, Keyword, Pattern, Space, SpaceKind};

impl<'a> Checker<'a> {
    pub(super) fn export(&mut self, item: usize, helper: &'a Helper, mut scope: Scope<'a>) -> Checked<()> {
        let first = self.inputs.len();
        for name in &helper.parameters {
            let value = self.declare(item, Keyword::Constant, &Pattern::Name(name.clone()), None)?;
            scope.bind(&name.text, value);
        }
        let parameters = first..self.inputs.len();
        helper.bindings.iter().for_each(|binding| self.binding(binding, &mut scope));
        let result = &helper.result;
        let value = self.evaluate(result, &scope)?;
        let tensor = self.tensor_of(&value, result, "a `pub fn`")?;

        let is_foreign = |op: Op| match op {
            Op::Constant { input, .. } => !parameters.contains(&input),
            _ => matches!(op, Op::Field { .. } | Op::Function { .. } | Op::Geometry(_) | Op::CellAverage),
        };
        let nodes = self.expressions.reachable(tensor.entries.iter().copied());
        if nodes.into_iter().any(|node| is_foreign(self.expressions.op(node))) {
            return Err(self.fail(result.place, "a `pub fn` knows only its parameters; pass this as one"));
        }
        let number = Space { kind: SpaceKind::Family { family: DG, degree: 0 }, place: result.place };
        let (space, len) = match tensor.shape[..] {
            [] => (number, None),
            [len] => {
                let kind = SpaceKind::Shaped { shape: Shape::Vector(Some(len)), of: Box::new(number) };
                (Space { kind, place: result.place }, Some(len))
            }
            _ => return Err(self.fail(result.place, "a `pub fn` gives a number or a list of numbers")),
        };
        self.pointwise(&helper.name, &space, value, result)?;
        self.terms_of_forms.pop();
        let form = self.forms.pop().ok_or(Poisoned)?;
        self.exported.push(Exported { item, form, parameters, len });
        Ok(())
    }
}
