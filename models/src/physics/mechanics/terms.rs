//! The terms of mechanics in the residual and in its Jacobian.

use std::sync::Arc;

use poroform::{Dynamic, Field, Matrix, MatrixFree, Point, Space, Step};
use poroform_kit::coupled::{
    At, Conditions, Jacobian, Physics, Replacements, Residual, Start, Unknown, add_scaled,
};
use poroform_kit::{Fields, Result, Row};

use super::boundaries::LoadedParts;
use super::elasticity::Elasticity;
use super::forms::{momentum, pore};
use super::input::MechanicsInput;
use super::loads::{self, Supports};
use super::outputs::Outputs;
use crate::medium::notices::{dated, once};
use crate::medium::{DISPLACEMENT, Domain, PRESSURE, Part};

/// Beyond this, the theory of small strains is off by as large a fraction.
const LARGE_STRAIN: f64 = 0.1;

pub struct Mechanics {
    domain: Arc<Domain>,
    input: MechanicsInput,
    pub elasticity: Elasticity,
    stiffness: MatrixFree,
    /// From the pressure to the forces that it exerts.
    pore_force: Arc<Matrix>,
    supports: Supports,
    forces: Forces,
    pub displacement: Field<Dynamic<Point>>,
    watches_strain: bool,
}

/// The forces on the nodes, by their cause. Each is None until there is any.
#[derive(Default)]
struct Forces {
    of_loads: Option<Vec<f64>>,
    /// What makes the rock rest in its initial stress, so that only changes load it.
    of_initial_stress: Option<Vec<f64>>,
    of_free_strain: Option<Vec<f64>>,
}

impl Mechanics {
    pub fn new(mut input: MechanicsInput, domain: &Arc<Domain>) -> Result<Self> {
        input.boundaries.restrict(Part::of(domain.mesh()));
        let elasticity = Elasticity::new(domain, input.initial_stress.clone())?;
        let (test, trial) = (&domain.spaces.displacement, &domain.spaces.pressure);
        Ok(Self {
            stiffness: elasticity.stiffness()?,
            pore_force: pore::force { test, trial, geometry: &domain.cells.geometry, biot: &domain.biot }
                .assemble()?
                .into(),
            supports: Supports::default(),
            forces: Forces::default(),
            displacement: test.zero(),
            watches_strain: true,
            domain: domain.clone(),
            input,
            elasticity,
        })
    }

    /// Among the other physics of a model, which always has it.
    pub fn of<'a>(at: &At<'a>) -> &'a Self {
        at.physics().expect("mechanics is always on")
    }

    pub fn outputs<'a>(&'a self, at: &'a At) -> Outputs<'a> {
        Outputs { domain: &self.domain, input: &self.input, elasticity: &self.elasticity, at }
    }
}

impl Physics for Mechanics {
    fn unknowns(&self) -> Vec<Unknown> {
        let Domain { medium, cells, spaces, .. } = &*self.domain;
        let moduli = &self.elasticity.moduli;
        let modulus = cells.mean(moduli.lambda.values()) + 2.0 * cells.mean(moduli.shear_modulus.values());
        let per_pascal = medium.extents.iter().copied().fold(f64::MAX, f64::min) / modulus;
        let space = spaces.displacement.clone();
        let norm = move |values: &[f64]| {
            let displacement = &space.field(values.to_vec())?;
            Ok(momentum::square { mesh: space.mesh(), displacement }.assemble()?.abs().sqrt())
        };
        vec![Unknown::equilibrium(DISPLACEMENT, &spaces.displacement).with_unit(per_pascal).with_norm(norm)]
    }

    fn residual(&self, at: &At, residual: &mut Residual) -> Result<()> {
        let Some(rows) = residual.rows(DISPLACEMENT) else { return Ok(()) };
        let Forces { of_loads, of_initial_stress, of_free_strain } = &self.forces;
        for forces in [of_loads, of_initial_stress, of_free_strain].into_iter().flatten() {
            add_scaled(rows, -1.0, forces);
        }
        self.stiffness.add_product(1.0, at.values(DISPLACEMENT), rows);
        self.pore_force.add_product(-1.0, at.values(PRESSURE), rows);
        Ok(())
    }

    fn jacobian<'a>(&'a self, _: &At<'a>, jacobian: &mut Jacobian<'a>) {
        jacobian.add_constant([DISPLACEMENT; 2], 1.0, &self.stiffness);
        jacobian.add_constant([DISPLACEMENT, PRESSURE], -1.0, &self.pore_force);
    }

    fn start(&mut self, at: &At, _: Start) -> Result<()> {
        let Some(stress) = &self.input.initial_stress else { return Ok(()) };
        let (test, geometry) = (&self.domain.spaces.displacement, &self.domain.cells.geometry);
        let (facets, parts) = &self.input.boundaries.loaded(self.domain.mesh());
        let mut forces =
            momentum::stress_release { test, geometry, facets, initial_stress: &|x| stress.at(x) }
                .assemble()?;
        for LoadedParts { facets, value, counted } in parts {
            let initial_stress = &|x| {
                let coverage = value.coverage(x, counted);
                stress.at(x).map(|row| row.map(|entry| coverage * entry))
            };
            momentum::stress_release { test, geometry, facets, initial_stress }.add_to(&mut forces)?;
        }
        self.pore_force.add_product(-1.0, at.initial(PRESSURE), &mut forces);
        self.forces.of_initial_stress = Some(forces);
        Ok(())
    }

    fn begin(&mut self, at: &At, conditions: &mut Conditions) -> Result<()> {
        let Self { domain, input, elasticity, supports, forces, .. } = self;
        if forces.of_loads.is_none()
            || input.boundaries.mechanical_values().any(|value| value.varies_in_time())
        {
            supports.set((domain, input, &elasticity.moduli), at.interval().end, conditions)?;
            forces.of_loads = Some(loads::forces(domain, input, at.interval().end)?);
        }
        Ok(())
    }

    fn commit(&mut self, at: &At) -> Result<()> {
        self.displacement.values_mut().copy_from_slice(at.values(DISPLACEMENT));
        Ok(())
    }

    fn restore(&mut self, at: &At, _: &mut Replacements) -> Result<()> {
        self.commit(at)
    }

    fn is_linear(&self, _: &At) -> bool {
        true
    }

    fn couple(&mut self, at: &At) -> Result<()> {
        self.forces.of_free_strain = self.elasticity.free_strain_forces(at)?;
        Ok(())
    }

    fn row(&self, at: &At, row: &mut Row) -> Result<()> {
        self.outputs(at).row(row)
    }

    fn fields(&self, at: &At, fields: &mut Fields) -> Result<()> {
        if fields.is_for_report() {
            self.outputs(at).pictures(fields)
        } else {
            self.outputs(at).arrays(fields)
        }
    }

    fn notices(&mut self, at: &At, _: Option<Step>) -> Result<Vec<String>> {
        if !self.watches_strain {
            return Ok(Vec::new());
        }
        let (test, geometry) = (&Space::new(self.domain.mesh())?, &self.domain.cells.geometry);
        let strains =
            momentum::mean_strain { test, geometry, displacement: &self.displacement }.assemble()?;
        let largest = at.ranks().max(strains.iter().fold(0.0, |largest, entry| entry.abs().max(largest)));
        let finding = once(&mut self.watches_strain, largest > LARGE_STRAIN, || {
            format!(
                "a strain reaches {largest:.2e}, but the model holds for small strains only; check the units of the \
                 moduli and the loads"
            )
        });
        Ok(dated(at, finding))
    }
}
