//! Units that suit the size of a quantity.

use crate::output::ABSOLUTE;
use crate::plot::{extent, number};
use crate::values::words::rounded;

/// Next to the largest value of its kind, such as another component's, anything smaller is round-off.
const ROUND_OFF: f64 = 1e-9;
const DAY: f64 = 86_400.0;
const ZERO_CELSIUS: f64 = 273.15;
/// Temperatures that are all below this stand for changes, or for another scale.
const COLDEST: f64 = 200.0;
const MILLIDARCY: f64 = 9.869233e-16;

/// A unit for values given in SI.
pub(super) struct Unit<'a> {
    pub name: &'a str,
    size: f64,
    zero: f64,
    largest: f64,
}

impl<'a> Unit<'a> {
    /// The multiple of `si` in which the largest of these values reads best.
    pub fn fit(si: &'a str, values: impl IntoIterator<Item = f64>) -> Self {
        let largest = extent(values.into_iter().map(f64::abs)).map_or(0.0, |[_, high]| high);
        // Each multiple has its name, its size, and how many of it are enough.
        let multiples: &[(&str, f64, f64)] = match si {
            "s" => {
                &[("years", 365.25 * DAY, 2.0), ("days", DAY, 3.0), ("h", 3600.0, 3.0), ("min", 60.0, 10.0)]
            }
            "Pa" => &[("MPa", 1e6, 1.0), ("kPa", 1e3, 1.0)],
            "m" => &[("m", 1.0, 1.0), ("mm", 1e-3, 0.1), ("µm", 1e-6, 0.01)],
            "kg" => &[("Mt", 1e9, 1.0), ("kt", 1e6, 1.0), ("t", 1e3, 1.0)],
            "kg per m" => &[("kt per m", 1e6, 1.0), ("t per m", 1e3, 1.0)],
            "m²" if largest < 1e-6 => &[("mD", MILLIDARCY, 1e-3)],
            "W" => &[("MW", 1e6, 1.0), ("kW", 1e3, 1.0)],
            "W per m" => &[("MW per m", 1e6, 1.0), ("kW per m", 1e3, 1.0)],
            ABSOLUTE if largest < COLDEST => &[("K", 1.0, 0.0)],
            ABSOLUTE => return Self { name: "°C", size: 1.0, zero: ZERO_CELSIUS, largest },
            "" => return Self { name: si, size: 1.0, zero: 0.0, largest: 0.0 },
            _ => &[],
        };
        let multiple = multiples.iter().find(|(_, size, enough)| largest >= size * enough);
        let (name, size) = multiple.map_or((si, 1.0), |&(name, size, _)| (name, size));
        Self { name, size, zero: 0.0, largest }
    }

    /// For values that stand beside others of their kind, which set the size of round-off.
    pub fn beside(self, others: impl IntoIterator<Item = f64>) -> Self {
        let largest = extent(others.into_iter().map(f64::abs)).map_or(0.0, |[_, high]| high);
        if self.name.is_empty() { self } else { Self { largest: largest.max(self.largest), ..self } }
    }

    pub fn convert(&self, value: f64) -> f64 {
        (value - self.zero) / self.size
    }

    /// The size of round-off, in this unit.
    pub fn noise(&self) -> f64 {
        ROUND_OFF * self.largest / self.size
    }

    /// A value in this unit, without the unit's name.
    pub fn number(&self, value: f64) -> String {
        let value = self.convert(value);
        number(if value.abs() < self.noise() { 0.0 } else { value }, 4)
    }
}

/// A value in SI to four digits, in the multiple of its unit that reads best.
pub(crate) fn readable(value: f64, si: &str) -> String {
    let unit = Unit::fit(si, [value]);
    format!("{} {}", rounded(unit.convert(value), 4), unit.name).trim_end().into()
}
