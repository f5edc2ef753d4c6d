//! Reading and writing files.

mod atomic;
mod eclipse;
mod exodus;
mod format;
mod gmsh;
mod hidden;
mod read;
mod regions;
mod scalar;
mod text;
mod unstructured;
mod vtk;

pub use atomic::write_atomically;
pub use text::{TextError, decode_text, encoding_notice};
pub use vtk::{Pvd, Vtu};
