//! The units that have names, and their prefixes.

/// Powers of kilogram, metre, second and kelvin.
pub type Dimension = [i32; 4];

#[derive(Clone, Copy)]
pub struct Unit {
    /// In SI.
    pub size: f64,
    pub dimension: Dimension,
    /// Whether it counts volumes at standard conditions.
    pub is_at_surface: bool,
}

const DAY: f64 = 86400.0;
const YEAR: f64 = 365.25 * DAY;
const FOOT: f64 = 0.3048;
const POUND: f64 = 0.45359237;
const POUND_FORCE: f64 = POUND * 9.80665;
const PSI: f64 = POUND_FORCE / (0.0254 * 0.0254);
const DARCY: f64 = 9.869233e-13;
const GALLON: f64 = 3.785411784e-3;
const BARREL: f64 = 42.0 * GALLON;
pub const RATIO: Dimension = [0; 4];
const MASS: Dimension = [1, 0, 0, 0];
const LENGTH: Dimension = [0, 1, 0, 0];
const TIME: Dimension = [0, 0, 1, 0];
const FORCE: Dimension = [1, 1, -2, 0];
const PRESSURE: Dimension = [1, -1, -2, 0];
const PERMEABILITY: Dimension = [0, 2, 0, 0];
const VISCOSITY: Dimension = [1, -1, -1, 0];
const DENSITY: Dimension = [1, -3, 0, 0];
const ENERGY: Dimension = [1, 2, -2, 0];
const POWER: Dimension = [1, 2, -3, 0];
const TEMPERATURE: Dimension = [0, 0, 0, 1];
const VOLUME: Dimension = [0, 3, 0, 0];
const VOLUME_RATE: Dimension = [0, 3, -1, 0];
const MASS_RATE: Dimension = [1, 0, -1, 0];

const KELVIN: &str = "K °K kelvin Kelvin";
const CELSIUS: &str = "°C degC oC C celsius Celsius";
const FAHRENHEIT: &str = "°F degF oF F fahrenheit Fahrenheit";
/// The scales of temperature, each with its zero in K.
const SCALES: [(&str, f64); 3] = [(KELVIN, 0.0), (CELSIUS, 273.15), (FAHRENHEIT, 459.67 * 5.0 / 9.0)];

/// Names, size in SI and dimension.
const UNITS: &[(&str, f64, Dimension)] = &[
    ("m metre metres meter meters", 1.0, LENGTH),
    ("ft foot feet", FOOT, LENGTH),
    ("in inch inches", 0.0254, LENGTH),
    ("yd", 3.0 * FOOT, LENGTH),
    ("mi mile miles", 5280.0 * FOOT, LENGTH),
    ("s sec secs second seconds", 1.0, TIME),
    ("min mins minute minutes", 60.0, TIME),
    ("h hr hrs HR hour hours", 3600.0, TIME),
    ("day days d Day Days DAY DAYS", DAY, TIME),
    ("week weeks", 7.0 * DAY, TIME),
    ("month months", 365.25 / 12.0 * DAY, TIME),
    ("year years yr yrs y a Year Years YEAR YEARS", YEAR, TIME),
    ("g", 1e-3, MASS),
    ("t tonne tonnes", 1e3, MASS),
    ("kt", 1e6, MASS),
    ("Mt", 1e9, MASS),
    ("Gt", 1e12, MASS),
    ("tpd", 1e3 / DAY, MASS_RATE),
    ("tpa", 1e3 / YEAR, MASS_RATE),
    ("Mtpa", 1e9 / YEAR, MASS_RATE),
    ("lb lbm", POUND, MASS),
    ("N", 1.0, FORCE),
    ("lbf", POUND_FORCE, FORCE),
    ("kip", 1e3 * POUND_FORCE, FORCE),
    ("Pa", 1.0, PRESSURE),
    ("bar bars bara", 1e5, PRESSURE),
    ("atm", 101325.0, PRESSURE),
    ("psi psia", PSI, PRESSURE),
    ("ksi kpsi", 1e3 * PSI, PRESSURE),
    ("Mpsi", 1e6 * PSI, PRESSURE),
    ("psf", PSI / 144.0, PRESSURE),
    ("D darcy darcies Darcy", DARCY, PERMEABILITY),
    ("md millidarcy millidarcies", 1e-3 * DARCY, PERMEABILITY),
    ("P poise", 0.1, VISCOSITY),
    ("cp centipoise", 1e-3, VISCOSITY),
    ("L l litre liter", 1e-3, VOLUME),
    ("cc", 1e-6, VOLUME),
    ("gal", GALLON, VOLUME),
    ("M3 rm3 Rm3 RM3", 1.0, VOLUME),
    ("bbl bbls BBL barrel barrels rb RB", BARREL, VOLUME),
    ("kbbl", 1e3 * BARREL, VOLUME),
    ("MMbbl MMBBL", 1e6 * BARREL, VOLUME),
    ("bpd BPD", BARREL / DAY, VOLUME_RATE),
    ("bpm BPM", BARREL / 60.0, VOLUME_RATE),
    ("gpm GPM", GALLON / 60.0, VOLUME_RATE),
    ("ppg", POUND / GALLON, DENSITY),
    ("pcf", POUND / (FOOT * FOOT * FOOT), DENSITY),
    ("J", 1.0, ENERGY),
    ("W", 1.0, POWER),
    ("cal", 4.184, ENERGY),
    ("Btu BTU", 1055.05585262, ENERGY),
    (KELVIN, 1.0, TEMPERATURE),
    (CELSIUS, 1.0, TEMPERATURE),
    (FAHRENHEIT, 5.0 / 9.0, TEMPERATURE),
    ("% percent", 0.01, RATIO),
];
/// Volumes at standard conditions. In the oil industry, M is a thousand.
const SURFACE_UNITS: &[(&str, f64, Dimension)] = &[
    ("Sm3 sm3 SM3 scm", 1.0, VOLUME),
    ("kSm3 ksm3", 1e3, VOLUME),
    ("STB stb Stb", BARREL, VOLUME),
    ("MSTB Mstb", 1e3 * BARREL, VOLUME),
    ("MMSTB MMstb", 1e6 * BARREL, VOLUME),
    ("STBD stbd BOPD bopd BWPD bwpd", BARREL / DAY, VOLUME_RATE),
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
const TAKE_PREFIXES: &[&str] = &["m", "s", "g", "N", "Pa", "bar", "D", "P", "L", "l", "J", "W", "cal"];

pub fn names() -> impl Iterator<Item = &'static str> {
    UNITS.iter().chain(SURFACE_UNITS).flat_map(|(names, ..)| names.split(' '))
}

/// The zero of a scale of temperature, in K.
pub fn zero_of(name: &str) -> Option<f64> {
    SCALES.iter().find(|(names, _)| names.split(' ').any(|known| known == name)).map(|&(_, zero)| zero)
}

pub fn named(name: &str) -> Option<Unit> {
    for (units, is_at_surface) in [(UNITS, false), (SURFACE_UNITS, true)] {
        if let Some(&(_, size, dimension)) =
            units.iter().find(|(names, ..)| names.split(' ').any(|known| known == name))
        {
            return Some(Unit { size, dimension, is_at_surface });
        }
    }
    let mut letters = name.chars();
    let first = letters.next()?;
    let (_, factor) = PREFIXES.iter().find(|(prefixes, _)| prefixes.contains(first))?;
    // `MD` is a slip for `mD` far more often than it is a megadarcy.
    let base = Some(letters.as_str()).filter(|base| TAKE_PREFIXES.contains(base) && name != "MD")?;
    named(base).map(|unit| Unit { size: factor * unit.size, ..unit })
}
