//! The text of the files that a case reads, and those that it has opened already.

use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::error::{Origin, Result, Span};
use crate::values::cell_table::Kept;

/// A file of columns. Clones share the text.
#[derive(Clone)]
pub(super) struct TableFile {
    pub span: Span,
    pub shown: String,
    pub kept: Arc<Kept>,
}

/// The files that one reading of a case has opened, by their paths. Clones share them.
#[derive(Clone, Default)]
pub(crate) struct TableFiles(pub(super) Arc<Mutex<HashMap<PathBuf, TableFile>>>);

/// Reads and decodes a file, of which `origin` is the mention. A guessed encoding comes with a notice.
pub(super) fn read_text(
    path: &Path,
    kind: &str,
    limit: u64,
    origin: &Origin,
) -> Result<(String, Option<String>)> {
    let refuse = |cause: &dyn std::fmt::Display| {
        origin.error(format!("cannot read the {kind} {}: {cause}", path.display()))
    };
    let too_large = || refuse(&format!("it is past the {kind} size limit of {} MiB", limit >> 20));
    let unreadable = |cause| refuse(&cause).remedy("check the path, and that the file may be read");
    let file = std::fs::File::open(path).map_err(unreadable)?;
    if file.metadata().is_ok_and(|about| about.len() > limit) {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    if file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > limit {
        return Err(too_large());
    }
    let text = poroform::io::decode_text(&bytes).map_err(|cause| refuse(&cause))?;
    let notice = poroform::io::encoding_notice(&bytes).map(|notice| format!("{}: {notice}", path.display()));
    Ok((text.into_owned(), notice))
}
