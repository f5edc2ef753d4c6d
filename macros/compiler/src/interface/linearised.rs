//! Pairs each residual with its Jacobian.

use super::Interface;
use crate::parse::ast::Space;

/// A linear form, and the only form that is its `derivative` by a coefficient in its test space.
#[derive(Clone, Copy)]
pub struct Linearised<'a> {
    pub residual: &'a Interface<'a>,
    pub jacobian: &'a Interface<'a>,
    /// The coefficient that the derivative is taken by, and its space.
    pub unknown: usize,
    pub space: &'a Space,
}

pub fn linearised<'a>(forms: &'a [Interface<'a>]) -> Vec<Linearised<'a>> {
    let pairs: Vec<_> = forms.iter().filter_map(|form| with_its_residual(form, forms)).collect();
    let is_alone = |pair: &&Linearised| {
        pairs.iter().filter(|other| other.residual.index == pair.residual.index).count() == 1
    };
    pairs.iter().filter(is_alone).copied().collect()
}

fn with_its_residual<'a>(jacobian: &'a Interface<'a>, forms: &'a [Interface<'a>]) -> Option<Linearised<'a>> {
    let origin @ (index, unknown) = jacobian.form().derivative_of?;
    let residual = &forms[index];
    let space = jacobian.variants[0].inputs[unknown].space.as_ref()?;
    let is_that_space =
        |other: Option<&Space>| other.is_some_and(|other| other.to_string() == space.to_string());
    let fits = jacobian
        .variants
        .iter()
        .all(|variant| variant.forms[jacobian.index].derivative_of == Some(origin))
        && [residual.test_space, jacobian.test_space, jacobian.trial_space].into_iter().all(is_that_space)
        && residual.trial_space.is_none()
        && residual.bindings.contains(&unknown)
        && residual.group_of(unknown).is_none()
        && jacobian.bindings.iter().all(|input| residual.bindings.contains(input));
    fits.then_some(Linearised { residual, jacobian, unknown, space })
}
