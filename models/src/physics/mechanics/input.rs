//! What a case says of mechanics.

use poroform_kit::{Input, InputError};

use super::boundaries::Boundaries;
use super::initial_stress::InitialStress;
use super::keys::{self, DisplacementFrom, InitialState};
use super::laws::LawsInput;
use super::supports;
use crate::medium::Medium;
use crate::physics::flow::FlowInput;
use crate::physics::module::Descriptions;

pub struct MechanicsInput {
    pub initial_state: InitialState,
    /// If and only if that state is stressed.
    pub initial_stress: Option<InitialStress>,
    /// For each phase.
    pub boundaries: Vec<Boundaries>,
    pub laws: Option<LawsInput>,
    /// Whether permeability follows the stress or the plastic strain.
    pub offers_stress: bool,
    pub displacement_from: DisplacementFrom,
    pub probe_stress: bool,
}

impl MechanicsInput {
    pub fn read(input: &Input, medium: &mut Medium, earlier: &Descriptions) -> Result<Self, InputError> {
        let is_stressed = input.has(keys::STRESS);
        let initial_state = match is_stressed {
            true => InitialState::Stressed,
            false => input.choice(keys::INITIAL_STATE, &keys::INITIAL_STATES)?,
        };
        let views = input.in_phases()?;
        let in_phase = |(phase, view): (usize, &Input)| {
            let act_at_start = phase == 0 && initial_state == InitialState::Equilibrium;
            Boundaries::read(input, view, act_at_start, medium.is_axisymmetric)
        };
        let boundaries = views.iter().enumerate().map(in_phase).collect::<Result<Vec<_>, _>>()?;
        let initial_stress = is_stressed.then(|| InitialStress::read(input, medium)).transpose()?;
        for (phase, boundaries) in boundaries.iter().enumerate() {
            supports::check(medium, boundaries, phase, input)?;
        }
        let alteration = earlier.of::<FlowInput>().alteration.as_ref();
        Ok(Self {
            laws: LawsInput::read(input, medium, earlier.own_law, initial_stress.as_ref())?,
            offers_stress: alteration.is_some_and(|alteration| alteration.law.follows_stress()),
            initial_state,
            initial_stress,
            boundaries,
            displacement_from: input.choice(keys::DISPLACEMENT_FROM, &keys::DISPLACEMENT_ORIGINS)?,
            probe_stress: input.flag(keys::PROBE_STRESS)?,
        })
    }
}
