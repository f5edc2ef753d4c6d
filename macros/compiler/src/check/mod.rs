//! Stage 2: checks each variant of a module, and spells its forms out in scalar components.
//!
//! A value whose error has been reported becomes `Poison`, which silences every use of it.
//!
//! `declare` makes the inputs, `evaluate` walks each expression, and `forms` finishes its value. `evaluate`
//! calls on `operators`, `symbols`, `transform` and `integrals`, which rest on `call`, `algebra` and `calculus`.

mod algebra;
mod arguments;
mod calculus;
mod call;
mod checker;
mod declare;
mod derivative;
mod evaluate;
mod exported;
mod foreign;
mod forms;
mod integrals;
mod laws;
mod limits;
mod members;
mod operators;
mod rules;
mod solve;
mod state_terms;
mod symbols;
mod terms;
mod transform;
mod value;
mod variants;
mod vocabulary;

use crate::checked::Variant;
use crate::diagnostics::Diagnostics;
use crate::parse::ast::{FormKind, Group, ItemKind, Keyword, Module, Name};
use checker::Checker;
use value::{Evaluated, Scope};
use variants::Choice;

pub fn module(module: &Module, diagnostics: &mut Diagnostics) -> Vec<Variant> {
    if !module.has_header {
        return Vec::new();
    }
    let checkers: Vec<_> =
        variants::all(module, diagnostics).into_iter().map(|choice| Checker::run(module, choice)).collect();
    gather_diagnostics(&checkers, diagnostics);
    if diagnostics.is_empty() {
        compare_arguments(module, &checkers, diagnostics);
    }
    let variant = |Checker { choice, inputs, expressions, forms, exported, .. }| Variant {
        cell: choice.cell,
        choices: choice.entries,
        inputs,
        expressions,
        forms,
        exported,
    };
    checkers.into_iter().map(variant).collect()
}

/// A mistake that only some variants have names the first of them.
fn gather_diagnostics(checkers: &[Checker], diagnostics: &mut Diagnostics) {
    for checker in checkers {
        for found in checker.diagnostics.iter() {
            let everywhere = checkers.iter().all(|other| other.diagnostics.has(found.place));
            let variant =
                if everywhere { String::new() } else { format!(" (for {})", checker.choice.describe()) };
            diagnostics.report(found.place, format!("{}{variant}", found.message));
        }
    }
}

/// A form becomes one Rust type, so all variants must agree on its test and trial functions.
fn compare_arguments(module: &Module, checkers: &[Checker], diagnostics: &mut Diagnostics) {
    let names = module.items.iter().filter_map(|item| match &item.kind {
        ItemKind::Form { name, .. } => Some(name),
        _ => None,
    });
    for (index, name) in names.enumerate() {
        let arguments = |checker: &Checker| (checker.forms[index].test, checker.forms[index].trial);
        if let Some(other) = checkers.iter().find(|other| arguments(other) != arguments(&checkers[0])) {
            let a = checkers[0].choice.describe();
            let b = other.choice.describe();
            let message = format!(
                "this form has different test or trial functions for {a} and for {b}; write two forms"
            );
            diagnostics.report(name.place, message);
        }
    }
}

impl<'a> Checker<'a> {
    fn run(module: &'a Module, choice: Choice<'a>) -> Self {
        let mut checker = Self::new(choice.clone());
        for error in choice.variables().filter_map(|(_, space)| choice.resolve_listed(space).err()) {
            checker.fail(error.place, error.message);
        }
        // Inputs, forms and variables all become Rust names, so only `let` and `fn` may shadow.
        let mut taken: Vec<&Name> = module.lists.iter().flat_map(|list| &list.variables).collect();
        module.groups.iter().for_each(|group| checker.claim_group(module, group, &mut taken));
        let mut scope = Scope::default();
        for (index, item) in module.items.iter().enumerate() {
            match &item.kind {
                ItemKind::Inputs { keyword, patterns, space } => {
                    for pattern in patterns {
                        let value = match (keyword, space, item.group) {
                            (Keyword::Region, Some(set), Some(_)) => {
                                checker.typed_region(index, pattern, set)
                            }
                            _ => checker.declare(index, *keyword, pattern, space.as_ref()),
                        };
                        pattern.names().iter().for_each(|name| checker.claim(name, &mut taken));
                        checker.bind(pattern, value.unwrap_or(Evaluated::Poison), &mut scope);
                    }
                }
                ItemKind::Let(binding) => checker.binding(binding, &mut scope),
                ItemKind::Helper(helper) => {
                    if helper.is_exported {
                        checker.claim(&helper.name, &mut taken);
                        let _ = checker.export(index, helper, scope.clone());
                    }
                    scope.bind(&helper.name.text, Evaluated::Helper(helper, scope.clone()))
                }
                ItemKind::Form { name, kind, value, .. } => {
                    checker.claim(name, &mut taken);
                    let value = checker.evaluate(value, &scope).and_then(|result| match kind {
                        FormKind::Assembled => checker.form(name, result, value),
                        FormKind::Operator => checker.operator_form(name, result, value),
                        FormKind::Expression { space, measure } => {
                            let evaluate = |expr| checker.evaluate(expr, &scope).map(|found| (found, expr));
                            let measure = measure.as_ref().map(evaluate).transpose()?;
                            checker.expression(name, space, (result, value), measure)
                        }
                    });
                    scope.bind(&name.text, value.unwrap_or(Evaluated::Poison));
                }
                ItemKind::Pointwise { name, value } => {
                    checker.claim(name, &mut taken);
                    let value = checker.pointwise(index, value, &scope);
                    scope.bind(&name.text, value.unwrap_or(Evaluated::Poison));
                }
                ItemKind::Broken { names, .. } => {
                    names.iter().for_each(|name| scope.bind(&name.text, Evaluated::Poison))
                }
            }
        }
        checker.link_derivatives();
        checker
    }

    fn claim<'n>(&mut self, name: &'n Name, taken: &mut Vec<&'n Name>) {
        if taken.iter().any(|other| other.text == name.text) {
            self.fail(
                name.place,
                format!("`{}` is declared twice; give one of them another name", name.text),
            );
        }
        taken.push(name);
    }

    /// A group names a struct, and a field of each form that takes it.
    fn claim_group<'n>(&mut self, module: &Module, group: &'n Group, taken: &mut Vec<&'n Name>) {
        self.claim(&group.name, taken);
        let field = group.field();
        let loose = module.items.iter().filter(|item| item.group.is_none());
        let is_input = loose.into_iter().any(|item| match &item.kind {
            ItemKind::Inputs { keyword: Keyword::Test | Keyword::Trial, .. } => false,
            ItemKind::Inputs { patterns, .. } => {
                patterns.iter().flat_map(|pattern| pattern.names()).any(|name| name.text == field)
            }
            _ => false,
        });
        if is_input || declare::RESERVED.contains(&field.as_str()) {
            let message =
                format!("forms take this group as their field `{field}`, which is in use; rename one");
            self.fail(group.name.place, message);
        }
    }
}
