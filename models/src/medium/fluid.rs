//! The pore fluid.

use poroform_kit::{Input, InputError, Key};

use super::keys;

#[derive(Clone, Copy, Debug)]
pub struct Fluid {
    pub density: f64,
    /// A viscosity that changes has this as its reference.
    pub viscosity: f64,
    pub compressibility: f64,
}

impl Fluid {
    /// A physics that changes the viscosity gives its `reference`. Without pores, water stands in for what is left out.
    pub fn read(input: &Input, reference: Option<f64>, has_pores: bool) -> Result<Self, InputError> {
        let number = |key: Key, of_water: f64| {
            if has_pores || input.has(key) { input.number(key) } else { Ok(of_water) }
        };
        let with_hint = |error: InputError| {
            match input.has(keys::DENSITY) || input.has(keys::VISCOSITY) {
            true => error,
            false => error.remedy("add `density = 1000` and `viscosity = \"1 cP\"` under [fluid], or give dry rock `porous = false`"),
        }
        };
        Ok(Self {
            density: number(keys::DENSITY, 1000.0).map_err(with_hint)?,
            viscosity: reference.map_or_else(|| number(keys::VISCOSITY, 1e-3), Ok)?,
            compressibility: input.number(keys::FLUID_COMPRESSIBILITY)?,
        })
    }
}
