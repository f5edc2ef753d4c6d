//! Settles whether a table has decimal points or decimal commas. A doubt that matters is an error.

use super::numbers::{Decimal, is_in_doubt, is_missing, is_value};
use super::rows::{Row, Separator};
use crate::values::Fault;
use crate::values::words::clip;

/// A number that only one convention can read.
struct Proof {
    decimal: Decimal,
    text: String,
    line: usize,
}

impl std::fmt::Display for Proof {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "`{}` on line {} has a decimal {}", self.text, self.line, self.decimal.word())
    }
}

/// The first proof of each convention, in the order found.
#[derive(Default)]
struct Proofs(Vec<Proof>);

impl Proofs {
    fn add(&mut self, text: &str, line: usize) {
        let is_new = |decimal: &Decimal| self.0.iter().all(|proof| proof.decimal != *decimal);
        let is_worth_reading = |decimal: &Decimal| is_new(decimal) && decimal.may_be_proven_by(text);
        if ![Decimal::Point, Decimal::Comma].iter().any(is_worth_reading) {
            return;
        }
        if let Some(decimal) = Decimal::proven_by(text).filter(is_new) {
            self.0.push(Proof { decimal, text: clip(text), line });
        }
    }
}

/// What all the columns of a table show of its convention.
pub(super) struct Evidence {
    proofs: Proofs,
    has_dotted_dates: bool,
}

impl Evidence {
    /// A column that holds text, such as the list `1,2,3`, proves nothing.
    pub fn of(rows: impl Iterator<Item = Row>, separator: Separator) -> Self {
        let mut columns: Vec<Option<Proofs>> = Vec::new();
        let mut has_dotted_dates = false;
        for row in rows {
            columns.resize_with(columns.len().max(row.fields().count()), || Some(Proofs::default()));
            for (column, field) in columns.iter_mut().zip(row.fields()) {
                has_dotted_dates |= is_dotted_date(field);
                column.take_if(|_| !is_value(field) && !is_missing(field));
                // Between commas, `10.100.200` is a tag and no number.
                let may_prove = separator != Separator::COMMA || field.matches('.').count() < 2;
                column.iter_mut().filter(|_| may_prove).for_each(|proofs| proofs.add(field, row.line));
            }
        }
        let mut proofs = Proofs::default();
        for proof in columns.into_iter().flatten().flat_map(|column| column.0) {
            proofs.add(&proof.text, proof.line);
        }
        Self { proofs, has_dotted_dates }
    }
}

/// The convention for a column. The table's `evidence` is asked for only if the column has a number such as `1.250`.
pub(super) fn settle<'a>(
    texts: &[&str],
    lines: &[usize],
    separator: Separator,
    evidence: impl FnOnce() -> &'a Evidence,
) -> Result<Decimal, Fault> {
    let mut proofs = Proofs::default();
    texts.iter().zip(lines).for_each(|(text, &line)| proofs.add(text, line));
    if let [first, second] = &proofs.0[..] {
        let cause = format!("`{}` is ambiguous, since {first}", second.text);
        return Err(Fault::new(cause, "write all numbers with the same decimal mark").on_line(second.line));
    }
    let Some(doubt) = texts.iter().position(|text| is_in_doubt(text)) else {
        return Ok(proofs.0.first().map_or(Decimal::Point, |proof| proof.decimal));
    };
    let evidence = evidence();
    evidence.proofs.0.iter().for_each(|proof| proofs.add(&proof.text, proof.line));
    let reason = match &proofs.0[..] {
        [only] => return Ok(only.decimal),
        [first, second] => format!("{first}, but {second}"),
        _ => match customary(texts, separator, evidence.has_dotted_dates) {
            Some(decimal) => return Ok(decimal),
            None => "no other number shows which".into(),
        },
    };
    let cause = format!(
        "`{}` is ambiguous: its mark may separate decimals or thousands, and {reason}",
        clip(texts[doubt])
    );
    let remedy = "beside `file`, state the decimal mark with `decimal = \"point\"` or `decimal = \"comma\"`";
    Err(Fault::new(cause, remedy).on_line(lines[doubt]))
}

/// What a column means in a table that proves nothing, unless it looks as if its thousands may be grouped.
fn customary(texts: &[&str], separator: Separator, has_dotted_dates: bool) -> Option<Decimal> {
    let has = |mark: char| texts.iter().any(|text| text.contains(mark));
    let is_hundreds = |text: &&str| {
        let digits = text.trim_start_matches('-');
        digits.len() == 3 && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    // Spreadsheets separate by semicolons where the comma marks decimals, and there a point groups thousands.
    match (separator, has('.'), has(',')) {
        (Separator::SEMICOLON, false, true) => Some(Decimal::Comma),
        (Separator::SEMICOLON, ..) | (.., true) => None,
        (Separator::COMMA, ..) => Some(Decimal::Point),
        _ if has_dotted_dates || texts.iter().any(is_hundreds) => None,
        _ => Some(Decimal::Point),
    }
}

fn is_dotted_date(field: &str) -> bool {
    field.starts_with(|first: char| first.is_ascii_digit()) && field.matches('.').count() == 2
}
