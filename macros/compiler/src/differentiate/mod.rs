//! Stage 5: forward differentiation of the graph, in space, by a variable, or by a field.

mod calls;
mod principal;
mod round_off;
mod scalars;
mod walk;

pub use round_off::magnitudes;
pub use walk::{Derivatives, Differentiator, Direction, raised};
