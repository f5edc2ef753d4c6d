//! Cuts a table short, without changing its values up to a checkpoint.

use super::past::rows_needed;
use crate::case::Scalar;

#[derive(Clone, Copy)]
pub(in crate::input) struct Shortening {
    /// The time of the checkpoint.
    pub(super) reached: f64,
    /// The time of the last row that stays.
    pub(super) last_row: f64,
}

impl Shortening {
    pub fn apply(self, value: Scalar) -> Scalar {
        let Some(table) = value.table() else { return value };
        let wanted = table.rows().partition_point(|row| row[0] <= self.last_row);
        let shortened = table.first_rows(wanted.max(rows_needed(table, self.reached)));
        value.with_table(shortened)
    }
}
