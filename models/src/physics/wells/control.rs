//! What a well is asked to do in a step, and which of its limits holds it.

use poroform_kit::coupled::Interval;
use poroform_kit::{Result, Scalar};

use super::keys::WellKind;
use super::well::{Control, Well};

/// Every control is a pressure that the well keeps while its rate stays between two bounds.
#[derive(Clone, Copy, Default)]
pub struct Setting {
    /// Without a pressure, the bounds are equal.
    pub pressure: Option<f64>,
    /// In kg/s, positive producing.
    lowest: f64,
    highest: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Pressure(f64),
    /// In kg/s, positive producing.
    Rate(f64),
}

impl Setting {
    /// Before the first step no well flows.
    pub fn new(well: &Well, control: &Control, step: Interval, dim: usize) -> Result<Self> {
        if step.end == 0.0 {
            return Ok(Self::default());
        }
        let at = |value: &Scalar, time| value.finite_at(well.path[0], time, dim);
        // Steps land where a switch changes, so the middle tells for the whole stage.
        let middle = (step.start + step.end) / 2.0;
        if well.open.as_ref().map(|open| at(open, middle)).transpose()? == Some(0.0) {
            return Ok(Self::default());
        }
        if control.value().onset().is_some_and(|onset| middle < onset) {
            return Ok(Self::default());
        }
        let lowest = if well.kind == Some(WellKind::Producer) { 0.0 } else { f64::NEG_INFINITY };
        let highest = if well.kind == Some(WellKind::Injector) { 0.0 } else { f64::INFINITY };
        let rate = match control {
            Control::Pressure(pressure) => {
                return Ok(Self { pressure: Some(at(pressure, step.end)?), lowest, highest });
            }
            Control::Rate(rate) => at(&step.flow(rate), step.end)?.clamp(lowest, highest),
        };
        Ok(match &well.pressure_limit {
            Some(limit) if rate != 0.0 => {
                Self { pressure: Some(at(limit, step.end)?), lowest: rate.min(0.0), highest: rate.max(0.0) }
            }
            None if well.stops_at_zero && rate > 0.0 => {
                Self { pressure: Some(0.0), lowest: 0.0, highest: rate }
            }
            _ => Self { pressure: None, lowest: rate, highest: rate },
        })
    }

    /// The mode, if there is no choice.
    pub fn only_mode(&self) -> Option<Mode> {
        let is_unbounded = self.lowest == f64::NEG_INFINITY && self.highest == f64::INFINITY;
        match self.pressure {
            None => Some(Mode::Rate(self.lowest)),
            Some(pressure) => is_unbounded.then_some(Mode::Pressure(pressure)),
        }
    }

    /// The mode of a well that would have this rate at the setting's pressure.
    pub fn mode(&self, free_rate: f64) -> Mode {
        match self.pressure {
            Some(pressure) if (self.lowest..=self.highest).contains(&free_rate) => Mode::Pressure(pressure),
            _ => Mode::Rate(free_rate.clamp(self.lowest, self.highest)),
        }
    }

    /// The mode after the `present` one within an iteration. A rate gives way only to the pressure, since a leap from one bound to
    /// the other can repeat for ever, and only by more than `noise`.
    pub fn next_mode(&self, present: Mode, free_rate: f64, noise: f64) -> Mode {
        let (Mode::Rate(rate), Some(pressure)) = (present, self.pressure) else {
            return self.mode(free_rate);
        };
        let still_binds =
            if rate == self.highest { free_rate >= rate - noise } else { free_rate <= rate + noise };
        if still_binds { present } else { Mode::Pressure(pressure) }
    }
}
