//! Assembly: binds a form's inputs to its kernels, and sums their output into a matrix, vector or number.

mod algebra;
mod block;
mod bound;
mod constants;
mod cuts;
mod domain;
mod expression;
mod gather;
pub mod inspect;
pub mod kernel;
mod layout;
mod matrix;
mod matrix_free;
mod pattern;
mod runs;
mod scatter;
mod sides;
mod sweep;
mod transpose;
mod turning;

pub(crate) use block::{MatrixBlock, row_product};
pub use bound::{Bound, Contribution};
pub use matrix::Matrix;
pub use matrix_free::MatrixFree;
pub(crate) use pattern::Pattern;
pub use sweep::skip_kernels;
