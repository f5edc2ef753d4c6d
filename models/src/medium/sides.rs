//! Values on the sides of cells: one for each facet of each cell, with the cells in the order of cellwise fields.

use std::ops::Range;

use poroform::Contribution;

use super::cells::Cells;
use super::geometry::neighbour;

pub struct Sides {
    per_cell: usize,
    pub facets: Vec<usize>,
    /// The other side of the same facet, if this rank has it.
    pub opposite: Vec<Option<usize>>,
}

impl Sides {
    pub fn new(cells: &Cells) -> Self {
        let mesh = cells.space.mesh();
        let per_cell = mesh.cell_facets(0).len();
        let count = per_cell * mesh.cell_count();
        let mut sides = Self { per_cell, facets: vec![0; count], opposite: vec![None; count] };
        for (cell, &slot) in cells.slots.iter().enumerate() {
            for (side, facet) in sides.of(slot).zip(mesh.cell_facets(cell)) {
                sides.facets[side] = facet;
                sides.opposite[side] =
                    neighbour(mesh, cell, facet).and_then(|other| sides.find(cells, other, facet));
            }
        }
        sides
    }

    pub fn count(&self) -> usize {
        self.facets.len()
    }

    /// The sides of the cell at a place in cellwise fields.
    pub fn of(&self, slot: usize) -> Range<usize> {
        self.per_cell * slot..self.per_cell * (slot + 1)
    }

    pub fn slot(&self, side: usize) -> usize {
        side / self.per_cell
    }

    /// The slot of the cell beyond a side.
    pub fn beyond(&self, side: usize) -> Option<usize> {
        self.opposite[side].map(|other| self.slot(other))
    }

    fn find(&self, cells: &Cells, cell: usize, facet: usize) -> Option<usize> {
        let local = cells.space.mesh().cell_facets(cell).position(|other| other == facet)?;
        Some(self.per_cell * cells.slots[cell] + local)
    }

    /// Whether each side's facet is of some kind.
    pub fn which(&self, is_of_kind: impl Fn(usize) -> bool) -> Vec<bool> {
        self.facets.iter().map(|&facet| is_of_kind(facet)).collect()
    }

    /// Collective. What leaves through each side, from the shares of a functional. Through a side that `joins` two
    /// cells, what leaves one enters the other.
    pub fn outflows(&self, cells: &Cells, shares: &[Contribution], joins: &[bool]) -> Vec<f64> {
        let mut listed = vec![0.0; self.count()];
        for share in shares {
            if let Some(side) = share.facet.and_then(|facet| self.find(cells, share.cell, facet)) {
                listed[side] += share.value;
            }
        }
        self.synchronize(cells, &mut listed);
        let net = |side: usize| match self.opposite[side] {
            Some(other) if joins[side] => listed[side] - listed[other],
            _ => listed[side],
        };
        let mut outflows: Vec<_> = (0..self.count()).map(net).collect();
        self.synchronize(cells, &mut outflows);
        outflows
    }

    fn synchronize(&self, cells: &Cells, values: &mut [f64]) {
        if cells.space.mesh().communicator().size() == 1 {
            return;
        }
        for local in 0..self.per_cell {
            let mut cellwise: Vec<_> = values[local..].iter().step_by(self.per_cell).copied().collect();
            cells.space.synchronize(&mut cellwise);
            values[local..].iter_mut().step_by(self.per_cell).zip(cellwise).for_each(|(old, new)| *old = new);
        }
    }
}
