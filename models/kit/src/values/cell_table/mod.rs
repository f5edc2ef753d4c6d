//! Tables with a row for each cell or each time, as spreadsheets and scripts save them.

mod numbers;
#[cfg(test)]
mod tests;

use super::Fault;
use super::words::{clip, fold, suggest};

/// How far down the header may be.
const HEADER_LINES: usize = 200;

/// One column of a table.
#[derive(Debug)]
pub(crate) struct Column {
    pub values: Vec<f64>,
    /// The line of each value, counted from 1.
    pub lines: Vec<usize>,
    /// The unit that the table itself states: after the name, in a row below it, or as percent signs.
    pub unit: Option<String>,
}

/// What separates fields. A space stands for any run of blanks, and a newline for a lone column.
const SEPARATORS: [char; 6] = ['\t', ';', ',', '|', '\n', ' '];

struct Header<'a> {
    line: usize,
    separator: char,
    names: Vec<&'a str>,
    /// The columns that bear the wanted name.
    matches: Vec<usize>,
}

/// A column as it is written.
pub(crate) struct Texts<'a> {
    pub texts: Vec<&'a str>,
    pub lines: Vec<usize>,
    unit: Option<&'a str>,
    /// What shows the decimal mark: the first fields of the whole table, and its separator.
    neighbours: Vec<&'a str>,
    separator: char,
}

/// Reads the column called `name` from decoded text.
pub(crate) fn read_column(text: &str, name: &str) -> Result<Column, Fault> {
    let Texts { mut texts, lines, mut unit, neighbours, separator } = read_texts(text, name)?;
    if !texts.is_empty() && texts.iter().all(|text| text.ends_with('%')) {
        texts.iter_mut().for_each(|text| *text = text[..text.len() - 1].trim_end());
        unit = Some("%");
    }
    let values = numbers::read(&texts, &neighbours, separator == ';').map_err(|(row, fault)| {
        Fault { cause: format!("in column `{}`, {}", clip(name), fault.cause), ..fault }.on_line(lines[row])
    })?;
    let unit = unit.filter(|unit| !["", "-", "fraction", "frac"].contains(unit));
    Ok(Column { values, lines, unit: unit.map(String::from) })
}

pub(crate) fn read_texts<'a>(text: &'a str, name: &str) -> Result<Texts<'a>, Fault> {
    let header = find_header(text, name)?;
    let &[column] = &header.matches[..] else {
        let cause =
            format!("{} columns are called `{}`, so it is ambiguous", header.matches.len(), clip(name));
        return Err(Fault::new(cause, "rename all but one").on_line(header.line));
    };
    let mut unit = split_unit(header.names[column]).1;
    let mut texts = Vec::new();
    let mut lines = Vec::new();
    let mut fields = Vec::new();
    let mut neighbours = Vec::new();
    let mut is_first = true;
    for (row, line) in rows(text).filter(|&(row, line)| line > header.line && !is_comment(row)) {
        let count = split(row, header.separator, &mut fields);
        let text = fields.get(column).copied().unwrap_or("");
        if std::mem::take(&mut is_first) && is_unit_row(&fields, text) {
            unit = Some(text.trim_matches(['(', ')', '[', ']'])).filter(|unit| !unit.is_empty()).or(unit);
            continue;
        }
        let width = header.names.len();
        if fields.len() > width || count < width {
            let cause = format!("this row has {count} fields but the header has {width}, so it is ambiguous");
            let remedy = "give every row one field per name; with decimal commas, separate by semicolons";
            return Err(Fault::new(cause, remedy).on_line(line));
        }
        if texts.len() < 100 {
            neighbours.extend(&fields);
        }
        texts.push(text);
        lines.push(line);
    }
    Ok(Texts { texts, lines, unit, neighbours, separator: header.separator })
}

/// The rows that hold more than separators, with their line numbers. A quoted field may span lines.
fn rows(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let mut rest = text;
    let mut next_line = 1;
    let all = std::iter::from_fn(move || {
        let line_end = |from: usize| rest[from..].find('\n').map_or(rest.len(), |end| from + end);
        let mut end = line_end(0);
        let first = &rest[..end];
        let opens =
            |quote: usize| first[..quote].trim_end_matches(' ').ends_with(['\t', ';', ',']) || quote == 0;
        if first.contains('"') && first.matches('"').count() % 2 == 1 && first.rfind('"').is_some_and(opens) {
            end = rest[end..].find('"').map_or(end, |quote| line_end(end + quote));
        }
        let row = (!rest.is_empty()).then_some(&rest[..end])?;
        let line = next_line;
        next_line += 1 + row.matches('\n').count();
        rest = rest.get(end + 1..).unwrap_or("");
        Some((row, line))
    });
    all.filter(|(row, _)| row.contains(|c: char| !c.is_whitespace() && !",;|\"\u{1a}".contains(c)))
}

/// `#N/A` and its like are spreadsheet errors, not comments.
fn is_comment(row: &str) -> bool {
    row.trim_start().starts_with('#')
        && !["#N", "#DIV", "#VALUE", "#REF"].iter().any(|error| row.starts_with(error))
}

fn is_unit_row(fields: &[&str], wanted: &str) -> bool {
    let is_missing_value = ["nan", "na", "n/a", "inf", "null"].contains(&wanted.to_lowercase().as_str());
    !is_missing_value && !wanted.starts_with('#') && !fields.iter().any(|field| numbers::looks_numeric(field))
}

/// Splits a row into trimmed, unquoted fields, counts them, and drops the empty ones at its end.
fn split<'a>(row: &'a str, separator: char, fields: &mut Vec<&'a str>) -> usize {
    // A quote in the middle of a plain field, as in `7" casing`, opens nothing.
    let mut quoted = false;
    let mut may_open = true;
    let pieces = row.split(|c: char| {
        quoted ^= c == '"' && may_open;
        let ends = !quoted && (c == separator || (separator == ' ' && c.is_whitespace()));
        may_open = ends || quoted || (may_open && (c == '"' || c.is_whitespace()));
        ends
    });
    let pieces =
        pieces.map(|piece| if separator == '\n' { piece.trim_end_matches([',', ';', ' ']) } else { piece });
    fields.clear();
    fields.extend(
        pieces.filter(|p| separator != ' ' || !p.is_empty()).map(|p| p.trim().trim_matches('"').trim()),
    );
    let count = fields.len();
    while fields.last().is_some_and(|field| field.is_empty()) {
        fields.pop();
    }
    count
}

/// `k (mD)` and `k [mD]` are the column `k`, with a unit.
fn split_unit(name: &str) -> (&str, Option<&str>) {
    match name.strip_suffix([')', ']', '）']).and_then(|name| name.split_once(['(', '[', '（'])) {
        Some((name, unit)) => (name, Some(unit.trim())),
        None => (name, None),
    }
}

/// The ways to read a row as a header, likeliest first.
fn readings(row: &str, line: usize) -> impl Iterator<Item = Header<'_>> {
    let row = row.trim_start_matches(['#', ' ']);
    let tabs_only_pad = row.contains(",\t") || row.contains(";\t");
    SEPARATORS.into_iter().filter_map(move |separator| {
        let mut names = Vec::new();
        split(row, separator, &mut names);
        let applies = match separator {
            '\n' => true,
            '\t' if tabs_only_pad => false,
            ' ' => !row.contains([',', ';', '|']),
            _ => row.contains(separator),
        };
        applies.then_some(Header { line, separator, names, matches: Vec::new() })
    })
}

/// The last row above the numbers that has the name: a title may have it too.
fn find_header<'a>(text: &'a str, name: &str) -> Result<Header<'a>, Fault> {
    let folded = fold(name);
    let tests: [&dyn Fn(&str) -> bool; 3] =
        [&|found| found == name, &|found| fold(found) == folded, &|found| {
            fold(split_unit(found).0) == folded
        }];
    let (mut found, mut likeliest): (Option<Header>, Option<Header>) = (None, None);
    for (row, line) in rows(text).take(HEADER_LINES) {
        let named = readings(row, line).find_map(|header| {
            let matching = |test: &&dyn Fn(&str) -> bool| {
                let matches: Vec<_> = (0..header.names.len()).filter(|&i| test(header.names[i])).collect();
                (!matches.is_empty()).then_some(matches)
            };
            Some(Header { matches: tests.iter().find_map(matching)?, ..header })
        });
        let Some(plain) = readings(row, line).next() else { continue };
        let has_number = plain.names.iter().any(|field| numbers::looks_numeric(field));
        match named {
            // Neither a data row that derived the name nor a remark below the header replaces the header.
            Some(_) if found.is_some() && (has_number || is_comment(row)) => {}
            Some(header) => found = Some(header),
            None if has_number && found.is_some() && !is_comment(row) => break,
            None if !has_number && likeliest.as_ref().is_none_or(|l| l.names.len() <= plain.names.len()) => {
                likeliest = Some(plain);
            }
            None => {}
        }
    }
    found.ok_or_else(|| {
        let cause = format!("the table has no column `{}`", clip(name));
        match likeliest {
            Some(header) => Fault::new(cause, suggest(name, "columns", &header.names)).on_line(header.line),
            None if text.trim().is_empty() => Fault::new("the table is empty", "save it again, as CSV"),
            None => Fault::new(cause, "put a row of column names above the numbers"),
        }
    })
}
