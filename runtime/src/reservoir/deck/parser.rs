//! Walks through the keywords of a deck and of the files that it includes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::contents::Deck;
use super::keywords::{Meaning, Section, is_known, meaning};
use super::operations;
use super::scanner::{Line, Scanner};
use super::shapes::{Shape, shape};
use super::skipping::{is_keyword, name_of, skip, skip_to_keyword};
use crate::files::decode_text;
use crate::{Error, ErrorKind, Result};

/// The deepest nesting of INCLUDE.
const MAX_INCLUDE_DEPTH: usize = 32;
/// The most files that one deck includes, counting repeats.
const MAX_INCLUDES: usize = 10_000;

pub(super) fn parse(bytes: &[u8], path: &Path) -> Result<Deck> {
    let folder = path.parent().unwrap_or(Path::new("")).to_owned();
    let mut parser = Parser { deck: Deck::new(), folder, aliases: BTreeMap::new(), depth: 0, includes: 0 };
    if parser.read_file(bytes, path)? == Next::Skip {
        parser.deck.notices.push("a SKIP has no ENDSKIP, so all that follows it is passed over".into());
    }
    Ok(parser.deck)
}

struct Parser {
    deck: Deck,
    /// The folder of the main file, from which all names start.
    folder: PathBuf,
    /// The folders that PATHS names.
    aliases: BTreeMap<String, String>,
    depth: usize,
    includes: usize,
}

/// How to go on after a keyword or a file.
#[derive(PartialEq)]
enum Next {
    Keyword,
    /// The file has ended between SKIP and ENDSKIP.
    Skip,
    LeaveFile,
    /// The rest of the deck is of no interest.
    Stop,
}

impl Parser {
    fn read_file(&mut self, bytes: &[u8], path: &Path) -> Result<Next> {
        let file = path.display().to_string();
        let text = decode_text(bytes)
            .map_err(|error| Error::invalid(format!("{file}: not readable as an Eclipse deck: {error}")))?;
        let scanner = &mut Scanner::new(&text, &file);
        while let Some(line) = scanner.next_line() {
            let Some(keyword) = name_of(&line) else {
                self.skip_stray(scanner, &line);
                continue;
            };
            match self.read_keyword(scanner, &keyword, &line)? {
                Next::Keyword => {}
                Next::Skip => scanner.is_skipping = true,
                Next::LeaveFile => break,
                Next::Stop => return Ok(Next::Stop),
            }
        }
        Ok(if scanner.is_skipping { Next::Skip } else { Next::Keyword })
    }

    fn skip_stray(&mut self, scanner: &mut Scanner, line: &Line) {
        scanner.finish_line();
        // A slash too many is common, and loses nothing.
        if !line.word.is_empty() {
            self.deck.notices.push(format!(
                "the text from `{:.40}` on ({}) belongs to no keyword, and is passed over",
                line.word,
                scanner.place()
            ));
            skip_to_keyword(scanner);
        }
    }

    fn read_keyword(&mut self, scanner: &mut Scanner, keyword: &str, line: &Line) -> Result<Next> {
        if !has_record_beside(scanner, keyword, line) {
            self.tell_of_comment(scanner, keyword, line);
            scanner.finish_line();
        }
        let deck = &mut self.deck;
        match meaning(keyword) {
            Meaning::Section(section) => deck.enter(section),
            Meaning::End => return Ok(Next::Stop),
            Meaning::EndOfFile => return Ok(Next::LeaveFile),
            Meaning::Include => return self.include(scanner),
            Meaning::Paths => self.read_paths(scanner)?,
            Meaning::Title => self.skip_title(scanner, line),
            Meaning::Dimensions => deck.read_dimensions(scanner, keyword)?,
            Meaning::Units(units) => deck.units = Some(units),
            Meaning::FileUnit => deck.read_file_unit(scanner)?,
            Meaning::GridUnit => deck.read_grid_unit(scanner)?,
            Meaning::GridOptions => deck.read_grid_options(scanner)?,
            Meaning::Pinch => deck.read_pinch(scanner)?,
            Meaning::Box => deck.read_box(scanner)?,
            Meaning::EndBox => deck.end_box(),
            Meaning::Operation(operation, scope) => {
                operations::read(deck, scanner, keyword, operation, scope)?
            }
            // No array of the mesh belongs in these sections, and simulators pass over any that is there.
            Meaning::Array if matches!(deck.section, Section::Runspec | Section::Props) => {
                let place = scanner.place();
                deck.notices.push(format!("{keyword} ({place}) is in the wrong section, and is passed over"));
                skip_to_keyword(scanner);
            }
            Meaning::Array => deck.read_array(scanner, keyword)?,
            Meaning::Geometry => deck.read_geometry(scanner, keyword)?,
            Meaning::Faults => deck.read_faults(scanner)?,
            Meaning::Refused(what) => return Err(scanner.error(format!("{keyword} gives {what}"))),
            Meaning::Harmless | Meaning::NotHonoured | Meaning::Other => self.read_other(scanner, keyword)?,
        }
        Ok(Next::Keyword)
    }

    /// Gives a notice if the writer of a keyword's line may have meant something else by it.
    fn tell_of_comment(&mut self, scanner: &Scanner, keyword: &str, line: &Line) {
        let is_doubtful = match meaning(keyword) {
            Meaning::End | Meaning::EndOfFile | Meaning::Units(_) => {
                line.remainder.contains(char::is_alphabetic)
            }
            Meaning::Operation(..) | Meaning::Faults | Meaning::Paths => line.remainder.ends_with('/'),
            _ => false,
        };
        if is_doubtful {
            self.deck.notices.push(format!(
                "`{} {:.40}` ({}) is read as the keyword {keyword} and a comment",
                line.word,
                line.remainder,
                scanner.place()
            ));
        }
    }

    /// The title is the line after the keyword, even if that is empty.
    fn skip_title(&mut self, scanner: &mut Scanner, line: &Line) {
        let mut ahead = scanner.clone();
        let title = ahead.take_next_line().to_uppercase();
        match meaning(&title) {
            // The title stood beside its keyword. No deck can do without its size.
            Meaning::Dimensions if !line.is_one_word() => return,
            Meaning::Units(_) => {
                let place = ahead.place();
                self.deck
                    .notices
                    .push(format!("{title} ({place}) follows TITLE, so it is the title, not the units"));
            }
            _ => {}
        }
        *scanner = ahead;
    }

    /// Keeps an array of the grid that has no role, and passes over anything else.
    fn read_other(&mut self, scanner: &mut Scanner, keyword: &str) -> Result<()> {
        let is_in_grid = self.deck.section == Section::Grid;
        let shape = shape(keyword);
        let may_be_array = is_in_grid && shape.is_none_or(|shape| shape == Shape::Array);
        if may_be_array && self.deck.try_array(scanner, keyword)? {
            return Ok(());
        }
        match meaning(keyword) {
            Meaning::NotHonoured => self.deck.pass_over(keyword, scanner.place()),
            Meaning::Other if is_in_grid => self.deck.pass_over(keyword, scanner.place()),
            _ => {}
        }
        skip(scanner, keyword, shape.unwrap_or(Shape::Tables))
    }

    fn read_paths(&mut self, scanner: &mut Scanner) -> Result<()> {
        while let Some(record) = scanner.next_record("PATHS")? {
            let alias = record.text(0, "an alias")?;
            let folder = record.text(1, "a folder")?;
            self.aliases.entry(alias.into()).or_insert(folder.into());
        }
        Ok(())
    }

    fn include(&mut self, scanner: &mut Scanner) -> Result<Next> {
        let name = scanner.file_name("INCLUDE")?;
        self.includes += 1;
        if self.depth == MAX_INCLUDE_DEPTH || self.includes > MAX_INCLUDES {
            return Err(scanner.error(format!(
                "INCLUDE goes deeper than MAX_INCLUDE_DEPTH = {MAX_INCLUDE_DEPTH} or beyond MAX_INCLUDES = \
                 {MAX_INCLUDES} files; does `{name}` include itself?"
            )));
        }
        let path = self.resolve(name, scanner.file);
        let bytes = match read_plain_file(&path) {
            Ok(bytes) => bytes,
            Err(cause) => return self.lack(scanner, &path, cause),
        };
        self.deck.included_files.push(path.clone());
        self.depth += 1;
        let next = self.read_file(&bytes, &path)?;
        self.depth -= 1;
        Ok(next)
    }

    /// The grid is whole without the files of later sections.
    fn lack(&mut self, scanner: &Scanner, path: &Path, cause: io::Error) -> Result<Next> {
        let message =
            format!("{}: cannot read the included file {}: {cause}", scanner.place(), path.display());
        if matches!(self.deck.section, Section::Runspec | Section::Grid) {
            return Err(Error::new(ErrorKind::Io, message));
        }
        self.deck.notices.push(format!("{message}; any arrays in it are missing"));
        Ok(Next::Keyword)
    }

    /// A name starts from the main file's folder, or failing that from the folder of the file that gives it.
    fn resolve(&self, name: &str, including: &str) -> PathBuf {
        let name = self.expand_aliases(name).replace('\\', "/");
        let from_main = self.folder.join(&name);
        let from_including = Path::new(including).with_file_name(&name);
        if !from_main.exists() && from_including.exists() { from_including } else { from_main }
    }

    /// Puts its folder in the place of each `$ALIAS` that PATHS has named.
    fn expand_aliases(&self, name: &str) -> String {
        let mut parts = name.split('$');
        let mut expanded = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let after =
                part.trim_start_matches(|letter: char| letter.is_alphanumeric() || "-_".contains(letter));
            match self.aliases.get(&part[..part.len() - after.len()]) {
                Some(folder) => expanded.extend([folder, after]),
                None => expanded.extend(["$", part]),
            }
        }
        expanded
    }
}

/// A device or a pipe might never end.
fn read_plain_file(path: &Path) -> io::Result<Vec<u8>> {
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a plain file"));
    }
    fs::read(path)
}

/// The rest of a keyword's line is a comment, unless it is a whole record and the keyword would else have none.
fn has_record_beside(scanner: &Scanner, keyword: &str, line: &Line) -> bool {
    let takes_one_record = match shape(keyword) {
        Some(shape) => matches!(shape, Shape::Record | Shape::Array | Shape::Mnemonics),
        None => !is_known(keyword) || matches!(meaning(keyword), Meaning::Include | Meaning::Array),
    };
    if !takes_one_record || !line.remainder.contains('/') {
        return false;
    }
    let is_above_keyword = scanner.line_below().is_none_or(|below| is_keyword(&below));
    let opens_with_value =
        line.remainder.starts_with(|first: char| first.is_ascii_digit() || ".-'\"".contains(first));
    is_above_keyword && (opens_with_value || line.remainder.ends_with('/'))
}
