//! Finds where cells touch without sharing a facet, as at hanging nodes or at points that were never merged.

use rayon::prelude::*;

use super::Mesh;

/// How far beyond a facet another cell is looked for, as a share of the way from the middle of its own.
const PROBE: f64 = 1e-3;

impl Mesh {
    /// A notice of exterior facets that touch another cell. They act as boundaries, which changes every result and
    /// shows in no picture.
    pub(super) fn crack_notice(&self) -> Option<String> {
        let touches_another = |&facet: &usize| {
            let (cell, None) = self.facet_cells(facet) else { return false };
            let inside = self.centroid(cell);
            let middle = self.facet_centroid(facet);
            let beyond = [0, 1, 2].map(|axis| middle[axis] + PROBE * (middle[axis] - inside[axis]));
            self.cells_at(beyond).into_iter().any(|other| other != cell)
        };
        let cracks: Vec<_> = (0..self.facet_count()).into_par_iter().filter(touches_another).collect();
        let near = self.facet_centroid(*cracks.first()?);
        Some(format!(
            "{} facets, as near {:?}, touch a cell that they are not joined to, and act as boundaries; unless a \
             crack is meant, merge repeated points (Clean to Grid in ParaView), or mesh again without hanging nodes",
            cracks.len(),
            &near[..self.dim()]
        ))
    }
}
