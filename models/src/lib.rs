//! A Biot poroelasticity simulator with enriched Galerkin pressure.
//!
//! Read or build a [`Case`], and step it as a [`Simulation`]. The `poroform` command does the same, and
//! writes the results to a folder. Both stand on [`poroform_kit`].

mod case;
mod medium;
mod model;
mod physics;
mod simulation;

pub use case::{Boundary, Case, Fault, Material, Well};
pub use model::{Biot as Simulator, FacetFluxes, Quantity};
pub use physics::law::{Law, NoLaw};
pub use poroform_kit::{Error, InputError, Origin, Record, Value};
pub use poroform_laws as laws;
pub use simulation::Simulation;

/// The entry point of this crate's binary. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub fn poroform() -> std::process::ExitCode {
        poroform_kit::main::<crate::model::Biot>()
    }
}
