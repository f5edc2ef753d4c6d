//! The advection of one state of the flow, as an operator on nodal temperatures. Its results are in K m³/s.
//!
//! The forms give a skew-symmetric operator G. The fluxes on a cell's facets are not those of the Darcy velocity
//! within it, so G would change a uniform temperature, by a residual r. With each cell's mean marked by a bar,
//!
//! `G(T, q) − T̄ r(q) + q̄ r(T − T̄)`
//!
//! keeps a uniform temperature, is as stable as G, and for q = 1 is the upwinded heat through the facets less T̄ times
//! the fluid through them.
//!
//! CG's fluxes balance no cell, but its temperature is a test function of the mass balance. So it takes
//! `G(T, q) − r(T q)`, node by node, which is Galerkin's own operator and keeps the total of heat.

use poroform::Matrix;
use poroform_kit::Result;
use poroform_kit::coupled::At;

use super::bores::Bores;
use super::equation::HeatEquation;
use super::flows::Flows;
use super::nodes::Nodes;
use super::transport::Transport;
use crate::physics::faults::side_outflows;

pub struct Advection {
    /// The terms of the skew-symmetric operator G.
    matrices: Vec<Matrix>,
    /// r, and its sum in each cell.
    mismatch: Vec<f64>,
    cell_mismatch: Vec<f64>,
    is_continuous: bool,
    /// For each node, what enters through the boundary and fractures, times its temperature.
    pub brought: Vec<f64>,
    pub bores: Bores,
    pub flows: Flows,
    /// Cellwise, in m³/s: the mean of what enters and what leaves.
    pub turnover: Vec<f64>,
    /// For each side, how many times as much heat the fluid carries as the cell conducts.
    pub peclet: Vec<f64>,
    /// Cellwise: the largest of those.
    pub largest_peclet: Vec<f64>,
}

impl Advection {
    /// Collective. It reuses the `matrices` of an earlier one.
    pub fn new(heat: &HeatEquation, at: &At, mut matrices: Vec<Matrix>) -> Result<Self> {
        let HeatEquation { domain, nodes, sides, .. } = heat;
        let mut lost = side_outflows(at, sides, &heat.passes)?;
        let turnover = (0..domain.cells.slots.len())
            .map(|slot| lost[sides.of(slot)].iter().map(|flow| flow.abs() / 2.0).sum())
            .collect::<Vec<_>>();
        let against_conduction =
            |(flow, conductance): (&f64, &f64)| heat.input.fluid_capacity * flow.abs() / conductance;
        let peclet: Vec<_> = lost.iter().zip(&heat.conduction.conductances).map(against_conduction).collect();
        let largest = |slot: usize| peclet[sides.of(slot)].iter().copied().fold(0.0, f64::max);
        let largest_peclet: Vec<_> = (0..turnover.len()).map(largest).collect();
        let mut passed = vec![0.0; sides.count()];
        for side in (0..sides.count()).filter(|&side| heat.passes[side]) {
            passed[side] = std::mem::take(&mut lost[side]);
        }

        let smearing =
            domain.cells.cellwise(|slot| smearing(heat, turnover[slot], largest_peclet[slot], slot));
        let transport = Transport::new(heat, at)?;
        transport.assemble(&smearing, &mut matrices)?;
        let entering = transport.entering()?;
        let mut mismatch: Vec<_> = entering.fluid.iter().map(|flow| -flow).collect();
        let ones = vec![1.0; nodes.count()];
        matrices.iter().for_each(|matrix| matrix.add_product(1.0, &ones, &mut mismatch));

        let bores = Bores::new(heat, at)?;
        Ok(Self {
            cell_mismatch: nodes.sums(&mismatch),
            flows: Flows {
                passed,
                lost,
                inflow: nodes.sums(&entering.fluid),
                fed: bores.fed(domain.cells.slots.len()),
            },
            brought: entering.warmth,
            is_continuous: heat.is_continuous(),
            matrices,
            mismatch,
            bores,
            turnover,
            peclet,
            largest_peclet,
        })
    }

    pub fn into_matrices(self) -> Vec<Matrix> {
        self.matrices
    }

    /// Collective. What the fluid takes from each node of this rank's cells. Without `data`, what enters has a
    /// temperature of zero.
    pub fn carried(&self, nodes: &Nodes, temperature: &[f64], data: bool) -> Vec<f64> {
        let mut carried = match data {
            true => self.brought.iter().map(|brought| -brought).collect(),
            false => vec![0.0; nodes.count()],
        };
        self.matrices.iter().for_each(|matrix| matrix.add_product(1.0, temperature, &mut carried));
        let means = nodes.means(temperature);
        let fed_warmth = self.bores.fed_warmth(&means, data);
        if self.is_continuous {
            for (slot, fed_warmth) in fed_warmth.into_iter().enumerate() {
                for node in nodes.of(slot) {
                    let by_wells =
                        (self.flows.fed[slot] * temperature[node] - fed_warmth) * nodes.weights[node];
                    carried[node] += by_wells - temperature[node] * self.mismatch[node];
                }
            }
            return carried;
        }
        let mismatched = nodes.products(&self.mismatch, temperature);
        for (slot, mean) in means.into_iter().enumerate() {
            let evenly = mismatched[slot] + mean * (self.flows.fed[slot] - self.cell_mismatch[slot])
                - fed_warmth[slot];
            for node in nodes.of(slot) {
                carried[node] += evenly * nodes.weights[node] - mean * self.mismatch[node];
            }
        }
        carried
    }
}

/// Only CG needs any: half the time that the fluid takes from node to node, where conduction does not smear as much.
fn smearing(heat: &HeatEquation, turnover: f64, peclet: f64, slot: usize) -> f64 {
    let medium = &heat.domain.medium;
    if !heat.is_continuous() || peclet <= 1.0 {
        return 0.0;
    }
    let volume = 1.0 / heat.domain.cells.inverse_volumes()[slot];
    let pointedness = if medium.mesh.cell_kind().is_simplex() { medium.mesh.dim() } else { 1 };
    let crossing = pointedness as f64 * volume / turnover / medium.discretization.degree as f64;
    crossing / 2.0 * (1.0 - 1.0 / peclet)
}
