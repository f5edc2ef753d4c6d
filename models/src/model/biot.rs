//! The simulator as the kit sees it.

use std::marker::PhantomData;
use std::sync::Arc;

use poroform::TimePosition;
use poroform_kit::coupled::{Coupled, Physics};
use poroform_kit::{Checkpoint, Error, Input, Key, Model, Result, coupled_methods, join_keys};

use super::fluxes::MeanFluxes;
use super::problem::Problem;
use super::{migration, sizes};
use crate::medium::Domain;
use crate::physics;
use crate::physics::law::{Law, NoLaw, Recipe};
use crate::physics::mechanics::keys::InitialState;

/// The most keys of a user's own law.
const MAX_OWN_KEYS: usize = 32;

/// The simulator as a [`Model`] of the kit, with a [`Law`] of your own. [`poroform_kit::main`] makes it a command, and a
/// [`poroform_kit::Simulation`] steps it from Rust.
pub struct Biot<L = NoLaw> {
    pub(crate) domain: Arc<Domain>,
    pub(crate) coupled: Coupled,
    law: PhantomData<L>,
    sizes: Vec<(String, String)>,
    /// Whether a corner that is moved would start from other values.
    start_varies_with_place: bool,
}

impl<L: Law> Biot<L> {
    /// A constant cannot take its length from `L`, so it has room to spare.
    const PADDED_KEYS: &[Key] =
        &join_keys::<{ physics::KEYS.len() + MAX_OWN_KEYS }>(&[physics::KEYS, L::KEYS]);
}

impl<L> std::fmt::Debug for Biot<L> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Simulator on {} cells", self.domain.mesh().cell_count())
    }
}

impl<L: Law> Model for Biot<L> {
    const NAME: &str = "poroform";
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    const ABOUT: &str =
        "Biot poroelasticity, with heat, rock that yields, and permeability that changes with strain.";
    const KEYS: &[Key] = Self::PADDED_KEYS.split_at(physics::KEYS.len() + L::KEYS.len()).0;
    const STARTERS: &[(&str, &str)] = &[
        ("terzaghi", include_str!("../../starters/terzaghi.toml")),
        ("mandel", include_str!("../../starters/mandel.toml")),
        ("footing", include_str!("../../starters/footing.toml")),
        ("depletion", include_str!("../../starters/depletion.toml")),
        ("wells", include_str!("../../starters/wells.toml")),
        ("wellbore", include_str!("../../starters/wellbore.toml")),
        ("doublet", include_str!("../../starters/doublet.toml")),
        ("deck", include_str!("../../starters/deck.toml")),
        ("embankment", include_str!("../../starters/embankment.toml")),
        ("tunnel", include_str!("../../starters/tunnel.toml")),
        ("cavern", include_str!("../../starters/cavern.toml")),
        ("groningen", include_str!("../../starters/groningen.toml")),
    ];
    const STARTER_FILES: &[(&str, &str, &str)] = &[
        ("wellbore", "wellbore.msh", include_str!("../../starters/wellbore.msh")),
        ("deck", "deck.DATA", include_str!("../../starters/deck.DATA")),
        ("tunnel", "tunnel.msh", include_str!("../../starters/tunnel.msh")),
        ("cavern", "cavern.msh", include_str!("../../starters/cavern.msh")),
        ("groningen", "groningen.msh", include_str!("../../starters/groningen.msh")),
    ];
    const ADVICE: &str = "try solver.nonlinear = \"auto\", more solver.max_iterations or a shorter time.step";
    const FOOTNOTE: &str = "Tension is positive. Changes count from the start, and a stress with no direction is the mean of the three normal ones.";
    const FACET_SERIES: &str = "faults";

    fn new(input: &Input) -> Result<Self> {
        let mut problem = Problem::read(input, Recipe::of::<L>())?;
        let plan = problem.plan(input)?;
        let sizes = sizes::of_run(&problem.medium, &plan, input)?;
        let is_in_equilibrium = problem.mechanics().initial_state == InitialState::Equilibrium;
        let Problem { medium, physics, .. } = problem;
        let start_varies_with_place = medium.gravity != [0.0; 3]
            || medium.initial_pressure.formula.varies_in_space()
            || plan.traits.iter().any(|traits| traits.start_varies_with_place);

        let domain = Arc::new(Domain::new(medium, plan.spaces, input.mesh())?);
        let mut parts: Vec<Box<dyn Physics>> = Vec::new();
        for description in physics.all {
            parts.push(description.build(&domain, &parts)?);
        }
        parts.push(Box::new(MeanFluxes::default()));
        let coupled = Coupled::new(input, plan.settings, parts)?.starting_in_equilibrium(is_in_equilibrium);
        Ok(Self { domain, coupled, law: PhantomData, sizes, start_varies_with_place })
    }

    fn check(input: &Input) -> Result<Vec<(String, String)>> {
        let mut problem = Problem::read(input, Recipe::of::<L>())?;
        let plan = problem.plan(input)?;
        problem.physics.all.iter().for_each(|physics| physics.show_derived(input, &problem.medium));
        sizes::with_memory(&problem.medium, &plan, input)
    }

    coupled_methods!(coupled);

    /// The stored displacement does not fit the moved corners, and the next step would take the misfit for swelling.
    fn carried_over(&mut self, position: TimePosition) -> Result<()> {
        if position.steps == 0 {
            return self.start();
        }
        if self.start_varies_with_place {
            let message = "cannot resume: the deck's throws, gaps or pinch-outs are now closed differently, and with \
                           gravity or an initial formula of x, y or z the stored state does not fit the moved \
                           corners. The stored results still open; start afresh, with another --out to keep them";
            return Err(Error::new(poroform::ErrorKind::InvalidInput, message));
        }
        self.coupled.carried_over(position)
    }

    fn sizes(&mut self) -> Vec<(String, String)> {
        self.sizes.clone()
    }

    fn migrate(input: &Input, body: &[u8]) -> Result<Option<Checkpoint>> {
        migration::from_version_1(input, body)
    }
}
