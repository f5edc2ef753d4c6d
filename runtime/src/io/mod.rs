//! Reading and writing files.

mod gmsh;
mod text;

pub use text::{TextError, decode_text};
