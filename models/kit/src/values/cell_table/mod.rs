//! Tables with a row for each cell or each time, as spreadsheets and scripts save them.

mod comments;
mod convention;
mod header;
mod numbers;
mod rows;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

pub(crate) use numbers::Decimal;

use super::Fault;
use super::words::clip;
use comments::Comments;
use convention::Evidence;
use header::Header;
use numbers::{is_named_missing, is_value, looks_numeric, without_percent};
use rows::{Row, Sheet};

/// The numbers of one column.
#[derive(Debug)]
pub(crate) struct Column {
    pub values: Vec<f64>,
    /// The unit that the table itself states: after the name, in a row below it, or as percent signs.
    pub unit: Option<String>,
}

/// A table with more columns is split once for all of them, since each of many wells may ask for its own.
const WIDE: usize = 16;

/// Some columns of a table, as they are written. They are numbered in the order in which they were asked for.
pub(crate) struct Table<'a> {
    text: &'a str,
    contents: Arc<Contents>,
    /// The name of each as it was asked for, and its place in the header.
    wanted: Vec<(String, usize)>,
}

/// What has been read of a wide table, for the next columns that are asked of it.
#[derive(Default)]
pub(crate) struct Kept(Mutex<Option<Arc<Contents>>>);

struct Contents {
    header: Header,
    /// It decides which rows are comments.
    is_first_column_read: bool,
    /// By their places in the header.
    columns: BTreeMap<usize, Written>,
    lines: Vec<usize>,
    evidence: OnceLock<Evidence>,
    /// The place of each name that it was read for. Every well asks for the same times, perhaps in another spelling.
    first_asked: Vec<(String, usize)>,
}

struct Written {
    place: usize,
    unit: Option<String>,
    texts: csv::StringRecord,
}

impl Contents {
    fn read(text: &str, names: &[&str]) -> Result<Self, Fault> {
        let header = header::find(text, names)?;
        let wanted: Vec<_> = names.iter().map(|name| header.column(name)).collect::<Result<_, _>>()?;
        let places =
            if header.names.len() > WIDE { (0..header.names.len()).collect() } else { wanted.clone() };
        let written = |place: usize| {
            let unit = header.unit(place).map(String::from);
            (place, Written { place, unit, texts: csv::StringRecord::new() })
        };
        let mut columns: BTreeMap<_, _> = places.into_iter().map(written).collect();
        let sheet = Sheet::new(text, header.separator);
        let is_first_column_read = wanted.contains(&0);
        let comments = Comments::new(&sheet, &header, is_first_column_read);
        let mut lines = Vec::new();
        let mut is_first = true;
        for row in sheet.rows().filter(|row| row.line > header.line) {
            check_quotes(&row, &header)?;
            if is_first && is_hashed_unit_row(&row, &header) {
                columns.values_mut().for_each(|column| column.take_unit(&row));
                continue;
            }
            if comments.is_comment(&row)? {
                continue;
            }
            if std::mem::take(&mut is_first) && is_unit_row(&row, &wanted) {
                columns.values_mut().for_each(|column| column.take_unit(&row));
                continue;
            }
            check_width(&row, &header)?;
            columns.values_mut().for_each(|column| column.texts.push_field(row.field(column.place)));
            lines.push(row.line);
        }
        let first_asked = names.iter().map(|&name| name.into()).zip(wanted).collect();
        Ok(Self { header, is_first_column_read, columns, lines, evidence: OnceLock::new(), first_asked })
    }

    fn place_of(&self, name: &str) -> Result<usize, Fault> {
        match self.first_asked.iter().find(|(asked, _)| asked == name) {
            Some(&(_, place)) => Ok(place),
            None => self.header.column(name),
        }
    }

    /// Whether reading these columns would give the same rows.
    fn serves(&self, names: &[&str]) -> bool {
        let places: Result<Vec<_>, _> = names.iter().map(|name| self.place_of(name)).collect();
        places.is_ok_and(|places| places.contains(&0) == self.is_first_column_read)
    }
}

impl<'a> Table<'a> {
    /// Reads the columns with these names from decoded text. `kept` belongs to that text.
    pub fn read(text: &'a str, names: &[&str], kept: &Kept) -> Result<Self, Fault> {
        let mut kept = kept.0.lock().unwrap_or_else(PoisonError::into_inner);
        let contents = match kept.as_ref().filter(|contents| contents.serves(names)) {
            Some(contents) => contents.clone(),
            None => Arc::new(Contents::read(text, names)?),
        };
        if contents.header.names.len() > WIDE {
            *kept = Some(contents.clone());
        }
        let wanted = names.iter().map(|name| Ok((clip(name), contents.place_of(name)?)));
        Ok(Self { text, wanted: wanted.collect::<Result<_, Fault>>()?, contents })
    }

    /// The line of each row of data, counted from 1.
    pub fn lines(&self) -> &[usize] {
        &self.contents.lines
    }

    pub fn texts(&self, column: usize) -> Vec<&str> {
        self.written(column).texts.iter().collect()
    }

    fn written(&self, column: usize) -> &Written {
        &self.contents.columns[&self.wanted[column].1]
    }

    fn evidence(&self) -> &Evidence {
        self.contents.evidence.get_or_init(|| {
            let sheet = Sheet::new(self.text, self.contents.header.separator);
            Evidence::of(
                sheet.rows().filter(|row| self.lines().binary_search(&row.line).is_ok()),
                self.contents.header.separator,
            )
        })
    }

    /// Unless the decimal mark is given, the table must show it wherever it matters.
    pub fn numbers(&self, column: usize, decimal: Option<Decimal>) -> Result<Column, Fault> {
        let mut texts = self.texts(column);
        let (name, _) = &self.wanted[column];
        let mut unit =
            self.written(column).unit.as_deref().filter(|unit| !["", "-", "fraction", "frac"].contains(unit));
        if !texts.is_empty() && texts.iter().all(|text| text.ends_with('%')) {
            texts.iter_mut().for_each(|text| *text = without_percent(text));
            unit = Some("%");
        }
        let values = self
            .values_of(&texts, decimal)
            .map_err(|fault| Fault { cause: format!("in column `{name}`, {}", fault.cause), ..fault })?;
        Ok(Column { values, unit: unit.map(String::from) })
    }

    fn values_of(&self, texts: &[&str], given: Option<Decimal>) -> Result<Vec<f64>, Fault> {
        let separator = self.contents.header.separator;
        let settle = || convention::settle(texts, self.lines(), separator, || self.evidence());
        let decimal = given.map_or_else(settle, Ok)?;
        let read = |(text, &line): (&&str, &usize)| {
            decimal.read(text).ok_or_else(|| {
                let what =
                    if text.is_empty() { "an empty field".into() } else { format!("`{}`", clip(text)) };
                let how = given.map_or(String::new(), |given| format!(" with a decimal {}", given.word()));
                let cause = format!("{what} is not a finite number{how}");
                Fault::new(cause, "give every row a plain number, such as -1250.5").on_line(line)
            })
        };
        texts.iter().zip(self.lines()).map(read).collect()
    }
}

impl Written {
    /// Dashes stand for no unit, and also rule off the header of a table in Markdown.
    fn take_unit(&mut self, row: &Row) {
        let unit = row.field(self.place).trim_start_matches(['#', ' ']).trim_matches(['(', ')', '[', ']']);
        if unit.contains(|c: char| !"-=:".contains(c)) {
            self.unit = Some(unit.into());
        }
    }
}

fn is_unit_row(row: &Row, wanted: &[usize]) -> bool {
    !row.fields().any(looks_numeric) && !wanted.iter().any(|&place| is_named_missing(row.field(place)))
}

/// As in `# -,kg/day`, below a header that is written as a comment too.
fn is_hashed_unit_row(row: &Row, header: &Header) -> bool {
    let fields = || row.fields().map(|field| field.trim_start_matches(['#', ' ']));
    let is_word = |field: &str| !field.contains(' ') && !looks_numeric(field);
    let is_unit = |field: &str| field == "-" || field.contains(['/', '[', '(']);
    row.has_hash
        && header.names.len() > 1
        && row.has_width(header.names.len())
        && fields().all(is_word)
        && fields().any(is_unit)
}

fn check_width(row: &Row, header: &Header) -> Result<(), Fault> {
    let width = header.names.len();
    if row.has_width(width) {
        return Ok(());
    }
    let count = row.fields().count();
    let cause = format!("this row has {count} fields but the header has {width}, so it is ambiguous");
    let remedy = "give every row one field per name; with decimal commas, separate by semicolons";
    Err(Fault::new(cause, remedy).on_line(row.line))
}

/// A stray quote makes one field of all the rows up to the next quote, which would then be lost.
fn check_quotes(row: &Row, header: &Header) -> Result<(), Fault> {
    let separator = char::from(header.separator.byte());
    let holds_a_row = |field: &str| {
        field.matches(separator).count() + 1 >= header.names.len()
            && field.split([separator, '\n']).map(str::trim).any(is_value)
    };
    if row.fields_of_several_lines().any(holds_a_row) {
        let cause = "a quote opens on this line and takes in the rows below";
        return Err(Fault::new(cause, "close the quote, or remove it").on_line(row.line));
    }
    Ok(())
}
