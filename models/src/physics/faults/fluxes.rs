//! The fluid that leaves each cell through each of its sides, by Darcy's law and across faults.

use poroform_kit::Result;
use poroform_kit::coupled::At;

use super::terms::Faults;
use crate::medium::PRESSURE;
use crate::medium::sides::Sides;
use crate::physics::flow::Flow;

/// For each side, whether what leaves its cell there enters another.
pub fn passing_sides(sides: &Sides, flow: &Flow, faults: Option<&Faults>) -> Vec<bool> {
    let open = &flow.darcy.diffusion.conductor.open;
    sides.which(|facet| open.contains(facet) || faults.is_some_and(|faults| faults.leakage.contains(facet)))
}

/// Collective. In m³/s. With EG and DG these are the very fluxes that balance each cell's mass.
pub fn side_outflows(at: &At, sides: &Sides, passes: &[bool]) -> Result<Vec<f64>> {
    let flow = Flow::of(at);
    let mut fluxes = flow.darcy.fluxes(at.interval(), at.values(PRESSURE), &at.rates(PRESSURE))?;
    if let Some(faults) = at.physics::<Faults>() {
        faults.leakage.add_fluxes(at, flow, &mut fluxes)?;
    }
    Ok(sides.outflows(&flow.darcy.diffusion.cells, &fluxes, passes))
}
