//! Wells: the pressure in each bore, and what it takes from the cells that it passes through.
//!
//! Every rank has all of each well, and learns the state of its cells from their owners.

mod bore;
mod control;
mod forms;
mod index;
pub mod keys;
mod links;
mod memory;
mod orders;
mod outputs;
mod terms;
mod well;
mod zone;

use std::sync::Arc;

use poroform_kit::coupled::Physics;
use poroform_kit::words::clip;
use poroform_kit::{Condition, Input, InputError, Result};

use super::flow::FlowInput;
use super::flow::alteration::Alteration;
use super::module::{Description, Descriptions, Module};
use crate::medium::spaces::Spaces;
use crate::medium::{Domain, Medium};
use bore::Bore;
pub use orders::{Order, unknown_well};
pub use terms::{Draw, Intake, Wells};
pub use well::{Control, Well};
pub use zone::Zone;

pub const MODULE: Module = Module { keys: keys::KEYS, preset: None, read };

/// What a case says of its wells. It has some.
pub struct WellsInput {
    pub wells: Vec<Well>,
    drains: Vec<Condition>,
    alteration: Option<Alteration>,
    /// One for each well, once they are planned.
    bores: Vec<Bore>,
}

fn read(
    input: &Input,
    medium: &mut Medium,
    earlier: &Descriptions,
) -> Result<Option<Box<dyn Description>>, InputError> {
    let read_well = |entry| Well::read(entry, medium);
    let wells = input.entries(keys::WELL).iter().map(read_well).collect::<Result<Vec<_>, _>>()?;
    if wells.is_empty() {
        return Ok(None);
    }
    let FlowInput { conditions, alteration, .. } = earlier.of();
    Ok(Some(Box::new(WellsInput {
        wells,
        drains: conditions[0].drains.clone(),
        alteration: alteration.clone(),
        bores: Vec::new(),
    })))
}

impl Description for WellsInput {
    fn plan(&mut self, input: &Input, medium: &mut Medium, _: &Spaces) -> Result<()> {
        let completions = index::complete_all(medium, &self.drains, &self.wells)?;
        for ((well, entry), perforations) in self.wells.iter().zip(input.entries(keys::WELL)).zip(completions)
        {
            if perforations.iter().any(|perforation| medium.phases.moves(&medium.mesh, perforation.cell)) {
                let cause = format!("well `{}` draws on a cell that is placed or removed", clip(&well.name));
                return Err(entry.own_origin().error(cause).remedy("keep it to the rock that stays").into());
            }
            if !perforations.iter().any(|perforation| medium.pores.is_free(perforation.cell)) {
                input.notify(format!(
                    "well `{}` has no effect, since the pressure around it is given",
                    clip(&well.name)
                ));
            }
            perforations.iter().for_each(|perforation| medium.is_perforated[perforation.cell] = true);
            self.bores.push(Bore::new(medium, self.alteration.as_ref(), well, &perforations));
        }
        Ok(())
    }

    fn build(self: Box<Self>, domain: &Arc<Domain>, _: &[Box<dyn Physics>]) -> Result<Box<dyn Physics>> {
        Ok(Box::new(Wells::new(self.wells, self.bores, domain)?))
    }
}
