//! Strong conditions, tied unknowns, linear equations, and the removal of an enriched space's null vectors.

mod data;
mod linear;
mod normal;
mod periodic;
mod relations;
mod selection;
mod statements;

pub use data::Constraints;
pub use selection::Subspace;
