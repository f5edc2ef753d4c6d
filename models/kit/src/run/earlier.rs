//! The numbered subfolders that keep earlier results.
//!
//! Files are gathered in a subfolder with a fixed name, which gets its number last. So after a kill, the next run
//! gathers the rest in the same place.

use std::fs;
use std::path::{Path, PathBuf};

use super::history::failure;
use crate::error::Result;

const PREFIX: &str = "earlier-";

/// Where files are while they are being gathered.
pub fn unfinished(folder: &Path) -> PathBuf {
    folder.join(format!("{PREFIX}unfinished"))
}

/// Moves files of a folder into a new subfolder, and gives that. There is none if there is nothing to keep.
pub fn move_aside(folder: &Path, files: &[&Path]) -> Result<Option<PathBuf>> {
    gather(folder, files, |from, to| fs::rename(from, to))
}

/// Copies files of a folder into a new subfolder, and gives that.
pub fn copy_aside(folder: &Path, files: &[&Path]) -> Result<Option<PathBuf>> {
    gather(folder, files, |from, to| fs::copy(from, to).map(drop))
}

fn gather(
    folder: &Path,
    files: &[&Path],
    bring: fn(&Path, &Path) -> std::io::Result<()>,
) -> Result<Option<PathBuf>> {
    let gathered = unfinished(folder);
    if files.is_empty() && !gathered.is_dir() {
        return Ok(None);
    }
    fs::create_dir_all(&gathered).map_err(|cause| failure(&gathered, cause))?;
    for file in files {
        let place = gathered.join(file.file_name().unwrap_or_default());
        bring(file, &place).map_err(|cause| failure(&place, cause))?;
    }
    // A kill may have left it empty, and only then can it be removed.
    if files.is_empty() && fs::remove_dir(&gathered).is_ok() {
        return Ok(None);
    }
    let numbered = folder.join(format!("{PREFIX}{}", last_number(folder)? + 1));
    fs::rename(&gathered, &numbered).map_err(|cause| failure(&numbered, cause))?;
    Ok(Some(numbered))
}

fn last_number(folder: &Path) -> Result<u64> {
    let files = fs::read_dir(folder).map_err(|cause| failure(folder, cause))?.flatten();
    let number = |file: fs::DirEntry| file.file_name().to_str()?.strip_prefix(PREFIX)?.parse::<u32>().ok();
    Ok(files.filter_map(number).max().map_or(0, u64::from))
}
