//! Finite elements from weak forms compiled at build time.

pub mod io;
