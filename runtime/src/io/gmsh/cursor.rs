//! Reads the lines and values of a mesh file, so that one parser serves ASCII and binary.

use super::error::{GmshError, Place, Result, SAVE_AGAIN};

/// How a binary file stores numbers.
#[derive(Clone, Copy)]
pub(super) struct Binary {
    pub big_endian: bool,
    /// Whether counts, node numbers and element numbers take 8 bytes instead of 4.
    pub wide: bool,
}

/// A position in a file. The `what` of each method describes the expected value to the user.
#[derive(Clone)]
pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
    line: usize,
    section: &'a [u8],
    pub binary: Option<Binary>,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0, line: 1, section: b"", binary: None }
    }

    pub fn place(&self) -> Place {
        if self.binary.is_some() { Place::Byte(self.at) } else { Place::Line(self.line) }
    }

    /// The next line that is not blank, trimmed, with its place. Binary files have such lines too.
    fn next_line(&mut self) -> Option<(&'a [u8], Place)> {
        self.skip_whitespace();
        let place = self.place();
        let line = self.take_while(|byte| byte != b'\n');
        if self.at < self.bytes.len() {
            self.at += 1;
            self.line += 1;
        }
        (!line.is_empty()).then_some((line.trim_ascii_end(), place))
    }

    pub fn line(&mut self) -> Result<(&'a [u8], Place)> {
        self.next_line().ok_or_else(|| self.truncated())
    }

    /// Enters the next section and returns its name. As in Gmsh, text between sections is a comment.
    pub fn next_section(&mut self) -> Option<&'a [u8]> {
        loop {
            if let Some(name) = self.next_line()?.0.strip_prefix(b"$") {
                self.section = name;
                return Some(name);
            }
        }
    }

    pub fn end_section(&mut self) -> Result<()> {
        let (line, place) = self.line()?;
        let end = [b"$End", self.section].concat();
        if line == end {
            Ok(())
        } else if end.starts_with(line) && self.at == self.bytes.len() {
            Err(self.truncated())
        } else {
            Err(place.error(format!(
                "expected {} but found {}, so the section holds more than its counts say; {SAVE_AGAIN}",
                quote(&end),
                quote(line)
            )))
        }
    }

    pub fn skip_section(&mut self) -> Result<()> {
        let section = self.section;
        // Binary data need not end its line before the marker.
        while !self.line()?.0.strip_suffix(section).is_some_and(|rest| rest.ends_with(b"$End")) {}
        Ok(())
    }

    /// Reads values that share one line in an ASCII file, so that a missing one is found where it is.
    pub fn record<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.start_record();
        let value = read(self)?;
        if self.binary.is_none() {
            let extra = self.word();
            if !extra.is_empty() {
                return Err(self.unexpected("the end of the line", extra));
            }
        }
        Ok(value)
    }

    pub fn start_record(&mut self) {
        if self.binary.is_none() {
            self.skip_whitespace();
        }
    }

    /// A C `int`: a dimension, a type, or the number of an entity or a group.
    pub fn int(&mut self, what: &str) -> Result<i32> {
        match self.binary {
            Some(_) => self.little_endian().map(i32::from_le_bytes),
            None => self.integer(what),
        }
    }

    /// A count, or the number of a node or an element.
    pub fn size(&mut self, what: &str) -> Result<u64> {
        match self.binary {
            Some(Binary { wide: true, .. }) => self.little_endian().map(u64::from_le_bytes),
            Some(_) => self.little_endian().map(|bytes| u32::from_le_bytes(bytes).into()),
            None => self.integer(what),
        }
    }

    /// A count on a line of its own, which is text even in a binary file.
    pub fn count_line(&mut self, what: &str) -> Result<(u64, Place)> {
        let (line, place) = self.line()?;
        let count: u128 = parse(line).ok_or_else(|| mismatch(place, what, line))?;
        Ok((count.try_into().unwrap_or(u64::MAX), place))
    }

    pub fn dimension(&mut self) -> Result<usize> {
        let place = self.place();
        match self.int("a dimension")? {
            dim @ 0..=3 => Ok(dim as usize),
            other => Err(mismatch(place, "a dimension from 0 to 3", other.to_string().as_bytes())),
        }
    }

    pub fn real(&mut self, what: &str) -> Result<f64> {
        if self.binary.is_some() {
            return self.little_endian().map(f64::from_le_bytes);
        }
        let word = self.word();
        parse(word).ok_or_else(|| self.unexpected(what, word))
    }

    pub fn skip_reals(&mut self, count: usize, what: &str) -> Result<()> {
        (0..count).try_for_each(|_| self.real(what).map(drop))
    }

    pub fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let bytes = *self.bytes[self.at..].first_chunk().ok_or_else(|| self.truncated())?;
        self.at += N;
        Ok(bytes)
    }

    fn little_endian<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = self.take()?;
        if self.binary.is_some_and(|binary| binary.big_endian) {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn integer<T: TryFrom<u64> + std::str::FromStr>(&mut self, what: &str) -> Result<T> {
        let word = self.word();
        // Most of a file is short runs of digits, which need no check for signs, UTF-8 or overflow.
        let value = if matches!(word.len(), 1..=19) && word.iter().all(u8::is_ascii_digit) {
            T::try_from(word.iter().fold(0, |sum, digit| 10 * sum + u64::from(digit - b'0'))).ok()
        } else {
            parse(word)
        };
        value.ok_or_else(|| self.unexpected(what, word))
    }

    /// Passes over the next word if it is this one.
    pub fn eat_word(&mut self, word: &[u8]) -> bool {
        let is_next = self.clone().word() == word;
        if is_next {
            self.word();
        }
        is_next
    }

    /// The next word on this line, which is empty at the line's end.
    fn word(&mut self) -> &'a [u8] {
        self.take_while(|byte| byte <= b' ' && byte != b'\n');
        self.take_while(|byte| byte > b' ')
    }

    fn skip_whitespace(&mut self) {
        let space = self.take_while(|byte| byte.is_ascii_whitespace());
        self.line += space.iter().filter(|&&byte| byte == b'\n').count();
    }

    fn take_while(&mut self, keep: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.bytes[self.at..];
        let length = rest.iter().position(|&byte| !keep(byte)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    #[cold]
    fn unexpected(&self, what: &str, found: &[u8]) -> GmshError {
        let at_end = self.bytes[self.at..].trim_ascii_start().is_empty();
        if at_end && !found.starts_with(b"$") {
            self.truncated()
        } else {
            mismatch(self.place(), what, found)
        }
    }

    #[cold]
    fn truncated(&self) -> GmshError {
        let cause = if self.binary.is_some() { "is truncated or damaged" } else { "is truncated" };
        self.place().error(format!(
            "the file {cause}: it ends inside the section {}; copy it again, or save the mesh from Gmsh again",
            quote(&[b"$", self.section].concat())
        ))
    }
}

pub(super) fn parse<T: std::str::FromStr>(word: &[u8]) -> Option<T> {
    std::str::from_utf8(word).ok()?.parse().ok()
}

pub(super) fn mismatch(place: Place, what: &str, found: &[u8]) -> GmshError {
    let found = match found {
        [] => "the end of the line".to_owned(),
        [b'$', ..] => format!("{}, so the section is truncated or its counts are too high", quote(found)),
        _ => quote(found),
    };
    place.error(format!("expected {what} but found {found}; {SAVE_AGAIN}"))
}

/// A short, printable excerpt of the file.
pub(super) fn quote(bytes: &[u8]) -> String {
    let excerpt = String::from_utf8_lossy(&bytes[..bytes.len().min(40)]);
    let more = if bytes.len() > 40 { "…" } else { "" };
    format!("`{}{more}`", excerpt.replace(char::is_control, " "))
}
