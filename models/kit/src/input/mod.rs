//! A case on its mesh, from which a model reads its keys.

mod boundaries;
mod digests;
mod display;
mod domain;
mod files;
mod given;
mod layer;
mod lines;
mod listing;
mod load;
mod materials;
mod meshing;
mod names;
mod output;
mod places;
mod reader;
mod sampling;
mod schedules;
mod setup;
mod shared;
mod sources;
mod tensor;
mod time;
mod uses;
mod values;
mod view;

pub use boundaries::{Condition, VectorCondition};
pub(crate) use display::Pairs;
pub(crate) use lines::Station;
pub use materials::CellValues;
pub(crate) use output::FieldTimes;
pub(crate) use setup::{Probe, Setup};
pub use sources::CellSchedule;
pub(crate) use time::MAX_STEPS;
pub use time::Time;
pub use view::Input;
