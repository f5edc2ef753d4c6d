//! One row of the history.

use std::sync::Arc;

use crate::error::Result;
use crate::model::Row;
use crate::output::Column;

/// The quantities reported after a step, under the names of the columns of `history.csv`.
#[derive(Clone, Debug, Default)]
pub struct Record {
    names: Arc<[String]>,
    pub(crate) descriptions: Arc<[Column]>,
    values: Vec<f64>,
}

impl Record {
    pub(super) fn new(row: Row) -> Result<Self> {
        let names = row.names()?.into();
        Ok(Self { names, descriptions: row.columns.into(), values: row.values })
    }

    /// The record of a later row, unless that has other columns.
    pub(super) fn next(&self, row: Row) -> Option<Self> {
        let is_alike = row.columns.iter().map(Column::name).eq(self.names.iter().cloned());
        is_alike.then(|| Self { values: row.values, ..self.clone() })
    }

    /// The names, such as `"time"` or `"upper.p"`.
    pub fn columns(&self) -> &[String] {
        &self.names
    }

    /// The values, in SI units and in the same order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The value in a column, if there is one of that name.
    pub fn get(&self, column: &str) -> Option<f64> {
        self.names.iter().position(|name| name == column).map(|index| self.values[index])
    }

    /// The time in seconds.
    pub fn time(&self) -> f64 {
        self.values.first().copied().unwrap_or(0.0)
    }
}

/// `record["time"]`, which panics if there is no such column.
impl std::ops::Index<&str> for Record {
    type Output = f64;

    fn index(&self, column: &str) -> &f64 {
        let index = self.names.iter().position(|name| name == column);
        &self.values[index.unwrap_or_else(|| panic!("no column `{column}` among {:?}", self.names))]
    }
}
