//! VTK's XML files, as ParaView reads and writes them.

mod cells;
mod collection;
mod compress;
mod facets;
mod grid;
mod read;
mod samples;
mod xml;

pub use collection::Pvd;
pub use grid::Vtu;
pub(super) use read::read;
