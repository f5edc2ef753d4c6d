//! A Biot poroelasticity simulator with enriched Galerkin pressure.

#[allow(dead_code)]
mod case;
#[allow(dead_code)]
mod plot;
#[allow(dead_code, unused_imports)]
mod problem;
#[allow(dead_code)]
mod report;
#[allow(dead_code)]
mod values;

pub use case::{Boundary, Case, InputError, Material, Value, Well};
