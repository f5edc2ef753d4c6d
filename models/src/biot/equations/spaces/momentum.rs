//! The forms of the balance of forces.

use poroform::{FacetSet, MatrixFree, Point};
use poroform_biot_forms::biot;
use poroform_kit::{Result, Scalar};

use super::{Girth, Spaces};
use crate::biot::equations::discrete::Momentum;
use crate::biot::equations::medium::{Layers, Medium, Solid};
use crate::biot::equations::sampling::with_value;
use crate::problem::{InitialStress, Problem};
use crate::vectors::along;

impl<V: biot::V, Q, W: Girth> Spaces<V, Q, W>
where
    (V, W): biot::VW,
{
    pub(super) fn stiffness(&self, rock: &Solid) -> Result<MatrixFree> {
        let Self { v: test, girth, .. } = self;
        let trial = test;
        let Solid { lambda, shear, .. } = rock;
        let Layers { bedding, cross_lambda, cross_shear, cross_modulus, .. } = &rock.layers;
        let layered = biot::layered_stiffness {
            test,
            trial,
            lambda,
            shear,
            bedding,
            cross_lambda,
            cross_shear,
            cross_modulus,
            girth,
        };
        Ok(match rock.layers.are_present {
            true => layered.matrix_free()?,
            false => biot::stiffness { test, trial, lambda, shear, girth }.matrix_free()?,
        })
    }

    /// Adds the force of a traction that is `size` times a direction.
    fn add_traction(
        &self,
        facets: &FacetSet,
        size: &Scalar,
        direction: Point,
        time: f64,
        forces: &mut [f64],
    ) -> Result<()> {
        let Self { v: test, girth, .. } = self;
        with_value(size, time, test.mesh().dim(), |size| {
            let vector = &|x| direction.map(|component| component * size(x));
            biot::traction { test, facets, vector, value: &|_| 0.0, girth }.add_to(forces)
        })
    }
}

impl<V: biot::V, Q, W: Girth> Momentum for Spaces<V, Q, W>
where
    (V, W): biot::VW,
{
    fn forces(&self, problem: &Problem, medium: &Medium, time: f64) -> Result<Vec<f64>> {
        let Problem { mesh, rock, fluid, boundaries, .. } = problem;
        let Self { v: test, girth, .. } = self;
        let weight = &medium.cells.space.per_cell(|cell| rock.bulk_density(cell, fluid));
        let gravity = if problem.initial_stress.is_some() { [0.0; 3] } else { problem.gravity };
        let mut forces = biot::body_force { test, weight, gravity, girth }.assemble()?;
        for traction in &boundaries.traction {
            for (axis, size) in traction.components.iter().enumerate().take(mesh.dim()) {
                self.add_traction(&traction.facets, size, along(axis, 1.0), time, &mut forces)?;
            }
        }
        for load in &boundaries.load {
            with_value(&load.value, time, mesh.dim(), |value| {
                biot::traction { test, facets: &load.facets, vector: &|_| [0.0; 3], value, girth }
                    .add_to(&mut forces)
            })?;
        }
        // The unknowns under a plate are tied, so only the total of its force matters.
        for plate in &boundaries.plates {
            let area =
                biot::given_fluxes { mesh, facets: &plate.facets, value: &|_| 1.0, girth }.assemble()?;
            self.add_traction(&plate.facets, &plate.force, along(plate.axis, 1.0 / area), time, &mut forces)?;
        }
        Ok(forces)
    }

    fn relief(&self, stress: &InitialStress, facets: &FacetSet) -> Result<Vec<f64>> {
        let Self { v: test, girth, .. } = self;
        Ok(biot::relief { test, facets, initial_stress: &|x| stress.at(x), girth }.assemble()?)
    }

    fn springs(&self, medium: &Medium, facets: &FacetSet) -> Result<MatrixFree> {
        let Self { v: test, girth, .. } = self;
        let Solid { lambda, shear, .. } = &medium.rock;
        Ok(biot::springs { test, trial: test, facets, lambda, shear, size: &medium.cells.size, girth }
            .matrix_free()?)
    }

    fn positions(&self) -> Vec<f64> {
        self.v.interpolate(|x| x).values().to_vec()
    }
}
