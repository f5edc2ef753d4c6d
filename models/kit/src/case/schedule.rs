//! Reads a table in time, from rows in the case or from two columns of a file. Times may be dates.

use super::files::TableFile;
use super::{Item, Origin, Result};
use crate::keys::Range;
use crate::values::cell_table::Table;
use crate::values::dates::{DateOrder, Moment, is_date, is_meant_as_date};
use crate::values::time_table::{Between, TimeTable};
use crate::values::units::Measure;

const EXAMPLE: &str = "[[0, 1e7], [\"30 day\", 5e6]]";

/// Times and values in SI, and where each row is written.
struct Rows {
    rows: Vec<[f64; 2]>,
    /// Whether they come from a file, or have dates.
    are_records: bool,
    place: Box<dyn Fn(usize) -> Option<Origin>>,
}

impl Item<'_> {
    /// Whether it is a table in time, of either kind.
    pub(super) fn is_schedule(&self) -> bool {
        self.get("table").or(self.get("steps")).is_some()
    }

    pub(super) fn time_table(&self, measure: Measure) -> Result<TimeTable> {
        if self.get("file").or(self.get("random")).is_some() {
            let remedy = "give a number, a formula or a table in time, which may be \
                          `{ table = { file = \"history.csv\", time = \"date\", column = \"rate\" } }`";
            return Err(self.error("only materials take values per cell", remedy));
        }
        self.allow_only(&["table", "steps"])?;
        self.refuse_both("table", "steps")?;
        let (source, between) = match self.get("steps") {
            Some(steps) => (steps, Between::Held),
            None => (self.require("table", EXAMPLE)?, Between::Linear),
        };
        let Rows { rows, are_records, place } =
            if source.is_table() { source.rows_of_file(measure)? } else { source.rows(measure)? };
        let mut table = TimeTable::new(rows, between).map_err(|row| match place(row) {
            Some(row) => row
                .error("the times of a table must increase")
                .remedy("sort the rows; for jumps, write `steps` for `table`"),
            None => source.error("the table has no rows", format!("write rows as in {EXAMPLE}")),
        })?;
        table.is_history = are_records || between == Between::Held;
        Ok(table)
    }

    fn rows(&self, measure: Measure) -> Result<Rows> {
        let items = self.one_or_many();
        let dates = Vec::from_iter(items.iter().filter_map(|row| row.one_or_many().first()?.date()));
        let order = DateOrder::shown_by(dates.iter().map(String::as_str));
        let read = |row: &Item| match &row.one_or_many()[..] {
            [time, value] => Ok([time.time_in(order, Range::ANY)?, value.number(measure, Range::ANY)?]),
            _ => Err(row.mismatch("a row of time and value", format!("write rows as in {EXAMPLE}"))),
        };
        let origins: Vec<_> = items.iter().map(Item::origin).collect();
        Ok(Rows {
            rows: items.iter().map(read).collect::<Result<_>>()?,
            are_records: !dates.is_empty(),
            place: Box::new(move |row| origins.get(row).cloned()),
        })
    }

    fn rows_of_file(&self, measure: Measure) -> Result<Rows> {
        self.allow_only(&["file", "time", "column", "unit", "time_unit", "decimal", "date_order"])?;
        let file = TableFile::open(&self.require("file", "\"history.csv\"")?)?;
        let time = self.require("time", "\"date\"")?;
        let name = self.require("column", "\"rate\"")?;
        let table = file.table(&[&time.text()?, &name.text()?], self)?;
        let times = self.times_of_file(&file, &table, &time)?;
        let mut column = file.column(&table, 1, &name, self)?;
        file.convert(&mut column, &name, self, "unit", measure)?;
        let lines = table.lines().to_vec();
        Ok(Rows {
            rows: times.into_iter().zip(column.values).map(Into::into).collect(),
            are_records: true,
            place: Box::new(move |row| lines.get(row).map(|&line| file.line(line))),
        })
    }

    /// The first of the table's columns, in seconds from the start.
    fn times_of_file(&self, file: &TableFile, table: &Table, name: &Item) -> Result<Vec<f64>> {
        let texts = table.texts(0);
        let order = self.optional("date_order", |order| order.choice(&DateOrder::WORDS))?;
        if texts.first().is_some_and(|first| is_meant_as_date(first)) {
            let start = name.start_for_dates()?;
            let order = order.or_else(|| DateOrder::shown_by(texts.iter().copied()));
            let since_start = |(text, &line): (&&str, &usize)| {
                let moment =
                    Moment::parse(text, order).map_err(|fault| file.blame(fault.on_line(line), name))?;
                Ok(moment.seconds_since(start))
            };
            return texts.iter().zip(table.lines()).map(since_start).collect();
        }
        let mut column = file.column(table, 0, name, self)?;
        if column.unit.is_none() && self.get("time_unit").is_none() && !column.values.is_empty() {
            let remedy = "add `time_unit = \"day\"` or the like; save a spreadsheet's day numbers as dates";
            return Err(name.error("the times have no unit", remedy));
        }
        file.convert(&mut column, name, self, "time_unit", Measure::TIME)?;
        Ok(column.values)
    }

    /// A time in seconds from the start, which may be written as a date.
    pub fn time(&self, range: Range) -> Result<f64> {
        self.time_in(None, range)
    }

    fn time_in(&self, order: Option<DateOrder>, range: Range) -> Result<f64> {
        let Some(date) = self.date() else { return self.number(Measure::TIME, range) };
        let moment = Moment::parse(&date, order).map_err(|fault| self.origin().blame(fault))?;
        let seconds = moment.seconds_since(self.start_for_dates()?);
        range
            .objection(seconds)
            .map_or(Ok(seconds), |cause| Err(self.error(cause, "give a date after time.start")))
    }

    pub fn is_date(&self) -> bool {
        self.date().is_some()
    }

    /// Its text, if that is meant as a date. One in quotes would otherwise pass for a subtraction, or a division.
    fn date(&self) -> Option<String> {
        let text = self.text().ok()?;
        // In a case that has no dates, `3600/6/2` is a division, but `1/2/2024` hardly is.
        let starts_with_year = text.split('/').next().is_some_and(|first| first.len() == 4);
        let may_divide = starts_with_year || !is_date(&text);
        let has_start = self.at_top("time.start").is_some();
        if text.contains('/') && may_divide && !has_start {
            return None;
        }
        let has_a_year = text.split(|letter: char| !letter.is_ascii_digit()).any(|digits| digits.len() == 4);
        let is_spelt_like_one = text.chars().all(|letter| letter.is_ascii_digit() || "-/.".contains(letter));
        let has_short_parts = has_start && text.split(['/', '-']).all(|part| (1..=2).contains(&part.len()));
        let is_faulty_one = is_spelt_like_one && (has_a_year || has_short_parts);
        (is_meant_as_date(&text) && (is_date(&text) || is_faulty_one)).then_some(text)
    }

    pub fn moment(&self) -> Result<Moment> {
        Moment::parse(&self.text()?, None).map_err(|fault| self.origin().blame(fault))
    }

    fn start_for_dates(&self) -> Result<Moment> {
        match self.at_top("time.start") {
            Some(start) => start.moment(),
            None => {
                Err(self
                    .error("dates need a start to count from", "add `start = 2024-01-01`, say, under [time]"))
            }
        }
    }
}
