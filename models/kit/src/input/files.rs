//! The files that a case reads, which a run must leave as they are.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use poroform::ErrorKind;

use crate::error::{Error, Result};

/// The paths are absolute, so that they outlast a change of the working folder.
pub(crate) struct InputFiles(Vec<PathBuf>);

impl InputFiles {
    pub fn new(paths: impl IntoIterator<Item = PathBuf>) -> Self {
        let mut paths =
            Vec::from_iter(paths.into_iter().map(|path| std::path::absolute(&path).unwrap_or(path)));
        paths.sort();
        paths.dedup();
        Self(paths)
    }

    /// Refuses to go on if one of the files that are about to be changed is an input, under whatever name.
    pub fn protect<'a>(&self, changed: impl IntoIterator<Item = &'a Path>, remedy: &str) -> Result<()> {
        let inputs: HashMap<_, _> = self.0.iter().filter_map(|path| Some((identity(path)?, path))).collect();
        let as_input = |path: &'a Path| Some((path, inputs.get(&identity(path)?)?));
        let Some((path, input)) = changed.into_iter().find_map(as_input) else { return Ok(()) };
        let message = format!(
            "the results would replace {}, but that is the input {}\n  help: {remedy}",
            path.display(),
            input.display()
        );
        Err(Error::new(ErrorKind::InvalidInput, message))
    }
}

/// What all names of one file have in common, hard links included.
#[cfg(unix)]
fn identity(path: &Path) -> Option<[u64; 2]> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().map(|about| [about.dev(), about.ino()])
}

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<PathBuf> {
    path.canonicalize().ok()
}
