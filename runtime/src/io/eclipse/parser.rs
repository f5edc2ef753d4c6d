//! Walks through the keywords of a deck and of the files that it includes.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::deck::Deck;
use super::keywords::{Body, Meaning, Section, meaning};
use super::scanner::{Opening, Scanner};
use crate::io::decode_text;
use crate::{Error, ErrorKind, Result};

/// The deepest nesting of INCLUDE.
const MAX_INCLUDE_DEPTH: usize = 32;
/// The most files that one deck includes, counting repeats.
const MAX_INCLUDES: usize = 10_000;

pub(super) fn parse(bytes: &[u8], path: &Path) -> Result<Deck> {
    let folder = path.parent().unwrap_or(Path::new("")).to_owned();
    let mut parser = Parser { deck: Deck::new(), folder, aliases: BTreeMap::new(), depth: 0, includes: 0 };
    let _ = parser.read_file(bytes, path)?;
    Ok(parser.deck)
}

struct Parser {
    deck: Deck,
    /// That of the main file, from which all names start.
    folder: PathBuf,
    /// The folders that PATHS names.
    aliases: BTreeMap<String, String>,
    depth: usize,
    includes: usize,
}

/// How to go on after a keyword.
enum Next {
    Keyword,
    /// The lines that follow may be data of the keyword, whose form is not known.
    SkipData,
    LeaveFile,
    Stop,
}

impl Parser {
    /// Reads one file, and breaks if the rest of the deck is of no interest.
    fn read_file(&mut self, bytes: &[u8], path: &Path) -> Result<ControlFlow<()>> {
        let file = path.display().to_string();
        let text = decode_text(bytes)
            .map_err(|error| Error::invalid(format!("{file}: not readable as an Eclipse deck: {error}")))?;
        let scanner = &mut Scanner::new(&text, &file);
        let mut is_skipping = false;
        while let Some(opening) = scanner.next_opening() {
            let Some(keyword) = keyword_of(&opening, is_skipping) else {
                if !is_skipping && !opening.word.is_empty() {
                    self.note_stray(scanner, opening.word);
                    is_skipping = true;
                }
                scanner.finish_line();
                continue;
            };
            match self.read_keyword(scanner, &keyword, opening.is_alone)? {
                Next::Keyword => is_skipping = false,
                Next::SkipData => is_skipping = true,
                Next::LeaveFile => break,
                Next::Stop => return Ok(ControlFlow::Break(())),
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn note_stray(&mut self, scanner: &Scanner, word: &str) {
        let place = scanner.place();
        self.deck.notices.push(format!(
            "the text from `{word:.40}` on ({place}) belongs to no keyword, and is passed over"
        ));
    }

    fn read_keyword(&mut self, scanner: &mut Scanner, keyword: &str, is_alone: bool) -> Result<Next> {
        let deck = &mut self.deck;
        match meaning(keyword) {
            Meaning::Section(section) => {
                deck.enter(section);
                // Decks often rule a line after the name.
                scanner.finish_line();
            }
            Meaning::End => return Ok(Next::Stop),
            Meaning::EndOfFile => return Ok(Next::LeaveFile),
            Meaning::Include => return self.include(scanner),
            Meaning::Paths => self.read_paths(scanner)?,
            Meaning::Title => skip_title(scanner, is_alone),
            Meaning::Dimensions => deck.read_dimensions(scanner, keyword)?,
            Meaning::Units(units) => deck.units = Some(units),
            Meaning::FileUnit => deck.read_file_unit(scanner)?,
            Meaning::GridUnit => deck.read_grid_unit(scanner)?,
            Meaning::Box => deck.read_box(scanner)?,
            Meaning::EndBox => deck.end_box(),
            Meaning::Operation(operation) => deck.read_operations(scanner, keyword, operation)?,
            // In these sections the name of an array is an option of another keyword, as in ROCKOPTS.
            Meaning::Array if matches!(deck.section, Section::Runspec | Section::Props) => {
                return self.read_unknown(scanner, keyword);
            }
            Meaning::Array => deck.read_array(scanner, keyword)?,
            Meaning::Geometry => deck.read_geometry(scanner, keyword)?,
            Meaning::Faults => deck.read_faults(scanner)?,
            Meaning::Harmless(body) => skip(scanner, keyword, body)?,
            Meaning::NotHonoured(body) => {
                deck.pass_over(keyword, scanner.place());
                skip(scanner, keyword, body)?;
            }
            Meaning::Refused(what) => return Err(scanner.error(format!("{keyword} gives {what}"))),
            Meaning::Unknown => return self.read_unknown(scanner, keyword),
        }
        Ok(Next::Keyword)
    }

    fn read_unknown(&mut self, scanner: &mut Scanner, keyword: &str) -> Result<Next> {
        if self.deck.takes_own_arrays(keyword) && self.deck.try_array(scanner, keyword)? {
            return Ok(Next::Keyword);
        }
        if self.deck.section == Section::Grid {
            self.deck.pass_over(keyword, scanner.place());
        }
        scanner.finish_line();
        Ok(Next::SkipData)
    }

    fn read_paths(&mut self, scanner: &mut Scanner) -> Result<()> {
        while let Some(record) = scanner.next_record("PATHS")? {
            self.aliases.insert(record.text(0, "an alias")?.into(), record.text(1, "a folder")?.into());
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
        let flow = self.read_file(&bytes, &path)?;
        self.depth -= 1;
        Ok(if flow.is_break() { Next::Stop } else { Next::Keyword })
    }

    /// The grid is whole without the files of later sections.
    fn lack(&mut self, scanner: &Scanner, path: &Path, cause: io::Error) -> Result<Next> {
        let message =
            format!("{}: cannot read the included file {}: {cause}", scanner.place(), path.display());
        if matches!(self.deck.section, Section::Runspec | Section::Grid) {
            return Err(Error::new(ErrorKind::Io, message));
        }
        self.deck.notices.push(format!("{message}; any arrays in it are missing"));
        Ok(Next::SkipData)
    }

    /// A name starts from the main file's folder, or failing that from the folder of the file that gives it.
    fn resolve(&self, name: &str, including: &str) -> PathBuf {
        let name = name.replace('\\', "/");
        let aliased = name.strip_prefix('$').and_then(|rest| {
            let (alias, rest) = rest.split_once('/')?;
            Some(format!("{}/{rest}", self.aliases.get(alias)?.replace('\\', "/")))
        });
        let name = aliased.unwrap_or(name);
        let from_main = self.folder.join(&name);
        let from_including = Path::new(including).with_file_name(&name);
        if !from_main.exists() && from_including.exists() { from_including } else { from_main }
    }
}

/// A device or a pipe might never end.
fn read_plain_file(path: &Path) -> io::Result<Vec<u8>> {
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a plain file"));
    }
    fs::read(path)
}

/// The keyword that opens a line. Among data that is being skipped, it must be known or stand alone.
fn keyword_of(opening: &Opening, is_skipping: bool) -> Option<String> {
    let word = opening.word;
    let is_name = word.len() <= 40
        && word.starts_with(|letter: char| letter.is_ascii_alphabetic())
        && word.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-+".contains(letter));
    let keyword = is_name.then(|| word.to_uppercase())?;
    // Prose that lacks its `--` must not pass for `END` or `FIELD`.
    let is_prose = keyword != word && !opening.is_alone && is_flag(&keyword);
    let is_known = !matches!(meaning(&keyword), Meaning::Unknown);
    (!is_prose && (is_known || opening.is_alone || !is_skipping)).then_some(keyword)
}

fn is_flag(keyword: &str) -> bool {
    matches!(meaning(keyword), Meaning::Section(_) | Meaning::End | Meaning::Units(_))
}

/// A title is the rest of its line, or else the next line. An empty one must not swallow the units.
fn skip_title(scanner: &mut Scanner, is_on_next_line: bool) {
    if is_on_next_line {
        let mut ahead = scanner.clone();
        let is_needed = |word| matches!(meaning(word), Meaning::Units(_) | Meaning::Dimensions);
        if ahead.next_opening().is_some_and(|next| next.is_alone && is_needed(next.word)) {
            return;
        }
        *scanner = ahead;
    }
    scanner.finish_line();
}

fn skip(scanner: &mut Scanner, keyword: &str, body: Body) -> Result<()> {
    match body {
        Body::Nothing => {}
        Body::Record => drop(scanner.record(keyword)?),
        Body::Records => while scanner.next_record(keyword)?.is_some() {},
        Body::Until(end) => {
            let unclosed = scanner.error(format!("{keyword} has no {end} in this file"));
            loop {
                scanner.finish_line();
                match scanner.next_opening() {
                    Some(opening) if opening.word.eq_ignore_ascii_case(end) => break,
                    Some(_) => {}
                    None => return Err(unclosed),
                }
            }
        }
    }
    Ok(())
}
