//! All physics of a case as one model of the kit.

mod biot;
mod fluxes;
mod level;
mod memory;
mod migration;
mod problem;
mod results;
mod sizes;
#[cfg(test)]
pub mod tests;

pub use biot::Biot;
pub use results::{FacetFluxes, Quantity};
