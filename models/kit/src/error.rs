//! Why a simulation could not start or go on.

use std::fmt;

use crate::case::{InputError, Origin};

/// A mistake in the input, or a run that failed.
#[derive(Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A mistake in the case, with its place.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A step that did not converge, a file that could not be written, or the like.
    #[error(transparent)]
    Run(#[from] poroform::Error),
}

// A `main` that returns an error prints it with `Debug`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The result of reading or running a case.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// A failure of a run. A step that fails as `NotConverged` or `Singular` is cut and tried again.
    pub fn new(kind: poroform::ErrorKind, message: impl Into<String>) -> Self {
        Self::Run(poroform::Error::new(kind, message))
    }

    /// What went wrong. A mistake in the case is `InvalidInput`.
    pub fn kind(&self) -> poroform::ErrorKind {
        match self {
            Self::Input(_) => poroform::ErrorKind::InvalidInput,
            Self::Run(error) => error.kind(),
        }
    }

    /// Where in the case the mistake is, if it is one. On several ranks only the message tells.
    pub fn origin(&self) -> Option<&Origin> {
        match self {
            Self::Input(error) => Some(error.origin()),
            Self::Run(_) => None,
        }
    }

    /// Makes a result the same on all ranks, before anything is done about an error that only some may have.
    pub fn agree<T>(ranks: poroform::Communicator, result: Result<T>) -> Result<T> {
        if ranks.size() == 1 {
            return result;
        }
        Ok(ranks.agree(result.map_err(|error| poroform::Error::new(error.kind(), error.to_string())))?)
    }
}
