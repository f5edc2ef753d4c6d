//! Finite elements from weak forms compiled at build time.

mod error;
pub mod io;
mod memo;
mod mesh;

pub use error::{Error, ErrorKind, Result};
pub use mesh::{CellSet, FacetSet, Group, GroupKey, Mesh, MeshBuilder};
pub use poroform_elements::{CellKind, Point};
