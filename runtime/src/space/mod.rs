//! Function spaces, their fields, and constraints on their unknowns.

mod any_space;
mod arithmetic;
mod constraints;
mod cut;
mod element;
mod facet_nodes;
mod facet_terms;
mod field;
mod interpolation;
mod lines;
mod mixed;
mod nodes;
mod on_cell;
mod on_facets;
mod part;
mod pieces;
mod places;
mod quantities;
mod redundancy;
mod sharing;
mod synchronize;
mod typed;
mod value;

pub use any_space::AnySpace;
pub use constraints::{Constraints, Subspace};
pub use element::{
    BDM, Bubble, CG, CR, DG, Dynamic, EG, Element, Enriched, FacetCG, FacetDG, FacetQuadrature, N1curl,
    Quadrature, RT, Real, SymmetricTensor, Tensor, Vector,
};
pub use field::{AnyField, Field};
pub(crate) use nodes::{ABSENT, NodeMap, support};
pub(crate) use on_cell::padded;
pub(crate) use part::SpacePart;
pub use places::FacetNode;
pub use typed::Space;
pub(crate) use value::Flatten;
pub use value::{Entries, Value};
