//! One record of a keyword, and the meaning of its items as numbers.

use std::fmt::Display;

use crate::{Error, Result};

/// Items of a record beyond so many are of no interest.
const MOST_ITEMS: usize = 16;

pub(super) const COMMAS: &str =
    "a comma separates values, so write decimals with a point, and put a blank after any other comma";

/// The items up to a slash, each of which may be left to its default.
pub(super) struct Record<'a> {
    items: Vec<Option<&'a str>>,
    /// The items that could be the whole part of a number with a decimal comma.
    doubtful: Vec<usize>,
    /// The file and the line.
    pub place: String,
}

/// Whether text without blanks reads as `0,25`, `4*1000,5` or `1,5E-3`.
pub(super) fn has_decimal_comma(text: &str) -> bool {
    let Some((whole, fraction)) = text.split_once(',') else { return false };
    let whole = whole.rsplit('*').next().unwrap_or(whole);
    fraction.starts_with(|letter: char| letter.is_ascii_digit())
        && parse_number(&format!("{whole}.{fraction}")).is_some()
}

/// Fortran writes exponents with a D too.
pub(super) fn parse_number(word: &str) -> Option<f64> {
    let value: f64 = word.parse().or_else(|_| word.replace(['D', 'd'], "e").parse()).ok()?;
    (value.abs() < 1e90).then_some(value)
}

impl<'a> Record<'a> {
    pub fn new(place: String) -> Self {
        Self { items: Vec::new(), doubtful: Vec::new(), place }
    }

    /// Adds an item so many times. It `is_doubtful` if a decimal comma could follow it.
    pub fn push(&mut self, item: Option<&'a str>, count: usize, is_doubtful: bool) {
        let count = count.min(MOST_ITEMS - self.items.len());
        self.items.extend(std::iter::repeat_n(item, count));
        if is_doubtful && count > 0 {
            self.doubtful.push(self.items.len() - 1);
        }
    }

    pub fn error(&self, message: impl Display) -> Error {
        Error::invalid(format!("{}: {message}", self.place))
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// An item, unless it is left to its default.
    pub fn get(&self, index: usize) -> Option<&'a str> {
        *self.items.get(index)?
    }

    pub fn text(&self, index: usize, what: &str) -> Result<&'a str> {
        self.parsed(index, what, Some)
    }

    pub fn number(&self, index: usize) -> Result<f64> {
        if self.doubtful.contains(&index) {
            let [whole, fraction] = [index, index + 1].map(|index| self.get(index).unwrap_or_default());
            return Err(
                self.error(format!("`{whole:.40},{fraction:.40}` could be one value or two; {COMMAS}"))
            );
        }
        self.parsed(index, "a number", parse_number)
    }

    pub fn number_or(&self, index: usize, default: f64) -> Result<f64> {
        if self.get(index).is_some() { self.number(index) } else { Ok(default) }
    }

    pub fn whole(&self, index: usize) -> Result<i32> {
        self.parsed(index, "a whole number", |word| word.parse().ok())
    }

    pub fn positive(&self, index: usize) -> Result<usize> {
        self.parsed(index, "a positive whole number", |word| word.parse().ok().filter(|&count| count > 0))
    }

    fn parsed<T>(&self, index: usize, what: &str, parse: impl Fn(&'a str) -> Option<T>) -> Result<T> {
        self.get(index).and_then(parse).ok_or_else(|| {
            let found = self.get(index).map_or("missing".into(), |word| format!("`{word:.40}`"));
            self.error(format!("item {} must be {what}, but is {found}", index + 1))
        })
    }
}
