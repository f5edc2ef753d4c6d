//! What a case says of mechanics.

use poroform_kit::{Input, InputError};

use super::boundaries::Boundaries;
use super::initial_stress::InitialStress;
use super::keys::{self, DisplacementFrom, InitialState};
use super::supports;
use crate::medium::Medium;

pub struct MechanicsInput {
    pub initial_state: InitialState,
    /// If and only if that state is stressed.
    pub initial_stress: Option<InitialStress>,
    pub boundaries: Boundaries,
    pub displacement_from: DisplacementFrom,
    pub probe_stress: bool,
}

impl MechanicsInput {
    pub fn read(input: &Input, medium: &Medium) -> Result<Self, InputError> {
        let is_stressed = input.has(keys::STRESS);
        let initial_state = match is_stressed {
            true => InitialState::Stressed,
            false => input.choice(keys::INITIAL_STATE, &keys::INITIAL_STATES)?,
        };
        let boundaries = Boundaries::read(input, initial_state, medium.is_axisymmetric)?;
        let initial_stress = is_stressed.then(|| InitialStress::read(input, medium)).transpose()?;
        supports::check(medium, &boundaries, input)?;
        Ok(Self {
            initial_state,
            initial_stress,
            boundaries,
            displacement_from: input.choice(keys::DISPLACEMENT_FROM, &keys::DISPLACEMENT_ORIGINS)?,
            probe_stress: input.flag(keys::PROBE_STRESS)?,
        })
    }
}
