//! The files of a run.
//!
//! Each step writes its fields and lines, then its row of the history, then the checkpoint. The checkpoint says what is
//! finished, and a resumed run drops whatever lies beyond it.

use std::path::{Path, PathBuf};

use poroform::Communicator;
use poroform::io::{Pvd, write_atomically};

use super::history::{History, failure};
use super::inventory::{CHECKPOINT, FIELD_SERIES, REPORT};
use super::lines::Lines;
use super::room::{Earlier, Room};
use crate::checkpoint::Progress;
use crate::error::{Error, Result};
use crate::input::Setup;
use crate::model::Model;
use crate::simulation::Simulation;

pub struct Folder {
    path: PathBuf,
    ranks: Communicator,
    /// Only rank 0 has it.
    history: Option<History>,
    room: Room,
    row_count: usize,
    fields: Pvd,
    /// The values on facets. Only rank 0 writes them.
    facets: Pvd,
    lines: Lines,
}

fn list_in(folder: &Path, series: &str) -> PathBuf {
    folder.join(format!("{series}.pvd"))
}

impl Folder {
    pub fn checkpoint_in(folder: &Path) -> PathBuf {
        folder.join(CHECKPOINT)
    }

    /// Keeps other runs out of a folder, without changing its results. Refuses one in which an input is in the way.
    pub fn lock<M: Model>(path: &Path, setup: &Setup, earlier: Earlier) -> Result<Self> {
        let ranks = setup.mesh.communicator();
        let room = Room::new(path, M::FACET_SERIES, earlier);
        let open = || {
            std::fs::create_dir_all(path).map_err(|cause| failure(path, cause))?;
            room.protect_inputs(setup)?;
            History::open(path)
        };
        let history = Error::agree(ranks, (ranks.rank() == 0).then(open).transpose())?;
        Ok(Self {
            path: path.into(),
            ranks,
            history,
            room,
            row_count: 0,
            fields: Pvd::new(list_in(path, FIELD_SERIES)),
            facets: Pvd::new(list_in(path, M::FACET_SERIES)),
            lines: Lines::in_folder(path),
        })
    }

    pub fn ranks(&self) -> Communicator {
        self.ranks
    }

    /// The rows of the history, on rank 0.
    pub fn rows(&self) -> &[Vec<f64>] {
        self.history.as_ref().map_or(&[], |history| &history.rows)
    }

    /// On rank 0, what has been moved since the last call.
    pub fn take_notices(&mut self) -> Vec<String> {
        std::mem::take(&mut self.room.notices)
    }

    /// Takes all earlier results out of the folder, and begins a history.
    pub fn restart(&mut self, columns: &[String]) -> Result<()> {
        // Earlier results go only once every rank has come this far.
        Error::agree(self.ranks, Ok(()))?;
        let cleared = self.history.as_mut().map_or(Ok(()), |history| {
            self.room.for_new_run()?;
            history.restart(columns)
        });
        Error::agree(self.ranks, cleared)
    }

    /// Drops what lies beyond a checkpoint.
    pub fn resume<M: Model>(&mut self, columns: &[String], progress: &Progress) -> Result<()> {
        Error::agree(self.ranks, Ok(()))?;
        let time = progress.position.time;
        self.row_count = progress.rows;
        self.fields = Pvd::resuming(list_in(&self.path, FIELD_SERIES), progress.field_times.clone());
        let shortened = self.history.as_mut().map_or(Ok(()), |history| {
            let stored = history.read(columns, progress.rows, time)?;
            self.room.for_resumed_run(progress, stored.later_rows > 1)?;
            history.resume(columns, &stored)?;
            self.lines.shorten(time)?;
            if self.room.has_series(M::FACET_SERIES)? {
                self.facets =
                    Pvd::resuming(list_in(&self.path, M::FACET_SERIES), progress.field_times.clone());
                self.facets.prune()?;
            }
            Ok(self.fields.prune()?)
        });
        Error::agree(self.ranks, shortened)
    }

    pub fn add<M: Model>(&mut self, simulation: &mut Simulation<M>) -> Result<()> {
        let position = simulation.position;
        let is_due = simulation.setup.field_times.include(position, simulation.is_finished());
        if is_due {
            self.add_fields(simulation)?;
        }
        if is_due || simulation.is_finished() {
            self.lines.add(simulation, &mut self.room)?;
        }
        if let Some(history) = &mut self.history {
            history.add(simulation.record().values())?;
        }
        self.row_count += 1;
        simulation.write_checkpoint(&Self::checkpoint_in(&self.path), self.row_count, self.fields.times())
    }

    fn add_fields<M: Model>(&mut self, simulation: &Simulation<M>) -> Result<()> {
        let setup = &simulation.setup;
        let time = simulation.position.time;
        let fields = simulation.fields()?;
        let make_room = || self.room.for_member(FIELD_SERIES, self.fields.times().len(), self.ranks.size());
        Error::agree(self.ranks, (self.ranks.rank() == 0).then(make_room).transpose())?;
        self.fields.add(time, &fields.vtu(&setup.mesh))?;
        let Some(facets) = &fields.facets else { return Ok(()) };
        let Some(facets) = facets.gathered(setup.whole_mesh.as_ref())? else { return Ok(()) };
        self.room.for_member(M::FACET_SERIES, self.facets.times().len(), 1)?;
        Ok(self.facets.add(time, &facets.vtu())?)
    }

    pub fn write_report(&self, html: Option<String>) -> Result<()> {
        let Some(html) = html else { return Ok(()) };
        Ok(write_atomically(self.path.join(REPORT), |file| file.write_all(html.as_bytes()))?)
    }
}
