//! Finds a reservoir's vertices and active cells by row, column and layer.

use poroform_elements::Point;

use crate::mesh::lattice::{Lattice, flat_index};

impl Lattice {
    pub(super) fn vertex(&self, node: [usize; 3]) -> usize {
        let index = flat_index(node, self.divisions.map(|count| count + 1));
        self.gaps.as_ref().map_or(index, |gaps| gaps.vertices[index])
    }

    pub(super) fn is_filled(&self, division: [usize; 3]) -> bool {
        self.gaps.as_ref().is_none_or(|gaps| gaps.is_filled[flat_index(division, self.divisions)])
    }

    pub(super) fn spare_points(&self) -> &[Point] {
        self.gaps.as_ref().map_or(&[], |gaps| &gaps.spare_points)
    }
}
