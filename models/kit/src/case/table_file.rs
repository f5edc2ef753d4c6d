//! A file of columns that a case refers to, and the units of those columns.

use std::sync::{Arc, PoisonError};

use super::error::Span;
use super::files::{TableFile, read_text};
use super::{InputError, Item, Origin, Result};
use crate::values::Fault;
use crate::values::cell_table::{Column, Decimal, Table};
use crate::values::units::{Conversion, Measure};
use crate::values::words::clip;

const MAX_TABLE_BYTES: u64 = 8 << 30;

impl TableFile {
    pub fn open(file: &Item) -> Result<Self> {
        let path = file.file()?;
        let mut opened = file.tables.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = opened.get(&path) {
            return Ok(known.clone());
        }
        let (text, notice) = read_text(&path, "table", MAX_TABLE_BYTES, &file.origin())?;
        notice.into_iter().for_each(|notice| file.notify(notice));
        let shown = path.display().to_string();
        let new = Self { span: Span::whole(Some(shown.clone()), text), shown, kept: Arc::default() };
        Ok(opened.entry(path).or_insert(new).clone())
    }

    pub fn line(&self, number: usize) -> Origin {
        self.span.line(number).into()
    }

    /// A fault in the column that `name` asks for.
    pub fn blame(&self, fault: Fault, name: &Item) -> InputError {
        let place = fault.line.map_or(self.span.clone().into(), |line| self.line(line));
        place.blame(fault).note(&name.origin(), "the column is asked for here")
    }

    /// The columns with these names, which `owner` asks for.
    pub fn table(&self, names: &[&str], owner: &Item) -> Result<Table<'_>> {
        Table::read(&self.span.document.text, names, &self.kept).map_err(|fault| self.blame(fault, owner))
    }

    /// The numbers of a column of the table, with the decimal mark that `owner` may state.
    pub fn column(&self, table: &Table, column: usize, name: &Item, owner: &Item) -> Result<Column> {
        let decimal = owner.optional("decimal", |decimal| decimal.choice(&Decimal::WORDS))?;
        table.numbers(column, decimal).map_err(|fault| self.blame(fault, name))
    }

    /// Converts a column to SI, from the unit under `unit_key` of `owner`, or else from the table's own.
    pub fn convert(
        &self,
        column: &mut Column,
        name: &Item,
        owner: &Item,
        unit_key: &str,
        measure: Measure,
    ) -> Result<()> {
        let shown = &self.shown;
        let given = owner.optional(unit_key, |unit| {
            measure.conversion(&unit.text()?).map_err(|fault| unit.origin().blame(fault))
        })?;
        let stated = column.unit.as_deref().map(|unit| (clip(unit), measure.conversion(unit)));
        let conversion = match (given, stated) {
            (Some(given), Some((unit, Ok(stated)))) if !given.agrees_with(stated) => {
                let cause = format!("the unit is ambiguous: {shown} gives this column in `{unit}`");
                return Err(
                    owner.error(cause, format!("make `{unit_key}` agree with the table, or leave it out"))
                );
            }
            (Some(given), Some((unit, Err(fault)))) if measure.rules_out(&unit, given) => {
                let cause = format!(
                    "{shown} gives this column in `{unit}`, which `{unit_key}` is no reading of: {}",
                    fault.cause
                );
                return Err(owner.error(cause, format!("make `{unit_key}` and the table agree")));
            }
            (Some(given), _) => given,
            (None, Some((unit, Ok(stated)))) => {
                owner.notify(format!("{} is read in {unit}, as {shown} states", owner.key));
                stated
            }
            // Brackets that the case itself spells out are part of the name.
            (None, Some((unit, Err(fault)))) if !name.text()?.contains(&unit) => {
                let cause =
                    format!("the unit is ambiguous: {shown} marks this column `{unit}` ({})", fault.cause);
                let remedy =
                    format!("state the unit with `{unit_key} = \"…\"`; \"1\" is that of a pure number");
                return Err(owner.error(cause, remedy));
            }
            (None, _) => Conversion::NONE,
        };
        column.values.iter_mut().for_each(|value| *value = conversion.apply(*value));
        Ok(())
    }
}
