//! The choice of spaces, and of their penalties.

use poroform_kit::{Input, InputError, Origin};

use super::keys::{self, PressureSpace};

#[derive(Clone, Debug)]
pub struct Penalty {
    pub interior: f64,
    pub boundary: f64,
    pub origin: Origin,
}

impl Penalty {
    fn read(input: &Input) -> Result<Self, InputError> {
        Ok(Self {
            interior: input.number(keys::INTERIOR_PENALTY)?,
            boundary: input.number(keys::BOUNDARY_PENALTY)?,
            origin: input.origin(keys::PENALTY),
        })
    }
}

#[derive(Clone, Debug)]
pub struct Discretization {
    pub pressure: PressureSpace,
    /// 1 or 2.
    pub degree: usize,
    pub penalty: Option<Penalty>,
    /// At least 1, and only with EG.
    pub enrich_contrast: Option<f64>,
    /// Never with CG.
    pub stabilize: bool,
    /// Whether to model what is thinner than a cell: the layer at a given value, and the rock around a bore.
    pub has_subgrid_models: bool,
}

impl Discretization {
    /// Some physics may need every cell to balance its mass, and is then named.
    pub(super) fn read(input: &Input, needs_balance: Option<&str>) -> Result<Self, InputError> {
        let pressure = input.choice(keys::SPACE, &keys::SPACES)?;
        let mut enrich_contrast = input.optional(keys::ENRICH_CONTRAST, Input::number)?;
        if pressure != PressureSpace::Eg && enrich_contrast.is_some() {
            input.notify("discretization.enrich has no effect, since the pressure is not \"eg\"");
            enrich_contrast = None;
        }
        if let Some(physics) = needs_balance.filter(|_| enrich_contrast.take().is_some()) {
            input.notify(format!(
                "discretization.enrich is left out, since {physics} needs fluxes that balance in every cell"
            ));
        }
        let has_subgrid_models = input.optional(keys::STABILIZE, Input::flag)?.unwrap_or(true);
        let stabilize = has_subgrid_models && pressure != PressureSpace::Cg;
        let penalty = input.has(keys::PENALTY).then(|| Penalty::read(input)).transpose()?;
        let degree = input.count(keys::DEGREE)?;
        if degree > 1 && !input.mesh().cell_kind().is_simplex() {
            let error = input
                .origin(keys::DEGREE)
                .error("quadrilaterals and hexahedra have a pressure of degree 1 only");
            return Err(error.remedy("use degree 1, or cut the cells with `mesh.simplices = true`"));
        }
        Ok(Self { pressure, degree, penalty, enrich_contrast, stabilize, has_subgrid_models })
    }
}
