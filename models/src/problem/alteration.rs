//! How permeability follows strain.

use std::sync::Arc;

use super::Rock;
use super::settings::choice;
use crate::case::{CellReader, Item, Range, Result};
use crate::values::formula::Formula;
use crate::values::units::Measure;
use crate::values::words::{figure, nearest};

/// A floor of zero would leave the facet weights of a closed cell undefined.
const LOWEST_FLOOR: f64 = 1e-40;

#[derive(Clone, Debug)]
pub(crate) struct Alteration {
    pub law: Law,
    /// The law as the user wrote it.
    pub text: String,
    pub averaging: Averaging,
    pub strain_from: StrainFrom,
    /// Positive, in m².
    pub minimum: f64,
    pub maximum: Option<f64>,
}

/// What a cell's permeability is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Averaging {
    /// The law at its mean strain.
    Cell,
    /// The mean of the law over the strains across it.
    Path,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StrainFrom {
    Initial,
    Unloaded,
}

#[derive(Clone, Debug)]
pub(crate) enum Law {
    DuWong,
    Formula(Arc<Formula>),
}

impl Law {
    /// k/k₀ before any bounds, so perhaps negative, and its derivative with respect to strain.
    pub fn value_and_slope(&self, strain: f64, porosity: f64) -> (f64, f64) {
        match self {
            Self::Formula(formula) => formula.value_and_slope(strain, porosity),
            // A wild iterate must not pass the pole and come out with a large permeability.
            Self::DuWong if strain <= -1.0 => (0.0, 0.0),
            Self::DuWong => {
                let pores = 1.0 + strain / porosity;
                let volume = 1.0 + strain;
                let shared = pores * pores / volume;
                (shared * pores, shared * (3.0 / porosity - pores / volume))
            }
        }
    }

    fn read(item: &Item) -> Result<Self> {
        if item.is_word("du-wong") {
            return Ok(Self::DuWong);
        }
        let formula = item.formula(&["strain", "porosity"], 0.0).map_err(|error| {
            match item.text().is_ok_and(|text| {
                nearest(&text, ["du-wong"]).is_some() || text.chars().all(|c| c.is_alphabetic() || c == '-')
            }) {
                true => item.error(
                    "unknown law",
                    "write \"du-wong\", or a formula for k/k0 in `strain` and `porosity`",
                ),
                false => error,
            }
        })?;
        Ok(Self::Formula(formula.into()))
    }
}

impl Alteration {
    pub(super) fn read(root: &Item, rock: &Rock, reader: &mut CellReader) -> Result<Option<Self>> {
        let states = [("initial", StrainFrom::Initial), ("unloaded", StrainFrom::Unloaded)];
        let strain_from = choice(root, "alteration.strain_from", &states)?;
        let averaging =
            choice(root, "alteration.averaging", &[("cell", Averaging::Cell), ("path", Averaging::Path)])?;
        let minimum = root
            .optional("alteration.minimum", |item| item.number(Measure::PERMEABILITY, Range::NOT_NEGATIVE))?;
        let minimum = minimum.unwrap_or(1e-22).max(LOWEST_FLOOR);
        let maximum = root.optional("alteration.maximum", |item| {
            match item.number(Measure::PERMEABILITY, Range::POSITIVE)? {
                maximum if maximum >= minimum => Ok(maximum),
                _ => Err(item.error(
                    format!("the maximum is below the minimum, {} m^2", figure(minimum)),
                    "swap or widen them",
                )),
            }
        })?;
        let Some(item) = root.get("alteration.law").filter(|law| !law.is_word("none")) else {
            let notice = |_| "[alteration] has no law, so permeability does not change".to_owned();
            reader.notices.extend(root.get("alteration").map(notice));
            return Ok(None);
        };
        let law = Law::read(&item)?;
        let mut is_shifted = false;
        for (cell, &porosity) in rock.porosity.iter().enumerate() {
            let value = law.value_and_slope(0.0, porosity).0;
            if porosity == 0.0 {
                let cause =
                    format!("alteration needs pores, but the porosity is 0 in {}", reader.describe(cell));
                return Err(item.error(cause, "give every cell a positive porosity"));
            } else if let Some(objection) = Range::POSITIVE.objection(value) {
                let cause = format!("at zero strain in {}, {objection}", reader.describe(cell));
                return Err(item.error(cause, "the law gives k/k0, which is 1 at zero strain"));
            }
            is_shifted |= (value - 1.0).abs() > 1e-9;
        }
        reader
            .notices
            .extend(is_shifted.then(|| "alteration.law gives k/k0, but is not 1 at zero strain".into()));
        let text = item.text().unwrap_or_default();
        Ok(Some(Self { law, text, averaging, strain_from, minimum, maximum }))
    }
}
