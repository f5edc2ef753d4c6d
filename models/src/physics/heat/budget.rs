//! The heat that each cell exchanges in a step, facet by facet: to limit it, and to show that it balances.

use poroform_kit::Result;
use poroform_kit::coupled::{At, add_scaled, difference};

use super::advection::Advection;
use super::bounds::{Evidence, Shown};
use super::equation::{HeatEquation, TEMPERATURE};
use super::forms::carried::upwinded;
use super::limiter::Limiter;
use super::span::Span;
use super::transport::Transport;
use super::upwind::Upwind;

/// The limiter stops at this share of the solver's tolerance, times the range of the temperatures.
const SLACK: f64 = 0.01;

/// A solution of the heat equation after limiting.
pub struct Limited {
    pub temperature: Vec<f64>,
    pub shown: Shown,
    /// Cellwise, in W.
    pub imbalance: Vec<f64>,
}

/// In W, and cellwise unless it says otherwise.
struct Budget {
    /// Out through each side to another cell.
    passed: Vec<f64>,
    /// Out of the mesh, with the fluid or through facets of a given temperature.
    lost: Vec<f64>,
    /// In with the fluid, from outside and from wells.
    brought: Vec<f64>,
    /// By sources and given outflows, and the least and the most of any one.
    added: Vec<f64>,
    added_span: Span,
    /// In by conduction of any kind, and by sources.
    conducted: Vec<f64>,
    /// In W/K: the fluid that enters and does not leave through a side, since it is produced or stored.
    kept: Vec<f64>,
}

impl HeatEquation {
    /// Collective. Limits the temperature that solves a step from an `old` one.
    pub fn limit(&self, at: &At, advection: &Advection, old: &Shown) -> Result<Limited> {
        let cells = &self.domain.cells;
        let size = 1.0 / at.shift();
        let unknowns = at.values(TEMPERATURE);
        let slots = 0..cells.slots.len();
        let means = self.means(unknowns);
        let old_means = self.means(at.base(TEMPERATURE));
        let budget = self.budget(at, advection, &means)?;
        let storing: Vec<_> = self.capacities.iter().map(|capacity| capacity / size).collect();

        let data = self.data(at.interval().end, advection, old, budget.added_span)?;

        // The fluid that a cell keeps follows its limited temperature. What a source makes beyond half of the cell's
        // own storage counts as entering from outside instead, or else a long step would leave the cell no inertia.
        let following: Vec<_> =
            slots.clone().map(|slot| budget.kept[slot].max(-storing[slot] / 2.0)).collect();
        let made = difference(&following, &budget.kept);
        let made_at: Vec<_> = means.iter().map(|&mean| data.reach().nearest(mean)).collect();

        let upwind = Upwind::new(self, advection, size, false).with_inflow(&made);
        let mut given = budget.brought.clone();
        for slot in slots.clone() {
            given[slot] += storing[slot] * old_means[slot] + made[slot] * made_at[slot];
        }
        let advected = &upwind.solve(&given, &old_means);
        add_scaled(&mut given, 1.0, &budget.conducted);
        let evidence = Evidence {
            advection,
            old_means: &old_means,
            advected,
            driven: &upwind.solve(&self.unsettling(advection), &vec![0.0; means.len()]),
            conducted: &upwind.solve(&given, advected),
        };
        let bounds = self.bounds(cells, data, &evidence);

        let outer_gain = |slot: usize| {
            let by_making = made[slot] * (means[slot] - made_at[slot]);
            self.escaping(advection, slot) * advected[slot] - budget.lost[slot] + by_making
        };
        let mut limiter = Limiter {
            cells,
            sides: &self.sides,
            holding: storing.iter().zip(&following).map(|(storing, following)| storing + following).collect(),
            means: means.clone(),
            gains: (0..self.sides.count())
                .map(|side| self.upwinded(advection, advected, side) - budget.passed[side])
                .collect(),
            outer_gains: slots.clone().map(outer_gain).collect(),
        };
        let first_gains: Vec<_> = slots.clone().map(|slot| limiter.gained(slot)).collect();
        let mut temperature = unknowns.to_vec();
        if !self.is_continuous() {
            let contrast = Span::of(means.iter().copied()).across(at.ranks()).width();
            limiter.keep_within(&self.bounds_on_means(&bounds), SLACK * at.settings().tolerance() * contrast);
            self.levels.add(&difference(&limiter.means, &means), &mut temperature);
        }

        let imbalance = |slot: usize| {
            let mean = limiter.means[slot];
            let with_fluid = budget.kept[slot] * means[slot] + following[slot] * (mean - means[slot]);
            let passed: f64 = budget.passed[self.sides.of(slot)].iter().sum();
            let given_back = first_gains[slot] - limiter.gained(slot);
            let leaving = with_fluid + passed + budget.lost[slot] + given_back;
            storing[slot] * (mean - old_means[slot]) + leaving - budget.brought[slot] - budget.added[slot]
        };
        let imbalance = slots.map(|slot| if cells.owns(slot) { imbalance(slot) } else { 0.0 }).collect();
        Ok(Limited { shown: self.flattened(&temperature, &bounds)?, temperature, imbalance })
    }

    /// What each cell would gain at the initial temperature, in W.
    fn unsettling(&self, advection: &Advection) -> Vec<f64> {
        let initial = self.nodes.means(&self.entering);
        let mut gains = self.drive.clone();
        for (side, &flow) in advection.passed.iter().enumerate() {
            let slot = self.sides.slot(side);
            gains[slot] +=
                self.input.fluid_capacity * flow * initial[slot] - self.upwinded(advection, &initial, side);
        }
        gains
    }

    /// What plain upwinding passes out through a side, in W.
    fn upwinded(&self, advection: &Advection, means: &[f64], side: usize) -> f64 {
        let own = self.sides.slot(side);
        self.input.fluid_capacity
            * upwinded(advection.passed[side], means[own], means[self.sides.beyond(side).unwrap_or(own)])
    }

    /// The fluid that leaves a cell for no other, in W/K.
    fn escaping(&self, advection: &Advection, slot: usize) -> f64 {
        self.input.fluid_capacity
            * (advection.lost[self.sides.of(slot)].iter().sum::<f64>() + advection.inflow[slot])
    }

    fn budget(&self, at: &At, advection: &Advection, means: &[f64]) -> Result<Budget> {
        let Self { sides, conduction, .. } = self;
        let (cells, fluid_capacity) = (&self.domain.cells, self.input.fluid_capacity);
        let unknowns = at.values(TEMPERATURE);
        let fluxes = Transport::new(self, at)?.fluxes(&self.nodal.field(self.at_nodes(unknowns))?)?;
        let carried = sides.outflows(cells, &fluxes, &self.passes);
        let conducted = conduction.outflows(at.interval(), sides, unknowns)?;
        let added = conduction.sources();
        let from_outside = self.nodes.sums(&advection.brought);
        let from_wells = advection.bores.fed_warmth(means, true);
        let mut budget = Budget {
            passed: vec![0.0; sides.count()],
            lost: vec![0.0; means.len()],
            brought: from_outside.iter().zip(from_wells).map(|(a, b)| fluid_capacity * (a + b)).collect(),
            added_span: Span::of(added.iter().copied()),
            conducted: conduction.gains(sides, &conducted),
            added,
            kept: advection.fed.iter().map(|fed| fluid_capacity * fed).collect(),
        };
        for side in 0..sides.count() {
            let slot = sides.slot(side);
            budget.kept[slot] -= fluid_capacity * (advection.passed[side] + advection.lost[side]);
            match self.passes[side] {
                true => budget.passed[side] += fluid_capacity * carried[side],
                false => budget.lost[slot] += fluid_capacity * carried[side],
            }
            if conduction.joins[side] {
                budget.passed[side] += conducted[side];
            } else if conduction.is_held[side] {
                budget.lost[slot] += conducted[side];
            } else if cells.owns(slot) {
                budget.added[slot] -= conducted[side];
                budget.added_span = budget.added_span.with(-conducted[side]);
            }
        }
        Ok(budget)
    }
}
