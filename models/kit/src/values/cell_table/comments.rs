//! Tells a comment from a row of data whose first field begins with `#`, such as a well named `#1`.

use std::cell::OnceCell;
use std::collections::HashSet;

use super::header::Header;
use super::numbers::is_value;
use super::rows::{Row, Separator, Sheet};
use crate::values::Fault;
use crate::values::words::clip;

pub(super) struct Comments<'a> {
    sheet: &'a Sheet<'a>,
    header: &'a Header,
    is_first_column_read: bool,
    /// Found only for a table that needs it.
    first_column: OnceCell<FirstColumn>,
}

/// What the rows without a `#` have in their first field.
#[derive(Default)]
struct FirstColumn {
    names: HashSet<String>,
    has_whole_numbers: bool,
    /// Dates, or numbers with a fraction.
    has_other_values: bool,
}

fn is_whole_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// As in `#N/A`, `#DIV/0!` and `#NAME?`, and their translations.
fn is_spreadsheet_error(field: &str) -> bool {
    let Some(word) = field.strip_prefix('#') else { return false };
    let is_in_capitals =
        word.contains(char::is_uppercase) && !word.contains(|c: char| c.is_lowercase() || c == ' ');
    let is_short_pair = word.contains('/') && word.chars().count() == 3;
    word.starts_with("N/A ")
        || is_in_capitals && (word.ends_with(['!', '?']) || is_short_pair || word == "NV")
}

impl<'a> Comments<'a> {
    pub fn new(sheet: &'a Sheet, header: &'a Header, is_first_column_read: bool) -> Self {
        Self { sheet, header, is_first_column_read, first_column: OnceCell::new() }
    }

    pub fn is_comment(&self, row: &Row) -> Result<bool, Fault> {
        let first = row.field(0);
        if !row.has_hash || is_spreadsheet_error(first) {
            return Ok(false);
        } else if !self.has_the_shape_of_data(row) {
            return Ok(true);
        }
        // A spreadsheet fills a cell that is too narrow with hashes.
        if first.trim_start_matches('#').is_empty() {
            return Ok(false);
        }
        let after_hash = first.strip_prefix('#').unwrap_or(first);
        let name = after_hash.trim_start();
        let is_spaced = name.len() < after_hash.len();
        if self.is_first_column_read || name.starts_with('#') || (is_spaced && !is_whole_number(name)) {
            return Ok(true);
        }
        let others = self.first_column.get_or_init(|| self.survey());
        let holds_values = others.names.is_empty() && (others.has_whole_numbers || others.has_other_values);
        let is_like_the_others = others.names.contains(name)
            || (others.has_whole_numbers && !others.has_other_values && is_whole_number(name));
        if (is_like_the_others || holds_values && !is_value(name)) && !is_spaced {
            let first = clip(first);
            let cause = format!("this row is ambiguous: `{first}` may be a name, or start a comment");
            let remedy =
                format!("write a name in quotes, as \"{first}\", and a comment with a space after `#`");
            return Err(Fault::new(cause, remedy).on_line(row.line));
        }
        Ok(is_like_the_others || holds_values)
    }

    fn has_the_shape_of_data(&self, row: &Row) -> bool {
        let first = row.field(0);
        let is_blank_separated = self.header.separator == Separator::Blanks;
        if self.header.names.len() == 1 || (is_blank_separated && first.trim_start_matches('#').is_empty()) {
            return false;
        }
        let is_numbered = is_whole_number(first.trim_start_matches('#'));
        let has_values = row.fields().skip(1).any(is_value);
        if row.has_width(self.header.names.len()) {
            return has_values || is_numbered;
        }
        // A row of data that lacks a field is an error, and must not pass for a comment.
        is_numbered && has_values
    }

    fn survey(&self) -> FirstColumn {
        let mut column = FirstColumn::default();
        let is_data = |row: &Row| row.line > self.header.line && !row.has_hash && row.fields().any(is_value);
        for row in self.sheet.rows().filter(is_data) {
            match row.field(0) {
                first if is_whole_number(first) => column.has_whole_numbers = true,
                first if is_value(first) => column.has_other_values = true,
                first => column.names.extend([first.to_owned()]),
            }
        }
        column
    }
}
