//! Units of measure: products, quotients and powers of named units, checked by dimension.

use unicode_normalization::UnicodeNormalization;

use super::Fault;
use super::words::{clip, nearest};

/// Powers of kilogram, metre and second.
type Dimension = [i32; 3];

/// What a value measures, and so which units it may have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measure {
    name: &'static str,
    examples: &'static str,
    dimension: Dimension,
    /// By how many powers of length the unit may also be divided.
    per_length: i32,
    /// With this, a volume may stand for the mass.
    density: Option<f64>,
}

impl Measure {
    pub const RATIO: Self = Self::new("a pure number", "no unit, or %", [0, 0, 0]);
    pub const LENGTH: Self = Self::new("a length", "m, km or ft", [0, 1, 0]);
    pub const TIME: Self = Self::new("a time", "s, h, day or year", [0, 0, 1]);
    pub const PRESSURE: Self = Self::new("a pressure", "Pa, MPa, GPa, bar or psi", [1, -1, -2]);
    pub const COMPRESSIBILITY: Self = Self::new("a compressibility", "1/Pa, 1/bar or 1/psi", [-1, 1, 2]);
    pub const PERMEABILITY: Self = Self::new("a permeability", "m^2, D or mD", [0, 2, 0]);
    pub const VISCOSITY: Self = Self::new("a viscosity", "Pa s or cP", [1, -1, -1]);
    pub const DENSITY: Self = Self::new("a density", "kg/m^3, g/cm^3 or lb/ft^3", [1, -3, 0]);
    pub const ACCELERATION: Self = Self::new("an acceleration", "m/s^2", [0, 1, -2]);
    pub const FORCE: Self = Self::new("a force", "N, kN or lbf", [1, 1, -2]);
    pub const MASS_RATE: Self = Self::new("a mass rate", "kg/s, t/day, m^3/day or bbl/day", [1, 0, -1]);
    pub const MASS_FLUX: Self = Self::new("a mass flux", "kg/(m^2 s)", [1, -2, -1]);
    pub const SOURCE: Self = Self::new("a mass source", "kg/(m^3 s)", [1, -3, -1]);

    const fn new(name: &'static str, examples: &'static str, dimension: Dimension) -> Self {
        Self { name, examples, dimension, per_length: 0, density: None }
    }

    /// A total that is per metre in 2D and per square metre in 1D, whether or not its unit says so.
    pub fn in_dimension(self, dim: usize) -> Self {
        Self { per_length: 3 - dim as i32, ..self }
    }

    /// The same, but also in volumes of a fluid.
    pub fn or_volume(self, density: f64) -> Self {
        Self { density: Some(density), ..self }
    }

    /// The measure of a variance.
    pub fn squared(self) -> Self {
        Self::new("a variance", "the square of the mean's unit, such as mD^2", self.dimension.map(|p| 2 * p))
    }

    /// The size of `unit` in SI.
    pub fn factor(self, unit: &str) -> Result<f64, Fault> {
        let remedy = format!("use {}", self.examples);
        let text: String = clip(unit).nfkc().map(|c| if c == '−' { '-' } else { c }).collect();
        let mut parser = Parser { rest: &text };
        let (factor, dimension) = match parser.quotient() {
            Ok(found) if parser.rest.is_empty() && found.0.is_normal() => found,
            Err(Some(name)) => {
                let known = ["Pa", "kPa", "MPa", "GPa", "mD", "cP", "kg", "kN", "km"].into_iter();
                let near = nearest(name, known.chain(UNITS.iter().flat_map(|unit| unit.0.split(' '))));
                let near = near.filter(|near| self.factor(near).is_ok());
                let guess = near.map_or(String::new(), |near| format!("did you mean `{near}`? Otherwise "));
                return Err(Fault::new(format!("unknown unit `{name}`"), guess + &remedy));
            }
            _ => return Err(Fault::new(format!("cannot read the unit `{}`", clip(unit)), remedy)),
        };
        let [mass, length, time] = self.dimension;
        let fits = |mass: i32, length: i32| {
            [length, length - self.per_length].map(|length| [mass, length, time]).contains(&dimension)
        };
        if fits(mass, length) {
            return Ok(factor);
        }
        if let Some(density) = self.density.filter(|_| fits(mass - 1, length + 3)) {
            return Ok(factor * density);
        }
        Err(Fault::new(format!("wrong unit: `{}` does not measure {}", clip(unit), self.name), remedy))
    }

    /// A number in `unit`, in SI. Rounding to 15 digits makes `1.1 GPa` the very same number as `1.1e9`.
    pub fn convert(self, number: f64, unit: &str) -> Result<f64, Fault> {
        let factor = self.factor(unit)?;
        let value = number * factor;
        Ok(if factor == 1.0 { value } else { format!("{value:.14e}").parse().unwrap_or(value) })
    }
}

/// The number that starts `text`, without a sign, and what follows it.
pub(super) fn leading_number(text: &str) -> Option<(f64, &str)> {
    let digits = |text: &str, also| text.bytes().take_while(|&b| b.is_ascii_digit() || b == also).count();
    let mut end = digits(text, b'.');
    if let Some(exponent) = text[end..].strip_prefix(['e', 'E']) {
        let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        if digits(exponent, b'0') > 0 {
            end = text.len() - exponent.len() + digits(exponent, b'0');
        }
    }
    Some((text[..end].parse().ok()?, &text[end..]))
}

/// Splits text like `-2 GPa` into number and unit. Anything else, `2 * x` say, gives `None`.
pub(crate) fn split_quantity(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let sign = if text.starts_with(['-', '−']) { -1.0 } else { 1.0 };
    let (number, rest) = leading_number(text.strip_prefix(['-', '−', '+']).unwrap_or(text))?;
    let unit = rest.trim_start();
    let name = unit.trim_start_matches(['1', '/', '(', ' ']);
    let name = &name[..name.find(|c| !is_letter(c)).unwrap_or(name.len())];
    // After a slash only a known name is a unit, for `1/t` and `2/sqrt(x)` are formulas.
    let is_unit = match unit.starts_with('/') {
        true => name != "t" && named(name).is_some() && !unit.contains(','),
        false => !["", "and", "or"].contains(&name),
    };
    is_unit.then_some((sign * number, unit))
}

const DAY: f64 = 86400.0;
const FOOT: f64 = 0.3048;
const POUND: f64 = 0.45359237;
const POUND_FORCE: f64 = POUND * 9.80665;
const PSI: f64 = POUND_FORCE / (0.0254 * 0.0254);
const DARCY: f64 = 9.869233e-13;
const GALLON: f64 = 3.785411784e-3;
const MASS: Dimension = [1, 0, 0];
const VOLUME: Dimension = [0, 3, 0];

/// Names, size in SI and dimension.
const UNITS: &[(&str, f64, Dimension)] = &[
    ("m metre metres meter meters", 1.0, Measure::LENGTH.dimension),
    ("ft foot feet", FOOT, Measure::LENGTH.dimension),
    ("in inch inches", 0.0254, Measure::LENGTH.dimension),
    ("yd", 3.0 * FOOT, Measure::LENGTH.dimension),
    ("mi mile miles", 5280.0 * FOOT, Measure::LENGTH.dimension),
    ("s sec second seconds", 1.0, Measure::TIME.dimension),
    ("min minute minutes", 60.0, Measure::TIME.dimension),
    ("h hr hour hours", 3600.0, Measure::TIME.dimension),
    ("day days d", DAY, Measure::TIME.dimension),
    ("week weeks", 7.0 * DAY, Measure::TIME.dimension),
    ("month months", 365.25 / 12.0 * DAY, Measure::TIME.dimension),
    ("year years yr a", 365.25 * DAY, Measure::TIME.dimension),
    ("g", 1e-3, MASS),
    ("t tonne tonnes", 1e3, MASS),
    ("lb lbm", POUND, MASS),
    ("N", 1.0, Measure::FORCE.dimension),
    ("lbf", POUND_FORCE, Measure::FORCE.dimension),
    ("kip", 1e3 * POUND_FORCE, Measure::FORCE.dimension),
    ("Pa", 1.0, Measure::PRESSURE.dimension),
    ("bar bars bara", 1e5, Measure::PRESSURE.dimension),
    ("atm", 101325.0, Measure::PRESSURE.dimension),
    ("psi psia", PSI, Measure::PRESSURE.dimension),
    ("ksi kpsi", 1e3 * PSI, Measure::PRESSURE.dimension),
    ("Mpsi", 1e6 * PSI, Measure::PRESSURE.dimension),
    ("psf", PSI / 144.0, Measure::PRESSURE.dimension),
    ("D darcy darcies Darcy", DARCY, Measure::PERMEABILITY.dimension),
    ("md millidarcy millidarcies", 1e-3 * DARCY, Measure::PERMEABILITY.dimension),
    ("P poise", 0.1, Measure::VISCOSITY.dimension),
    ("cp centipoise", 1e-3, Measure::VISCOSITY.dimension),
    ("L l litre liter", 1e-3, VOLUME),
    ("cc", 1e-6, VOLUME),
    ("gal", GALLON, VOLUME),
    ("bbl", 42.0 * GALLON, VOLUME),
    ("ppg", POUND / GALLON, Measure::DENSITY.dimension),
    ("pcf", POUND / (FOOT * FOOT * FOOT), Measure::DENSITY.dimension),
    ("% percent", 0.01, Measure::RATIO.dimension),
];
const PREFIXES: &[(&str, f64)] = &[
    ("n", 1e-9),
    ("uμ", 1e-6),
    ("m", 1e-3),
    ("c", 1e-2),
    ("d", 0.1),
    ("h", 1e2),
    ("k", 1e3),
    ("M", 1e6),
    ("G", 1e9),
];
const TAKE_PREFIXES: &[&str] = &["m", "s", "g", "t", "N", "Pa", "bar", "D", "P", "L", "l"];

fn named(name: &str) -> Option<(f64, Dimension)> {
    if let Some(unit) = UNITS.iter().find(|unit| unit.0.split(' ').any(|known| known == name)) {
        return Some((unit.1, unit.2));
    }
    let mut letters = name.chars();
    let first = letters.next()?;
    let prefix = PREFIXES.iter().find(|prefix| prefix.0.contains(first))?;
    // `MD` is a slip for `mD` far more often than it is a megadarcy.
    let base = Some(letters.as_str()).filter(|base| TAKE_PREFIXES.contains(base) && name != "MD")?;
    named(base).map(|(factor, dimension)| (prefix.1 * factor, dimension))
}

fn is_letter(c: char) -> bool {
    c.is_alphabetic() || c == '%'
}

/// A size and dimension; or the name that is unknown, if that is the trouble.
type Parsed<'a> = Result<(f64, Dimension), Option<&'a str>>;

/// Reads at most the 80 characters that `clip` leaves, which bounds its recursion.
struct Parser<'a> {
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, symbols: &[&str]) -> bool {
        self.rest = self.rest.trim_start();
        symbols.iter().find_map(|s| self.rest.strip_prefix(s)).map(|rest| self.rest = rest).is_some()
    }

    /// A slash divides by the whole product after it, so `kg/m^2 s` is `kg/(m^2 s)`.
    fn quotient(&mut self) -> Parsed<'a> {
        let mut unit = (1.0, [0; 3]);
        let mut sign = if self.eat(&["/"]) { -1 } else { 1 };
        loop {
            let (factor, dimension) = self.power()?;
            unit.0 *= if sign < 0 { 1.0 / factor } else { factor };
            (0..3).for_each(|i| unit.1[i] += sign * dimension[i]);
            if self.eat(&["/"]) {
                sign = -1;
            } else if self.rest.is_empty() || self.rest.starts_with(')') {
                return Ok(unit);
            } else {
                self.eat(&["*", "·", "⋅", ".", "-"]);
            }
        }
    }

    fn power(&mut self) -> Parsed<'a> {
        let (factor, dimension) = if self.eat(&["("]) {
            let inner = self.quotient()?;
            self.eat(&[")"]).then_some(inner).ok_or(None)?
        } else if self.eat(&["1"]) {
            let is_one = self.rest.trim().is_empty() || self.rest.trim_start().starts_with('/');
            return is_one.then_some((1.0, [0; 3])).ok_or(None);
        } else {
            let (name, rest) =
                self.rest.split_at(self.rest.find(|c| !is_letter(c)).unwrap_or(self.rest.len()));
            self.rest = rest;
            named(name).ok_or((!name.is_empty()).then_some(name))?
        };
        let marked = self.rest.strip_prefix('^').or(self.rest.strip_prefix("**"));
        let text = marked.unwrap_or(self.rest);
        let sign = usize::from(text.starts_with('-'));
        let end = sign + text[sign..].bytes().take_while(u8::is_ascii_digit).count();
        if end == sign && marked.is_none() {
            return Ok((factor, dimension));
        }
        let power = i32::from(text[..end].parse::<i8>().or(Err(None))?);
        self.rest = &text[end..];
        let dimension = dimension.map(|p| p * power);
        let is_sane = dimension.iter().all(|p| p.abs() < 100);
        is_sane.then_some((libm::pow(factor, power.into()), dimension)).ok_or(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, measure: Measure) -> Result<f64, Fault> {
        let (number, unit) = split_quantity(text).expect(text);
        measure.convert(number, unit)
    }

    #[test]
    fn quantities_match_published_conversions() {
        for (text, measure, expected) in [
            ("2900 psi", Measure::PRESSURE, 2900.0 * 6894.757293),
            ("−3kN/m²", Measure::PRESSURE, -3e3),
            ("150 mD", Measure::PERMEABILITY, 1.48038495e-13),
            ("2 µm^2", Measure::PERMEABILITY, 2e-12),
            ("30 day", Measure::TIME, 2592000.0),
            ("1 cP", Measure::VISCOSITY, 1e-3),
            ("1 mPa·s", Measure::VISCOSITY, 1e-3),
            ("1e-3 Pa*s", Measure::VISCOSITY, 1e-3),
            ("4e-5 1/bar", Measure::COMPRESSIBILITY, 4e-10),
            ("4e-5/bar", Measure::COMPRESSIBILITY, 4e-10),
            ("4 GPa⁻¹", Measure::COMPRESSIBILITY, 4e-9),
            ("62.4 lb/ft3", Measure::DENSITY, 62.4 * 16.01846337),
            ("1 ppg", Measure::DENSITY, 119.8264273),
            ("1 kg/(m^2 s)", Measure::MASS_FLUX, 1.0),
            ("86.4 kg/m2/day", Measure::MASS_FLUX, 1e-3),
            ("1 kg m-3 s-1", Measure::SOURCE, 1.0),
            ("86.4 t/day", Measure::MASS_RATE, 1.0),
            ("5 kN/m", Measure::FORCE.in_dimension(2), 5e3),
            ("1 mD^2", Measure::PERMEABILITY.squared(), 9.869233e-16 * 9.869233e-16),
            ("25 %", Measure::RATIO, 0.25),
        ] {
            assert!((read(text, measure).unwrap() / expected - 1.0).abs() < 1e-9, "{text}");
        }
        assert_eq!(read("1.1 GPa", Measure::PRESSURE).unwrap(), 1.1e9);
    }

    #[test]
    fn wrong_units_are_refused() {
        assert!(read("2 mD", Measure::PRESSURE).unwrap_err().cause.contains("does not measure a pressure"));
        assert!(read("2 gpa", Measure::PRESSURE).unwrap_err().remedy.contains("`GPa`"));
        assert!(read("5 kN/m", Measure::FORCE.in_dimension(3)).is_err());
        for text in ["2 Pa^", "2 (Pa", "2 Pa)", "2 Pa/", "2 ((Pa^99)^99)^99", "2 111 Pa", "2 Pa + 1"] {
            assert!(read(text, Measure::PRESSURE).is_err(), "{text}");
        }
    }

    #[test]
    fn formulas_are_not_quantities() {
        for text in ["2 * x", "1/t", "2/sqrt(x)", "1/3", "1e7 + y", "1 and x", "x", "12", "1/min(x, 1)"] {
            assert_eq!(split_quantity(text), None, "{text}");
        }
    }
}
