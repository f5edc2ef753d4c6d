//! The files of a folder that have the names of results, and which of them a run has written.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::checkpoint::format::MAGIC;

pub const CHECKPOINT: &str = "checkpoint.bin";
pub const REPORT: &str = "report.html";
pub const HISTORY: &str = "history.csv";
pub const LINES: &str = "lines.csv";
/// How the header of the lines starts, which tells the file from a user's own of that name.
pub const LINES_OPENING: &str = "time,line,distance,x";
pub const FIELD_SERIES: &str = "fields";

/// A file shows within so many bytes whether a run wrote it.
const OPENING_BYTES: u64 = 4096;

/// In the order in which files leave a folder: without its checkpoint, what remains is never taken for a run to resume.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Checkpoint,
    Report,
    Lines,
    /// The `.pvd` of a series.
    List(&'static str),
    /// A `.vtu` or a `.pvtu` of a series, with its number.
    Member(&'static str, usize),
    History,
}

pub struct Entry {
    pub path: PathBuf,
    pub kind: Kind,
    /// False for a user's own file that only has such a name.
    pub is_result: bool,
}

impl Kind {
    fn of(name: &str, facet_series: &'static str) -> Option<Self> {
        match name {
            CHECKPOINT => Some(Self::Checkpoint),
            REPORT => Some(Self::Report),
            LINES => Some(Self::Lines),
            HISTORY => Some(Self::History),
            _ => [FIELD_SERIES, facet_series].into_iter().find_map(|series| Self::in_series(name, series)),
        }
    }

    fn in_series(name: &str, series: &'static str) -> Option<Self> {
        let rest = name.strip_prefix(series)?;
        if rest == ".pvd" {
            return Some(Self::List(series));
        }
        let stem = rest.strip_suffix(".vtu").or(rest.strip_suffix(".pvtu"))?.strip_prefix('_')?;
        let (digits, rank) = stem.split_once("_rank").unwrap_or((stem, "0"));
        let number = digits.parse().ok()?;
        (digits == format!("{number:06}") && rank.parse::<usize>().is_ok())
            .then_some(Self::Member(series, number))
    }

    /// Whether a file of this kind opens as those of a run do.
    fn is_marked(self, path: &Path) -> bool {
        let mut bytes = Vec::new();
        // Opening a pipe would wait for a writer.
        if !path.is_file()
            || File::open(path).and_then(|file| file.take(OPENING_BYTES).read_to_end(&mut bytes)).is_err()
        {
            return false;
        }
        let opening = String::from_utf8_lossy(&bytes);
        match self {
            Self::Checkpoint => opening.starts_with(MAGIC),
            Self::Report => opening.contains("– Poroform</title>"),
            Self::Lines => opening.starts_with(LINES_OPENING),
            Self::List(_) | Self::Member(..) => {
                opening.lines().nth(1) == Some("<!-- Written by Poroform -->")
            }
            // Users' tables open with a time too.
            Self::History => {
                opening.starts_with("time") && Self::Checkpoint.is_marked(&path.with_file_name(CHECKPOINT))
            }
        }
    }
}

/// In the order of their kinds. Names count in any case, as they do on macOS and Windows, if they lead to a file.
pub fn take(folder: &Path, facet_series: &'static str) -> io::Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for file in fs::read_dir(folder)? {
        let name = file?.file_name().to_string_lossy().into_owned();
        let found = [name.clone(), name.to_lowercase()].into_iter().find_map(|name| {
            let kind = Kind::of(&name, facet_series)?;
            Some((folder.join(name), kind))
        });
        let Some((path, kind)) = found.filter(|(path, _)| is_taken(path)) else { continue };
        entries.push(Entry { is_result: kind.is_marked(&path), path, kind });
    }
    entries.sort_by(|a, b| (a.kind, &a.path).cmp(&(b.kind, &b.path)));
    entries.dedup_by(|a, b| a.path == b.path);
    Ok(entries)
}

/// Whether writing to a path would replace something. A folder there only makes the writing fail.
pub fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|about| !about.is_dir())
}
