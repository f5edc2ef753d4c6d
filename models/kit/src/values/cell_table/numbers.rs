//! Numbers with a decimal point or a decimal comma.

use crate::values::dates::is_meant_as_date;

/// What separates the decimals. The other mark may group thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    pub const WORDS: [(&str, Self); 2] = [("point", Self::Point), ("comma", Self::Comma)];

    pub fn word(self) -> &'static str {
        Self::WORDS[self as usize].0
    }

    /// None if the text is no finite number under this convention.
    pub(super) fn read(self, text: &str) -> Option<f64> {
        let value = match (self, text.parse()) {
            (Self::Point, Ok(value)) => Some(value),
            (Self::Point, _) => respelt(text, '.', ',')?.parse().ok(),
            (Self::Comma, _) => respelt(text, ',', '.')?.parse().ok(),
        };
        value.filter(|value: &f64| value.is_finite())
    }

    /// A quick test that every number which proves this convention passes: it has its mark, or the other one twice.
    pub(super) fn may_be_proven_by(self, text: &str) -> bool {
        let count = |mark: char| text.chars().filter(|&letter| narrow(letter) == mark).count();
        match self {
            Self::Point => count('.') > 0 || count(',') > 1,
            Self::Comma => count(',') > 0 || count('.') > 1,
        }
    }

    /// The convention that alone makes a number of the text. `1,234` proves none.
    pub(super) fn proven_by(text: &str) -> Option<Self> {
        match readings(text) {
            [Some(_), None] => Some(Self::Point),
            [None, Some(_)] => Some(Self::Comma),
            _ => None,
        }
    }
}

/// With a decimal point, and with a decimal comma.
fn readings(text: &str) -> [Option<f64>; 2] {
    [Decimal::Point, Decimal::Comma].map(|decimal| decimal.read(without_percent(text)))
}

pub(super) fn without_percent(text: &str) -> &str {
    text.strip_suffix('%').map_or(text, str::trim_end)
}

/// Whether the two conventions make different numbers of it.
pub(super) fn is_in_doubt(text: &str) -> bool {
    let has_three_last =
        without_percent(text).chars().nth_back(3).is_some_and(|mark| ".,".contains(narrow(mark)));
    has_three_last && matches!(readings(text), [Some(one), Some(other)] if one != other)
}

/// Whether it is a number under some convention, or a date.
pub(super) fn is_value(text: &str) -> bool {
    readings(text) != [None; 2] || is_meant_as_date(text)
}

/// Whether it stands for a number that is not known.
pub(super) fn is_missing(text: &str) -> bool {
    text.trim_matches('-').is_empty() || is_named_missing(text)
}

pub(super) fn is_named_missing(text: &str) -> bool {
    text.starts_with('#') || ["nan", "na", "n/a", "inf", "null"].contains(&text.to_lowercase().as_str())
}

/// Whether it starts as a number does.
pub(super) fn looks_numeric(text: &str) -> bool {
    let text = text.trim_start_matches(['-', '−', '+', '.', ',']);
    text.starts_with(|c: char| narrow(c).is_ascii_digit()) && !text.starts_with("1/")
}

/// East Asian keyboards type digits and signs at full width.
fn narrow(letter: char) -> char {
    match letter {
        '＋'..='９' => char::from((u32::from(letter) - 0xfee0) as u8),
        '−' => '-',
        _ => letter,
    }
}

/// Whether `text` is digits in groups of three, as in `12,345`.
fn is_grouped(text: &str, marks: &[char]) -> bool {
    let mut groups = text.trim_start_matches(['-', '+']).split(marks);
    let digits = |group: &str| group.bytes().all(|b| b.is_ascii_digit());
    let first = groups.next().unwrap_or("");
    (1..=3).contains(&first.len())
        && digits(first)
        && !first.starts_with('0')
        && groups.all(|g| g.len() == 3 && digits(g))
}

/// The number as Rust spells it. None if `other` stands anywhere but between thousands.
fn respelt(text: &str, mark: char, other: char) -> Option<String> {
    let separators = [other, ' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];
    let text: String = text.chars().map(narrow).collect();
    let (whole, fraction) = text.split_at(text.find(mark).unwrap_or(text.len()));
    let has_groups = is_grouped(whole, &separators);
    let kept = whole.chars().filter(|c| !(has_groups && separators.contains(c))).chain(fraction.chars());
    let respell = |c: char| match c {
        // Fortran's exponent.
        'd' | 'D' => Some('e'),
        _ if c == mark => Some('.'),
        _ => (c != other).then_some(c),
    };
    kept.map(respell).collect()
}
