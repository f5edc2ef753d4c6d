//! `history.csv`, which grows by whole rows.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use poroform::ErrorKind;

use super::csv::{self, Record, cell, number};
use crate::error::{Error, Result};

/// The open file, with a lock that keeps a second run out of the folder.
pub struct History {
    path: PathBuf,
    file: File,
    _lock: File,
    len: u64,
    pub rows: Vec<Vec<f64>>,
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
        let path = folder.join("history.csv");
        let file = OpenOptions::new()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(&path)
            .map_err(|cause| failure(&path, cause))?;
        // On Windows a lock keeps readers out too, so there it is on a file of its own.
        let lock = if cfg!(windows) { File::create(folder.join("history.lock")) } else { file.try_clone() };
        let lock = lock.map_err(|cause| failure(&path, cause))?;
        // Some network file systems have no locks, which is no reason to refuse a run.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::new(
                ErrorKind::InvalidInput,
                format!("another run is writing to {}; choose another folder with --out", folder.display()),
            ));
        }
        Ok(Self { path, file, _lock: lock, len: 0, rows: Vec::new() })
    }

    /// Empties the file but for its header.
    pub fn restart(&mut self, columns: &[String]) -> Result<()> {
        self.truncate()?;
        self.append(&header(columns))
    }

    /// Reads the rows up to the one at `time`, which must be the `count`th, and drops any after it. Columns that the
    /// file lacks are added, and left blank in its rows.
    pub fn resume(&mut self, columns: &[String], count: usize, time: f64) -> Result<()> {
        let mut bytes = Vec::new();
        self.file.read_to_end(&mut bytes).map_err(|cause| failure(&self.path, cause))?;
        let text = String::from_utf8_lossy(&bytes);
        let mut lines = csv::records(&text);
        let first_line = lines.next().unwrap_or_default();
        let is_stored = stored_columns(&first_line, columns).unwrap_or_default();
        let mut len = first_line.text.len();
        for line in lines.take(count) {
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
        if is_stored.contains(&false) {
            return self.rewrite(columns);
        }
        self.len = len as u64;
        self.truncate()
    }

    /// The file holds the lock, so it is written in place, with a copy beside it meanwhile.
    fn rewrite(&mut self, columns: &[String]) -> Result<()> {
        let copy = self.path.with_extension("old.csv");
        std::fs::copy(&self.path, &copy).map_err(|cause| failure(&copy, cause))?;
        self.restart(columns)?;
        self.append(&self.rows.iter().map(|row| line(row)).collect::<String>())?;
        std::fs::remove_file(&copy).map_err(|cause| failure(&copy, cause))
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

pub fn failure(path: &Path, cause: io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot write {}: {cause}", path.display()))
}
