//! Judges an increment of sliding faults: what its straight path misses, and whether a block has come loose.

use poroform_kit::coupled::At;
use poroform_kit::words::clip;

use super::contact::State;
use super::increment::Sliding;
use crate::medium::DISPLACEMENT;
use crate::medium::vectors::{across, minus, norm, plus};

const MOST_NAMED: usize = 8;

impl Sliding {
    /// Collective. The slip that a path with a `bend` has more than the straight one, as a share of all slip so far.
    pub fn path_error(&self, bend: &At) -> f64 {
        let bends = self.pairs.gaps(bend.values(DISPLACEMENT));
        let detour = |pair: usize| {
            let step = minus(self.iterate[pair].contact.slip, self.memory[pair].slip);
            let bend = across(bends[pair], self.pairs.all[pair].normal);
            let halves = norm(plus(bend, 0.5, step)) + norm(plus(bend, -0.5, step));
            if self.iterate[pair].contact.travel > 0.0 { halves - norm(step) } else { 0.0 }
        };
        let missed = self.pairs.integral(|pair| detour(pair).powi(2));
        let travelled = self.pairs.integral(|pair| self.iterate[pair].contact.travel.powi(2));
        (missed / travelled.max(f64::MIN_POSITIVE)).sqrt()
    }

    /// Collective. By what share the tractions of the iterate miss those that the nodes need.
    pub fn imbalance(&self) -> f64 {
        let miss = |pair: usize| match self.reactions.is_plain(pair) {
            true => norm(minus(self.iterate[pair].contact.traction, self.needed[pair])),
            false => 0.0,
        };
        let size = |pair: usize| norm(self.loads.initial_tractions[pair]) + norm(self.needed[pair]);
        let [missed, whole] =
            [self.pairs.integral(|pair| miss(pair).powi(2)), self.pairs.integral(|pair| size(pair).powi(2))];
        (missed / whole.max(f64::MIN_POSITIVE)).sqrt()
    }

    /// Collective. The work of the tractions against a motion, as if the two were aligned.
    pub fn resistance(&self, motion: &At) -> f64 {
        let gaps = self.pairs.gaps(motion.values(DISPLACEMENT));
        self.pairs.integral(|pair| {
            norm(plus(self.loads.initial_tractions[pair], 1.0, self.iterate[pair].contact.traction))
                * norm(gaps[pair])
        })
    }

    /// Collective. Names the faults around a block that have nothing left that sticks.
    pub fn failure(&self) -> Option<String> {
        let mut sticking = vec![0.0; self.faults.len()];
        for facet in self.pairs.facets.iter().filter(|facet| self.owns(facet)) {
            let sticks = |&node: &usize| {
                facet.slots[node].is_some_and(|slot| self.iterate[slot.pair].contact.state == State::Stuck)
            };
            sticking[facet.fault] += f64::from(facet.polynomials.innermost.iter().all(sticks));
        }
        let sticking = self.pairs.domain.ranks().sums(sticking);
        let is_loose = |&fault: &usize| self.bound_blocks[fault] && sticking[fault] == 0.0;
        let names = Vec::from_iter(
            (0..self.faults.len())
                .filter(is_loose)
                .map(|fault| format!("`{}`", clip(&self.faults[fault].name))),
        );
        let faults = match &names[..] {
            [] => return None,
            [only] => format!("fault {only} sets"),
            _ if names.len() > MOST_NAMED => {
                format!("faults {} and {} more set", names[..MOST_NAMED].join(", "), names.len() - MOST_NAMED)
            }
            [others @ .., last] => format!("faults {} and {last} set", others.join(", ")),
        };
        Some(format!("{faults} a block free, and neither friction nor a support holds it"))
    }
}
