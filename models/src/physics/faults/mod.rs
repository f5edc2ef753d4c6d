//! Faults: interior facets that may hinder the flow, and whose tractions are judged against Coulomb's strength.

mod fault;
mod fluxes;
pub mod forms;
mod keys;
mod leakage;
mod outputs;
mod terms;
mod tractions;

use std::sync::Arc;

use poroform_kit::coupled::Physics;
use poroform_kit::{Input, InputError, Result};

use super::flow::Flow;
use super::module::{Description, Descriptions, Module, built};
use crate::medium::{Domain, Leak, Medium};
use fault::Fault;
pub use fluxes::{passing_sides, side_outflows};
use leakage::Leakage;
pub use terms::Faults;

pub const MODULE: Module = Module { keys: keys::KEYS, preset: None, read };

/// The faults of a case that has some.
struct FaultsInput(Vec<Fault>);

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
    Ok(if faults.is_empty() { None } else { Some(Box::new(FaultsInput(faults))) })
}

impl Description for FaultsInput {
    fn build(
        self: Box<Self>,
        domain: &Arc<Domain>,
        earlier: &[Box<dyn Physics>],
    ) -> Result<Box<dyn Physics>> {
        let flow: &Flow = built(earlier).expect("flow is always on");
        Ok(Box::new(Faults::new(self.0, domain, Leakage::new(domain, flow))))
    }
}
