//! The runtime through its public interface: meshes, spaces, constraints and solvers.

mod combined;
mod constraints;
mod cuts;
mod enrichment;
mod irregular;
mod linear;
mod meshes;
mod multigrid;
mod nonlinear;
mod samples;
mod spaces;
