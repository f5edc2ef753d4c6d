//! The simulator as a library.

mod folders;
mod many;
mod steering;
