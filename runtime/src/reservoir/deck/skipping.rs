//! Passes over the data of keywords that are not read, by their shapes.

use super::keywords::{Meaning, is_known, meaning};
use super::scanner::{Line, Scanner};
use super::shapes::Shape;
use crate::Result;

/// The first word of a line in capitals, if it could be a keyword.
pub(super) fn name_of(line: &Line) -> Option<String> {
    let is_name = line.word.len() <= 40
        && line.word.starts_with(|letter: char| letter.is_ascii_alphabetic())
        && line.word.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-+".contains(letter));
    is_name.then(|| line.word.to_uppercase())
}

/// Whether a line that could also be data opens with a known keyword, or holds a name alone.
pub(super) fn is_keyword(line: &Line) -> bool {
    name_of(line).is_some_and(|name| line.is_one_word() || is_known(&name))
}

/// Goes from the line of a keyword to the end of its data.
pub(super) fn skip(scanner: &mut Scanner, keyword: &str, shape: Shape) -> Result<()> {
    match shape {
        Shape::Flag => {}
        Shape::Record | Shape::Array | Shape::Mnemonics => {
            skip_record(scanner, shape);
        }
        Shape::List => while skip_record(scanner, shape) {},
        Shape::Tables => skip_to_keyword(scanner),
        Shape::Until(end) => {
            let unclosed = scanner.error(format!("{keyword} has no {end} in this file"));
            loop {
                scanner.finish_line();
                match scanner.next_line() {
                    Some(line) if line.word.eq_ignore_ascii_case(end) => break,
                    Some(_) => {}
                    None => return Err(unclosed),
                }
            }
            scanner.finish_line();
        }
    }
    Ok(())
}

/// Passes over data of no known length.
pub(super) fn skip_to_keyword(scanner: &mut Scanner) {
    loop {
        let mut ahead = scanner.clone();
        let Some(line) = ahead.next_line() else { return };
        if is_keyword(&line) {
            return;
        }
        ahead.finish_line();
        *scanner = ahead;
    }
}

/// Passes over one record, and tells whether it had items and more may follow.
fn skip_record(scanner: &mut Scanner, shape: Shape) -> bool {
    let mut has_items = false;
    loop {
        let mut ahead = scanner.clone();
        let Some(line) = ahead.next_line() else { return false };
        if shows_missing_slash(&line, &ahead, shape) {
            return false;
        }
        has_items |= !line.word.is_empty();
        if scanner.skip_line_of_record() {
            return has_items;
        }
    }
}

/// Whether a line within a record is a keyword that is read, which a forgotten slash must not swallow.
fn shows_missing_slash(line: &Line, scanner: &Scanner, shape: Shape) -> bool {
    let Some(name) = name_of(line) else { return false };
    let below = || scanner.line_below().map(|below| below.word);
    let is_above_number =
        || below().is_some_and(|word| word.starts_with(|letter: char| letter.is_ascii_digit()));
    match meaning(&name) {
        Meaning::Harmless | Meaning::Other => false,
        _ if !line.is_one_word() || below() == Some("") => false,
        Meaning::Array | Meaning::Geometry | Meaning::Faults | Meaning::NotHonoured | Meaning::End
            if shape == Shape::Mnemonics =>
        {
            is_above_number()
        }
        _ => true,
    }
}
