//! The cells that a well passes through, and how freely each gives fluid to it.

use crate::error::Result;
use crate::problem::{Problem, Well};

pub struct Perforation {
    pub cell: usize,
    /// The volume per second, for each pascal by which the cell's mean pressure exceeds the well's.
    pub index: f64,
}

pub fn perforations(_: &Problem, well: &Well) -> Result<Vec<Perforation>> {
    Err(well.origin.error("this build has no well index").into())
}
