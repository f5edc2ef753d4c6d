//! The loads and the supports at a time.

use poroform::{Constraints, FacetSet, Point};
use poroform_kit::coupled::{Conditions, Rollers};
use poroform_kit::{Result, Scalar};

use super::boundaries::Boundaries;
use super::forms::momentum::{self, Moduli};
use super::holds::{self, Source};
use super::input::MechanicsInput;
use crate::medium::sampling::with_value;
use crate::medium::vectors::along;
use crate::medium::{DISPLACEMENT, Domain, Medium};

/// The weight of the cells that no initial stress bears.
pub fn weight(domain: &Domain, input: &MechanicsInput, phase: usize) -> Result<Vec<f64>> {
    let medium @ Medium { rock, fluid, gravity, .. } = &domain.medium;
    let is_borne = |cell| input.initial_stress.is_some() && medium.has_always_had(phase, cell);
    let density =
        &domain.where_present(phase, |cell| f64::from(!is_borne(cell)) * rock.bulk_density(cell, fluid));
    let (test, geometry) = (&domain.spaces.displacement, &domain.cells.geometry);
    Ok(momentum::body_force { test, geometry, density, gravity: *gravity }.assemble()?)
}

/// Picks the facets on which the value of a condition counts.
pub type Share<'a> = &'a dyn Fn(&FacetSet, &Scalar) -> FacetSet;

/// Adds a `share` of the tractions, loads and plates of a phase.
pub fn add_surface_forces(
    (domain, input, phase): (&Domain, &MechanicsInput, usize),
    time: f64,
    share: Share,
    forces: &mut [f64],
) -> Result<()> {
    let (mesh, boundaries) = (domain.mesh(), &input.boundaries[phase]);
    let (test, geometry) = (&domain.spaces.displacement, &domain.cells.geometry);
    let seen = |facets: &FacetSet| domain.medium.seen_in(phase, facets);
    for load in &boundaries.load {
        let facets = &seen(&share(&load.facets, &load.value));
        with_value(&load.value, time, mesh.dim(), |data| {
            momentum::surface_force { test, geometry, facets, traction: &|_| [0.0; 3], data }.add_to(forces)
        })?;
    }
    let mut add_traction = |facets: &FacetSet, size: &Scalar, direction: Point| {
        let facets = &seen(&share(facets, size));
        with_value(size, time, mesh.dim(), |size| {
            let traction = &|x| {
                let size = size(x);
                direction.map(|component| component * size)
            };
            momentum::surface_force { test, geometry, facets, traction, data: &|_| 0.0 }.add_to(forces)
        })
    };
    for traction in &boundaries.traction {
        for (axis, size) in traction.components.iter().enumerate().take(mesh.dim()) {
            add_traction(&traction.facets, size, along(axis, 1.0))?;
        }
    }
    // The unknowns under a plate are tied, so only the total of its force matters.
    for plate in &boundaries.plates {
        let area = momentum::area { mesh, geometry, facets: &seen(&plate.facets) }.assemble()?;
        add_traction(&plate.facets, &plate.force, along(plate.axis, 1.0 / area))?;
    }
    Ok(())
}

/// The supports of one phase, as the solver has them.
#[derive(Default)]
pub struct Supports {
    /// One for each hold of the oblique rollers. None until the first loads have made the ties and the holds.
    sources: Option<Vec<Source>>,
}

impl Supports {
    /// Without a time they hold the rock where it is, at zero.
    pub fn set(
        &mut self,
        (domain, boundaries, moduli): (&Domain, &Boundaries, &Moduli),
        time: Option<f64>,
        conditions: &mut Conditions,
    ) -> Result<()> {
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
            let value =
                time.map(|time| rollers.oblique[roller].value.finite_at(position, time, domain.mesh().dim()));
            hold.value = value.transpose()?.unwrap_or(0.0);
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
    time: Option<f64>,
) -> Result<()> {
    let Some(time) = time else { return Ok(supports.sub(axis).fix(facets, |_| 0.0)?) };
    with_value(value, time, facets.mesh().dim(), |value| supports.sub(axis).fix(facets, |x| sign * value(x)))
}
