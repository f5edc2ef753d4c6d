//! Finds a table's header and its separator: the pair under which most rows have values in the wanted columns.

use std::cmp::Reverse;

use super::numbers::{is_value, looks_numeric};
use super::rows::{Row, Separator, Sheet, is_content};
use crate::values::Fault;
use crate::values::words::{clip, fold, suggest};

/// How far down the header may be. As many rows again are looked at, to judge it.
const HEADER_ROWS: usize = 200;

pub(super) struct Header {
    pub line: usize,
    pub separator: Separator,
    pub names: Vec<String>,
}

/// A row that might be the header, and how the rows below agree with it.
struct Candidate {
    header: Header,
    columns: Vec<usize>,
    agreeing: usize,
    disagreeing: usize,
    has_hash: bool,
}

impl Header {
    /// None if the row has signs of another separator.
    fn of(row: &Row, separator: Separator) -> Option<Self> {
        let mut names: Vec<String> = row.fields().map(String::from).collect();
        if row.has_hash {
            names[0] = names[0].trim_start_matches(['#', ' ']).trim_matches('"').into();
        }
        let is_plausible = match separator {
            Separator::TAB => names.len() > 1 && !names.iter().any(|name| name.ends_with([',', ';'])),
            Separator::Mark(_) => names.len() > 1,
            Separator::Blanks => !names.iter().any(|name| name.contains([',', ';', '|'])),
            Separator::Absent => true,
        };
        if separator == Separator::Blanks {
            names = with_units_joined(names);
        }
        while names.last().is_some_and(String::is_empty) {
            names.pop();
        }
        is_plausible.then_some(Self { line: row.line, separator, names })
    }

    /// The columns that bear a name: exactly if any does, or else in another spelling, or else with a unit.
    fn matches(&self, name: &str) -> Vec<usize> {
        let folded = fold(name);
        let tests: [&dyn Fn(&str) -> bool; 3] =
            [&|found| found == name, &|found| fold(found) == folded, &|found| {
                fold(split_unit(found).0) == folded
            }];
        let passing = |test: &dyn Fn(&str) -> bool| {
            Vec::from_iter((0..self.names.len()).filter(|&column| test(&self.names[column])))
        };
        tests.into_iter().map(passing).find(|columns| !columns.is_empty()).unwrap_or_default()
    }

    pub fn column(&self, name: &str) -> Result<usize, Fault> {
        let fault = match self.matches(name)[..] {
            [column] => return Ok(column),
            [] => Fault::new(missing(name), suggest(name, "columns", &self.names)),
            ref all => {
                let cause = format!("{} columns are called `{}`, so it is ambiguous", all.len(), clip(name));
                Fault::new(cause, "rename all but one")
            }
        };
        Err(fault.on_line(self.line))
    }

    /// The unit after a column's name.
    pub fn unit(&self, column: usize) -> Option<&str> {
        split_unit(&self.names[column]).1
    }
}

/// `k (mD)` and `k [mD]` are the column `k`, with a unit.
fn split_unit(name: &str) -> (&str, Option<&str>) {
    match name.strip_suffix([')', ']', '）']).and_then(|name| name.split_once(['(', '[', '（'])) {
        Some((name, unit)) => (name, Some(unit.trim())),
        None => (name, None),
    }
}

/// Blanks separate names, but not a name from its unit.
fn with_units_joined(words: Vec<String>) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for word in words.into_iter().filter(|word| !word.is_empty()) {
        match names.last_mut() {
            Some(name) if word.starts_with(['(', '[']) => *name += &format!(" {word}"),
            _ => names.push(word),
        }
    }
    names
}

fn missing(name: &str) -> String {
    format!("the table has no column `{}`", clip(name))
}

impl Candidate {
    /// None if the first of `rows` is no header with these names.
    fn new(rows: &[Row], separator: Separator, wanted: &[&str]) -> Option<Self> {
        let header = Header::of(&rows[0], separator)?;
        let columns: Vec<usize> =
            wanted.iter().map(|name| header.matches(name).first().copied()).collect::<Option<_>>()?;
        let may_be_data = |row: &&Row| !row.has_hash || looks_numeric(row.field(0).trim_start_matches('#'));
        let below = || rows[1..].iter().filter(may_be_data);
        // In `k, mD;phi` above `1,5;2`, the commas separate nothing.
        let has_other = |field: &str| field.contains([';', '\t']);
        if separator == Separator::COMMA
            && rows[0].fields().any(has_other)
            && below().next().is_some_and(|row| row.fields().any(has_other))
        {
            return None;
        }
        let has_values = |row: &Row| match columns.is_empty() {
            true => row.fields().any(is_value),
            false => columns.iter().any(|&column| is_value(row.field(column))),
        };
        let agreeing = below().filter(|row| row.has_width(header.names.len()) && has_values(row)).count();
        let disagreeing = below().count() - agreeing;
        Some(Self { header, columns, agreeing, disagreeing, has_hash: rows[0].has_hash })
    }

    fn agreement(&self) -> (usize, Reverse<usize>) {
        (self.agreeing, Reverse(self.disagreeing))
    }
}

/// A title or a comment may have the wanted names too, so every row near the top is tried under every separator.
pub(super) fn find(text: &str, wanted: &[&str]) -> Result<Header, Fault> {
    let readings = Separator::ALL.map(|separator| {
        let rows = Vec::from_iter(Sheet::new(top_of(text), separator).rows());
        (separator, rows)
    });
    let candidates = |wanted: &[&str]| {
        let mut all = Vec::new();
        for (separator, rows) in &readings {
            let starts = 0..rows.len().min(HEADER_ROWS);
            let may_head = |&start: &usize| !wanted.is_empty() || !rows[start].fields().any(looks_numeric);
            all.extend(
                starts
                    .filter(may_head)
                    .filter_map(|start| Candidate::new(&rows[start..], *separator, wanted)),
            );
        }
        all.sort_by_key(|candidate| (Reverse(candidate.agreement()), candidate.has_hash));
        all
    };
    let mut named = candidates(wanted).into_iter();
    let Some(best) = named.next() else {
        // Without the names, the likeliest header serves to say which are missing.
        return match candidates(&[]).into_iter().next() {
            Some(likeliest) => Ok(likeliest.header),
            None if !text.contains(is_content) => {
                Err(Fault::new("the table is empty", "save it again, as CSV"))
            }
            None => Err(Fault::new(missing(wanted[0]), "put a row of column names above the numbers")),
        };
    };
    let is_rival = |other: &Candidate| {
        other.agreement() == best.agreement()
            && other.header.line != best.header.line
            && other.columns != best.columns
    };
    if let Some(rival) = named.find(is_rival).filter(|_| best.agreeing > 0) {
        let cause = format!("the header is ambiguous: it may be this line or line {}", rival.header.line);
        return Err(Fault::new(cause, "remove or reword the line that is not").on_line(best.header.line));
    }
    Ok(best.header)
}

fn top_of(text: &str) -> &str {
    let mut rows = 0;
    let lines = text.split_inclusive('\n').take_while(|line| {
        rows += usize::from(line.contains(is_content));
        rows <= 2 * HEADER_ROWS
    });
    &text[..lines.map(str::len).sum()]
}
