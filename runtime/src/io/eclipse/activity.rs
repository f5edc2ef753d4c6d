//! Decides which cells of a deck become cells of the mesh.

use super::corners::{Corners, mean};
use super::deck::Deck;
use crate::mesh::lattice::{flat_index, indices};

/// A cell is pinched out where it has less than this share of the mean thickness.
pub(super) const PINCHED: f64 = 1e-3;

pub(super) struct Activity {
    /// For each cell of the deck that is in the mesh, the cell whose data it has: itself, if it is active.
    pub parents: Vec<Option<usize>>,
    /// That of the active cells.
    pub mean_thickness: f64,
}

impl Activity {
    pub fn new(deck: &mut Deck, corners: &Corners) -> Result<Self, String> {
        let grid = corners.grid;
        let mut activity = Self { parents: with_pore_volume(deck, grid), mean_thickness: 0.0 };
        let active = indices(grid).filter(|&at| activity.is_active(flat_index(at, grid)));
        let thicknesses = active.flat_map(|at| corners.spans(at, at));
        activity.mean_thickness =
            mean(thicknesses).ok_or("no cell of the deck is active and has pore volume")?;
        if activity.mean_thickness <= 0.0 {
            return Err("the cells have no thickness, or a negative one; depths must grow with k".into());
        }
        let dropped = activity.drop_pinched(corners);
        let bridged = activity.bridge_pinched(corners);
        let enclosed = activity.count_enclosed(grid);
        let tellings = [
            (dropped, "active cells have no thickness, and count as pinched out"),
            (
                bridged,
                "pinched-out cells between active ones are kept as thin cells with the data of the cell above, so \
                 stress and flow cross them, as with PINCH",
            ),
            (
                enclosed,
                "inactive cells lie between active ones above and below; they are cavities unless a burden fills them",
            ),
        ];
        let told = tellings.into_iter().filter(|&(count, _)| count > 0);
        deck.notices.extend(told.map(|(count, what)| format!("{count} {what}")));
        Ok(activity)
    }

    pub fn is_active(&self, cell: usize) -> bool {
        self.parents[cell] == Some(cell)
    }

    fn drop_pinched(&mut self, corners: &Corners) -> usize {
        let mut count = 0;
        for (parent, at) in self.parents.iter_mut().zip(indices(corners.grid)) {
            if parent.is_some()
                && corners.spans(at, at).iter().all(|&span| span < PINCHED * self.mean_thickness)
            {
                *parent = None;
                count += 1;
            }
        }
        count
    }

    /// Active cells that touch across pinched-out layers would have a crack between them.
    fn bridge_pinched(&mut self, corners: &Corners) -> usize {
        let grid = corners.grid;
        let mut count = 0;
        for [i, j, _] in indices([grid[0], grid[1], 1]) {
            let cell = |k| flat_index([i, j, k], grid);
            let active: Vec<_> = (0..grid[2]).filter(|&k| self.is_active(cell(k))).collect();
            for (&above, &below) in active.iter().zip(active.iter().skip(1)) {
                // The span from the top of the lower cell to the bottom of the upper one is minus their gap.
                let gaps = corners.spans([i, j, below], [i, j, above]).map(|span| -span);
                let between = above + 1..below;
                if gaps.iter().all(|&gap| gap < PINCHED * self.mean_thickness * between.len() as f64) {
                    count += between.len();
                    between.for_each(|k| self.parents[cell(k)] = Some(cell(above)));
                }
            }
        }
        count
    }

    fn count_enclosed(&self, grid: [usize; 3]) -> usize {
        let in_column = |[i, j, _]: [usize; 3]| {
            let layers: Vec<_> =
                (0..grid[2]).filter(|&k| self.parents[flat_index([i, j, k], grid)].is_some()).collect();
            layers.windows(2).map(|pair| pair[1] - pair[0] - 1).sum::<usize>()
        };
        indices([grid[0], grid[1], 1]).map(in_column).sum()
    }
}

/// As in Eclipse, a cell without pore volume is inactive whatever ACTNUM says.
fn with_pore_volume(deck: &mut Deck, grid: [usize; 3]) -> Vec<Option<usize>> {
    let mut parents: Vec<_> = (0..grid.iter().product()).map(Some).collect();
    for name in ["ACTNUM", "PORO", "NTG"] {
        let cells = parents.iter_mut().zip(deck.arrays.get(name).into_iter().flatten());
        let count = cells.filter(|(_, value)| **value == 0.0).filter_map(|(parent, _)| parent.take()).count();
        if count > 0 && name != "ACTNUM" {
            deck.notices.push(format!("{count} cells are inactive because their {name} is 0"));
        }
    }
    parents
}
