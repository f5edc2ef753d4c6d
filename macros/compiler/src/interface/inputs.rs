//! Which inputs a form's struct has as fields.
//!
//! Users' programs name each field, so one more or one fewer breaks them. The rule is stated in
//! `docs/language.md` and pinned by `tests/inputs.rs`. It reads only checked forms, so no optimisation of the
//! graph or the kernels can change it. A checked form lacks only what `checked::fold` and `check::terms` drop.

use std::collections::BTreeSet;

use crate::checked::{Role, Variant};

/// The inputs that the form with this index mentions in any variant, in the order of their declarations.
/// Test and trial functions are not among them.
pub fn required_inputs(variants: &[Variant], form: usize) -> Vec<usize> {
    let mut required = BTreeSet::new();
    for variant in variants {
        let integrals = &variant.forms[form].integrals;
        let integrands = integrals.iter().map(|integral| integral.integrand);
        for index in variant.expressions.inputs(integrands) {
            let input = &variant.inputs[index];
            let is_argument = matches!(input.role, Role::Test | Role::Trial);
            if input.is_declared() && !is_argument {
                required.insert(index);
            }
        }
        required.extend(integrals.iter().filter_map(|integral| integral.region));
    }
    Vec::from_iter(required)
}
