//! `history.csv`, which grows by whole rows.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use poroform::ErrorKind;
use poroform::io::write_atomically;

use super::csv::{self, Record, cell, number};
use super::inventory::HISTORY;
use crate::error::{Error, Result};

/// The open file, with a lock that keeps a second run out of the folder.
pub struct History {
    path: PathBuf,
    file: File,
    /// On Windows a lock keeps readers out too, so there it is on a file of its own.
    _lock: Option<File>,
    /// Whether the folder had no history.
    is_new: bool,
    len: u64,
    pub rows: Vec<Vec<f64>>,
}

/// What the file of a run that is resumed holds.
pub struct Stored {
    /// The bytes up to the end of the checkpoint's row.
    len: usize,
    has_all_columns: bool,
    pub later_rows: usize,
}

fn header(columns: &[String]) -> String {
    csv::row(columns.iter().map(|name| cell(name)))
}

/// For each column, whether a header has it. None if that has others.
fn stored_columns(header: &Record, columns: &[String]) -> Option<Vec<bool>> {
    let mut names = header.cells.iter().peekable();
    let is_stored = columns.iter().map(|column| names.next_if_eq(&&cell(column)[..]).is_some()).collect();
    names.next().is_none().then_some(is_stored)
}

fn parse_row(line: &Record, is_stored: &[bool]) -> Option<Vec<f64>> {
    let mut cells = line.cells.iter();
    let value = |&is_stored: &bool| match if is_stored { cells.next()? } else { "" } {
        "" => Some(f64::NAN),
        text => text.parse().ok(),
    };
    let row = is_stored.iter().map(value).collect::<Option<_>>()?;
    (line.is_whole() && cells.next().is_none()).then_some(row)
}

fn line(row: &[f64]) -> String {
    csv::row(row.iter().map(|&value| number(value)))
}

impl History {
    /// Opens and locks the file, without changing it.
    pub fn open(folder: &Path) -> Result<Self> {
        let path = folder.join(HISTORY);
        let is_new = path.symlink_metadata().is_err();
        let lock = cfg!(windows).then(|| open_file(&folder.join("history.lock"), true)).transpose()?;
        let file = open_file(&path, lock.is_none())?;
        Ok(Self { path, file, _lock: lock, is_new, len: 0, rows: Vec::new() })
    }

    /// Goes over to the file that has the name by now. The former is unlocked only once the new one is locked.
    fn reopen(&mut self) -> Result<()> {
        self.file = open_file(&self.path, !cfg!(windows))?;
        Ok(())
    }

    /// Begins with a header, once any earlier history has left the folder.
    pub fn restart(&mut self, columns: &[String]) -> Result<()> {
        if self.file.metadata().map_err(|cause| failure(&self.path, cause))?.len() > 0 {
            self.reopen()?;
        }
        self.append(&header(columns))
    }

    /// Reads the rows up to the one at `time`, which must be the `count`th. Changes nothing in the file.
    pub fn read(&mut self, columns: &[String], count: usize, time: f64) -> Result<Stored> {
        let mut bytes = Vec::new();
        self.file.read_to_end(&mut bytes).map_err(|cause| failure(&self.path, cause))?;
        let text = String::from_utf8_lossy(&bytes);
        let mut lines = csv::records(&text);
        let first_line = lines.next().unwrap_or_default();
        let is_stored = stored_columns(&first_line, columns).unwrap_or_default();
        let mut len = first_line.text.len();
        for line in lines.by_ref().take(count) {
            self.rows.extend(parse_row(&line, &is_stored));
            len += line.text.len();
        }
        if self.rows.len() != count || self.rows.last().is_none_or(|last| last.first() != Some(&time)) {
            let message = format!(
                "cannot resume: {} does not hold the {count} rows up to t = {time} s that the checkpoint follows\n  \
                 help: restore that file, or run again without --resume",
                self.path.display()
            );
            return Err(Error::new(ErrorKind::InvalidInput, message));
        }
        Ok(Stored { len, has_all_columns: !is_stored.contains(&false), later_rows: lines.count() })
    }

    /// Drops the rows that were not read. Columns that the file lacks are added, and left blank in its rows.
    pub fn resume(&mut self, columns: &[String], stored: &Stored) -> Result<()> {
        self.len = stored.len as u64;
        if !stored.has_all_columns {
            let text = header(columns) + &self.rows.iter().map(|row| line(row)).collect::<String>();
            write_atomically(&self.path, |file| file.write_all(text.as_bytes()))?;
            self.reopen()?;
            self.len = text.len() as u64;
        }
        self.truncate()
    }

    pub fn add(&mut self, row: &[f64]) -> Result<()> {
        self.append(&line(row))?;
        self.rows.push(row.to_vec());
        Ok(())
    }

    /// One write for each line, taken back if it fails, so that the file never ends in half a row.
    fn append(&mut self, line: &str) -> Result<()> {
        if let Err(cause) = self.file.write_all(line.as_bytes()) {
            let _ = self.truncate();
            return Err(failure(&self.path, cause));
        }
        self.len += line.len() as u64;
        Ok(())
    }

    fn truncate(&mut self) -> Result<()> {
        let shorten = |file: &mut File, len| {
            if file.metadata()?.len() > len {
                file.set_len(len)?;
            }
            file.seek(SeekFrom::Start(len)).map(drop)
        };
        shorten(&mut self.file, self.len).map_err(|cause| failure(&self.path, cause))
    }
}

/// A run that is refused leaves no empty history behind.
impl Drop for History {
    fn drop(&mut self) {
        if self.is_new && self.path.metadata().is_ok_and(|about| about.len() == 0) {
            let _ = std::fs::remove_file(&self.path);
        }
    }
}

fn open_file(path: &Path, is_locked: bool) -> Result<File> {
    let file = OpenOptions::new().read(true).write(true).create(true).truncate(false).open(path);
    let file = file.map_err(|cause| failure(path, cause))?;
    // Some network file systems have no locks, which is no reason to refuse a run.
    if is_locked && matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
        let folder = path.parent().unwrap_or(path).display();
        let message = format!("another run is writing to {folder}; choose another folder with --out");
        return Err(Error::new(ErrorKind::InvalidInput, message));
    }
    Ok(file)
}

pub fn failure(path: &Path, cause: io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot write {}: {cause}", path.display()))
}
