//! The runtime through its public interface: meshes, spaces, constraints and solvers.

mod constraints;
mod enrichment;
mod linear;
mod meshes;
mod nonlinear;
mod samples;
mod spaces;
