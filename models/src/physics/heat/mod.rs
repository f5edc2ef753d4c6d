//! The balance of heat: conducted by the rock, and carried by the fluid. Its terms are in W, and its unknowns in K.
//!
//! `conduction` and `advection` make up its equation. The solution may ripple at a front, so `limiting` then corrects
//! the heat that cells exchange, which is their `budget`. `feedback` acts on the other physics.

mod advection;
mod bores;
mod bounds;
mod budget;
mod buoyancy;
mod conduction;
mod equation;
mod feedback;
mod flows;
mod flushed;
mod forms;
mod given_rock;
mod input;
mod keys;
mod limiter;
mod limiting;
mod nodes;
mod operators;
mod outputs;
mod plausibility;
mod span;
mod terms;
#[cfg(test)]
mod tests;
mod transport;
mod upwind;
mod validity;
mod viscosity;

use std::sync::Arc;

use poroform_kit::coupled::Physics;
use poroform_kit::{Input, InputError, Result};

use super::module::{Description, Descriptions, Module, Traits};
use super::wells::WellsInput;
use crate::medium::{Domain, InitialField, Medium, Presets, spaces};
use equation::TEMPERATURE;
use input::HeatInput;

pub const MODULE: Module = Module { keys: keys::KEYS, preset: Some(preset), read };

fn preset(input: &Input, presets: &mut Presets) -> Result<(), InputError> {
    presets.viscosity = viscosity::reference(input)?;
    presets.needs_balance = input.has(keys::INITIAL_TEMPERATURE).then_some("heat");
    Ok(())
}

fn read(
    input: &Input,
    medium: &mut Medium,
    earlier: &Descriptions,
) -> Result<Option<Box<dyn Description>>, InputError> {
    let Some(initial) = InitialField::read(input, keys::INITIAL_TEMPERATURE)? else { return Ok(None) };
    let wells = earlier.get::<WellsInput>().map_or(&[][..], |input| &input.wells);
    let heat = HeatInput::read(input, medium, wells, initial)?;
    given_rock::require_rest(&heat, medium, input.time().end())?;
    plausibility::notices(&heat, medium, wells, input.time().end())
        .into_iter()
        .for_each(|notice| input.notify(notice));
    Ok(Some(Box::new(heat)))
}

impl Description for HeatInput {
    fn traits(&self, Medium { mesh, discretization, .. }: &Medium) -> Result<Traits> {
        let unknowns = spaces::scalar(mesh, discretization)?.unknown_count();
        // The matrices of advection join the nodes of neighbouring cells.
        let corners = mesh.cell_kind().vertex_count();
        let nodes = if discretization.degree == 1 { corners } else { corners * (corners + 1) / 2 };
        let entries = mesh.cell_count() * nodes * nodes * (1 + mesh.cell_facets(0).len());
        Ok(Traits {
            field: Some((TEMPERATURE, unknowns)),
            memory: 25.0 * entries as f64 + 2300.0 * unknowns as f64,
            changes_matrix: self.viscosity.is_some(),
            start_varies_with_place: self.initial.formula.varies_in_space(),
            key_after_version_1: Some("initial.temperature"),
            has_tangents: false,
        })
    }

    fn show_derived(&self, input: &Input, medium: &Medium) {
        outputs::show_derived(self, input, medium);
    }

    fn build(
        self: Box<Self>,
        domain: &Arc<Domain>,
        earlier: &[Box<dyn Physics>],
    ) -> Result<Box<dyn Physics>> {
        Ok(Box::new(terms::Heat::new(*self, domain, earlier)?))
    }
}
