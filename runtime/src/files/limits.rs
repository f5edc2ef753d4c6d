//! The limits on what is read from one file, so that a wrong count cannot use up the memory.

use crate::mesh::MAX_CELLS;

/// The most nodes in a file, used or not.
pub(crate) const MAX_NODES: usize = 200_000_000;

/// The most numbers that are read from one VTU file, Exodus file or deck, once expanded.
pub(crate) const MAX_VALUES: usize = 500_000_000;

pub(crate) fn check_counts(nodes: usize, cells: usize) -> Result<(), String> {
    check_limit(nodes, "nodes", "MAX_NODES", MAX_NODES)?;
    check_limit(cells, "elements", "MAX_CELLS", MAX_CELLS)
}

pub(crate) fn check_limit(count: usize, what: &str, name: &str, limit: usize) -> Result<(), String> {
    if count <= limit {
        return Ok(());
    }
    Err(format!(
        "the file declares {count} {what}, above the limit {name} = {limit}; use a coarser mesh, or if the count \
         is wrong, save the mesh again"
    ))
}
