//! Checked forms: well formed, and spelled out in scalar components, but not yet simplified.

mod arity;
mod degree;
mod expressions;
mod fold;
mod math;
mod op;
mod role;
mod rule;
mod variant;

pub(crate) use arity::Arguments;
pub use arity::Arity;
pub use expressions::{Expr, Expressions};
pub use math::Math;
pub use op::{Geometry, Op, Side, VariedParts};
pub use role::Role;
pub(crate) use rule::Rule;
pub(crate) use variant::Exported;
pub use variant::{Form, Input, Integral, Measure, Variant};
