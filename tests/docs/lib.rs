//! Compiles and runs the Rust code in `docs/` as doctests.
#![cfg(doctest)]

#[doc = include_str!("../../docs/tutorial.md")]
mod tutorial {}

#[doc = include_str!("../../docs/language.md")]
mod language {}

#[doc = include_str!("../../docs/runtime.md")]
mod runtime {}

#[doc = include_str!("../../docs/meshes.md")]
mod meshes {}

#[doc = include_str!("../../README.md")]
mod readme {}
