//! Turns a periodicity into equations.

mod equations;
mod members;
mod mortar;
mod tie;
