//! Replaces files so that a reader, or a crash, finds either the old contents or the new.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::{Error, Result};

/// Writes a file under a temporary name beside it, and renames it when it is whole.
///
/// After an error, such as a full disk, the old file is untouched and the temporary one is gone.
pub fn write_atomically(
    path: impl AsRef<Path>,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let path = path.as_ref();
    let temporary = path
        .with_file_name(format!(".{}.poroform-tmp", path.file_name().unwrap_or_default().to_string_lossy()));
    let write = || {
        let mut file = BufWriter::with_capacity(1 << 16, File::create(&temporary)?);
        contents(&mut file)?;
        drop(file.into_inner()?);
        fs::rename(&temporary, path)
    };
    write().map_err(|cause| {
        // The first error is the one to report.
        let _ = fs::remove_file(&temporary);
        Error::io("write", path, cause)
    })
}
