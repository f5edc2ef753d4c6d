//! What kernels call: Newton's method, inverses and principal axes in each lane, and users' closures.
//!
//! What a lane gets never depends on the others, so results have the same bits however cells are batched. All of it is
//! inlined into the kernel, which has the processor's features.
#![allow(clippy::needless_range_loop, reason = "an iterator's closure might not be inlined")]

mod elimination;
mod law;
mod newton;
mod number;
mod principal;

pub use elimination::inverse;
pub use law::call;
pub use newton::newton;
pub use number::any;
pub use principal::principal;
