//! Gives the cells of a deck common nodes, which closes throws and opens pinch-outs.

use poroform_elements::{CellKind, Point, reference};

use super::activity::Activity;
use super::corners::Corners;
use super::pillar;
use crate::mesh::lattice::{flat_index, indices};

/// Shifts below this share of the mean thickness come from the rounding of the deck's numbers.
const NEGLIGIBLE: f64 = 1e-4;

/// One point for each node of the grid.
pub(super) struct Nodes {
    pub counts: [usize; 3],
    points: Vec<Point>,
}

/// The node at a corner of a cell, as [`Nodes::of_cell`] orders them.
pub(super) fn node_of(cell: [usize; 3], corner: usize) -> [usize; 3] {
    let offsets = reference::corners(CellKind::Hexahedron)[corner];
    [0, 1, 2].map(|axis| cell[axis] + usize::from(offsets[axis]))
}

impl Nodes {
    pub fn new(corners: &Corners, activity: &Activity) -> Self {
        let counts = corners.grid.map(|count| count + 1);
        let mut points = vec![[0.0; 3]; counts.iter().product()];
        for [i, j, _] in indices([counts[0], counts[1], 1]) {
            for (k, depth) in pillar::depths([i, j], corners, activity).into_iter().enumerate() {
                points[flat_index([i, j, k], counts)] = corners.on_pillar(i, j, depth);
            }
        }
        Self { counts, points }
    }

    pub fn at(&self, node: [usize; 3]) -> Point {
        self.points[flat_index(node, self.counts)]
    }

    pub fn at_mut(&mut self, node: [usize; 3]) -> &mut Point {
        &mut self.points[flat_index(node, self.counts)]
    }

    /// The points of a cell in the order of a hexahedron's corners, with its last axis along k.
    pub fn of_cell(&self, cell: [usize; 3]) -> [Point; 8] {
        std::array::from_fn(|corner| self.at(node_of(cell, corner)))
    }

    /// How far each active cell's corners have moved at most, if that is more than a share of the mean thickness.
    fn shifts(&self, corners: &Corners, activity: &Activity, share: f64) -> Vec<([usize; 3], f64)> {
        let shift = |at: [usize; 3], corner: [usize; 3]| {
            let node = [0, 1, 2].map(|axis| at[axis] + corner[axis]);
            let before = corners.on_pillar(node[0], node[1], corners.depth(at, corner));
            let after = self.at(node);
            (0..3).map(|axis| (after[axis] - before[axis]).powi(2)).sum::<f64>().sqrt()
        };
        let active = indices(corners.grid).filter(|&at| activity.is_active(at));
        active
            .map(|at| (at, indices([2; 3]).map(|corner| shift(at, corner)).fold(0.0, f64::max)))
            .filter(|&(_, shift)| shift > share * activity.mean_thickness)
            .collect()
    }

    /// Whether any corner has moved by more than round-off.
    pub fn are_moved(&self, corners: &Corners, activity: &Activity) -> bool {
        activity.had_overlaps || !self.shifts(corners, activity, 1e-9).is_empty()
    }

    /// How far the corners of active cells have moved, if any has.
    pub fn notice(&self, corners: &Corners, activity: &Activity) -> Option<String> {
        let moved = self.shifts(corners, activity, NEGLIGIBLE);
        let &(at, largest) = moved.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let rounded: f64 = format!("{largest:.3e}").parse().unwrap_or(largest);
        Some(format!(
            "throws, pinch-outs and gaps that flow crosses are closed to make the mesh conform, so each layer meets itself across a \
             fault: corners of {} cells are moved, and the largest shift is {rounded} m, in {}",
            moved.len(),
            activity.name(at)
        ))
    }
}
