//! The balance of forces in linearly elastic rock, with its loads and its supports. Tension is positive.

mod boundaries;
mod elasticity;
pub mod forms;
mod holds;
mod initial_stress;
mod input;
pub mod keys;
mod loads;
mod outputs;
mod recovery;
mod roller_conflicts;
mod rollers;
mod supports;
mod surfaces;
mod terms;

use std::sync::Arc;

use poroform_kit::Result;
use poroform_kit::coupled::Physics;

use super::module::{Description, Module};
use crate::medium::Domain;
pub use boundaries::Boundaries;
pub use input::MechanicsInput;
pub use terms::Mechanics;

pub const MODULE: Module = Module {
    keys: keys::KEYS,
    preset: None,
    read: |input, medium, _| Ok(Some(Box::new(MechanicsInput::read(input, medium)?))),
};

impl Description for MechanicsInput {
    fn build(self: Box<Self>, domain: &Arc<Domain>, _: &[Box<dyn Physics>]) -> Result<Box<dyn Physics>> {
        Ok(Box::new(Mechanics::new(*self, domain)?))
    }
}
