//! Numbers with a decimal point or a decimal comma. Where the two cannot be told apart, that is an error.

use crate::values::Fault;
use crate::values::words::clip;

pub(super) fn looks_numeric(text: &str) -> bool {
    let text = text.trim_start_matches(['-', '−', '+', '.', ',']);
    text.starts_with(|c: char| c.is_ascii_digit()) && !text.starts_with("1/")
}

/// Whether `text` is digits in groups of three, as in `12,345`.
fn is_grouped(text: &str, marks: &[char]) -> bool {
    let mut groups = text.trim_start_matches(['-', '−', '+']).split(marks);
    let digits = |group: &str| group.bytes().all(|b| b.is_ascii_digit());
    let first = groups.next().unwrap_or("");
    (1..=3).contains(&first.len())
        && digits(first)
        && !first.starts_with('0')
        && groups.all(|g| g.len() == 3 && digits(g))
}

/// The decimal mark that a number proves. `1,234` proves nothing.
fn proven_mark(text: &str) -> Option<char> {
    let mark = text.chars().rfind(|&c| c == '.' || c == ',')?;
    (looks_numeric(text) && !is_grouped(text, &[mark])).then_some(mark)
}

/// Reads a column. `neighbours` are fields of the whole table, consulted if the column leaves its decimal
/// mark in doubt. An error comes with its row.
pub(super) fn read(
    texts: &[&str],
    neighbours: &[&str],
    semicolons: bool,
) -> Result<Vec<f64>, (usize, Fault)> {
    let proven = texts.iter().find_map(|text| proven_mark(text));
    let mark = match (proven, texts.iter().position(|text| text.contains(',') && looks_numeric(text))) {
        (Some(mark), _) => mark,
        (None, None) => '.',
        (None, Some(_)) if semicolons || neighbours.iter().any(|text| proven_mark(text) == Some(',')) => ',',
        (None, Some(row)) => return Err((row, ambiguous(texts[row]))),
    };
    let other = if mark == '.' { ',' } else { '.' };
    let groups_thousands = texts.iter().any(|text| text.contains(mark) && text.contains(other));
    let read_one = |text: &str| {
        let value = match text.parse() {
            Ok(value) if mark == '.' => Some(value),
            _ if looks_numeric(text) && text.contains(other) && !groups_thousands => {
                return Err(ambiguous(text));
            }
            _ => respell(text, mark, other).parse().ok(),
        };
        value.filter(|value: &f64| value.is_finite()).ok_or_else(|| {
            let what = if text.is_empty() { "an empty field".into() } else { format!("`{}`", clip(text)) };
            Fault::new(format!("{what} is not a finite number"), "give every cell a plain number")
        })
    };
    texts.iter().enumerate().map(|(row, text)| read_one(text).map_err(|fault| (row, fault))).collect()
}

fn ambiguous(text: &str) -> Fault {
    let cause = format!("`{}` is ambiguous: its mark may separate decimals or thousands", clip(text));
    Fault::new(cause, "save the table with decimal points throughout, and no thousands separators")
}

/// The number as Rust spells it. `D` is Fortran's exponent.
fn respell(text: &str, mark: char, other: char) -> String {
    let separators = [other, ' ', '\u{a0}', '\u{202f}', '\''];
    let (whole, fraction) = text.split_at(text.find(mark).unwrap_or(text.len()));
    let drop = is_grouped(whole, &separators);
    let kept = whole.chars().filter(|c| !(drop && separators.contains(c))).chain(fraction.chars());
    let respelt = kept.map(|c| match c {
        '−' => '-',
        'd' | 'D' => 'e',
        _ if c == mark => '.',
        _ if c == other => '?',
        _ => c,
    });
    respelt.collect()
}
