//! The heat that each cell exchanges in a step, facet by facet.

use poroform_kit::Result;
use poroform_kit::coupled::At;

use super::advection::Advection;
use super::equation::{HeatEquation, TEMPERATURE};
use super::flows::{Flows, blend};
use super::span::Span;
use super::transport::Transport;

/// In W, and cellwise unless it says otherwise.
pub struct Budget {
    pub flows: Flows,
    /// The mean temperatures that it goes with.
    pub means: Vec<f64>,
    /// Out through each side to another cell.
    pub passed: Vec<f64>,
    /// Out of the mesh, with the fluid or through facets of a given temperature.
    pub lost: Vec<f64>,
    /// In with the fluid, from outside and from wells.
    pub brought: Vec<f64>,
    /// By sources and given outflows: the sum of those that cool, and of those that warm.
    pub cooling: Vec<f64>,
    pub warming: Vec<f64>,
    /// In K: how far those can take a point below and above the mean of its cell.
    pub swings: Vec<Span>,
    /// In by conduction of any kind, and by sources.
    pub conducted: Vec<f64>,
    /// In W/K: the fluid that enters and does not leave through a side, since it is produced or stored.
    pub kept: Vec<f64>,
}

impl Budget {
    /// Collective. That of the present stage.
    pub fn new(heat: &HeatEquation, at: &At, advection: &Advection) -> Result<Self> {
        let HeatEquation { sides, conduction, .. } = heat;
        let fluid_capacity = heat.input.fluid_capacity;
        let flows = &advection.flows;
        let unknowns = at.values(TEMPERATURE);
        let means = heat.means(unknowns);
        let fluxes = Transport::new(heat, at)?.fluxes(&heat.nodal.field(heat.at_nodes(unknowns))?)?;
        let carried = sides.outflows(&heat.domain.cells, &fluxes, &heat.passes);
        let conducted = conduction.outflows(at.interval(), sides, unknowns)?;
        let from_outside = heat.nodes.sums(&advection.brought);
        let from_wells = advection.bores.fed_warmth(&means, true);
        let zeros = vec![0.0; means.len()];
        let mut budget = Self {
            flows: flows.clone(),
            passed: vec![0.0; sides.count()],
            lost: zeros.clone(),
            brought: from_outside.iter().zip(from_wells).map(|(a, b)| fluid_capacity * (a + b)).collect(),
            cooling: zeros.clone(),
            warming: zeros,
            swings: vec![Span::of([0.0]); means.len()],
            conducted: conduction.gains(sides, &conducted),
            kept: flows.fed.iter().map(|fed| fluid_capacity * fed).collect(),
            means,
        };
        let time = at.interval().end;
        for (slot, source) in conduction.sources().into_iter().enumerate() {
            let weakest =
                conduction.conductances[sides.of(slot)].iter().copied().fold(f64::INFINITY, f64::min);
            budget.add(slot, source, swing(weakest, heat.capacities[slot], time));
        }
        for side in 0..sides.count() {
            let slot = sides.slot(side);
            budget.kept[slot] -= fluid_capacity * (flows.passed[side] + flows.lost[side]);
            match heat.passes[side] {
                true => budget.passed[side] += fluid_capacity * carried[side],
                false => budget.lost[slot] += fluid_capacity * carried[side],
            }
            if conduction.joins[side] {
                budget.passed[side] += conducted[side];
            } else if conduction.is_held[side] {
                budget.lost[slot] += conducted[side];
            } else if heat.domain.cells.owns(slot) {
                budget.add(
                    slot,
                    -conducted[side],
                    swing(conduction.conductances[side], heat.capacities[slot], time),
                );
            }
        }
        Ok(budget)
    }

    fn add(&mut self, slot: usize, power: f64, kelvin_per_watt: f64) {
        if power != 0.0 {
            *(if power < 0.0 { &mut self.cooling[slot] } else { &mut self.warming[slot] }) += power;
            self.swings[slot] = self.swings[slot].stretched(power * kelvin_per_watt);
        }
    }

    /// Makes it that of a whole step, in which an `earlier` stage has a `share`.
    pub fn blend(&mut self, share: f64, earlier: &Self) {
        // The fluid that was kept then had another temperature.
        let lost =
            |slot: usize| earlier.lost[slot] + earlier.kept[slot] * (earlier.means[slot] - self.means[slot]);
        let lost = Vec::from_iter((0..self.means.len()).map(lost));
        blend(&mut self.lost, share, &lost);
        blend(&mut self.passed, share, &earlier.passed);
        blend(&mut self.brought, share, &earlier.brought);
        blend(&mut self.cooling, share, &earlier.cooling);
        blend(&mut self.warming, share, &earlier.warming);
        blend(&mut self.conducted, share, &earlier.conducted);
        blend(&mut self.kept, share, &earlier.kept);
        self.flows.blend(share, &earlier.flows);
        self.swings
            .iter_mut()
            .zip(&earlier.swings)
            .for_each(|(swing, earlier)| *swing = swing.joined(*earlier));
    }
}

/// The most that a watt through a side changes the temperature there by some `time`, in K: as at the surface of a
/// half-space, until the heat has crossed the cell twice.
fn swing(conductance: f64, capacity: f64, time: f64) -> f64 {
    let depth = 2.0 * (conductance * time / capacity / std::f64::consts::PI).sqrt();
    depth.min(2.0) / conductance
}
