//! What is wrong with a mesh file, and where.

use std::fmt;

/// A position in a file: a line if it is text, and an offset if it is binary.
#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    Line(usize),
    Byte(usize),
}

impl Place {
    /// A number that rises through the file.
    pub fn position(self) -> usize {
        let (Self::Line(position) | Self::Byte(position)) = self;
        position
    }

    pub fn error(self, message: impl Into<String>) -> GmshError {
        GmshError { place: Some(self), message: message.into() }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Byte(offset) => write!(f, "byte {offset}"),
        }
    }
}

/// A cause with its remedy, and its place unless it concerns the whole file.
#[derive(Debug)]
pub(super) struct GmshError {
    pub place: Option<Place>,
    pub message: String,
}

impl GmshError {
    pub fn new(message: impl Into<String>) -> Self {
        Self { place: None, message: message.into() }
    }
}

pub(super) type Result<T> = std::result::Result<T, GmshError>;

/// The remedy for a file that Gmsh cannot have written as it is.
pub(super) const SAVE_AGAIN: &str = "correct the file, or save the mesh from Gmsh again";
