//! Meshes of reservoirs: `deck` reads Eclipse decks, and `burden` surrounds a reservoir with rock.
//!
//! A deck or a grid leaves a `lattice` of rows, columns and layers in its mesh, which a burden continues outward.

mod burden;
pub(crate) mod deck;
mod lattice;

pub use burden::Burden;
