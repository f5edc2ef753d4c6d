//! Reads a table in time, from rows in the case or from two columns of a file. Times may be dates.

use super::table_file::TableFile;
use super::{Item, Origin, Result};
use crate::keys::Range;
use crate::values::cell_table::read_texts;
use crate::values::dates::Moment;
use crate::values::time_table::{Between, TimeTable};
use crate::values::units::Measure;

const EXAMPLE: &str = "[[0, 1e7], [\"30 day\", 5e6]]";

/// Times and values in SI, and where each row is written.
struct Rows {
    rows: Vec<[f64; 2]>,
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
        let Rows { rows, place } =
            if source.is_table() { source.rows_of_file(measure)? } else { source.rows(measure)? };
        TimeTable::new(rows, between).map_err(|row| match place(row) {
            Some(row) => row
                .error("the times of a table must increase")
                .remedy("sort the rows; for jumps, write `steps` for `table`"),
            None => source.error("the table has no rows", format!("write rows as in {EXAMPLE}")),
        })
    }

    fn rows(&self, measure: Measure) -> Result<Rows> {
        let items = self.one_or_many();
        let read = |row: &Item| match &row.one_or_many()[..] {
            [time, value] => Ok([time.time(Range::ANY)?, value.number(measure, Range::ANY)?]),
            _ => Err(row.mismatch("a row of time and value", format!("write rows as in {EXAMPLE}"))),
        };
        let origins: Vec<_> = items.iter().map(Item::origin).collect();
        Ok(Rows {
            rows: items.iter().map(read).collect::<Result<_>>()?,
            place: Box::new(move |row| origins.get(row).cloned()),
        })
    }

    fn rows_of_file(&self, measure: Measure) -> Result<Rows> {
        self.allow_only(&["file", "time", "column", "unit", "time_unit"])?;
        let file = TableFile::open(&self.require("file", "\"history.csv\"")?)?;
        let times = self.times_of_file(&file)?;
        let name = self.require("column", "\"rate\"")?;
        let mut column = file.column(&name)?;
        file.convert(&mut column, &name, self, "unit", measure)?;
        if times.len() != column.values.len() {
            return Err(self.error("the two columns differ in length", "put both names in one header row"));
        }
        let rows = times.into_iter().zip(column.values).map(Into::into).collect();
        Ok(Rows { rows, place: Box::new(move |row| column.lines.get(row).map(|&line| file.line(line))) })
    }

    fn times_of_file(&self, file: &TableFile) -> Result<Vec<f64>> {
        let name = self.require("time", "\"date\"")?;
        let column = read_texts(file.text(), &name.text()?).map_err(|fault| file.blame(fault, &name))?;
        if column.texts.first().is_some_and(|first| Moment::is_meant_by(first)) {
            let start = name.start_for_dates()?;
            let since_start = |(text, &line): (&&str, &usize)| {
                let moment = Moment::parse(text).map_err(|fault| file.blame(fault.on_line(line), &name))?;
                Ok(moment.seconds_since(start))
            };
            return column.texts.iter().zip(&column.lines).map(since_start).collect();
        }
        let mut column = file.column(&name)?;
        if column.unit.is_none() && self.get("time_unit").is_none() && !column.values.is_empty() {
            let remedy = "add `time_unit = \"day\"` or the like; save a spreadsheet's day numbers as dates";
            return Err(name.error("the times have no unit", remedy));
        }
        file.convert(&mut column, &name, self, "time_unit", Measure::TIME)?;
        Ok(column.values)
    }

    /// A time in seconds from the start, which may be written as a date.
    pub fn time(&self, range: Range) -> Result<f64> {
        // A date in quotes would otherwise pass for a subtraction, or a division. In a case that has no
        // dates, `3600/6/2` is a division.
        let is_date = |text: String| {
            if text.contains('/') && self.at_top("time.start").is_none() {
                return false;
            }
            let has_a_year =
                text.split(|letter: char| !letter.is_ascii_digit()).any(|digits| digits.len() == 4);
            let is_spelt_like_one =
                text.chars().all(|letter| letter.is_ascii_digit() || "-/.".contains(letter));
            Moment::is_meant_by(&text) && (Moment::parse(&text).is_ok() || (has_a_year && is_spelt_like_one))
        };
        if !self.text().is_ok_and(is_date) {
            return self.number(Measure::TIME, range);
        }
        let seconds = self.moment()?.seconds_since(self.start_for_dates()?);
        range
            .objection(seconds)
            .map_or(Ok(seconds), |cause| Err(self.error(cause, "give a date after time.start")))
    }

    pub fn moment(&self) -> Result<Moment> {
        Moment::parse(&self.text()?).map_err(|fault| self.origin().blame(fault))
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
