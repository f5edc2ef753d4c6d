//! The parts of a case that do not depend on the mesh.

use poroform_kit::{Input, Origin};

use super::{InitialField, Result, viscosity};
use crate::keys::{self, DisplacementFrom, Linear, Nonlinear, PressureSpace};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fluid {
    pub density: f64,
    /// If it follows the temperature, it is that of the mean initial one.
    pub viscosity: f64,
    pub compressibility: f64,
}

impl Fluid {
    pub(super) fn read(input: &Input, temperature: Option<&InitialField>) -> Result<Self> {
        Ok(Self {
            density: input.number(keys::DENSITY)?,
            viscosity: viscosity::initial(input, temperature)?,
            compressibility: input.number(keys::FLUID_COMPRESSIBILITY)?,
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Penalty {
    pub interior: f64,
    pub boundary: f64,
    pub origin: Origin,
}

impl Penalty {
    fn read(input: &Input) -> Result<Self> {
        Ok(Self {
            interior: input.number(keys::INTERIOR_PENALTY)?,
            boundary: input.number(keys::BOUNDARY_PENALTY)?,
            origin: input.origin(keys::PENALTY),
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Discretization {
    pub pressure: PressureSpace,
    /// 1 or 2.
    pub degree: usize,
    pub penalty: Option<Penalty>,
    /// At least 1, and only with EG.
    pub enrich_contrast: Option<f64>,
    /// Never with CG.
    pub stabilize: bool,
}

impl Discretization {
    pub(super) fn read(input: &Input) -> Result<Self> {
        let pressure = input.choice(keys::SPACE, &keys::SPACES)?;
        let mut enrich_contrast = input.optional(keys::ENRICH_CONTRAST, Input::number)?;
        if pressure != PressureSpace::Eg && enrich_contrast.is_some() {
            input.notify("discretization.enrich has no effect, since the pressure is not \"eg\"");
            enrich_contrast = None;
        }
        if input.has(keys::INITIAL_TEMPERATURE) && enrich_contrast.take().is_some() {
            input.notify(
                "discretization.enrich is left out, since heat needs fluxes that balance in every cell",
            );
        }
        let mut stabilize = input.flag(keys::STABILIZE)?;
        if pressure == PressureSpace::Cg && stabilize {
            input.notify("discretization.stabilize has no effect, since \"cg\" pressure has no jumps");
            stabilize = false;
        }
        let penalty = input.has(keys::PENALTY).then(|| Penalty::read(input)).transpose()?;
        let degree = input.count(keys::DEGREE)?;
        if degree > 1 && !input.mesh().cell_kind().is_simplex() {
            let error = input
                .origin(keys::DEGREE)
                .error("quadrilaterals and hexahedra have a pressure of degree 1 only");
            return Err(error.remedy("use degree 1, or cut the cells with `mesh.simplices = true`"));
        }
        Ok(Self { pressure, degree, penalty, enrich_contrast, stabilize })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Solver {
    pub nonlinear: Nonlinear,
    pub linear: Linear,
    /// Where `linear` was chosen, to blame if that solver cannot be had.
    pub linear_origin: Origin,
    pub tolerance: f64,
    pub max_iterations: usize,
}

impl Solver {
    pub(super) fn read(input: &Input) -> Result<Self> {
        Ok(Self {
            nonlinear: input.choice(keys::NONLINEAR, &keys::NONLINEAR_METHODS)?,
            linear: input.choice(keys::LINEAR, &keys::LINEAR_METHODS)?,
            linear_origin: input.origin(keys::LINEAR),
            tolerance: input.number(keys::TOLERANCE)?,
            max_iterations: input.count(keys::MAX_ITERATIONS)?,
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Reporting {
    pub displacement_from: DisplacementFrom,
    pub probe_stress: bool,
}

impl Reporting {
    pub(super) fn read(input: &Input) -> Result<Self> {
        Ok(Self {
            displacement_from: input.choice(keys::DISPLACEMENT_FROM, &keys::DISPLACEMENT_ORIGINS)?,
            probe_stress: input.flag(keys::PROBE_STRESS)?,
        })
    }
}
