//! The digest of what a value has been up to some time.
//!
//! A table counts by its first value, its corners and its last value. So rows that change nothing do not count, and a
//! table that has not changed yet equals its constant.

use super::digest::Digest;
use crate::case::Scalar;
use crate::values::time_table::{Between, TimeTable};

/// A time this close to a row's, as a fraction of it, is that row's.
const SAME_TIME: f64 = 1e-12;
/// Slopes that differ by less than this share are one line.
const SAME_SLOPE: f64 = 1e-9;

/// Stands for the value of a history that has not begun.
const IDLE: f64 = f64::MIN;

#[derive(Clone)]
pub(in crate::input) enum Past {
    /// Of a constant or a formula, which may not change at all.
    Fixed(Digest),
    Table {
        value: Scalar,
        initial: f64,
        /// The time of each jump or bend, and the digest of all up to it.
        corners: Vec<(f64, Digest)>,
    },
}

/// A stretch of a table with no row within it.
struct Piece {
    first: f64,
    last: f64,
    slope: f64,
}

impl Piece {
    fn new(value: &Scalar, table: &TimeTable, start: f64, end: f64) -> Self {
        if is_idle_at_first(value, table) && end <= table.rows()[0][0] {
            return Self { first: IDLE, last: IDLE, slope: 0.0 };
        }
        if table.between == Between::Held || end <= table.rows()[0][0] {
            let level = value.during(start, end).at([0.0; 3], (start + end) / 2.0);
            return Self { first: level, last: level, slope: 0.0 };
        }
        // A table may jump at its first row, and a step that ends there has the value from before.
        let [first_time, first_value] = table.rows()[0];
        let first = if start == first_time { first_value } else { value.at([0.0; 3], start) };
        let last = value.at([0.0; 3], end);
        Self { first, last, slope: (last - first) / (end - start) }
    }

    fn continues(&self, before: &Self) -> bool {
        self.first == before.last && (self.slope - before.slope).abs() <= SAME_SLOPE * before.slope.abs()
    }
}

impl Past {
    pub fn constant(value: f64) -> Self {
        Self::Fixed(Digest::default().numbers([value]).numbers([value]))
    }

    pub fn of(value: &Scalar) -> Self {
        match value.table() {
            Some(table) => Self::of_table(value, table),
            None if value.formula().is_some() => Self::Fixed(Digest::default().text(&value.canonical())),
            None => Self::constant(value.at([0.0; 3], 0.0)),
        }
    }

    fn of_table(value: &Scalar, table: &TimeTable) -> Self {
        let mut times = vec![0.0];
        times.extend(table.rows().iter().map(|&[time, _]| time).filter(|&time| time > 0.0));
        times.push(2.0 * times[times.len() - 1] + 1.0);
        let mut before = Piece::new(value, table, 0.0, times[1]);
        // A flow has no effect at an instant, but a load at t = 0 shapes the initial state.
        let has_no_start = value.is_flow || is_idle_at_first(value, table);
        let initial = if has_no_start { before.first } else { value.at([0.0; 3], 0.0) };
        before.last = initial;

        let mut digest = Digest::default().numbers([initial]);
        let mut corners = Vec::new();
        for ends in times.windows(2) {
            let piece = Piece::new(value, table, ends[0], ends[1]);
            if !piece.continues(&before) {
                digest = digest.numbers([ends[0], before.last, piece.first]);
                corners.push((ends[0], digest));
            }
            before = piece;
        }
        Self::Table { value: value.clone(), initial, corners }
    }

    pub fn until(&self, time: f64) -> Digest {
        let (value, initial, corners) = match self {
            Self::Fixed(digest) => return *digest,
            Self::Table { value, initial, corners } => (value, *initial, corners),
        };
        let opening = Digest::default().numbers([initial]);
        let Some(table) = value.table().filter(|_| time > 0.0) else { return opening.numbers([initial]) };
        let (earlier, later) = table.rows().split_at(rows_before(table, time));
        let start = earlier.last().map_or(0.0, |row| row[0].max(0.0));
        let end =
            later.first().map(|row| row[0]).filter(|&next| next <= time * (1.0 + SAME_TIME)).unwrap_or(time);
        let passed = &corners[..corners.partition_point(|corner| corner.0 < end)];
        let digest = passed.last().map_or(opening, |corner| corner.1);
        digest.numbers([Piece::new(value, table, start, end).last])
    }
}

fn is_idle_at_first(value: &Scalar, table: &TimeTable) -> bool {
    value.onset().is_some() && !table.is_zero_before
}

fn rows_before(table: &TimeTable, time: f64) -> usize {
    table.rows().partition_point(|row| row[0] < time * (1.0 - SAME_TIME))
}

/// How many rows at the start of a table give all its values up to a time.
pub(super) fn rows_needed(table: &TimeTable, time: f64) -> usize {
    let ahead = usize::from(table.between == Between::Linear);
    let rows = &table.rows()[..(rows_before(table, time) + ahead).min(table.rows().len())];
    rows.windows(2).rposition(|pair| pair[0][1] != pair[1][1]).map_or(1, |change| change + 2)
}
