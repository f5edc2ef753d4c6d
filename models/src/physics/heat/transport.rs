//! Calls the forms of advection on every set of facets that fluid crosses.

use poroform::{Contribution, Dynamic, FacetSet, Field, Matrix};
use poroform_kit::coupled::{At, Interval};
use poroform_kit::{Condition, Result};

use super::equation::HeatEquation;
use super::forms::carried::{self, Fluid};
use crate::medium::PRESSURE;
use crate::medium::cells::Cellwise;
use crate::medium::diffusion::Diffusion;
use crate::medium::sampling::{Function, with_value};
use crate::physics::faults::Faults;
use crate::physics::flow::Flow;

/// The flow in one state.
pub struct Transport<'a> {
    heat: &'a HeatEquation,
    flow: &'a Flow,
    faults: Option<&'a Faults>,
    fluid: Fluid<Dynamic>,
    step: Interval,
}

/// For each node, the fluid that enters from no other cell in m³/s, and the same times its temperature.
pub struct Entering {
    pub fluid: Vec<f64>,
    pub warmth: Vec<f64>,
}

impl<'a> Transport<'a> {
    pub fn new(heat: &'a HeatEquation, at: &At<'a>) -> Result<Self> {
        let flow = Flow::of(at);
        let at_nodes = |unknowns: &[f64]| heat.nodal.field(heat.of_pressure.at_nodes(unknowns));
        let pressure_rate =
            if flow.darcy.is_stabilized { at_nodes(&at.rates(PRESSURE))? } else { heat.nodal.zero() };
        let fluid = Fluid { pressure: at_nodes(at.values(PRESSURE))?, pressure_rate };
        Ok(Self { heat, flow, faults: at.physics(), fluid, step: at.interval() })
    }

    fn each_leak(&self, work: &mut dyn FnMut(&FacetSet, Function) -> poroform::Result<()>) -> Result<()> {
        self.faults.map_or(Ok(()), |faults| faults.leakage.each(work))
    }

    /// Assembles matrices that add up to the skew-symmetric operator of advection. Those that are there keep their patterns.
    pub fn assemble(&self, smearing: &Cellwise, matrices: &mut Vec<Matrix>) -> Result<()> {
        let Self { heat, flow: Flow { darcy, viscosity_ratio, .. }, fluid, step, .. } = self;
        let Diffusion { cells, conductor, boundary, .. } = &darcy.diffusion;
        let (test, trial, geometry, stabilization) =
            (&heat.nodal, &heat.nodal, &cells.geometry, &darcy.stabilization);
        let mut earlier = std::mem::take(matrices).into_iter();
        let mut add = |assemble: &dyn Fn(&mut Matrix) -> poroform::Result<()>| {
            let mut matrix = earlier.next().unwrap_or_default();
            assemble(&mut matrix).map(|()| matrices.push(matrix))
        };
        add(&|matrix| {
            carried::in_pores { test, trial, geometry, conductor, stabilization, fluid, smearing }
                .assemble_into(matrix)
        })?;
        self.each_leak(&mut |facets, leakance| {
            let form = carried::across_faults {
                test,
                trial,
                geometry,
                conductor,
                fluid,
                facets,
                leakance,
                viscosity_ratio,
            };
            add(&|matrix| form.assemble_into(matrix))
        })?;
        boundary.each_held(*step, &mut |facets, data| {
            add(&|matrix| {
                carried::at_drains { test, trial, geometry, conductor, fluid, facets, data }
                    .assemble_into(matrix)
            })
        })?;
        boundary.each_outflow(*step, &mut |facets, data| {
            add(&|matrix| carried::at_outflows { test, trial, geometry, facets, data }.assemble_into(matrix))
        })
    }

    /// The fluid has the temperature that its facet is held at, or else the initial one.
    pub fn entering(&self) -> Result<Entering> {
        let heat = self.heat;
        let held = &heat.conduction.diffusion.boundary;
        let zero = &heat.nodal.zero();
        let mut fluid = zero.values().to_vec();
        let mut warmth = fluid.clone();
        self.add_entering(&|_| true, (&|_| 1.0, zero), &mut fluid)?;
        let initial = &heat.nodal.field(heat.entering.clone())?;
        let is_cut = |facet| heat.conditions().on_cut_facets.iter().any(|given| given.facets.contains(facet));
        let has_none = |facet| !held.held_facets.contains(facet) && !is_cut(facet);
        self.add_entering(&has_none, (&|_| 0.0, initial), &mut warmth)?;
        for Condition { facets, value, .. } in heat.conditions().inflows() {
            let add = |value: Function| {
                Ok(self.add_entering(&|facet| facets.contains(facet), (value, zero), &mut warmth))
            };
            with_value(value, self.step.end, facets.mesh().dim(), add)??;
        }
        Ok(Entering { fluid, warmth })
    }

    /// Adds what enters through the facets that are `chosen`, with a temperature that is a function plus a field.
    fn add_entering(
        &self,
        chosen: &dyn Fn(usize) -> bool,
        (inflow_temperature, temperature): (Function, &Field<Dynamic>),
        sums: &mut [f64],
    ) -> Result<()> {
        let Diffusion { cells, conductor, boundary, .. } = &self.flow.darcy.diffusion;
        let (test, geometry, fluid) = (&self.heat.nodal, &cells.geometry, &self.fluid);
        boundary.each_held(self.step, &mut |facets, data| {
            let facets = &facets.filter(chosen).both_sides();
            carried::in_at_drains {
                test,
                geometry,
                conductor,
                fluid,
                facets,
                data,
                inflow_temperature,
                temperature,
            }
            .add_to(sums)
        })?;
        boundary.each_outflow(self.step, &mut |facets, data| {
            let facets = &facets.filter(chosen).both_sides();
            carried::in_at_outflows { test, geometry, facets, data, inflow_temperature, temperature }
                .add_to(sums)
        })
    }

    /// The fluid times its upwind temperature: out of `'+'` cells to others, and all that leaves for no cell.
    pub fn fluxes(&self, temperature: &Field<Dynamic>) -> Result<Vec<Contribution>> {
        let Self { flow: Flow { darcy, viscosity_ratio, .. }, fluid, step, .. } = self;
        let Diffusion { cells, conductor, boundary, .. } = &darcy.diffusion;
        let (mesh, geometry, stabilization) = (cells.mesh(), &cells.geometry, &darcy.stabilization);
        let mut fluxes =
            carried::pore_fluxes { mesh, geometry, conductor, stabilization, fluid, temperature }
                .contributions()?;
        self.each_leak(&mut |facets, leakance| {
            let form = carried::fault_fluxes {
                mesh,
                geometry,
                conductor,
                fluid,
                facets,
                leakance,
                viscosity_ratio,
                temperature,
            };
            form.contributions().map(|found| fluxes.extend(found))
        })?;
        boundary.each_held(*step, &mut |facets, data| {
            let form = carried::drain_fluxes { mesh, geometry, conductor, fluid, facets, data, temperature };
            form.contributions().map(|found| fluxes.extend(found))
        })?;
        boundary.each_outflow(*step, &mut |facets, data| {
            let form = carried::outflow_fluxes { mesh, geometry, facets, data, temperature };
            form.contributions().map(|found| fluxes.extend(found))
        })?;
        Ok(fluxes)
    }
}
