//! One form across the variants of its module: its fields, its spaces, and the instances that need kernels.

use std::collections::BTreeSet;

use super::inputs::required_inputs;
use super::selection::Selection;
use crate::checked::{Form, Variant};
use crate::parse::ast::{ItemKind, Module, Space};

/// One form, across the variants of its module. It becomes one Rust type.
pub struct Interface<'a> {
    pub module: &'a Module,
    pub variants: &'a [Variant],
    /// Its place among the module's forms.
    pub index: usize,
    /// The inputs that are its fields, in the order in which it passes them to the runtime.
    pub bindings: Vec<usize>,
    pub test_space: Option<&'a Space>,
    pub trial_space: Option<&'a Space>,
    pub selections: Vec<Selection>,
}

/// A form in one variant.
pub struct Instance<'a> {
    pub variant: &'a Variant,
    pub form: &'a Form,
    /// For each of the form's selections, the entry of its list.
    pub choices: Vec<usize>,
}

/// The interface of each form of a module that has no errors.
pub fn forms<'a>(module: &'a Module, variants: &'a [Variant]) -> Vec<Interface<'a>> {
    let count = variants.first().map_or(0, |variant| variant.forms.len());
    (0..count).map(|index| Interface::new(module, variants, index)).collect()
}

fn group_of(module: &Module, variant: &Variant, input: usize) -> Option<usize> {
    let (item, _) = variant.inputs[input].declaration.as_ref()?;
    module.items[*item].group
}

impl<'a> Interface<'a> {
    /// The group that holds an input.
    pub fn group_of(&self, input: usize) -> Option<usize> {
        group_of(self.module, &self.variants[0], input)
    }

    fn new(module: &'a Module, variants: &'a [Variant], index: usize) -> Self {
        let space_of = |input: usize| variants[0].inputs[input].space.as_ref();
        let forms = || variants.iter().map(|variant| &variant.forms[index]);
        let test_space = forms().find_map(|form| form.test).and_then(space_of);
        let trial_space = forms().find_map(|form| form.trial).and_then(space_of);
        let bindings = required_inputs(variants, index);

        let mut spaces: Vec<_> = bindings.iter().copied().filter_map(space_of).collect();
        // A form takes a whole group, whose type has the variables of all its members.
        let groups = bindings.iter().filter_map(|&input| group_of(module, &variants[0], input));
        spaces.extend(groups.flat_map(|group| module.spaces_in(group)));
        spaces.extend(test_space);
        spaces.extend(trial_space);
        let selections = Selection::of(module, &spaces);
        Self { module, variants, index, bindings, test_space, trial_space, selections }
    }

    /// The form in the first variant, for what is the same in all.
    pub fn form(&self) -> &'a Form {
        &self.variants[0].forms[self.index]
    }

    pub fn is_cold(&self) -> bool {
        let flags = self.module.items.iter().filter_map(|item| match item.kind {
            ItemKind::Form { is_cold, .. } => Some(is_cold),
            _ => None,
        });
        flags.into_iter().nth(self.index) == Some(true)
    }

    pub fn is_expression(&self) -> bool {
        self.form().integrals.iter().any(|integral| integral.nodes.is_some())
    }

    /// Whether a region is a set of facets, and not of cells.
    pub fn is_on_facets(&self, region: usize) -> bool {
        let mut integrals = self.variants.iter().flat_map(|variant| &variant.forms[self.index].integrals);
        integrals.any(|integral| integral.region == Some(region) && integral.measure.is_on_facets())
    }

    /// What needs kernels. Variants that differ only in spaces that the form does not have count as one.
    pub fn instances(&self) -> Vec<Instance<'a>> {
        let mut seen = BTreeSet::new();
        let mut instances = Vec::new();
        for variant in self.variants {
            let choice = |selection: &Selection| {
                selection.representative(self.module, variant.choices[selection.list])
            };
            let choices: Vec<_> = self.selections.iter().map(choice).collect();
            if seen.insert((variant.cell, choices.clone())) {
                instances.push(Instance { variant, form: &variant.forms[self.index], choices });
            }
        }
        instances
    }
}
