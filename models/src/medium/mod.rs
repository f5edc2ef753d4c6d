//! The porous medium, which all physics share: its rock, its fluid, its cells and its spaces.

pub mod cells;
mod centring;
mod description;
pub mod diffusion;
mod discretization;
mod domain;
pub mod embedding;
pub mod fit;
mod fluid;
pub mod geometry;
mod initial;
pub mod keys;
pub mod layer;
mod moduli;
pub mod named;
pub mod notices;
mod part;
pub mod penalty;
pub mod pieces;
pub mod plausibility;
mod pores;
mod rock;
pub mod sampling;
pub mod sides;
pub mod spaces;
pub mod tensor;
pub mod vectors;

pub use description::{Medium, Presets};
pub use discretization::Discretization;
pub use domain::{
    BORE_VISCOSITY_RATIO, DENSITY_RATIO, DISPLACEMENT, Domain, FREE_STRAIN, INITIAL_MEAN_STRESS, MEAN_STRESS,
    PLASTIC_STRAIN, PRESSURE, VISCOSITY_RATIO,
};
pub use initial::InitialField;
pub use part::Part;
pub use pores::Leak;
pub use poroform_medium_forms as forms;
pub use rock::Rock;
