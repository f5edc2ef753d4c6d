//! What sliding faults add to the Jacobian.

use poroform::Point;
use poroform_kit::coupled::{At, Change, Jacobian};

use super::contact::{Response, State};
use super::increment::Sliding;
use super::springs::Springs;
use crate::medium::vectors::{minus, plus, times, unit};
use crate::medium::{DISPLACEMENT, tensor};

/// A pair that moves keeps at least this share of the stiffness of the whole mesh, since a block that slides has none.
const LEAST_STIFFNESS: f64 = 1e-7;
/// Full damping outweighs weakening by this factor.
const OVER_WEAKENING: f64 = 10.0;

impl Sliding {
    /// Collective. Takes the tangent of the iterate that it has last responded to.
    pub fn linearize(&mut self, at: &At) -> Change {
        if !at.solves(DISPLACEMENT) {
            return Change::None;
        }
        let moved = self.tangent.moves;
        self.tangent.moves = self.is_unsettled();
        self.tangent.has_moved |= self.tangent.moves;
        self.tangent.responses.clone_from(&self.iterate);
        let dampers = Vec::from_iter((0..self.iterate.len()).map(|pair| self.damper(pair, at.damping())));
        for (response, damper) in self.tangent.responses.iter_mut().zip(&dampers) {
            (0..3).for_each(|axis| response.by_gap[axis][axis] += damper);
        }
        if self.tangent.springs.is_some() && !moved && !self.tangent.moves {
            return Change::None;
        }
        let stiffnesses = dampers.iter().enumerate().map(|(pair, &damper)| self.spring(pair, damper));
        self.tangent.springs = Some(Springs::new(&self.pairs, stiffnesses.collect()));
        Change::Drifted
    }

    /// The stiffness that keeps Newton's steps in bounds at a pair that moves.
    fn damper(&self, pair: usize, damping: f64) -> f64 {
        let Response { contact, weakening, .. } = self.iterate[pair];
        let extent = self.pairs.domain.medium.extents.iter().copied().fold(0.0, f64::max);
        let of_mesh = self.strengths[pair].shear_modulus / extent;
        match contact.state {
            State::Stuck => 0.0,
            _ => (damping * of_mesh.max(OVER_WEAKENING * weakening)).max(LEAST_STIFFNESS * of_mesh),
        }
    }

    /// How a pair resists a gap, apart from friction.
    fn spring(&self, pair: usize, damper: f64) -> tensor::Matrix {
        let Response { contact, kept, .. } = self.iterate[pair];
        let normal = self.pairs.all[pair].normal;
        let direction = unit(minus(contact.slip, self.memory[pair].slip));
        let is_closed = f64::from(contact.state != State::Open);
        let entry = |i: usize, j: usize| {
            let [same, across, along] =
                [f64::from(i == j), normal[i] * normal[j], direction[i] * direction[j]];
            self.strengths[pair].stiffness * (is_closed * across + kept * (same - across - along))
                + damper * same
        };
        [0, 1, 2].map(|i| [0, 1, 2].map(|j| entry(i, j)))
    }

    pub fn jacobian<'a>(&'a self, jacobian: &mut Jacobian<'a>) {
        let Some(springs) = &self.tangent.springs else { return };
        match self.tangent.has_moved {
            true => jacobian.add_stand_in(DISPLACEMENT, 1.0, springs),
            false => jacobian.add_constant_stand_in(DISPLACEMENT, springs),
        }
        jacobian.set_reaction(DISPLACEMENT, |changes, rows| self.react(changes, rows));
        // A pair that has changed its state wears a kept preconditioner.
        let states = self.tangent.responses.iter().map(|response| 4f64.powi(response.contact.state as i32));
        jacobian.watch(DISPLACEMENT, states);
    }

    /// Collective. Adds what some changes of the unknowns do to the forces of the tractions, from what they do to the other `rows`.
    fn react(&self, changes: &[f64], rows: &mut [f64]) {
        let (displacement, pressure) = changes.split_at(rows.len());
        let reactions = self.reactions.of(&self.pairs, rows);
        let gaps = self.pairs.gaps(displacement);
        let pressure = pressure.get(..self.pairs.domain.spaces.pressure.unknown_count());
        let pressures = pressure
            .filter(|_| self.tangent.moves)
            .map(|pressure| self.loads.pore_pressures(&self.pairs, pressure));
        let traction = |(pair, response): (usize, &Response)| -> Point {
            let higher = usize::from(self.pressures[pair][1] > self.pressures[pair][0]);
            let of_motion =
                plus(times(&response.by_reaction, reactions[pair]), 1.0, times(&response.by_gap, gaps[pair]));
            plus(
                of_motion,
                pressures.as_ref().map_or(0.0, |pressures| pressures[pair][higher]),
                response.by_pressure,
            )
        };
        self.pairs.add_forces(self.tangent.responses.iter().enumerate().map(traction), rows);
    }
}
