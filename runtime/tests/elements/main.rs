//! Each family of elements through the public interface, and what the runtime does with fields of any of them.

mod algebra;
mod bounds;
mod conditioning;
mod continuity;
mod eigenpairs;
mod fenics;
mod language;
mod orders;
mod periodic;
mod problems;
mod refinement;
#[path = "../api/irregular.rs"]
mod samples;
mod shapes;
mod warnings;
