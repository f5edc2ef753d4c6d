//! Faults: interior facets that may hinder the flow, and that slide and open by Coulomb's law or are judged by it.

mod fault;
mod fluxes;
pub mod forms;
mod keys;
mod leakage;
mod outputs;
mod sliding;
mod terms;
mod tractions;

use std::collections::HashSet;
use std::sync::Arc;

use poroform_kit::coupled::Physics;
use poroform_kit::{Input, InputError, Result};

use super::flow::Flow;
use super::mechanics::Mechanics;
use super::module::{Description, Descriptions, Module, Traits, built};
use crate::medium::{Domain, Leak, Medium, Part};
use fault::Fault;
pub use fluxes::{passing_sides, side_outflows};
use leakage::Leakage;
use sliding::Sliding;
pub use terms::Faults;

pub const MODULE: Module = Module { keys: keys::KEYS, preset: None, read };

/// The faults of a case that has some.
struct FaultsInput {
    faults: Vec<Fault>,
    /// For each, whether it helps to cut a block off.
    bound_blocks: Vec<bool>,
}

fn read(
    input: &Input,
    medium: &mut Medium,
    _: &Descriptions,
) -> Result<Option<Box<dyn Description>>, InputError> {
    let faults = Fault::read_all(input)?;
    faults
        .iter()
        .zip(input.entries(keys::FAULT))
        .try_for_each(|(fault, entry)| fault.require_lasting_rock(medium, &entry))?;
    let leak = |fault: &Fault| Some(Leak { leakance: fault.leakance.clone()?, facets: fault.facets.clone() });
    medium.pores.set_leaks(faults.iter().filter_map(leak).collect());
    let sliding = faults.iter().filter(|fault| fault.sliding().is_some());
    let parting: HashSet<_> = sliding.flat_map(|fault| fault.facets.indices()).collect();
    medium.parting =
        (!parting.is_empty()).then(|| medium.mesh.facets_where(|facet| parting.contains(&facet)));
    let bound_blocks = sliding::bound_blocks(&faults, medium);
    Ok(if faults.is_empty() { None } else { Some(Box::new(FaultsInput { faults, bound_blocks })) })
}

impl Description for FaultsInput {
    fn traits(&self, medium: &Medium) -> Result<Traits> {
        let slides = medium.parting.is_some();
        Ok(Traits { has_tangents: slides, changes_matrix: slides, ..Traits::default() })
    }

    fn build(
        self: Box<Self>,
        domain: &Arc<Domain>,
        earlier: &[Box<dyn Physics>],
    ) -> Result<Box<dyn Physics>> {
        let flow: &Flow = built(earlier).expect("flow is always on");
        let mechanics: &Mechanics = built(earlier).expect("mechanics is always on");
        let Self { mut faults, bound_blocks } = *self;
        faults.iter_mut().for_each(|fault| Part::of(domain.mesh()).facets(&mut fault.facets));
        let sliding = Sliding::new(domain, mechanics, &faults, bound_blocks)?;
        Ok(Box::new(Faults::new(faults, domain, Leakage::new(domain, flow), sliding)))
    }
}
