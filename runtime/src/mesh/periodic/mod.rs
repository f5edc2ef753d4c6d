//! Pairs of boundaries of which one repeats the other.

mod join;
mod links;
mod overlaps;
mod periodicity;
mod seams;

pub(crate) use links::{IDENTITY, Link, Links, Rotation};
pub(crate) use overlaps::Covered;
pub(crate) use periodicity::MATCHING;
pub use periodicity::Periodicity;
pub(super) use seams::Seams;
