//! The forms that a value can take: quantities, formulas, tables and random fields.

pub(crate) mod cell_table;
pub(crate) mod dates;
pub(crate) mod formula;
pub(crate) mod jumps;
mod mutation;
pub(crate) mod parts;
pub(crate) mod random;
pub(crate) mod time_table;
pub(crate) mod trace;
pub(crate) mod units;
pub(crate) mod words;

pub use mutation::mutate;

/// What is wrong with a value, and how to mend it. The caller knows where the value came from.
#[derive(Debug)]
pub(crate) struct Fault {
    pub cause: String,
    pub remedy: String,
    /// The line at fault, counted from 1, when the value is a file.
    pub line: Option<usize>,
}

impl Fault {
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { cause: cause.into(), remedy: remedy.into(), line: None }
    }

    pub fn on_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }
}
