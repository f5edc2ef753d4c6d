//! What a case says of how permeability follows strain.

use std::sync::Arc;

use poroform_kit::words::figure;
use poroform_kit::{Formula, Input, InputError, Range};

use crate::medium::Rock;
use crate::physics::flow::forms::laws;
use crate::physics::flow::keys::{self, Averaging, StrainFrom};

type Result<T> = std::result::Result<T, InputError>;

/// A floor of zero would leave the facet weights of a closed cell undefined.
const LOWEST_FLOOR: f64 = 1e-40;

#[derive(Clone, Debug)]
pub struct Alteration {
    pub law: Law,
    pub averaging: Averaging,
    pub strain_from: StrainFrom,
    /// Positive, in m².
    pub minimum: Option<f64>,
    pub maximum: Option<f64>,
}

#[derive(Clone, Debug)]
pub enum Law {
    DuWong,
    Formula(Arc<Formula>),
}

impl Law {
    /// k/k₀ before any bounds, so perhaps negative, and its derivative by the strain. The `variables` are those of its key,
    /// and the stress follows the strain by a modulus.
    pub fn value_and_slope(&self, variables: [f64; 5], bulk_modulus: f64) -> (f64, f64) {
        match self {
            Self::Formula(formula) => formula.value_and_rate(&variables, &[1.0, 0.0, bulk_modulus]),
            Self::DuWong => laws::du_wong(variables[0], variables[1]).into(),
        }
    }

    pub fn uses(&self, variable: &str) -> bool {
        matches!(self, Self::Formula(formula) if formula.uses(variable))
    }

    /// Whether it needs to know more of the rock than its strain.
    pub fn follows_stress(&self) -> bool {
        ["stress", "initial_stress", "plastic_strain"].into_iter().any(|variable| self.uses(variable))
    }

    /// As the user wrote it.
    pub fn text(&self) -> &str {
        match self {
            Self::DuWong => "du-wong",
            Self::Formula(formula) => formula.text(),
        }
    }

    fn read(input: &Input) -> Result<Self> {
        if input.has_word(keys::LAW, "du-wong") {
            return Ok(Self::DuWong);
        }
        Ok(Self::Formula(input.formula(keys::LAW)?.into()))
    }

    fn check_at_zero_strain(&self, input: &Input, rock: &Rock) -> Result<()> {
        let refuse = |cause: String, remedy| Err(input.origin(keys::LAW).error(cause).remedy(remedy));
        let mut is_shifted = false;
        for (cell, &porosity) in rock.porosity.iter().enumerate().filter(|&(cell, _)| rock.is_porous[cell]) {
            let is_known = !self.uses("stress") && !self.uses("initial_stress");
            let value =
                if is_known { self.value_and_slope([0.0, porosity, 0.0, 0.0, 0.0], 0.0).0 } else { 1.0 };
            if porosity == 0.0 {
                let cause =
                    format!("alteration needs pores, but the porosity is 0 in {}", input.describe_cell(cell));
                return refuse(cause, "give every cell a positive porosity");
            } else if let Some(objection) = Range::POSITIVE.objection(value) {
                let cause = format!("at zero strain in {}, {objection}", input.describe_cell(cell));
                return refuse(cause, "the law gives k/k0, which is 1 at zero strain");
            }
            is_shifted |= (value - 1.0).abs() > 1e-9;
        }
        if is_shifted {
            input.notify("alteration.law gives k/k0, but is not 1 at zero strain");
        }
        Ok(())
    }
}

impl Alteration {
    pub fn read(input: &Input, rock: &Rock) -> Result<Option<Self>> {
        let minimum = input.optional(keys::MINIMUM, Input::number)?.map(|minimum| minimum.max(LOWEST_FLOOR));
        let maximum = input.optional(keys::MAXIMUM, Input::number)?;
        if let Some(minimum) = minimum.filter(|&minimum| maximum.is_some_and(|maximum| maximum < minimum)) {
            let cause = format!("the maximum is below the minimum, {} m^2", figure(minimum));
            return Err(input.origin(keys::MAXIMUM).error(cause).remedy("swap or widen them"));
        }
        let averaging = input.choice(keys::AVERAGING, &keys::AVERAGINGS)?;
        if !input.has(keys::LAW) {
            // The paper's method is set alike with and without a law.
            if [keys::MAXIMUM, keys::STRAIN_FROM].into_iter().any(|key| input.has(key)) {
                input.notify("[alteration] has no law, so permeability does not change");
            }
            return Ok(None);
        }
        let law = Law::read(input)?;
        law.check_at_zero_strain(input, rock)?;
        Ok(Some(Self {
            law,
            averaging,
            strain_from: input.choice(keys::STRAIN_FROM, &keys::STRAIN_ORIGINS)?,
            minimum,
            maximum,
        }))
    }
}
