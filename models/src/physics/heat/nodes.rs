//! Scalar fields by their values at the nodes of each cell, in which CG, EG and DG look alike.

use std::ops::Range;

use poroform::AnySpace;

use super::span::Span;
use crate::medium::cells::Cells;

/// The nodes of each cell in turn, with the cells in the order of cellwise fields.
pub struct Nodes {
    per_cell: usize,
    /// The share of each in its cell's mean.
    pub weights: Vec<f64>,
}

impl Nodes {
    pub fn new(space: &AnySpace, cells: &Cells, mut weights: Vec<f64>) -> Self {
        space.synchronize(&mut weights);
        let nodes = Self { per_cell: weights.len() / cells.slots.len(), weights };
        let is_in_order = |(cell, &slot): (usize, &usize)| space.cell_unknowns(0, cell).eq(nodes.of(slot));
        assert!(
            cells.slots.iter().enumerate().all(is_in_order),
            "discontinuous spaces share one order of cells"
        );
        nodes
    }

    pub fn count(&self) -> usize {
        self.weights.len()
    }

    pub fn of(&self, slot: usize) -> Range<usize> {
        self.per_cell * slot..self.per_cell * (slot + 1)
    }

    /// Cellwise.
    pub fn means(&self, values: &[f64]) -> Vec<f64> {
        self.products(&self.weights, values)
    }

    /// The dot product within each cell.
    pub fn products(&self, first: &[f64], second: &[f64]) -> Vec<f64> {
        let cells = first.chunks(self.per_cell).zip(second.chunks(self.per_cell));
        cells.map(|(first, second)| first.iter().zip(second).map(|(a, b)| a * b).sum()).collect()
    }

    /// Collective. It is the same on any number of ranks.
    pub fn root_mean_square(&self, cells: &Cells, values: &[f64]) -> f64 {
        let squares = self.products(values, values);
        let own = || (0..squares.len()).filter(|&slot| cells.owns(slot));
        let sums = [own().map(|slot| squares[slot]).sum(), (own().count() * self.per_cell) as f64];
        let [sum, count] = cells.mesh().communicator().sums(sums);
        (sum / count).sqrt()
    }

    pub fn sums(&self, values: &[f64]) -> Vec<f64> {
        values.chunks(self.per_cell).map(|values| values.iter().sum()).collect()
    }

    pub fn spans(&self, values: &[f64]) -> Vec<Span> {
        values.chunks(self.per_cell).map(|values| Span::of(values.iter().copied())).collect()
    }

    /// Flattens each cell about its mean, just enough to lie within its bounds.
    pub fn flatten(&self, values: &mut [f64], bounds: impl Fn(usize) -> Span) {
        let means = self.means(values);
        for (slot, (values, mean)) in values.chunks_mut(self.per_cell).zip(means).enumerate() {
            let bounds = bounds(slot).with(mean);
            let allowed = |&value: &f64| match bounds.nearest(value) {
                nearest if nearest == value => 1.0,
                nearest => (nearest - mean) / (value - mean),
            };
            let share = values.iter().map(allowed).fold(1.0, f64::min);
            if share < 1.0 {
                values.iter_mut().for_each(|value| *value = mean + share * (*value - mean));
            }
        }
    }
}

/// The constants of the cells as functions of a space. A continuous one takes their mean at each node.
pub struct Levels {
    /// A slot, an unknown, and the share of the one in the other.
    shares: Vec<(u32, u32, f64)>,
    cell_count: usize,
}

impl Levels {
    pub fn new(space: &AnySpace, cells: &Cells) -> Self {
        let last_part = space.part_ranges().len() - 1;
        let mut counts = vec![0.0; space.unknown_count()];
        let mut pairs = Vec::new();
        for (cell, &slot) in cells.slots.iter().enumerate() {
            for unknown in space.cell_unknowns(last_part, cell) {
                counts[unknown] += 1.0;
                pairs.push((slot, unknown));
            }
        }
        space.synchronize(&mut counts);
        pairs.sort_unstable();
        let share = |(slot, unknown): (usize, usize)| (slot as u32, unknown as u32, 1.0 / counts[unknown]);
        Self { shares: pairs.into_iter().map(share).collect(), cell_count: cells.slots.len() }
    }

    pub fn add(&self, cellwise: &[f64], unknowns: &mut [f64]) {
        for &(slot, unknown, share) in &self.shares {
            unknowns[unknown as usize] += share * cellwise[slot as usize];
        }
    }

    /// The transpose: from the rows of the space to those of the cells.
    pub fn rows(&self, of_space: &[f64]) -> Vec<f64> {
        let mut rows = vec![0.0; self.cell_count];
        for &(slot, unknown, share) in &self.shares {
            rows[slot as usize] += share * of_space[unknown as usize];
        }
        rows
    }
}
