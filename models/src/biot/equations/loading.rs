//! The loads and the strong conditions of the equations at a time.

use poroform::{Constraints, FacetSet};
use poroform_kit::{Result, Scalar};

use super::rollers::Rollers;
use super::{Equations, add_scaled, sampling};
use crate::vectors::{dot, minus};

impl Equations {
    /// Takes the loads and the displacement conditions at a time.
    pub fn load(&mut self, time: f64) -> Result<()> {
        let boundaries = &self.problem.boundaries;
        let is_first = self.forces.is_none();
        if !is_first && !boundaries.mechanical_values().any(|value| value.varies_in_time()) {
            return Ok(());
        }
        let supports = &mut self.constraints.displacement;
        for (axis, conditions) in boundaries.displacement.iter().enumerate() {
            for condition in conditions {
                fix(supports, axis, &condition.facets, (1.0, &condition.value), time)?;
            }
        }
        for roller in &boundaries.rollers.aligned {
            fix(supports, roller.axis, &roller.facets, (roller.sign, &roller.value), time)?;
        }
        if is_first {
            boundaries.plates.iter().try_for_each(|plate| supports.sub(plate.axis).tie(&plate.facets))?;
            self.rollers = Rollers::new(&self.problem, &*self.forms, &self.medium, supports)?;
        }
        self.rollers.iter_mut().try_for_each(|rollers| rollers.load(&self.problem, time))?;
        let mut forces = self.forms.forces(&self.problem, &self.medium, time)?;
        add_scaled(&mut forces, 1.0, &self.initial_forces);
        self.forces = Some(forces);
        Ok(())
    }

    /// With an initial stress, makes the rock rest in it at the pressure of these unknowns. Only changes then load it.
    pub fn rest_at(&mut self, initial: &[f64]) -> Result<()> {
        let Some(stress) = &self.problem.initial_stress else { return Ok(()) };
        let mut forces = self.forms.relief(stress, &self.problem.boundaries.loaded(&self.problem.mesh))?;
        self.mechanics.coupling_transposed.add_product(-1.0, self.split(initial).pressure, &mut forces);
        self.initial_forces = forces;
        Ok(())
    }

    /// Takes the pressure that some rock is given at a time.
    pub(super) fn prescribe_pressure(&mut self, time: f64) -> Result<()> {
        let mesh = &self.problem.mesh;
        let pores = &self.problem.pores;
        if pores.given.is_none() {
            return Ok(());
        }
        let mut mistake = None;
        let value = |cell: usize, x| {
            let Some(given) = pores.given_in(cell) else { return 0.0 };
            let value = given.finite_at(x, time, mesh.dim());
            let value = value.map_err(|error| mistake = Some(error)).unwrap_or(0.0);
            // As at the start, a cell's own number is its mean, and the fluid within it is at rest.
            match given.is_of_one_cell() {
                true => value + dot(self.medium.flow.head, minus(x, self.problem.centre(cell))),
                false => value,
            }
        };
        self.constraints
            .pressure
            .fix_in_cells(&mesh.cells_where(|cell| pores.given_in(cell).is_some()), value)?;
        mistake.map_or(Ok(()), |mistake| Err(mistake.into()))
    }

    /// Gives the unknowns their prescribed values.
    pub fn impose(&self, unknowns: &mut [f64]) {
        self.impose_displacement(unknowns);
        if self.problem.pores.given.is_some() {
            self.constraints.pressure.impose(self.split_mut(unknowns).pressure);
        }
    }

    pub fn impose_displacement(&self, unknowns: &mut [f64]) {
        let displacement = self.split_mut(unknowns).displacement;
        self.constraints.displacement.impose(displacement);
        self.rollers.iter().for_each(|rollers| rollers.impose(displacement));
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
    sampling::with_value(value, time, facets.mesh().dim(), |value| {
        supports.sub(axis).fix(facets, |x| sign * value(x))
    })
}
