//! Reading and writing files.

// The formats. Eclipse decks are in `crate::reservoir`, and what all formats share is in `crate::files`.
mod exodus;
mod gmsh;
mod vtk;

// `read` tells a file's `format` and calls its reader. VTU and Exodus share the steps in `unstructured`.
mod format;
mod read;
mod unstructured;

pub use crate::files::{TextError, decode_text, encoding_notice, write_atomically};
pub use vtk::{Pvd, Vtu};
