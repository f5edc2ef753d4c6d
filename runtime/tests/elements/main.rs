//! Each family of elements through the public interface, and what the runtime does with fields of any of them.

mod algebra;
mod bounds;
mod conditioning;
mod continuity;
mod eigenpairs;
mod facets;
mod fenics;
mod held;
mod interfaces;
mod language;
mod mortar;
mod newton;
mod orders;
mod periodic;
mod problems;
mod refinement;
mod rules;
#[path = "../api/irregular.rs"]
mod samples;
mod seams;
mod shapes;
mod sides;
mod warnings;
