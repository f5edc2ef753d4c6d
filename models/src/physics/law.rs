//! How a law of the user's own joins the simulator.

use poroform::Pointwise;
use poroform_kit::Key;

/// A law of your own, for a [`Simulator`](crate::Simulator). `docs/writing-a-law.md` builds one up.
///
/// A cell has it if a material gives that cell any of its keys. Each constant of its functions takes its value by name: from
/// [`material_point`](crate::laws::material_point), from its state, from the key whose path ends in that name, or from
/// the rock's `poisson_ratio`, `porosity` and `biot_coefficient`.
pub trait Law {
    /// Up to 32 numbers in `material`, as [`keys!`](poroform_kit::keys) lists them.
    const KEYS: &'static [Key];
    /// Gives a `response`, and then the new value of each part of the state.
    const UPDATE: Pointwise;
    /// The names of the constants that it remembers at each point, which hold up to 15 numbers in all.
    const STATE: &'static [&'static str] = &[];
    /// Gives that state from the initial stress. Without it, each part starts from the key of its name, or else from zero.
    const START: Option<Pointwise> = None;
}

/// The simulator has only the laws that it comes with.
#[derive(Clone, Copy, Debug)]
pub struct NoLaw;

impl Law for NoLaw {
    const KEYS: &'static [Key] = &[];
    const UPDATE: Pointwise = poroform_laws::norton::point::update;
}

/// A [`Law`] as a value.
#[derive(Clone, Copy)]
pub struct Recipe {
    pub keys: &'static [Key],
    pub update: Pointwise,
    pub state: &'static [&'static str],
    pub start: Option<Pointwise>,
}

impl Recipe {
    pub const fn of<L: Law>() -> Self {
        Self { keys: L::KEYS, update: L::UPDATE, state: L::STATE, start: L::START }
    }

    /// For a law with no keys of its own and no state.
    pub const fn plain(update: Pointwise) -> Self {
        Self { keys: &[], update, state: &[], start: None }
    }
}
