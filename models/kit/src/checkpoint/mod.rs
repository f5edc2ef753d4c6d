//! The checkpoint: all that `--resume` needs besides the case and the history.

pub(crate) mod format;
mod places;

use std::path::Path;

use poroform::{ErrorKind, TimePosition};

pub(crate) use places::Places;

use crate::error::Error;
use crate::input::Pairs;

/// What a checkpoint holds. A model makes one only to [migrate](crate::Model::migrate) from an older format.
#[derive(Debug)]
pub struct Checkpoint {
    pub(crate) progress: Progress,
    pub(crate) inputs: Inputs,
    pub(crate) sections: Vec<(String, Vec<f64>)>,
    /// Whether the mesh has the same cells, with their corners a little elsewhere.
    pub(crate) is_mesh_reshaped: bool,
}

/// How far a run and its folder have come.
#[derive(Clone, Debug, Default)]
pub(crate) struct Progress {
    pub position: TimePosition,
    /// In the history.
    pub rows: usize,
    /// Of the fields written so far.
    pub field_times: Vec<f64>,
}

/// What is known of the case that a checkpoint was written for.
#[derive(Debug)]
pub(crate) enum Inputs {
    /// Digests of all that has borne on the solution up to the checkpoint.
    SoFar(Pairs),
    /// Digests in which all rows of a table count, as version 2 has them.
    WholeTables(Pairs),
    /// The names of those that differ now, as the model has found.
    Changed(Vec<String>),
}

impl Checkpoint {
    /// At a position, with fields written at some times. `changed` names the inputs in which the present case differs.
    pub fn new(position: TimePosition, field_times: Vec<f64>, changed: Vec<String>) -> Self {
        let progress = Progress { position, rows: position.steps + 1, field_times };
        Self { progress, inputs: Inputs::Changed(changed), sections: Vec::new(), is_mesh_reshaped: false }
    }

    /// With a section of the [`State`](crate::State). Unknowns come part by part, in the order in which the cells of
    /// the mesh file first meet them.
    #[must_use]
    pub fn with(mut self, name: &str, values: Vec<f64>) -> Self {
        self.sections.push((name.into(), values));
        self
    }
}

pub(crate) fn refusal(path: &Path, cause: &str, remedy: &str) -> Error {
    Error::new(
        ErrorKind::InvalidInput,
        format!("cannot resume from {}: {cause}\n  help: {remedy}", path.display()),
    )
}

pub(crate) fn damaged(path: &Path) -> Error {
    refusal(path, "it is damaged, or not a checkpoint", "run again without --resume")
}
