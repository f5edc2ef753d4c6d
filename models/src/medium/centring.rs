//! Keeps the continuous part of an EG field close to the field itself.
//!
//! Any constant may lie in either part, and extrapolation lets that share drift. No cell that is there sees it. But a cell
//! that is placed takes the continuous part at the nodes which it shares, and none of its neighbours' constants.

use poroform::AnySpace;

use super::domain::Domain;

impl Domain {
    /// Collective. The same field on the cells of a phase, with constants whose mean is zero. None if there is no need.
    pub fn centred(&self, phase: usize, space: &AnySpace, unknowns: &[f64]) -> Option<Vec<f64>> {
        let mesh = self.mesh();
        if !self.medium.phases.moves_cells() || space.part_ranges().len() < 2 {
            return None;
        }
        let has_field =
            |&cell: &usize| self.medium.has(phase, cell) && space.cell_unknowns(0, cell).next().is_some();
        let cells = Vec::from_iter((0..mesh.cell_count()).filter(has_field));
        let constants =
            cells.iter().filter(|&&cell| mesh.owns(cell)).map(|&cell| space.cell_unknowns(1, cell).next());
        let of_cell = |constant: Option<usize>| {
            constant.map_or([0.0, 0.0, 1.0], |constant| [unknowns[constant], 1.0, 0.0])
        };
        let sums = constants.map(of_cell).fold([0.0; 3], |sums, own| [0, 1, 2].map(|i| sums[i] + own[i]));
        let [sum, count, lacking] = self.ranks().sums(sums);
        // A cell with no constant fixes the share.
        if lacking > 0.0 || count == 0.0 {
            return None;
        }
        let mut centred = unknowns.to_vec();
        for (part, shift) in [(0, sum / count), (1, -sum / count)] {
            let own = cells.iter().flat_map(|&cell| space.cell_unknowns(part, cell));
            own.for_each(|unknown| centred[unknown] = unknowns[unknown] + shift);
        }
        space.synchronize(&mut centred);
        Some(centred)
    }
}
