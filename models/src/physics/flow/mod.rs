//! The balance of the fluid's mass, with Darcy's law and a permeability that may follow the strain. Its terms are
//! volumes per second.

pub mod alteration;
mod checkerboard;
mod darcy;
pub mod forms;
mod input;
pub mod keys;
mod matrices;
mod outputs;
mod paces;
mod penalty_check;
mod terms;
mod validity;

use std::sync::Arc;

use poroform_kit::coupled::Physics;
use poroform_kit::{Input, Result};

use super::module::{Description, Module, Traits};
use crate::medium::spaces::Spaces;
use crate::medium::{Domain, Medium};
pub use input::FlowInput;
pub use terms::Flow;

pub const MODULE: Module = Module {
    keys: keys::KEYS,
    preset: None,
    read: |input, medium, _| Ok(Some(Box::new(FlowInput::read(input, medium)?))),
};

impl Description for FlowInput {
    fn plan(&mut self, input: &Input, medium: &mut Medium, spaces: &Spaces) -> Result<()> {
        let ranks = input.ranks();
        let outcome = if ranks.rank() == 0 { penalty_check::check(self, medium, spaces) } else { Ok(()) };
        poroform_kit::Error::agree(ranks, outcome)
    }

    fn traits(&self, _: &Medium) -> Result<Traits> {
        Ok(Traits { changes_matrix: self.alteration.is_some(), ..Traits::default() })
    }

    fn show_derived(&self, input: &Input, medium: &Medium) {
        outputs::show_derived(input, medium);
    }

    fn build(self: Box<Self>, domain: &Arc<Domain>, _: &[Box<dyn Physics>]) -> Result<Box<dyn Physics>> {
        Ok(Box::new(Flow::new(*self, domain)?))
    }
}
