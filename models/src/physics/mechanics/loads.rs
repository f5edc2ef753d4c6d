//! The loads and the supports at a time.

use poroform::{Constraints, FacetSet, Point};
use poroform_kit::coupled::{Conditions, Rollers};
use poroform_kit::{Result, Scalar};

use super::forms::momentum::{self, Moduli};
use super::holds::{self, Source};
use super::input::MechanicsInput;
use crate::medium::sampling::with_value;
use crate::medium::vectors::along;
use crate::medium::{DISPLACEMENT, Domain, Medium};

/// Tractions, loads and plates, and gravity unless an initial stress bears that.
pub fn forces(domain: &Domain, input: &MechanicsInput, time: f64) -> Result<Vec<f64>> {
    let Medium { mesh, rock, fluid, gravity, .. } = &domain.medium;
    let (test, geometry) = (&domain.spaces.displacement, &domain.cells.geometry);
    let density = &domain.cells.space.per_cell(|cell| rock.bulk_density(cell, fluid));
    let gravity = if input.initial_stress.is_some() { [0.0; 3] } else { *gravity };
    let mut forces = momentum::body_force { test, geometry, density, gravity }.assemble()?;
    for load in &input.boundaries.load {
        with_value(&load.value, time, mesh.dim(), |data| {
            momentum::surface_force { test, geometry, facets: &load.facets, traction: &|_| [0.0; 3], data }
                .add_to(&mut forces)
        })?;
    }
    let mut add_traction = |facets: &FacetSet, size: &Scalar, direction: Point| {
        with_value(size, time, mesh.dim(), |size| {
            let traction = &|x| {
                let size = size(x);
                direction.map(|component| component * size)
            };
            momentum::surface_force { test, geometry, facets, traction, data: &|_| 0.0 }.add_to(&mut forces)
        })
    };
    for traction in &input.boundaries.traction {
        for (axis, size) in traction.components.iter().enumerate().take(mesh.dim()) {
            add_traction(&traction.facets, size, along(axis, 1.0))?;
        }
    }
    // The unknowns under a plate are tied, so only the total of its force matters.
    for plate in &input.boundaries.plates {
        let area = momentum::area { mesh, geometry, facets: &plate.facets }.assemble()?;
        add_traction(&plate.facets, &plate.force, along(plate.axis, 1.0 / area))?;
    }
    Ok(forces)
}

/// The supports as the solver has them.
#[derive(Default)]
pub struct Supports {
    /// One for each hold of the oblique rollers. None until the first loads have made the ties and the holds.
    sources: Option<Vec<Source>>,
}

impl Supports {
    pub fn set(
        &mut self,
        (domain, input, moduli): (&Domain, &MechanicsInput, &Moduli),
        time: f64,
        conditions: &mut Conditions,
    ) -> Result<()> {
        let boundaries = &input.boundaries;
        let rollers = &boundaries.rollers;
        let constraints = conditions.constraints(DISPLACEMENT);
        for (axis, conditions) in boundaries.displacement.iter().enumerate() {
            for condition in conditions {
                fix(constraints, axis, &condition.facets, (1.0, &condition.value), time)?;
            }
        }
        for roller in &rollers.aligned {
            fix(constraints, roller.axis, &roller.facets, (roller.sign, &roller.value), time)?;
        }
        if self.sources.is_none() {
            boundaries.plates.iter().try_for_each(|plate| constraints.sub(plate.axis).tie(&plate.facets))?;
            let sources = self.sources.insert(Vec::new());
            if !rollers.oblique.is_empty() {
                let (test, geometry) = (&domain.spaces.displacement, &domain.cells.geometry);
                let facets = &domain.mesh().boundary().filter(|facet| rollers.is_oblique_on(facet));
                let springs =
                    momentum::roller_springs { test, trial: test, geometry, moduli, facets }.matrix_free()?;
                let holds;
                (holds, *sources) = holds::find(domain, rollers, constraints);
                *conditions.rollers(DISPLACEMENT) = Some(Rollers { holds, springs });
            }
        }
        let holds = conditions.rollers(DISPLACEMENT).iter_mut().flat_map(|rollers| &mut rollers.holds);
        for (hold, &(roller, position)) in holds.zip(self.sources.iter().flatten()) {
            hold.value = rollers.oblique[roller].value.finite_at(position, time, domain.mesh().dim())?;
        }
        Ok(())
    }
}

/// Holds facets along an axis, at a sign times a value.
fn fix(
    supports: &mut Constraints,
    axis: usize,
    facets: &FacetSet,
    (sign, value): (f64, &Scalar),
    time: f64,
) -> Result<()> {
    with_value(value, time, facets.mesh().dim(), |value| supports.sub(axis).fix(facets, |x| sign * value(x)))
}
