//! Reading and writing files.

mod atomic;
mod gmsh;
mod text;
mod vtk;

pub use atomic::write_atomically;
pub use text::{TextError, decode_text, encoding_notice};
pub use vtk::{Pvd, Vtu};
