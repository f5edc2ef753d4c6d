//! A box of cells, within which keywords give and change values.

use super::record::Record;
use crate::Result;
use crate::mesh::lattice::{flat_index, indices};

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Window {
    /// The cells of the whole grid along i, j and k.
    pub grid: [usize; 3],
    /// I1, I2, J1, J2, K1 and K2, from 1 and inclusive as in the deck.
    limits: [usize; 6],
}

impl Window {
    pub fn whole(grid: [usize; 3]) -> Self {
        Self { grid, limits: [1, grid[0], 1, grid[1], 1, grid[2]] }
    }

    /// The box of the six items of a record from `first` on. If all are left to their defaults it is this box,
    /// and otherwise defaults are the ends of the grid.
    pub fn next(self, record: &Record, first: usize) -> Result<Self> {
        let has_limits = (first..first + 6).any(|index| record.get(index).is_some());
        if has_limits { Self::whole(self.grid).changed_by(record, first) } else { Ok(self) }
    }

    /// This box with the limits that the six items of a record from `first` on give.
    pub fn changed_by(mut self, record: &Record, first: usize) -> Result<Self> {
        for (index, limit) in (first..).zip(&mut self.limits) {
            if record.get(index).is_some() {
                *limit = record.positive(index)?;
            }
        }
        let Self { grid, limits } = self;
        if (0..3).any(|axis| limits[2 * axis] > limits[2 * axis + 1] || limits[2 * axis + 1] > grid[axis]) {
            return Err(
                record.error(format!("the box {limits:?} is empty or reaches beyond the grid of {grid:?}"))
            );
        }
        Ok(self)
    }

    fn counts(self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.limits[2 * axis + 1] + 1 - self.limits[2 * axis])
    }

    pub fn len(self) -> usize {
        self.counts().iter().product()
    }

    pub fn layer_len(self) -> usize {
        self.len() / self.counts()[2]
    }

    /// The indices of its cells from zero, in the deck's order.
    pub fn positions(self) -> impl Iterator<Item = [usize; 3]> {
        indices(self.counts()).map(move |at| [0, 1, 2].map(|axis| at[axis] + self.limits[2 * axis] - 1))
    }

    pub fn cells(self) -> impl Iterator<Item = usize> {
        self.positions().map(move |at| flat_index(at, self.grid))
    }
}

/// A cell as the deck counts it.
pub(super) fn cell_name(cell: usize, [nx, ny, _]: [usize; 3]) -> String {
    format!("cell ({}, {}, {})", cell % nx + 1, cell / nx % ny + 1, cell / (nx * ny) + 1)
}
