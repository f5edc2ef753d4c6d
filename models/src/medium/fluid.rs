//! The pore fluid.

use poroform_kit::{Input, InputError};

use super::keys;

#[derive(Clone, Copy, Debug)]
pub struct Fluid {
    pub density: f64,
    /// A viscosity that changes has this as its reference.
    pub viscosity: f64,
    pub compressibility: f64,
}

impl Fluid {
    /// A physics that changes the viscosity gives its `reference`.
    pub fn read(input: &Input, reference: Option<f64>) -> Result<Self, InputError> {
        Ok(Self {
            density: input.number(keys::DENSITY)?,
            viscosity: reference.map_or_else(|| input.number(keys::VISCOSITY), Ok)?,
            compressibility: input.number(keys::FLUID_COMPRESSIBILITY)?,
        })
    }
}
