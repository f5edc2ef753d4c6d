//! A case with its tables cut short, as they may have been when a checkpoint of version 1 or 2 was written.
//!
//! Versions 1 and 2 hold digests of whole tables. Rows that were appended since are found by trying where the tables
//! may have ended. No try changes a value up to the checkpoint.

use super::past::rows_needed;
use super::shortening::Shortening;
use crate::case::{Result, Scalar};
use crate::input::Input;
use crate::input::given::{Given, Meaning};
use crate::values::time_table::TimeTable;

/// About how many rows and cells all tries together may read.
const BUDGET: usize = 20_000_000;
const FEWEST_TRIES: usize = 8;

impl Input {
    /// Views of the case with ever other ends to its tables, the likeliest first. Only the tables of keys whose
    /// paths start with one of `names` suggest ends.
    pub(crate) fn with_shorter_tables(&self, names: &[String], reached: f64) -> Result<Vec<Self>> {
        let mut ends = Vec::new();
        let mut cost = self.shared.domain.mesh.cell_count();
        for given in self.all_given()? {
            let is_named = names.iter().any(|name| given.key.path.starts_with(name));
            for table in tables_of(&given) {
                cost += table.rows().len();
                if is_named {
                    ends.extend(table.rows()[rows_needed(table, reached) - 1..].iter().map(|row| row[0]));
                }
            }
        }
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        ends.sort_by(|a, b| (a - reached).abs().total_cmp(&(b - reached).abs()));
        ends.truncate((BUDGET / cost).max(FEWEST_TRIES));
        let view = |last_row| Self { shortening: Some(Shortening { reached, last_row }), ..self.clone() };
        Ok(ends.into_iter().map(view).collect())
    }
}

fn tables_of(given: &Given) -> Vec<&TimeTable> {
    match &given.meaning {
        Meaning::Numbers(numbers) => numbers.iter().filter_map(Scalar::table).collect(),
        Meaning::Text { .. } => Vec::new(),
    }
}
