//! The one error type of the runtime.

use std::{fmt, io, path::Path};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, broadly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A mesh, group, field or argument is not valid.
    InvalidInput,
    /// A file could not be read or written.
    Io,
    /// A matrix could not be factorised.
    Singular,
    /// An iteration did not reach its tolerance.
    NotConverged,
    /// The work would not fit in memory.
    TooLarge,
    /// PETSc or MPI reported an error, or another rank has ended.
    External,
    /// The equations have no solution however short the step, as under a load beyond collapse.
    NoSolution,
}

/// A failure, with a message that names its cause and place.
#[derive(Clone, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// An error of your own, for a closure that the runtime calls.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    /// What went wrong, broadly.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidInput, message)
    }

    pub(crate) fn io(action: &str, path: &Path, cause: io::Error) -> Self {
        Self::new(ErrorKind::Io, format!("cannot {action} {}: {cause}", path.display()))
    }
}

// A `main` that returns an error prints it with `Debug`, which should read as well as `Display`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}
