//! Permeability that follows the strain. The law enters the forms as one factor for each cell, and Newton's method as the
//! derivative by that factor times the law's own slope, so a typed formula is as exact as a built-in one.

mod cells;
mod corners;
mod input;
mod law;
mod path;
mod permeability;
#[cfg(test)]
mod tests;

pub use cells::Ratios;
pub use input::{Alteration, Law};
pub use law::{CellLaw, NotFinite};
pub use permeability::{Linearization, Permeability};
