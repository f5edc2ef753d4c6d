//! Splits the text of one file of a deck into keywords, records and numbers.

use std::fmt::Display;

use crate::{Error, Result};

/// Items of a record beyond so many are of no interest.
const MOST_ITEMS: usize = 16;

/// A position in one file.
#[derive(Clone)]
pub(super) struct Scanner<'a> {
    rest: &'a str,
    line: usize,
    pub file: &'a str,
}

/// The items up to a slash, each of which may be left to its default.
pub(super) struct Record<'a> {
    items: Vec<Option<&'a str>>,
    /// The file and the line.
    pub place: String,
}

/// What starts a line.
pub(super) struct Opening<'a> {
    pub word: &'a str,
    pub is_alone: bool,
}

enum Token<'a> {
    Word(&'a str),
    Quoted(&'a str),
    Slash,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, file: &'a str) -> Self {
        Self { rest: text, line: 1, file }
    }

    pub fn place(&self) -> String {
        format!("{}, line {}", self.file, self.line)
    }

    pub fn error(&self, message: impl Display) -> Error {
        Error::invalid(format!("{}: {message}", self.place()))
    }

    /// Goes to the end of this line.
    pub fn finish_line(&mut self) {
        self.rest = &self.rest[self.rest.find('\n').unwrap_or(self.rest.len())..];
    }

    /// Passes over white space and comments.
    fn skip_blanks(&mut self) {
        loop {
            let text = self.rest.trim_start();
            let blanks = &self.rest[..self.rest.len() - text.len()];
            self.line += blanks.bytes().filter(|&byte| byte == b'\n').count();
            self.rest = text;
            if !text.starts_with("--") {
                return;
            }
            self.finish_line();
        }
    }

    /// Takes text up to white space, a comment or, if `ends_at_slash`, a slash.
    fn take_word(&mut self, ends_at_slash: bool) -> &'a str {
        let ends = |&(at, letter): &(usize, char)| {
            letter.is_whitespace() || (ends_at_slash && letter == '/') || self.rest[at..].starts_with("--")
        };
        let length = self.rest.char_indices().find(ends).map_or(self.rest.len(), |(at, _)| at);
        let (word, rest) = self.rest.split_at(length);
        self.rest = rest;
        word
    }

    /// Takes the first word of the next line that has any. It is empty if the line starts with a slash.
    pub fn next_opening(&mut self) -> Option<Opening<'a>> {
        self.skip_blanks();
        if self.rest.is_empty() {
            return None;
        }
        let word = self.take_word(true);
        let after = self.rest.trim_start_matches(|letter: char| letter != '\n' && letter.is_whitespace());
        Some(Opening {
            word,
            is_alone: after.is_empty() || after.starts_with('\n') || after.starts_with("--"),
        })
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
                let inside = self.rest[1..].split_once(quote).filter(|(inside, _)| !inside.contains('\n'));
                let (inside, rest) =
                    inside.ok_or_else(|| self.error(format!("a quote in {keyword} is not closed")))?;
                self.rest = rest;
                Ok(Token::Quoted(inside.trim()))
            }
            Some(_) => Ok(Token::Word(self.take_word(true))),
        }
    }

    pub fn record(&mut self, keyword: &str) -> Result<Record<'a>> {
        self.skip_blanks();
        let mut record = Record { items: Vec::new(), place: self.place() };
        loop {
            let (count, item) = match self.token(keyword)? {
                Token::Slash => return Ok(record),
                Token::Quoted(text) => (1, Some(text)),
                Token::Word(word) => split_repeat(word),
            };
            record.items.extend(std::iter::repeat_n(item, count.min(MOST_ITEMS - record.items.len())));
        }
    }

    /// The next record of a list, which an empty one ends.
    pub fn next_record(&mut self, keyword: &str) -> Result<Option<Record<'a>>> {
        Ok(Some(self.record(keyword)?).filter(|record| !record.items.is_empty()))
    }

    /// A record of one file name, which may hold slashes even without quotes.
    pub fn file_name(&mut self, keyword: &str) -> Result<&'a str> {
        self.skip_blanks();
        if self.rest.starts_with(['\'', '"']) || self.rest.is_empty() {
            return self.record(keyword)?.text(0, "a file name");
        }
        let word = self.take_word(false);
        match word.strip_suffix('/') {
            Some(name) => {
                self.finish_line();
                Ok(name)
            }
            None if self.record(keyword)?.items.is_empty() => Ok(word),
            None => {
                Err(self.error(format!("{keyword} takes one file name and a `/`; put the name in quotes")))
            }
        }
    }

    /// The numbers up to a slash, of which there may be at `most` so many. Defaults are NaN.
    pub fn numbers(&mut self, keyword: &str, most: usize) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        loop {
            let word = match self.token(keyword)? {
                Token::Slash => return Ok(values),
                Token::Word(word) | Token::Quoted(word) => word,
            };
            let (count, item) = split_repeat(word);
            let Some(value) = item.map_or(Some(f64::NAN), parse_number) else {
                return Err(self.error(format!(
                    "{keyword} has `{word:.40}` where a number should be; correct it, or end {keyword} with a `/`"
                )));
            };
            if count > most - values.len() {
                return Err(self.error(format!("{keyword} has more than the {most} values that it needs")));
            }
            values.resize(values.len() + count, value);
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

/// Fortran writes exponents with a D too.
fn parse_number(word: &str) -> Option<f64> {
    let value: f64 = word.parse().or_else(|_| word.replace(['D', 'd'], "e").parse()).ok()?;
    (value.abs() < 1e90).then_some(value)
}

impl<'a> Record<'a> {
    pub fn error(&self, message: impl Display) -> Error {
        Error::invalid(format!("{}: {message}", self.place))
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// An item, unless it is left to its default.
    pub fn get(&self, index: usize) -> Option<&'a str> {
        *self.items.get(index)?
    }

    pub fn text(&self, index: usize, what: &str) -> Result<&'a str> {
        self.parsed(index, what, Some)
    }

    pub fn number(&self, index: usize) -> Result<f64> {
        self.parsed(index, "a number", parse_number)
    }

    pub fn positive(&self, index: usize) -> Result<usize> {
        self.parsed(index, "a positive whole number", |word| word.parse().ok().filter(|&count| count > 0))
    }

    fn parsed<T>(&self, index: usize, what: &str, parse: impl Fn(&'a str) -> Option<T>) -> Result<T> {
        self.get(index).and_then(parse).ok_or_else(|| {
            let found = self.get(index).map_or("missing".into(), |word| format!("`{word:.40}`"));
            self.error(format!("item {} must be {what}, but is {found}", index + 1))
        })
    }
}
