//! Models of several physics, with one residual R(x, ẋ, t) over named fields.
//!
//! Each [`Physics`] declares its [`Unknown`]s and adds its terms to the [`Residual`] and the [`Jacobian`]. [`Coupled`]
//! does the rest: steps and their error, Newton's method or Picard iteration, field splits with multigrid or PETSc, a
//! balance on each cell, and checkpoints. `docs/coupled-models.md` builds one up.

mod at;
mod balancing;
mod conditions;
mod correction;
mod crossing;
mod damping;
mod equations;
mod estimate;
mod history;
mod increments;
mod jacobian;
mod linear;
mod means;
mod methods;
mod model;
mod moment;
mod nonlinear;
mod operators;
mod physics;
mod runaway;
mod scales;
mod scheme;
mod search;
mod settings;
mod stage;
mod terms;
mod unknown;
mod vectors;
mod verification;

pub use at::Relaxed;
pub use conditions::{Conditions, Hold, Rollers};
pub use jacobian::Jacobian;
pub use linear::Method;
pub use means::RowMeans;
pub use model::Coupled;
pub use operators::{Chain, Diagonal};
pub use physics::{At, Change, Physics, Start};
pub use scheme::Interval;
pub use settings::Settings;
pub use terms::{CellBalance, Replacements, Residual};
pub use unknown::Unknown;
pub use vectors::{add_scaled, difference};
pub use verification::Mismatch;
