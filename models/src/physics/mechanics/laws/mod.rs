//! Rock that yields, creeps or is placed.
//!
//! The stiffness stays that of Hooke's law. At the quadrature points of these cells a law adds a *correction* to Hooke's
//! stress, and a tangent to the stiffness where it is not elastic. So other cells pay nothing, and multigrid keeps its matrix.

mod binding;
mod errors;
mod failure;
mod forms;
mod increment;
mod input;
pub mod keys;
mod memory;
mod outputs;
mod points;
mod start;
mod tangent;

pub use increment::Laws;
pub use input::{LawsInput, preset};
