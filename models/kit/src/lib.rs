//! Turns a set of forms into a model binary. The kit knows no physics.
//!
//! A [`Model`] gives its [keys](keys!), its [`State`], a step and its [`Output`]s. [`main`] then makes it a whole
//! command: `run`, `check`, `new` and `schema`, with units, formulas, tables, materials and boundaries in the case
//! file, step control, a history, fields, a report, resuming and MPI. A [`Simulation`] does the same from Rust.
//!
//! `docs/your-own-model.md` builds one up, and `examples/richards.rs` is the result.

mod activity;
mod case;
mod checkpoint;
mod cli;
pub mod coupled;
mod error;
mod input;
mod keys;
mod model;
mod output;
#[allow(missing_docs, reason = "what it makes public is hidden")]
mod plot;
mod report;
mod run;
mod simulation;
mod values;

pub use activity::Activity;
pub use case::{Case, InputError, Origin, Scalar, Value};
pub use checkpoint::Checkpoint;
pub use cli::{Allocator, main};
pub use error::{Error, Result};
pub use input::{CellSchedule, CellValues, Condition, Input, Phases, Time, VectorCondition};
pub use keys::{Choices, Key, Range, join_keys, key_count};
pub use model::{Fields, Model, Row, State};
pub use output::{Output, Summary};
pub use simulation::{Record, Simulation};
pub use values::formula::Formula;
pub use values::units::Measure;

/// Numbers and users' text as the kit's own messages have them.
pub mod words {
    pub use crate::values::words::{clip, count, figure, nearest, point, rounded};
}

/// What Poroform's other binaries and tests share with the kit. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::cli::{exit_code, say, with_threads};
    pub use crate::report::STYLE;
    pub use crate::values::mutate;
    pub use crate::values::random::hash;

    pub mod plot {
        pub use crate::plot::*;
    }
}
