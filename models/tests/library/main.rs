//! The simulator as a library.

mod released;
mod steering;
