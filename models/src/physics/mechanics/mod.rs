//! The balance of forces in rock that is elastic or has a law, with its loads and its supports. Tension is positive.

mod boundaries;
mod elasticity;
pub mod forms;
mod holds;
mod initial_stress;
mod input;
pub mod keys;
mod laws;
mod loads;
mod origin;
mod outputs;
mod reactions;
mod recovery;
mod release;
mod roller_conflicts;
mod rollers;
mod stress;
mod supports;
mod surfaces;
mod terms;

use std::sync::Arc;

use poroform_kit::coupled::Physics;
use poroform_kit::{Key, Result, join_keys, key_count};

use super::module::{Description, Module, Traits};
use crate::medium::{Domain, Medium};
pub use boundaries::Boundaries;
pub use input::MechanicsInput;
pub use terms::Mechanics;

const KEY_LISTS: &[&[Key]] = &[keys::KEYS, laws::keys::KEYS];

pub const MODULE: Module = Module {
    keys: &join_keys::<{ key_count(KEY_LISTS) }>(KEY_LISTS),
    preset: Some(laws::preset),
    read: |input, medium, earlier| Ok(Some(Box::new(MechanicsInput::read(input, medium, earlier)?))),
};

impl Description for MechanicsInput {
    fn traits(&self, medium: &Medium) -> Result<Traits> {
        let has_tangents = self.laws.as_ref().is_some_and(|laws| !laws.is_elastic());
        let memory = self.laws.as_ref().map_or(0.0, |laws| laws.memory(medium));
        Ok(Traits { memory, has_tangents, changes_matrix: has_tangents, ..Traits::default() })
    }

    fn build(self: Box<Self>, domain: &Arc<Domain>, _: &[Box<dyn Physics>]) -> Result<Box<dyn Physics>> {
        Ok(Box::new(Mechanics::new(*self, domain)?))
    }
}
