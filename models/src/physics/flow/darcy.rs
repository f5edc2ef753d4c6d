//! Darcy's law in a medium: where the fluid flows, how easily, and what it passes through each facet.

use std::sync::Arc;

use poroform::{Contribution, Dynamic, Space};
use poroform_kit::Result;
use poroform_kit::coupled::Interval;

use super::forms::mass_balance;
use super::forms::stabilization::Stabilization;
use super::input::{FlowConditions, FlowInput};
use crate::medium::Medium;
use crate::medium::cells::Cells;
use crate::medium::diffusion::{self, Boundary, Diffusion};
use crate::medium::forms::interior_penalty::Conductor;

pub struct Darcy {
    /// The conductivity is the mobility, and the factors are k/k₀ over the ratio of the viscosity.
    pub diffusion: Diffusion,
    pub stabilization: Stabilization,
    /// Whether any rank has stabilised facets.
    pub is_stabilized: bool,
}

impl Darcy {
    pub fn new(
        (input, phase): (&FlowInput, usize),
        medium: &Medium,
        cells: &Arc<Cells>,
        space: &Space<Dynamic>,
    ) -> Result<Self> {
        let Medium { mesh, rock, pores, fluid, discretization, .. } = medium;
        let FlowConditions { drains, outflows, .. } = &input.conditions[phase];
        let [drains, outflows] = [drains, outflows].map(|conditions| medium.conditions_in(phase, conditions));
        let has_pores = || mesh.communicator().max(f64::from(rock.is_porous.contains(&true))) > 0.0;
        let may_change = input.conditions.len() > 1 && has_pores();
        let boundary = Boundary { may_change, ..Boundary::new(mesh, drains, outflows, fluid.density) };
        let open = mesh.facets_where(|facet| {
            joins_pores(medium, &boundary, facet) && !pores.is_cut(facet) && medium.joins_cells(phase, facet)
        });
        // Around a well the pressure truly jumps, and its index counts on what the cell alone stores.
        let compliance = |cell: usize| if medium.is_perforated[cell] { 0.0 } else { rock.compliance(cell) };
        let stabilization = Stabilization {
            // The forms divide by the sum of two of these, so none may be zero.
            compliance: cells.space.per_cell(|cell| compliance(cell).max(1e-100)),
            stabilized: mesh.facets_where(|facet| discretization.stabilize && open.contains(facet)),
        };
        let mobility =
            |cell| if medium.has(phase, cell) { medium.mobility(cell) } else { Default::default() };
        let mobilities: Vec<_> = (0..mesh.cell_count()).map(mobility).collect();
        let conductor = Conductor {
            weight: cells.space.per_cell(|cell| f64::from(pores.is_free(cell))),
            resting_gradient: medium.specific_weight(),
            ..diffusion::conductor(cells, &mobilities, discretization, open)?
        };
        let material = |cell: usize| (mobilities[cell], rock.uniaxial_storage(cell, fluid));
        let diffusion = Diffusion::new((space.clone(), cells, medium), conductor, boundary, material)?;
        Ok(Self { diffusion, stabilization, is_stabilized: discretization.stabilize })
    }

    /// Whether fluid could pass between the cells of a facet, were it not cut.
    pub fn joins_pores(&self, medium: &Medium, facet: usize) -> bool {
        joins_pores(medium, &self.diffusion.boundary, facet)
    }

    /// What leaves through each open facet from its `'+'` cell, and through each that has a condition, while the
    /// pressure changes at some `rates`.
    pub fn fluxes(&self, step: Interval, pressure: &[f64], rates: &[f64]) -> Result<Vec<Contribution>> {
        let Self { diffusion, stabilization, .. } = self;
        let Diffusion { cells, conductor, space, .. } = diffusion;
        let mut fluxes = diffusion.fluxes(step, pressure)?;
        if self.is_stabilized {
            let pressure_rate = &space.field(rates.to_vec())?;
            let (mesh, geometry) = (cells.mesh(), &cells.geometry);
            let form =
                mass_balance::stabilizing_fluxes { mesh, geometry, conductor, stabilization, pressure_rate };
            fluxes.extend(form.contributions()?);
        }
        Ok(fluxes)
    }

    /// What each cell passes to others through open facets.
    pub fn passed_by_cells(&self, pressure: &[f64], rates: &[f64]) -> Result<Vec<f64>> {
        let Self { diffusion, stabilization, .. } = self;
        let Diffusion { cells, conductor, space, .. } = diffusion;
        let mut passed = diffusion.passed_by_cells(pressure)?;
        if self.is_stabilized {
            let pressure_rate = &space.field(rates.to_vec())?;
            let Cells { space: test, geometry, .. } = &**cells;
            mass_balance::stabilized_cells { test, geometry, conductor, stabilization, pressure_rate }
                .add_to(&mut passed)?;
        }
        Ok(passed)
    }
}

fn joins_pores(Medium { mesh, rock, pores, .. }: &Medium, boundary: &Boundary, facet: usize) -> bool {
    let (first, Some(second)) = mesh.facet_cells(facet) else { return false };
    let are_porous = rock.is_porous[first] && rock.is_porous[second];
    are_porous && (pores.is_free(first) || pores.is_free(second)) && !boundary.held_facets.contains(facet)
}
