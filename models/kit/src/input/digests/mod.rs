//! Digests of what a case means, by which a resumed run tells whether it is still the same problem.
//!
//! Checkpoints store them, so a change here is a change of the checkpoint format. A key that has its default has no
//! digest, so a model can gain keys and still resume older runs.

mod digest;
mod of_keys;
mod past;
mod shortened;
mod shortening;
mod timed;

pub(super) use digest::{Digest, of_facet};
pub(crate) use of_keys::Digests;
pub(super) use past::Past;
pub(super) use shortening::Shortening;
pub(super) use timed::{Place, Timed};
