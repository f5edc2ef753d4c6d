//! A Biot poroelasticity simulator with enriched Galerkin pressure.
//!
//! Read or build a [`Case`], and step it as a [`Simulation`]. The `poroform` command does the same, and
//! writes the results to a folder.

mod activity;
mod biot;
mod case;
mod cli;
mod error;
mod paper;
mod plot;
mod problem;
mod report;
mod run;
mod values;

pub use biot::{FacetFluxes, Quantity, Record, Simulation};
pub use case::{Boundary, Case, InputError, Material, Value, Well};
pub use error::Error;

/// The entry points of this crate's binaries. They may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::cli::main as poroform;
    pub use crate::paper::main as poroform_paper;
}
