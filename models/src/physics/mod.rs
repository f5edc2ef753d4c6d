//! The physics of the simulator. Each folder has its keys, forms, terms, outputs and checks, and may build on those that
//! are listed before it.

pub mod law;
pub mod module;

use poroform_kit::coupled::Settings;
use poroform_kit::{Key, Phases, join_keys, key_count};

use crate::medium::named;
use module::Module;

macro_rules! physics {
    ($($name:ident,)*) => {
        $(pub mod $name;)*

        pub const MODULES: &[Module] = &[$($name::MODULE),*];
        const KEY_LISTS: &[&[Key]] = &[crate::medium::keys::KEYS, $($name::MODULE.keys,)* named::KEYS, Phases::KEYS, Settings::KEYS];
    };
}

physics! {
    flow,
    mechanics,
    wells,
    faults,
    heat,
}

/// All keys of a case, but for the kit's own.
pub const KEYS: &[Key] = &join_keys::<{ key_count(KEY_LISTS) }>(KEY_LISTS);
