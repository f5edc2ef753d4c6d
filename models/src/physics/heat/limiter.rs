//! Keeps the cells' means within bounds, by giving back heat that they have gained through their sides.
//!
//! The gains are those beyond plain upwinding, which is within the bounds. So a cell that is too hot can always give
//! back enough, and likewise one that is too cold. That may push a neighbour out, which does the same in the next sweep.
//! Each cell's balance holds throughout, and means that are within their bounds do not change.

use super::span::Span;
use crate::medium::cells::Cells;
use crate::medium::sides::Sides;

const MAX_SWEEPS: usize = 1000;
/// A smaller excess, as a share of the temperature, is left where it is.
const ROUND_OFF: f64 = 1e-13;

pub struct Limiter<'a> {
    pub cells: &'a Cells,
    pub sides: &'a Sides,
    /// Cellwise: the heat that changes the mean by a kelvin, in W/K.
    pub holding: Vec<f64>,
    pub means: Vec<f64>,
    /// In W: through each side from the cell beyond, and for each cell from outside.
    pub gains: Vec<f64>,
    pub outer_gains: Vec<f64>,
}

impl Limiter<'_> {
    /// Collective. It stops when no cell would move by more than `slack`.
    pub fn keep_within(&mut self, bounds: &[Span], slack: f64) {
        let ranks = self.cells.space.mesh().communicator();
        for sign in [1.0, -1.0] {
            let mut suspects: Vec<_> = (0..self.means.len()).collect();
            for _ in 0..MAX_SWEEPS {
                let (givers, largest) = self.givers(&suspects, bounds, sign);
                if ranks.max(largest) <= slack {
                    break;
                }
                suspects = self.give_back(&self.with_other_ranks(givers), sign);
            }
        }
        self.cells.space.synchronize(&mut self.means);
    }

    /// The cells that give back some of their gains of one `sign`, each with its share, and the largest move that this
    /// makes.
    fn givers(&self, suspects: &[usize], bounds: &[Span], sign: f64) -> (Vec<(usize, f64)>, f64) {
        let mut givers = Vec::new();
        let mut largest = 0.0f64;
        for &slot in suspects {
            let mean = self.means[slot];
            let excess = sign * (mean - bounds[slot].nearest(mean));
            if excess <= ROUND_OFF * mean.abs() || !self.cells.owns(slot) {
                continue;
            }
            let gains = self.gains[self.sides.of(slot)].iter().chain([&self.outer_gains[slot]]);
            let available = gains.map(|gain| (sign * gain).max(0.0)).sum::<f64>() / self.holding[slot];
            givers.push((slot, (excess / available).min(1.0)));
            largest = largest.max(excess.min(available));
        }
        (givers, largest)
    }

    /// Adds the givers among the copies of other ranks' cells.
    fn with_other_ranks(&self, givers: Vec<(usize, f64)>) -> Vec<(usize, f64)> {
        if self.cells.space.mesh().communicator().size() == 1 {
            return givers;
        }
        let mut shares = vec![0.0; self.means.len()];
        givers.into_iter().for_each(|(slot, share)| shares[slot] = share);
        self.cells.space.synchronize(&mut shares);
        shares.into_iter().enumerate().filter(|&(_, share)| share > 0.0).collect()
    }

    /// Returns the cells that have taken some.
    fn give_back(&mut self, givers: &[(usize, f64)], sign: f64) -> Vec<usize> {
        let mut takers = Vec::new();
        for &(slot, share) in givers {
            let part_of = |gain: f64| if sign * gain > 0.0 { share * gain } else { 0.0 };
            let mut given = part_of(self.outer_gains[slot]);
            self.outer_gains[slot] -= given;
            for side in self.sides.of(slot) {
                let part = part_of(self.gains[side]);
                let Some(opposite) = self.sides.opposite[side].filter(|_| part != 0.0) else { continue };
                let other = self.sides.slot(opposite);
                self.gains[side] -= part;
                self.gains[opposite] += part;
                self.means[other] += part / self.holding[other];
                given += part;
                takers.push(other);
            }
            self.means[slot] -= given / self.holding[slot];
        }
        takers.sort_unstable();
        takers.dedup();
        takers
    }
}
