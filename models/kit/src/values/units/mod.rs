//! Units of measure: products, quotients and powers of named units, checked by dimension.

mod misleading;
mod parse;
mod table;

use unicode_normalization::UnicodeNormalization;

pub(crate) use parse::{leading_number, split_quantity};

use super::Fault;
use super::words::{clip, nearest};
use parse::Trouble;
use table::Unit;

/// What a value measures, and so which units it may have.
///
/// ```
/// const CONDUCTIVITY: poroform_kit::Measure = poroform_kit::Measure::new("a conductivity", "m/s");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Measure {
    name: &'static str,
    si: &'static str,
    examples: &'static str,
    /// 2 for a variance.
    power: i32,
    /// By how many powers of length the unit may also be divided.
    per_length: i32,
    /// With this, a volume may stand for the mass.
    density: Option<f64>,
    /// The SI unit of another measure that may stand for this one, and what that is worth.
    equivalent: Option<(&'static str, f64)>,
    /// Whether it is a temperature itself, and no difference of two.
    is_absolute: bool,
}

/// From a unit to SI.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Conversion {
    factor: f64,
    zero: f64,
}

impl Conversion {
    pub const NONE: Self = Self { factor: 1.0, zero: 0.0 };

    pub fn apply(self, value: f64) -> f64 {
        if self.zero == 0.0 { value * self.factor } else { value * self.factor + self.zero }
    }

    pub fn agrees_with(self, other: Self) -> bool {
        (self.factor / other.factor - 1.0).abs() <= 1e-6 && self.zero == other.zero
    }
}

impl Measure {
    /// A pure number, which may be a percentage.
    pub const RATIO: Self = Self::new("a pure number", "1").examples("no unit, or %");
    /// In m.
    pub const LENGTH: Self = Self::new("a length", "m").examples("m, km or ft");
    /// In s.
    pub const TIME: Self = Self::new("a time", "s").examples("s, h, day or year");
    /// In Pa.
    pub const PRESSURE: Self = Self::new("a pressure", "Pa").examples("Pa, MPa, GPa, bar or psi");
    /// In kg/m³.
    pub const DENSITY: Self = Self::new("a density", "kg/m³").examples("kg/m^3, g/cm^3 or lb/ft^3");
    /// In m/s.
    pub const SPEED: Self = Self::new("a speed", "m/s").examples("m/s, m/day or mm/h");
    /// In m/s².
    pub const ACCELERATION: Self = Self::new("an acceleration", "m/s²").examples("m/s^2");
    /// In N.
    pub const FORCE: Self = Self::new("a force", "N").examples("N, kN or lbf");
    /// In K, and also given in °C or °F. Within other units those are sizes of a degree.
    pub const TEMPERATURE: Self = Self {
        is_absolute: true,
        ..Self::new("a temperature", "K").examples("K, °C or °F; a formula is in K")
    };

    /// `name` follows "does not measure" in a message, and `si` is the unit of a plain number, such as `"kg/(m² s)"`.
    pub const fn new(name: &'static str, si: &'static str) -> Self {
        Self {
            name,
            si,
            examples: si,
            power: 1,
            per_length: 0,
            density: None,
            equivalent: None,
            is_absolute: false,
        }
    }

    /// With the units to suggest to a user who has given a wrong one.
    #[must_use]
    pub const fn examples(self, examples: &'static str) -> Self {
        Self { examples, ..self }
    }

    /// The SI unit, which is empty for a pure number.
    pub(crate) fn symbol(self) -> &'static str {
        if self.si == "1" { "" } else { self.si }
    }

    /// A total that is per metre in 2D and per square metre in 1D, whether or not its unit says so.
    pub(crate) fn in_dimension(self, dim: usize) -> Self {
        Self { per_length: 3 - dim as i32, ..self }
    }

    /// This measure, with volumes of a fluid of some density allowed in place of its mass.
    pub(crate) fn or_volume(self, density: f64) -> Self {
        Self { density: Some(density), ..self }
    }

    pub(crate) const fn or_equivalent(self, other: Self, factor: f64) -> Self {
        Self { equivalent: Some((other.si, factor)), ..self }
    }

    /// Whether a unit is one of the equivalent measure, or the square of one.
    pub(crate) fn takes_as_equivalent(self, unit: &str) -> bool {
        let Some((si, _)) = self.equivalent else { return false };
        let other = Self::new("", si);
        other.factor(unit).is_ok() || other.squared().factor(unit).is_ok()
    }

    /// The measure of a variance.
    pub(crate) fn squared(self) -> Self {
        Self {
            power: 2,
            equivalent: self.equivalent,
            ..Self::new("a variance", self.si).examples("the square of the mean's unit, such as mD^2")
        }
    }

    pub(crate) fn is_in_si(self) -> bool {
        parse::unit(&normalized(self.si)).is_ok_and(|unit| (unit.size - 1.0).abs() < 1e-12)
    }

    fn read(self, unit: &str, remedy: &str) -> Result<Unit, Fault> {
        parse::unit(&normalized(unit)).map_err(|trouble| match trouble {
            Trouble::Unknown(name) => {
                let prefixed = ["Pa", "kPa", "MPa", "GPa", "mD", "cP", "kg", "kN", "km"];
                let near = nearest(name, prefixed.into_iter().chain(table::names()));
                let near = near.filter(|near| self.factor(near).is_ok());
                let guess = near.map_or(String::new(), |near| format!("did you mean `{near}`? Otherwise "));
                Fault::new(format!("unknown unit `{name}`"), guess + remedy)
            }
            Trouble::Misleading(fault) => fault,
            Trouble::Malformed => Fault::new(format!("cannot read the unit `{}`", clip(unit)), remedy),
        })
    }

    /// The size of `unit` in SI.
    pub(crate) fn factor(self, unit: &str) -> Result<f64, Fault> {
        let remedy = format!("use {}", self.examples);
        let Unit { size: factor, dimension, is_at_surface } = self.read(unit, &remedy)?;
        let dimension_of = |si: &str| Ok(self.read(si, &remedy)?.dimension.map(|power| self.power * power));
        let [mass, length, time, temperature] = dimension_of(self.si)?;
        let fits = |mass: i32, length: i32| {
            [length, length - self.per_length]
                .map(|length| [mass, length, time, temperature])
                .contains(&dimension)
        };
        if self.per_length > 0 {
            misleading::check_per_metre(unit)?;
        }
        if fits(mass, length) {
            return Ok(factor);
        }
        if let Some(density) = self.density.filter(|_| fits(mass - 1, length + 3)) {
            if is_at_surface {
                misleading::check_surface_density(unit, density)?;
            }
            return Ok(factor * density);
        }
        if let Some((si, worth)) = self.equivalent
            && dimension_of(si)? == dimension
        {
            return Ok(factor * libm::pow(worth, self.power.into()));
        }
        Err(Fault::new(format!("wrong unit: `{}` does not measure {}", clip(unit), self.name), remedy))
    }

    pub(crate) fn conversion(self, unit: &str) -> Result<Conversion, Fault> {
        let factor = self.factor(unit)?;
        let cause = match (self.is_absolute, table::zero_of(normalized(unit).trim())) {
            (true, Some(zero)) => return Ok(Conversion { factor, zero }),
            (true, None) => "is no scale of temperature",
            (false, Some(zero)) if zero != 0.0 => "could mean a temperature or a difference of two",
            (false, _) => return Ok(Conversion { factor, zero: 0.0 }),
        };
        Err(Fault::new(format!("wrong unit: `{}` {cause}", clip(unit)), format!("use {}", self.examples)))
    }

    /// Whether `unit` has a misleading name, and none of its meanings is this conversion.
    pub(crate) fn rules_out(self, unit: &str, conversion: Conversion) -> bool {
        let Some((plain, multiples)) = misleading::meanings(&normalized(unit)) else { return false };
        let Ok(plain) = self.conversion(&plain) else { return false };
        !multiples
            .iter()
            .any(|multiple| conversion.agrees_with(Conversion { factor: multiple * plain.factor, ..plain }))
    }

    /// A number in `unit`, in SI. Rounding to 15 digits makes `1.1 GPa` the very same number as `1.1e9`.
    pub(crate) fn convert(self, number: f64, unit: &str) -> Result<f64, Fault> {
        let conversion = self.conversion(unit)?;
        let value = conversion.apply(number);
        Ok(if conversion == Conversion::NONE {
            value
        } else {
            format!("{value:.14e}").parse().unwrap_or(value)
        })
    }
}

fn normalized(unit: &str) -> String {
    let text: String = clip(unit).nfkc().map(|c| if c == '−' { '-' } else { c }).collect();
    text.replace("° ", "°").replace("deg ", "deg")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_misleading_unit_rules_out_what_it_cannot_mean() {
        let rate = Measure::new("a rate", "m^3/s");
        let rules_out = |stated, given| rate.rules_out(stated, rate.conversion(given).unwrap());
        assert!(
            rules_out("Mbbl/d", "bbl/day") && rules_out("Mm3/d", "m3/day") && rules_out("Mscf/d", "bbl/day")
        );
        assert!(!rules_out("Mbbl/d", "kbbl/day") && !rules_out("barrels a day", "bbl/day"));
    }

    fn read(text: &str, measure: Measure) -> Result<f64, Fault> {
        let (number, unit) = split_quantity(text).expect(text);
        measure.convert(number, unit)
    }

    #[test]
    fn quantities_match_published_conversions() {
        for (text, measure, expected) in [
            ("2900 psi", Measure::PRESSURE, 2900.0 * 6894.757293),
            ("−3kN/m²", Measure::PRESSURE, -3e3),
            ("150 mD", Measure::new("", "m²"), 1.48038495e-13),
            ("2 µm^2", Measure::new("", "m²"), 2e-12),
            ("30 day", Measure::TIME, 2592000.0),
            ("1 cP", Measure::new("", "Pa s"), 1e-3),
            ("1 mPa·s", Measure::new("", "Pa s"), 1e-3),
            ("1e-3 Pa*s", Measure::new("", "Pa s"), 1e-3),
            ("4e-5 1/bar", Measure::new("", "1/Pa"), 4e-10),
            ("4e-5/bar", Measure::new("", "1/Pa"), 4e-10),
            ("4 GPa⁻¹", Measure::new("", "1/Pa"), 4e-9),
            ("62.4 lb/ft3", Measure::DENSITY, 62.4 * 16.01846337),
            ("1 ppg", Measure::DENSITY, 119.8264273),
            ("1 kg/(m^2 s)", Measure::new("", "kg/(m² s)"), 1.0),
            ("86.4 kg/m2/day", Measure::new("", "kg/(m² s)"), 1e-3),
            ("1 kg m-3 s-1", Measure::new("", "kg/(m³ s)"), 1.0),
            ("86.4 t/day", Measure::new("", "kg/s"), 1.0),
            ("5 kN/m", Measure::FORCE.in_dimension(2), 5e3),
            ("1 mD^2", Measure::new("", "m²").squared(), 9.869233e-16 * 9.869233e-16),
            ("2 kJ/(h m K)", Measure::new("", "W/(m K)"), 2e3 / 3600.0),
            ("25 %", Measure::RATIO, 0.25),
            ("80 °C", Measure::TEMPERATURE, 353.15),
            ("80℃", Measure::TEMPERATURE, 353.15),
            ("80 deg C", Measure::TEMPERATURE, 353.15),
            ("176° F", Measure::TEMPERATURE, 353.15),
            ("-40 °F", Measure::TEMPERATURE, 233.15),
            ("300 K", Measure::TEMPERATURE, 300.0),
            ("5e-6 1/°F", Measure::new("", "1/K"), 9e-6),
            ("1e-5/°C", Measure::new("", "1/K"), 1e-5),
            ("1 Btu/(lb °F)", Measure::new("", "J/(kg K)"), 4186.8),
            ("1 Btu/(h ft °F)", Measure::new("", "W/(m K)"), 1.730734666),
        ] {
            assert!((read(text, measure).unwrap() / expected - 1.0).abs() < 1e-9, "{text}");
        }
        assert_eq!(read("1.1 GPa", Measure::PRESSURE).unwrap(), 1.1e9);
    }

    #[test]
    fn rates_are_read_as_engineers_write_them() {
        let rate = Measure::new("", "kg/s").or_volume(800.0);
        let cubic_metre = 800.0 / 86_400.0;
        let barrel = 0.158_987_294_928 * cubic_metre;
        for (units, expected) in [
            ("Sm3/d sm3/day SM3/DAY Sm³/d Sm^3/d scm/d rm3/d M3/DAY m3/D m³/Day", cubic_metre),
            ("kSm3/d", 1e3 * cubic_metre),
            ("STB/day stb/d STB/D STB/DAY bbl/D bbls/day BBL/DAY RB/day bpd BOPD bwpd STBD", barrel),
            ("MSTB/day Mstb/d kbbl/d", 1e3 * barrel),
            ("MMSTB/day MMbbl/d", 1e6 * barrel),
            ("gpm", 1440.0 / 42.0 * barrel),
            ("Mt/year Mt/a Mt/y Mtpa", 1e9 / 31_557_600.0),
            ("kt/yr", 1e6 / 31_557_600.0),
        ] {
            for unit in units.split(' ') {
                assert!((rate.factor(unit).unwrap() / expected - 1.0).abs() < 1e-12, "{unit}");
            }
        }
    }

    #[test]
    fn units_with_two_meanings_are_refused_with_both() {
        let rate = Measure::new("", "kg/s").or_volume(800.0);
        for (units, cause) in [
            ("mt/year MT/yr Mton/a ton/day mtpa", "megatonne"),
            ("Mbbl/day mbbl/d mstb/d MSm3/d Mm3/d Mm^3/d km³/d", "a thousand"),
            ("Mscf/d MMscf/day scf/d Mcf/d MMSCFD Nm3/h nm3/h", "gas"),
            ("kg/hs", "hours"),
            ("ct/day", "unknown unit"),
        ] {
            for unit in units.split(' ') {
                let fault = rate.factor(unit).unwrap_err();
                assert!(format!("{} {}", fault.cause, fault.remedy).contains(cause), "{unit}: {fault:?}");
            }
        }
        assert!(rate.in_dimension(2).factor("kg/ms").unwrap_err().cause.contains("per metre and second"));
        let compressed_gas = rate.or_volume(150.0);
        assert!(compressed_gas.factor("Sm3/d").unwrap_err().cause.contains("at the surface"));
        assert!(compressed_gas.factor("m3/d").is_ok());
    }

    #[test]
    fn wrong_units_are_refused() {
        assert!(read("2 mD", Measure::PRESSURE).unwrap_err().cause.contains("does not measure a pressure"));
        assert!(read("2 gpa", Measure::PRESSURE).unwrap_err().remedy.contains("`GPa`"));
        assert!(read("5 kN/m", Measure::FORCE.in_dimension(3)).is_err());
        assert!(read("5 °C m/km", Measure::TEMPERATURE).unwrap_err().cause.contains("no scale"));
        assert!(read("5 °C", Measure::new("a warming", "K")).unwrap_err().cause.contains("or a difference"));
        for text in ["2 Pa^", "2 (Pa", "2 Pa)", "2 Pa/", "2 ((Pa^99)^99)^99", "2 111 Pa", "2 Pa + 1"] {
            assert!(read(text, Measure::PRESSURE).is_err(), "{text}");
        }
    }

    #[test]
    fn formulas_are_not_quantities() {
        for text in
            ["2 * x", "1/t", "2/y", "2/sqrt(x)", "1/3", "1e7 + y", "1 and x", "x", "12", "1/min(x, 1)"]
        {
            assert_eq!(split_quantity(text), None, "{text}");
        }
    }
}
