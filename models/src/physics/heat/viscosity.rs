//! How the fluid's viscosity follows its temperature.

use std::ops::RangeInclusive;
use std::sync::Arc;

use poroform_kit::words::rounded;
use poroform_kit::{Formula, Input, InputError, Range};

use super::forms::water;
use super::keys::INITIAL_TEMPERATURE;
use crate::medium::{InitialField, keys};

type Result<T> = std::result::Result<T, InputError>;

/// In K. The law of water is fitted from the first to 383 K, and stays within 2 % of the saturated liquid up to the second.
const WATER_HOLDS: RangeInclusive<f64> = 253.15..=573.15;

#[derive(Clone, Debug)]
pub enum ViscosityLaw {
    Water,
    Formula(Arc<Formula>),
}

impl ViscosityLaw {
    /// None if the viscosity is constant.
    pub(super) fn read(input: &Input) -> Result<Option<Self>> {
        if !input.has_law(keys::VISCOSITY) {
            return Ok(None);
        } else if input.has_word(keys::VISCOSITY, "water") {
            return Ok(Some(Self::Water));
        }
        Ok(Some(Self::Formula(input.formula(keys::VISCOSITY)?.into())))
    }

    /// In Pa s, or what is wrong with it.
    pub fn at(&self, temperature: f64) -> std::result::Result<f64, String> {
        let viscosity = match self {
            Self::Formula(formula) => formula.value_and_slope(&[temperature]).0,
            Self::Water => water::viscosity(temperature.clamp(*WATER_HOLDS.start(), *WATER_HOLDS.end())),
        };
        match Range::POSITIVE.objection(viscosity) {
            Some(objection) => Err(format!("at T = {} K, {objection}", rounded(temperature, 5))),
            None => Ok(viscosity),
        }
    }

    pub fn holds_at(&self, temperature: f64) -> bool {
        matches!(self, Self::Formula(_)) || WATER_HOLDS.contains(&temperature)
    }
}

/// The viscosity at the mean initial temperature, unless it is constant.
pub fn reference(input: &Input) -> Result<Option<f64>> {
    let Some(law) = ViscosityLaw::read(input)? else { return Ok(None) };
    let refuse = |cause: String, remedy: &str| input.origin(keys::VISCOSITY).error(cause).remedy(remedy);
    let Some(temperature) = InitialField::read(input, INITIAL_TEMPERATURE)? else {
        let cause = "this viscosity follows the temperature, but the case has none";
        return Err(refuse(cause.into(), "give initial.temperature, or a viscosity such as \"1 cP\""));
    };
    let at = |temperature: f64| {
        law.at(temperature).map_err(|cause| refuse(cause, "T is in K, and the result in Pa s"))
    };
    let temperatures = temperature.at_centroids(input.mesh());
    temperatures.clone().try_for_each(|temperature| at(temperature).map(drop))?;
    at(temperatures.sum::<f64>() / input.mesh().cell_count() as f64).map(Some)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The saturated liquid, from the IAPWS formulation of 2008.
    #[test]
    fn water_matches_the_steam_tables() {
        let table =
            [(0.01, 1791.4), (20.0, 1001.6), (60.0, 466.0), (100.0, 281.6), (200.0, 134.6), (300.0, 85.9)];
        for (celsius, micropascal_seconds) in table {
            let found = ViscosityLaw::Water.at(273.15 + celsius).unwrap();
            assert!((1e6 * found / micropascal_seconds - 1.0).abs() < 0.01, "{found} at {celsius} °C");
        }
    }
}
