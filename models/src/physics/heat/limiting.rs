//! Brings the solution of a stage within its bounds, and shows that each cell still balances.
//!
//! The last stage is judged with the budget of its whole step, against upwinding from the step's start. That is within the
//! bounds however long the step is, which no stage of second order need be.

use poroform_kit::Result;
use poroform_kit::coupled::{At, add_scaled, difference};

use super::advection::Advection;
use super::bounds::{Bounds, Evidence, Shown};
use super::budget::Budget;
use super::equation::{HeatEquation, TEMPERATURE};
use super::flows::Flows;
use super::forms::carried::upwinded;
use super::limiter::Limiter;
use super::span::Span;
use super::upwind::Upwind;

/// The limiter stops at this share of the solver's tolerance, times the range of the temperatures.
const SLACK: f64 = 0.01;

/// A solution of the heat equation after limiting.
pub struct Limited {
    /// The unknowns before limiting, which the fluxes at the boundary follow from.
    pub solved: Vec<f64>,
    pub temperature: Vec<f64>,
    pub bounds: Bounds,
    /// With what the limiter has given back.
    pub budget: Budget,
    /// Cellwise, in W.
    pub imbalance: Vec<f64>,
}

impl HeatEquation {
    /// Collective. Limits the temperature of a stage, in a step from an `old` one that may have had an `earlier` stage.
    pub fn limit(
        &self,
        at: &At,
        advection: &Advection,
        old: &Shown,
        earlier: Option<&Budget>,
    ) -> Result<Limited> {
        let cells = &self.domain.cells;
        let slots = 0..cells.slots.len();
        let mut budget = Budget::new(self, at, advection)?;
        let mut size = 1.0 / at.shift();
        if let Some(earlier) = earlier {
            budget.blend(1.0 - at.interval().weight(), earlier);
            size = at.step_size();
        }
        let means = budget.means.clone();
        let old_means = self.means(at.old(TEMPERATURE));
        let storing: Vec<_> = self.capacities.iter().map(|capacity| capacity / size).collect();
        let data = self.data(at.interval().end, advection, old, &budget.swings)?;

        // The fluid that a cell keeps follows its limited temperature. What a source makes beyond half of the cell's
        // own storage counts as entering from outside instead, or else a long step would leave the cell no inertia.
        let following: Vec<_> =
            slots.clone().map(|slot| budget.kept[slot].max(-storing[slot] / 2.0)).collect();
        let made = difference(&following, &budget.kept);
        let made_at: Vec<_> = means.iter().map(|&mean| data.reach().nearest(mean)).collect();

        let upwind = Upwind::new(self, &budget.flows, size, false).with_inflow(&made);
        // CG's own means are not limited, and would widen the bounds.
        let bounded_means =
            if self.is_continuous() { self.nodes.means(old.field.values()) } else { old_means.clone() };
        let mut given = budget.brought.clone();
        for slot in slots.clone() {
            given[slot] += storing[slot] * bounded_means[slot] + made[slot] * made_at[slot];
        }
        let advected = &upwind.solve(&given, &bounded_means);
        add_scaled(&mut given, 1.0, &budget.conducted);
        let zeros = vec![0.0; means.len()];
        let evidence = Evidence {
            advection,
            old_means: &bounded_means,
            advected,
            driven: &upwind.solve(&self.unsettling(&budget.flows), &zeros),
            conducted: &upwind.solve(&given, advected),
            cooled: &upwind.solve(&budget.cooling, &zeros),
            warmed: &upwind.solve(&budget.warming, &zeros),
        };
        let bounds = self.bounds(cells, data, &evidence);

        let outer_gain = |slot: usize| {
            let by_making = made[slot] * (means[slot] - made_at[slot]);
            self.escaping(&budget.flows, slot) * advected[slot] - budget.lost[slot] + by_making
        };
        let side_gain = |side: usize| self.upwinded(&budget.flows, advected, side) - budget.passed[side];
        let first_gains = Vec::from_iter((0..self.sides.count()).map(side_gain));
        let first_outer_gains = Vec::from_iter(slots.clone().map(outer_gain));
        let mut limiter = Limiter {
            cells,
            sides: &self.sides,
            holding: storing.iter().zip(&following).map(|(storing, following)| storing + following).collect(),
            means: means.clone(),
            gains: first_gains.clone(),
            outer_gains: first_outer_gains.clone(),
        };
        let mut temperature = at.values(TEMPERATURE).to_vec();
        if !self.is_continuous() {
            let contrast = Span::of(means.iter().copied()).across(at.ranks()).width();
            limiter.keep_within(&self.bounds_on_means(&bounds), SLACK * at.settings().tolerance() * contrast);
            self.levels.add(&difference(&limiter.means, &means), &mut temperature);
        }

        add_scaled(&mut budget.passed, 1.0, &difference(&first_gains, &limiter.gains));
        for slot in slots.clone() {
            let given_back = first_outer_gains[slot] - limiter.outer_gains[slot];
            budget.lost[slot] += given_back + made[slot] * (limiter.means[slot] - means[slot]);
        }
        budget.means = limiter.means;
        let imbalance = |slot: usize| {
            let mean = budget.means[slot];
            let passed: f64 = budget.passed[self.sides.of(slot)].iter().sum();
            let leaving = budget.kept[slot] * mean + passed + budget.lost[slot];
            let entering = budget.brought[slot] + budget.cooling[slot] + budget.warming[slot];
            storing[slot] * (mean - old_means[slot]) + leaving - entering
        };
        let presence = self.presence();
        let imbalance = slots
            .map(|slot| if cells.owns(slot) { presence.values()[slot] * imbalance(slot) } else { 0.0 })
            .collect();
        Ok(Limited { solved: at.values(TEMPERATURE).to_vec(), temperature, bounds, budget, imbalance })
    }

    /// What each cell would gain at the initial temperature, in W.
    fn unsettling(&self, flows: &Flows) -> Vec<f64> {
        let initial = self.nodes.means(&self.entering);
        let mut gains = self.drive.clone();
        for (side, &flow) in flows.passed.iter().enumerate() {
            let slot = self.sides.slot(side);
            gains[slot] +=
                self.input.fluid_capacity * flow * initial[slot] - self.upwinded(flows, &initial, side);
        }
        gains
    }

    /// What plain upwinding passes out through a side, in W.
    fn upwinded(&self, flows: &Flows, means: &[f64], side: usize) -> f64 {
        let own = self.sides.slot(side);
        self.input.fluid_capacity
            * upwinded(flows.passed[side], means[own], means[self.sides.beyond(side).unwrap_or(own)])
    }

    /// The fluid that leaves a cell for no other, in W/K.
    fn escaping(&self, flows: &Flows, slot: usize) -> f64 {
        self.input.fluid_capacity * (flows.lost[self.sides.of(slot)].iter().sum::<f64>() + flows.inflow[slot])
    }
}
