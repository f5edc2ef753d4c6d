//! Splits the text of one file of a deck into keywords, records and numbers.

use std::fmt::Display;

use super::record::{COMMAS, Record, has_decimal_comma, parse_number};
use crate::{Error, Result};

/// A position in one file.
#[derive(Clone)]
pub(super) struct Scanner<'a> {
    rest: &'a str,
    line: usize,
    /// Whether nothing has been taken from this line yet.
    is_at_line_start: bool,
    /// Whether it is between SKIP and ENDSKIP, which may be in different files.
    pub is_skipping: bool,
    pub file: &'a str,
}

/// A line that has more than blanks and a comment.
pub(super) struct Line<'a> {
    /// The first word, which is empty if the line starts with a slash.
    pub word: &'a str,
    /// What follows that, up to any comment.
    pub remainder: &'a str,
}

impl Line<'_> {
    pub fn is_one_word(&self) -> bool {
        self.remainder.is_empty()
    }
}

/// The numbers of an array. Defaults are NaN.
pub(super) struct Numbers {
    pub values: Vec<f64>,
    /// How many of the commas between them could be decimal commas.
    pub doubtful_commas: usize,
}

enum Token<'a> {
    Word(&'a str),
    Quoted(&'a str),
    Slash,
}

/// Files that were joined may have a byte-order mark anywhere.
fn is_separator(letter: char) -> bool {
    letter.is_whitespace() || letter == ',' || letter == '\u{FEFF}'
}

/// The text up to a comment, or up to a letter that `ends` it.
fn leading(text: &str, ends: impl Fn(char) -> bool) -> &str {
    let is_end =
        |&(at, letter): &(usize, char)| ends(letter) || (letter == '-' && text[at..].starts_with("--"));
    &text[..text.char_indices().find(is_end).map_or(text.len(), |(at, _)| at)]
}

fn first_word(text: &str) -> &str {
    leading(text, |letter| is_separator(letter) || letter == '/')
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, file: &'a str) -> Self {
        Self { rest: text, line: 1, is_at_line_start: true, is_skipping: false, file }
    }

    pub fn place(&self) -> String {
        format!("{}, line {}", self.file, self.line)
    }

    pub fn error(&self, message: impl Display) -> Error {
        Error::invalid(format!("{}: {message}", self.place()))
    }

    fn advance(&mut self, length: usize) {
        self.rest = &self.rest[length..];
        self.is_at_line_start = false;
    }

    /// Goes to the end of this line.
    pub fn finish_line(&mut self) {
        self.advance(self.rest.find('\n').unwrap_or(self.rest.len()));
    }

    /// Goes to the end of the next line that has anything, and tells whether a slash on it ends a record.
    pub fn skip_line_of_record(&mut self) -> bool {
        self.skip_blanks();
        loop {
            // A quote that is not closed, as in a message, spoils nothing that is read.
            match self.token("") {
                Ok(Token::Slash) => return true,
                Ok(_) => {}
                Err(_) if self.rest.is_empty() => return false,
                Err(_) => self.advance(1),
            }
            let text = self.rest.trim_start_matches(|letter| letter != '\n' && is_separator(letter));
            if text.is_empty() || text.starts_with('\n') || text.starts_with("--") {
                self.finish_line();
                return false;
            }
        }
    }

    /// Takes the whole of the next line, whatever it holds.
    pub fn take_next_line(&mut self) -> &'a str {
        self.finish_line();
        let Some(next) = self.rest.strip_prefix('\n') else { return "" };
        self.rest = next;
        self.line += 1;
        self.finish_line();
        leading(next, |letter| letter == '\n').trim()
    }

    /// Passes over separators, comments, and all from SKIP to ENDSKIP.
    fn skip_blanks(&mut self) {
        loop {
            let text = self.rest.trim_start_matches(is_separator);
            let blanks = &self.rest[..self.rest.len() - text.len()];
            let line_ends = blanks.bytes().filter(|&byte| byte == b'\n').count();
            self.line += line_ends;
            self.is_at_line_start |= line_ends > 0;
            self.rest = text;
            let is_passed_over = self.follow_skip_keyword() || self.is_skipping || text.starts_with("--");
            if text.is_empty() || !is_passed_over {
                return;
            }
            self.finish_line();
        }
    }

    /// Starts or stops skipping if a keyword for that opens this line, and tells whether one does.
    fn follow_skip_keyword(&mut self) -> bool {
        if !self.is_at_line_start || !self.rest.starts_with(['S', 's', 'E', 'e']) {
            return false;
        }
        match first_word(self.rest).to_uppercase().as_str() {
            "SKIP" | "SKIP100" => self.is_skipping = true,
            "ENDSKIP" => self.is_skipping = false,
            // Only the compositional simulator skips these lines.
            "SKIP300" => {}
            _ => return false,
        }
        true
    }

    /// Takes the first word of the next line that has any.
    pub fn next_line(&mut self) -> Option<Line<'a>> {
        self.skip_blanks();
        if self.rest.is_empty() {
            return None;
        }
        let word = first_word(self.rest);
        self.advance(word.len());
        let remainder = leading(self.rest, |letter| letter == '\n').trim_matches(is_separator);
        Some(Line { word, remainder })
    }

    /// The first line after this one that has anything.
    pub fn line_below(&self) -> Option<Line<'a>> {
        let mut ahead = self.clone();
        ahead.finish_line();
        ahead.next_line()
    }

    /// All that follows a slash on its line is a comment.
    fn token(&mut self, keyword: &str) -> Result<Token<'a>> {
        self.skip_blanks();
        match self.rest.chars().next() {
            None => {
                Err(self
                    .error(format!("the file ends within {keyword}; it is truncated, or a `/` is missing")))
            }
            Some('/') => {
                self.finish_line();
                Ok(Token::Slash)
            }
            Some(quote @ ('\'' | '"')) => {
                let length =
                    self.rest[1..].find([quote, '\n']).filter(|&at| self.rest[1 + at..].starts_with(quote));
                let length =
                    length.ok_or_else(|| self.error(format!("a quote in {keyword} is not closed")))?;
                let inside = &self.rest[1..=length];
                self.advance(length + 2);
                Ok(Token::Quoted(inside.trim()))
            }
            Some(_) => {
                let word = first_word(self.rest);
                self.advance(word.len());
                Ok(Token::Word(word))
            }
        }
    }

    /// Whether the next word and the one after it could be one number with a decimal comma.
    fn is_at_decimal_comma(&mut self) -> bool {
        // The word before was joined to this one by a comma, as in a row of CSV.
        let is_in_row = self.rest.starts_with(',') && !self.rest[1..].starts_with(char::is_whitespace);
        self.skip_blanks();
        !is_in_row && has_decimal_comma(leading(self.rest, |letter| letter.is_whitespace() || letter == '/'))
    }

    pub fn record(&mut self, keyword: &str) -> Result<Record<'a>> {
        self.skip_blanks();
        let mut record = Record::new(self.place());
        loop {
            let is_doubtful = self.is_at_decimal_comma();
            let (count, item) = match self.token(keyword)? {
                Token::Slash => return Ok(record),
                Token::Quoted(text) => (1, Some(text)),
                Token::Word(word) => split_repeat(word),
            };
            record.push(item, count, is_doubtful);
        }
    }

    /// The next record of a list, which an empty one ends.
    pub fn next_record(&mut self, keyword: &str) -> Result<Option<Record<'a>>> {
        Ok(Some(self.record(keyword)?).filter(|record| record.len() > 0))
    }

    /// A record of one file name, which may hold slashes even without quotes.
    pub fn file_name(&mut self, keyword: &str) -> Result<&'a str> {
        self.skip_blanks();
        if self.rest.starts_with(['\'', '"']) || self.rest.is_empty() {
            return self.record(keyword)?.text(0, "a file name");
        }
        let word = leading(self.rest, is_separator);
        self.advance(word.len());
        match word.strip_suffix('/') {
            Some(name) => {
                self.finish_line();
                Ok(name)
            }
            None if self.record(keyword)?.len() == 0 => Ok(word),
            None => {
                Err(self.error(format!("{keyword} takes one file name and a `/`; put the name in quotes")))
            }
        }
    }

    /// The numbers up to a slash, of which there may be at `most` so many.
    pub fn numbers(&mut self, keyword: &str, most: usize) -> Result<Numbers> {
        let mut numbers = Numbers { values: Vec::new(), doubtful_commas: 0 };
        loop {
            numbers.doubtful_commas += usize::from(self.is_at_decimal_comma());
            let word = match self.token(keyword)? {
                Token::Slash => return Ok(numbers),
                Token::Word(word) | Token::Quoted(word) => word,
            };
            let (count, item) = split_repeat(word);
            let Some(value) = item.map_or(Some(f64::NAN), parse_number) else {
                return Err(self.error(format!(
                    "{keyword} has `{word:.40}` where a number should be; correct it, or end {keyword} with a `/`"
                )));
            };
            if count > most - numbers.values.len() {
                let hint = if numbers.doubtful_commas > 0 { format!("; {COMMAS}") } else { String::new() };
                return Err(
                    self.error(format!("{keyword} has more than the {most} values that it needs{hint}"))
                );
            }
            numbers.values.resize(numbers.values.len() + count, value);
        }
    }
}

/// The count and the item of `3*0.2`, of `3*` for defaults, or of a plain item.
fn split_repeat(word: &str) -> (usize, Option<&str>) {
    let repeat = word.split_once('*').and_then(|(count, item)| {
        let count = if word == "*" { 1 } else { count.parse().ok().filter(|&count| count > 0)? };
        Some((count, Some(item).filter(|item| !item.is_empty())))
    });
    repeat.unwrap_or((1, Some(word)))
}
