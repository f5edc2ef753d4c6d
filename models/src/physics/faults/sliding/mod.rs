//! Faults that slide and open.
//!
//! The displacement is cut along them, and Coulomb's law acts between each *pair* of nodes that face each other. It takes its
//! traction from the reactions of those nodes. So a pair that sticks is unbroken rock, whatever law or load that rock has.

mod bernstein;
mod blocks;
mod contact;
mod errors;
mod events;
mod forms;
mod increment;
mod loads;
mod pairs;
mod reactions;
mod results;
mod springs;
mod tangent;

pub use blocks::bound_blocks;
pub use increment::Sliding;
pub use results::OnFacet;
