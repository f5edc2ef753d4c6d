//! Tables with a row for each cell or each time, as spreadsheets and scripts save them.

mod comments;
mod convention;
mod header;
mod numbers;
mod rows;
#[cfg(test)]
mod tests;

pub(crate) use numbers::Decimal;

use super::Fault;
use super::words::clip;
use comments::Comments;
use header::Header;
use numbers::{is_value, looks_numeric, without_percent};
use rows::{Row, Sheet};

/// The numbers of one column.
#[derive(Debug)]
pub(crate) struct Column {
    pub values: Vec<f64>,
    /// The unit that the table itself states: after the name, in a row below it, or as percent signs.
    pub unit: Option<String>,
}

/// Some columns of a table, as they are written. They are numbered in the order in which they were asked for.
pub(crate) struct Table<'a> {
    sheet: Sheet<'a>,
    columns: Vec<Written>,
    /// The line of each row of data, counted from 1.
    pub lines: Vec<usize>,
}

struct Written {
    name: String,
    /// In the header.
    place: usize,
    unit: Option<String>,
    texts: csv::StringRecord,
}

impl<'a> Table<'a> {
    /// Reads the columns with these names from decoded text.
    pub fn read(text: &'a str, names: &[&str]) -> Result<Self, Fault> {
        let header = header::find(text, names)?;
        let written = |name: &&str| {
            let place = header.column(name)?;
            let unit = header.unit(place).map(String::from);
            Ok(Written { name: clip(name), place, unit, texts: csv::StringRecord::new() })
        };
        let mut columns: Vec<Written> = names.iter().map(written).collect::<Result<_, Fault>>()?;
        let sheet = Sheet::new(text, header.separator);
        let comments = Comments::new(&sheet, &header, columns.iter().any(|column| column.place == 0));
        let mut lines = Vec::new();
        let mut is_first = true;
        for row in sheet.rows().filter(|row| row.line > header.line) {
            check_quotes(&row, &header)?;
            if comments.is_comment(&row)? {
                continue;
            }
            if std::mem::take(&mut is_first) && is_unit_row(&row, &columns) {
                columns.iter_mut().for_each(|column| column.take_unit(&row));
                continue;
            }
            check_width(&row, &header)?;
            columns.iter_mut().for_each(|column| column.texts.push_field(row.field(column.place)));
            lines.push(row.line);
        }
        Ok(Self { sheet, columns, lines })
    }

    pub fn texts(&self, column: usize) -> Vec<&str> {
        self.columns[column].texts.iter().collect()
    }

    /// Unless the decimal mark is given, the table must show it wherever it matters.
    pub fn numbers(&self, column: usize, decimal: Option<Decimal>) -> Result<Column, Fault> {
        let mut texts = self.texts(column);
        let Written { name, unit, .. } = &self.columns[column];
        let mut unit = unit.as_deref().filter(|unit| !["", "-", "fraction", "frac"].contains(unit));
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
        let data = self.sheet.rows().filter(|row| self.lines.binary_search(&row.line).is_ok());
        let settle = || convention::settle(texts, &self.lines, self.sheet.separator, data);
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
        texts.iter().zip(&self.lines).map(read).collect()
    }
}

impl Written {
    /// Dashes stand for no unit, and also rule off the header of a table in Markdown.
    fn take_unit(&mut self, row: &Row) {
        let unit = row.field(self.place).trim_matches(['(', ')', '[', ']']);
        if unit.contains(|c: char| !"-=:".contains(c)) {
            self.unit = Some(unit.into());
        }
    }
}

fn is_unit_row(row: &Row, columns: &[Written]) -> bool {
    let is_missing_value = |text: &str| {
        text.starts_with('#') || ["nan", "na", "n/a", "inf", "null"].contains(&text.to_lowercase().as_str())
    };
    !row.fields().any(looks_numeric)
        && !columns.iter().any(|column| is_missing_value(row.field(column.place)))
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
