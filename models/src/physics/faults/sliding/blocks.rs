//! Finds the faults that cut a block off the rest, so that only their strength may hold it.

use crate::medium::Medium;
use crate::medium::pieces::Pieces;
use crate::physics::faults::fault::Fault;

/// For each fault of the whole mesh, whether it slides and has a facet between two blocks.
pub fn bound_blocks(faults: &[Fault], Medium { mesh, parting, .. }: &Medium) -> Vec<bool> {
    let Some(parting) = parting else { return vec![false; faults.len()] };
    let blocks = Pieces::joined(mesh, |_| true, |facet| !parting.contains(facet)).of_cells;
    let divides = |&facet: &usize| {
        let (one, other) = mesh.facet_cells(facet);
        other.is_some_and(|other| blocks[one] != blocks[other])
    };
    faults
        .iter()
        .map(|fault| fault.sliding().is_some() && fault.facets.indices().iter().any(divides))
        .collect()
}
