//! Reads a number with its unit, and a unit as products, quotients and powers of named ones.

use super::misleading;
use super::table::{RATIO, Unit, named};
use crate::values::Fault;

const ONE: Unit = Unit { size: 1.0, dimension: RATIO, is_at_surface: false };
/// No real unit has a higher power of anything.
const MAX_POWER: i32 = 99;

pub enum Trouble<'a> {
    Unknown(&'a str),
    Misleading(Fault),
    Malformed,
}

type Parsed<'a, T> = Result<T, Trouble<'a>>;

/// The number that starts `text`, without a sign, and what follows it.
pub(crate) fn leading_number(text: &str) -> Option<(f64, &str)> {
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
        true => !["t", "y"].contains(&name) && named(name).is_some() && !unit.contains(','),
        false => !["", "and", "or"].contains(&name),
    };
    is_unit.then_some((sign * number, unit))
}

fn is_letter(c: char) -> bool {
    c.is_alphabetic() || matches!(c, '%' | '°' | '℃' | '℉')
}

/// Give it at most the 80 characters that `clip` leaves, which bounds its recursion.
pub fn unit(text: &str) -> Parsed<'_, Unit> {
    let mut parser = Parser { rest: text };
    let unit = parser.quotient()?;
    if parser.rest.is_empty() && unit.size.is_normal() { Ok(unit) } else { Err(Trouble::Malformed) }
}

struct Parser<'a> {
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, symbols: &[&str]) -> bool {
        self.rest = self.rest.trim_start();
        let Some(rest) = symbols.iter().find_map(|symbol| self.rest.strip_prefix(symbol)) else {
            return false;
        };
        self.rest = rest;
        true
    }

    /// A slash divides by the whole product after it, so `kg/m^2 s` is `kg/(m^2 s)`.
    fn quotient(&mut self) -> Parsed<'a, Unit> {
        let mut unit = ONE;
        let mut sign = if self.eat(&["/"]) { -1 } else { 1 };
        loop {
            // In `STB/D` the oil industry's D is a day, and no darcy.
            if sign < 0 && unit.dimension != RATIO && self.rest.trim() == "D" {
                self.rest = "day";
            }
            let factor = self.power()?;
            unit.is_at_surface |= factor.is_at_surface;
            unit.size *= if sign < 0 { 1.0 / factor.size } else { factor.size };
            unit.dimension = std::array::from_fn(|base| unit.dimension[base] + sign * factor.dimension[base]);
            if self.eat(&["/"]) {
                sign = -1;
            } else if self.rest.is_empty() || self.rest.starts_with(')') {
                return Ok(unit);
            } else {
                self.eat(&["*", "·", "⋅", ".", "-"]);
            }
        }
    }

    fn power(&mut self) -> Parsed<'a, Unit> {
        if self.eat(&["1"]) {
            let is_one = self.rest.trim().is_empty() || self.rest.trim_start().starts_with('/');
            return is_one.then_some(ONE).ok_or(Trouble::Malformed);
        }
        let base = self.base()?;
        let Some(exponent) = self.exponent()? else { return Ok(base) };
        let dimension = base.dimension.map(|power| power * exponent);
        if dimension.iter().any(|power| power.abs() > MAX_POWER) {
            return Err(Trouble::Malformed);
        }
        Ok(Unit { size: libm::pow(base.size, exponent.into()), dimension, ..base })
    }

    fn base(&mut self) -> Parsed<'a, Unit> {
        if self.eat(&["("]) {
            let inner = self.quotient()?;
            return self.eat(&[")"]).then_some(inner).ok_or(Trouble::Malformed);
        }
        let (name, rest) = self.rest.split_at(self.rest.find(|c| !is_letter(c)).unwrap_or(self.rest.len()));
        // In a name such as `Sm3`, the power belongs to the metre alone.
        let after_cube = ["3", "^3", "**3"].iter().find_map(|cube| rest.strip_prefix(cube));
        let as_cube = after_cube.map(|rest| (format!("{name}3"), rest));
        for (name, rest) in as_cube.into_iter().chain([(name.to_owned(), rest)]) {
            if let Some(fault) = misleading::fault_of(&name) {
                return Err(Trouble::Misleading(fault));
            } else if let Some(unit) = named(&name) {
                self.rest = rest;
                return Ok(unit);
            }
        }
        Err(if name.is_empty() { Trouble::Malformed } else { Trouble::Unknown(name) })
    }

    /// As in `^2`, `**2`, `2` or `-1`.
    fn exponent(&mut self) -> Parsed<'a, Option<i32>> {
        let marked = self.rest.strip_prefix('^').or(self.rest.strip_prefix("**"));
        let text = marked.unwrap_or(self.rest);
        let sign_length = usize::from(text.starts_with('-'));
        let digit_count = text[sign_length..].bytes().take_while(u8::is_ascii_digit).count();
        if digit_count == 0 && marked.is_none() {
            return Ok(None);
        }
        let (number, rest) = text.split_at(sign_length + digit_count);
        self.rest = rest;
        number.parse::<i8>().map(|exponent| Some(exponent.into())).or(Err(Trouble::Malformed))
    }
}
