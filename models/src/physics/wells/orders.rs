//! Controls that a program gives to wells between steps, in place of those of the case.

use poroform::ErrorKind;
use poroform_kit::words::{clip, nearest};
use poroform_kit::{Error, Result, Scalar};

use super::well::{Control, Well};

#[derive(Clone, Copy, Debug)]
pub enum Order {
    /// In kg/s, positive producing.
    Rate(f64),
    Pressure(f64),
}

/// How a checkpoint tells them apart.
const OF_CASE: f64 = 0.0;
const RATE: f64 = 1.0;
const PRESSURE: f64 = 2.0;

/// For each well, a kind of control and its value.
#[derive(Clone, Debug, PartialEq)]
pub struct Controls(Vec<[f64; 2]>);

impl Controls {
    pub fn of_case(well_count: usize) -> Self {
        Self(vec![[OF_CASE, 0.0]; well_count])
    }

    pub fn numbers(&mut self) -> &mut [f64] {
        self.0.as_flattened_mut()
    }

    /// The control of a well, unless it has that of the case.
    pub fn get(&self, well: usize) -> Option<Control> {
        match self.0[well] {
            [RATE, rate] => Some(Control::Rate(Scalar::constant(rate))),
            [PRESSURE, pressure] => Some(Control::Pressure(Scalar::constant(pressure))),
            _ => None,
        }
    }

    pub fn set(&mut self, wells: &[Well], name: &str, order: Order) -> Result<()> {
        let refuse = |message: String| Err(Error::new(ErrorKind::InvalidInput, message));
        let index =
            wells.iter().position(|well| well.name == name).ok_or_else(|| unknown_well(wells, name))?;
        let well = &wells[index];
        self.0[index] = match order {
            Order::Rate(value) | Order::Pressure(value) if !value.is_finite() => {
                return refuse(format!("well `{}` is given {value}, which is not finite", clip(name)));
            }
            Order::Rate(rate) if well.forbids(rate) => return refuse(well.conflict()),
            Order::Pressure(_) if well.radius.is_none() => {
                return refuse(format!("well `{}` needs a radius for pressure control", clip(name)));
            }
            Order::Rate(rate) => [RATE, rate],
            Order::Pressure(pressure) => [PRESSURE, pressure],
        };
        Ok(())
    }
}

pub fn unknown_well(wells: &[Well], name: &str) -> Error {
    let near = nearest(name, wells.iter().map(|well| well.name.as_str()));
    let guess = near.map_or(String::new(), |near| format!("; did you mean `{near}`?"));
    Error::new(ErrorKind::InvalidInput, format!("the case has no well `{}`{guess}", clip(name)))
}
