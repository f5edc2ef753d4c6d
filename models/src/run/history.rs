//! `history.csv`, which grows by whole rows.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use poroform::ErrorKind;

use crate::error::{Error, Result};

/// The open file, with a lock that keeps a second run out of the folder.
pub struct History {
    path: PathBuf,
    file: File,
    _lock: File,
    len: u64,
    header: String,
    pub rows: Vec<Vec<f64>>,
}

/// Names are users' text: they are quoted where CSV needs it, and no spreadsheet takes one for a formula.
fn cell(name: &str) -> String {
    let name = if name.starts_with(['=', '+', '-', '@']) { format!("'{name}") } else { name.into() };
    if name.contains([',', '"', '\n', '\r']) { format!("\"{}\"", name.replace('"', "\"\"")) } else { name }
}

/// The shortest text that reads back as the same number.
fn number(value: f64) -> String {
    if value == 0.0 {
        "0".into()
    } else if (1e-4..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

impl History {
    /// Opens and locks the file, without changing it.
    pub fn open(folder: &Path, columns: &[String]) -> Result<Self> {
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
        let header = columns.iter().map(|name| cell(name)).collect::<Vec<_>>().join(",") + "\n";
        Ok(Self { path, file, _lock: lock, len: 0, header, rows: Vec::new() })
    }

    /// Empties the file but for its header.
    pub fn restart(&mut self) -> Result<()> {
        self.truncate()?;
        self.append(&self.header.clone())
    }

    /// Reads the rows up to the one at `time`, which must be the `count`th, and drops any after it.
    pub fn resume(&mut self, count: usize, time: f64) -> Result<()> {
        let mut bytes = Vec::new();
        self.file.read_to_end(&mut bytes).map_err(|cause| failure(&self.path, cause))?;
        let text = String::from_utf8_lossy(&bytes);
        let mut len = self.header.len();
        let width = |row: &Vec<f64>| row.len();
        for line in text.strip_prefix(&self.header).unwrap_or_default().split_inclusive('\n').take(count) {
            let row = line
                .strip_suffix('\n')
                .and_then(|line| line.split(',').map(|cell| cell.parse().ok()).collect::<Option<Vec<f64>>>());
            self.rows
                .extend(row.filter(|row| self.rows.first().is_none_or(|first| width(first) == width(row))));
            len += line.len();
        }
        if self.rows.len() != count || self.rows.last().is_none_or(|last| last[0] != time) {
            let message = format!(
                "cannot resume: {} does not hold the {count} rows up to t = {time} s that the checkpoint follows\n  \
                 help: restore that file, or run again without --resume",
                self.path.display()
            );
            return Err(Error::new(ErrorKind::InvalidInput, message));
        }
        self.len = len as u64;
        self.truncate()
    }

    pub fn add(&mut self, row: &[f64]) -> Result<()> {
        self.append(&(row.iter().map(|&value| number(value)).collect::<Vec<_>>().join(",") + "\n"))?;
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
