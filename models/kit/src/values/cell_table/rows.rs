//! The rows of a table under one separator, each with its fields and its line.

use std::borrow::Cow;

use csv::{ReaderBuilder, StringRecord, Terminator};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Mark(u8),
    /// Any run of spaces and tabs.
    Blanks,
    /// The table has one column.
    Absent,
}

impl Separator {
    pub const TAB: Self = Self::Mark(b'\t');
    pub const SEMICOLON: Self = Self::Mark(b';');
    pub const COMMA: Self = Self::Mark(b',');
    /// Likeliest first.
    pub const ALL: [Self; 6] =
        [Self::TAB, Self::SEMICOLON, Self::COMMA, Self::Mark(b'|'), Self::Blanks, Self::Absent];

    pub fn byte(self) -> u8 {
        match self {
            Self::Mark(byte) => byte,
            Self::Blanks => b' ',
            // Decoded text has no control characters.
            Self::Absent => 0x1f,
        }
    }
}

#[derive(Clone)]
pub(super) struct Row {
    record: StringRecord,
    separator: Separator,
    /// Counted from 1.
    pub line: usize,
    /// Whether it starts with a `#` that is not quoted, and so may be a comment.
    pub has_hash: bool,
}

impl Row {
    /// Without the blanks around them.
    pub fn fields(&self) -> impl Iterator<Item = &str> {
        let fields = self.record.iter().map(str::trim);
        fields.filter(|field| self.separator != Separator::Blanks || !field.is_empty())
    }

    pub fn fields_of_several_lines(&self) -> impl Iterator<Item = &str> {
        self.record.iter().filter(|field| field.contains('\n'))
    }

    /// Empty if the row is too short.
    pub fn field(&self, column: usize) -> &str {
        match self.separator {
            Separator::Mark(_) => self.record.get(column).unwrap_or_default().trim(),
            Separator::Blanks => self.fields().nth(column).unwrap_or_default(),
            Separator::Absent => self.record[0].trim().trim_end_matches([',', ';', ' ']),
        }
    }

    /// Whether it has a field for each of so many columns, and only empty ones beyond.
    pub fn has_width(&self, width: usize) -> bool {
        match self.separator {
            Separator::Blanks => self.fields().count() == width,
            _ => {
                self.record.len() >= width
                    && self.record.iter().skip(width).all(|rest| rest.trim().is_empty())
            }
        }
    }
}

/// A text that is ready to be split.
pub(super) struct Sheet<'a> {
    text: Cow<'a, str>,
    separator: Separator,
}

impl<'a> Sheet<'a> {
    pub fn new(text: &'a str, separator: Separator) -> Self {
        let is_odd_blank = |c: char| c.is_whitespace() && c != ' ' && c != '\n';
        let text = match separator {
            Separator::Blanks if text.contains(is_odd_blank) => text.replace(is_odd_blank, " ").into(),
            Separator::Mark(mark) if text.contains('"') => without_padding(text, mark.into()).into(),
            _ => text.into(),
        };
        Self { text, separator }
    }

    /// The rows that hold more than separators. A quoted field may span lines.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        let mut reader = ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(self.separator.byte())
            .terminator(Terminator::Any(b'\n'))
            .from_reader(self.text.as_bytes());
        let mut record = StringRecord::new();
        std::iter::from_fn(move || {
            loop {
                let start = reader.position().clone();
                // Text in memory, in rows of any length, leaves the reader nothing to fail on.
                if !reader.read_record(&mut record).is_ok_and(|has_row| has_row) {
                    return None;
                }
                let written = &self.text[start.byte() as usize..reader.position().byte() as usize];
                if written.contains(is_content) {
                    let empty_lines = written.bytes().take_while(|&byte| byte == b'\n').count();
                    return Some(Row {
                        record: record.clone(),
                        separator: self.separator,
                        line: start.line() as usize + empty_lines,
                        has_hash: written.trim_start().starts_with('#'),
                    });
                }
            }
        })
    }
}

/// Backticks fence a table that is copied from a chat, and old DOS programs end a file with the last.
pub(super) fn is_content(letter: char) -> bool {
    !letter.is_whitespace() && !",;|\"`\u{1a}".contains(letter)
}

/// People type `a, "b"`, but in CSV a quote counts only at the very start of a field.
fn without_padding(text: &str, separator: char) -> String {
    let is_padding = |c: char| c != separator && c != '\n' && c.is_whitespace();
    let pieces = text.split('"').map(|piece| {
        let bare = piece.trim_end_matches(is_padding);
        if bare.ends_with([separator, '\n']) { bare } else { piece }
    });
    Vec::from_iter(pieces).join("\"")
}
