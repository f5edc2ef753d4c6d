//! A naive evaluator of checked forms, which compiled kernels are tested against.
//!
//! It walks an integrand at physical points with hyper-dual numbers, and has its own bases and geometry.
//! With the compiler it shares only the parser, the checker and the quadrature rules. It takes a field of a mapped
//! family as the runtime evaluates it at points, which uses none of the kernels' pull-backs.

mod cell;
mod evaluate;
mod integrate;
mod jet;
mod local;
pub mod meshes;

pub use evaluate::{Data, function};
pub use integrate::{Sum, integrate};
pub use local::closure;
