//! A safe interface to `shim.c`, through which all calls to MPI and PETSc go.
//!
//! Every `unsafe` block here is a foreign call. Neither library may be used by two threads at once, so the
//! thread that starts them is the only one admitted.
#![allow(unsafe_code)]

mod ffi;
mod matrix;
mod mpi;
mod object;
mod solver;

pub use matrix::Mat;
pub use mpi::{Exiting, abort, headers, place, start, words};
pub use solver::Solver;

pub const IS_PRESENT: bool = true;
