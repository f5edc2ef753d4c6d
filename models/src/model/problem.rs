//! A case checked and resolved on its whole mesh, in SI: all that its physics need, and nothing left to refuse.

use poroform_kit::coupled::Settings;
use poroform_kit::{Input, InputError, Result, Time};

use super::level;
use crate::medium::spaces::Spaces;
use crate::medium::{Medium, Presets, plausibility};
use crate::physics::MODULES;
use crate::physics::flow::FlowInput;
use crate::physics::law::Recipe;
use crate::physics::mechanics::MechanicsInput;
use crate::physics::module::{Descriptions, Traits};
use crate::physics::wells::{Well, WellsInput};

pub struct Problem {
    pub medium: Medium,
    pub physics: Descriptions,
    pub settings: Settings,
    pub time: Time,
}

/// What is settled on the whole mesh, before that is divided among ranks.
pub struct Plan {
    pub spaces: Spaces,
    /// Of each physics that is on.
    pub traits: Vec<Traits>,
    pub settings: Settings,
}

impl Problem {
    pub fn read(input: &Input, own_law: Recipe) -> Result<Self, InputError> {
        let whole = &input.whole();
        let mut presets = Presets::default();
        MODULES
            .iter()
            .filter_map(|module| module.preset)
            .try_for_each(|preset| preset(whole, &mut presets))?;
        let mut medium = Medium::read(whole, &presets)?;
        plausibility::notices(&medium, whole).into_iter().for_each(|notice| input.notify(notice));
        let mut physics = Descriptions { all: Vec::new(), own_law };
        for module in MODULES {
            let description = (module.read)(whole, &mut medium, &physics)?;
            physics.all.extend(description);
        }
        let problem = Self { medium, physics, settings: Settings::read(input)?, time: input.time() };
        for phase in 0..problem.medium.phases.count() {
            let sealing = level::Sealing {
                medium: &problem.medium,
                drains: &problem.flow().conditions[phase].drains,
                supports: &problem.mechanics().boundaries[phase],
                wells: problem.wells(),
                phase,
            };
            sealing.check(whole)?;
        }
        Ok(problem)
    }

    /// Also finds the mistakes in a case that only the discrete method shows.
    pub fn plan(&mut self, input: &Input) -> Result<Plan> {
        let spaces = Spaces::new(&self.medium, self.medium.enriched_cells())?;
        self.physics.all.iter_mut().try_for_each(|physics| physics.plan(input, &mut self.medium, &spaces))?;
        let traits = self.traits()?;
        let is_constant =
            self.medium.phases.count() == 1 && !traits.iter().any(|traits| traits.changes_matrix);
        let settings = self.settings.clone().with_constant_matrices(is_constant);
        let settings = settings.with_tangents(traits.iter().any(|traits| traits.has_tangents));
        Ok(Plan { spaces, traits, settings })
    }

    pub fn traits(&self) -> Result<Vec<Traits>> {
        self.physics.all.iter().map(|physics| physics.traits(&self.medium)).collect()
    }

    pub fn flow(&self) -> &FlowInput {
        self.physics.of()
    }

    pub fn mechanics(&self) -> &MechanicsInput {
        self.physics.of()
    }

    pub fn wells(&self) -> &[Well] {
        self.physics.get::<WellsInput>().map_or(&[], |input| &input.wells)
    }
}

impl Plan {
    /// The unknowns that are solved together.
    pub fn unknown_count(&self) -> usize {
        self.spaces.counts().iter().sum()
    }
}
