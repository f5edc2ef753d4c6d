//! How the fluid's viscosity follows its temperature.

use std::ops::RangeInclusive;
use std::sync::Arc;

use poroform_kit::words::rounded;
use poroform_kit::{Formula, Input, Range};

use super::{InitialField, Result};
use crate::keys;

/// The terms a (T / 300 K)^b of liquid water's viscosity in Pa s, from IAPWS's supplementary release on
/// the liquid at 0.1 MPa.
const WATER: [(f64, f64); 4] =
    [(280.68e-6, -1.9), (511.45e-6, -7.7), (61.131e-6, -19.6), (0.45903e-6, -40.0)];
/// In K. They are fitted from the first to 383 K, and stay within 2 % of the saturated liquid up to the second.
const WATER_HOLDS: RangeInclusive<f64> = 253.15..=573.15;

#[derive(Clone, Debug)]
pub(crate) enum ViscosityLaw {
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
            Self::Water => {
                let reduced = temperature.clamp(*WATER_HOLDS.start(), *WATER_HOLDS.end()) / 300.0;
                WATER.iter().map(|(factor, power)| factor * reduced.powf(*power)).sum()
            }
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

/// The constant viscosity, or that of the mean initial temperature.
pub(super) fn initial(input: &Input, temperature: Option<&InitialField>) -> Result<f64> {
    let Some(law) = ViscosityLaw::read(input)? else { return input.number(keys::VISCOSITY) };
    let refuse = |cause: String, remedy: &str| input.origin(keys::VISCOSITY).error(cause).remedy(remedy);
    let Some(temperature) = temperature else {
        let cause = "this viscosity follows the temperature, but the case has none";
        return Err(refuse(cause.into(), "give initial.temperature, or a viscosity such as \"1 cP\""));
    };
    let at = |temperature: f64| {
        law.at(temperature).map_err(|cause| refuse(cause, "T is in K, and the result in Pa s"))
    };
    let temperatures = temperature.at_centroids(input.mesh());
    temperatures.clone().try_for_each(|temperature| at(temperature).map(drop))?;
    at(temperatures.sum::<f64>() / input.mesh().cell_count() as f64)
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
