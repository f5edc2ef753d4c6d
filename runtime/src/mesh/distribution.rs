//! How a rank's part of a mesh lies in the whole.

use crate::parallel::Communicator;

/// What a rank's part of a mesh knows of the whole.
#[derive(Clone)]
pub(crate) struct Distribution {
    pub communicator: Communicator,
    /// For each cell, its rank, and its number in the whole mesh.
    pub owners: Vec<u32>,
    pub whole_cells: Vec<usize>,
    pub(super) whole_facets: Vec<usize>,
    pub(super) whole_vertices: Vec<usize>,
    /// The facets that have one cell here, but two in the whole.
    pub(super) is_cut: Vec<bool>,
}
