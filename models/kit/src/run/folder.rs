//! The files of a run.
//!
//! Each step writes its fields and lines, then its row of the history, then the checkpoint. The checkpoint says what is
//! finished, and a resumed run drops whatever lies beyond it.

use std::path::{Path, PathBuf};

use poroform::Communicator;
use poroform::io::{Pvd, write_atomically};

use super::history::{History, failure};
use super::lines::Lines;
use crate::checkpoint::Progress;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::simulation::Simulation;

pub struct Folder {
    path: PathBuf,
    ranks: Communicator,
    /// Only rank 0 has it.
    history: Option<History>,
    row_count: usize,
    fields: Pvd,
    /// The values on facets. Only rank 0 writes them.
    facets: Pvd,
    facets_path: PathBuf,
    lines: Lines,
}

impl Folder {
    pub fn checkpoint_in(folder: &Path) -> PathBuf {
        folder.join("checkpoint.bin")
    }

    /// Keeps other runs out of a folder, without changing its results.
    pub fn lock<M: Model>(path: &Path, ranks: Communicator) -> Result<Self> {
        let open = || {
            std::fs::create_dir_all(path).map_err(|cause| failure(path, cause))?;
            History::open(path)
        };
        let history = Error::agree(ranks, (ranks.rank() == 0).then(open).transpose())?;
        let facets_path = path.join(format!("{}.pvd", M::FACET_SERIES));
        Ok(Self {
            path: path.into(),
            ranks,
            history,
            row_count: 0,
            fields: Pvd::new(path.join("fields.pvd")),
            facets: Pvd::new(&facets_path),
            facets_path,
            lines: Lines::in_folder(path),
        })
    }

    pub fn ranks(&self) -> Communicator {
        self.ranks
    }

    /// On rank 0, those of the history.
    pub fn rows(&self) -> &[Vec<f64>] {
        self.history.as_ref().map_or(&[], |history| &history.rows)
    }

    /// Drops all earlier results, and writes the present state as the first.
    pub fn restart<M: Model>(&mut self, simulation: &mut Simulation<M>) -> Result<()> {
        let checkpoint = Self::checkpoint_in(&self.path);
        self.clear(None, |history| {
            // An earlier run's checkpoint must never be taken for one of this run.
            match std::fs::remove_file(&checkpoint) {
                Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => {
                    Err(failure(&checkpoint, cause))
                }
                _ => history.restart(simulation.record().columns()),
            }
        })?;
        self.add(simulation)
    }

    /// Drops what lies beyond a checkpoint.
    pub fn resume<M: Model>(&mut self, simulation: &Simulation<M>, progress: &Progress) -> Result<()> {
        self.row_count = progress.rows;
        self.clear(Some(progress), |history| {
            history.resume(simulation.record().columns(), progress.rows, progress.position.time)
        })
    }

    /// Keeps what a run has written up to some `progress`.
    fn clear(
        &mut self,
        progress: Option<&Progress>,
        shorten: impl FnOnce(&mut History) -> Result<()>,
    ) -> Result<()> {
        // Earlier results go only once every rank has come this far.
        Error::agree(self.ranks, Ok(()))?;
        let field_times = progress.map_or(Vec::new(), |progress| progress.field_times.clone());
        let facet_times = if self.facets_path.exists() { field_times.clone() } else { Vec::new() };
        self.facets = Pvd::resuming(&self.facets_path, facet_times);
        self.fields = Pvd::resuming(self.path.join("fields.pvd"), field_times);
        let cleared = self.history.as_mut().map_or(Ok(()), |history| {
            shorten(history)?;
            self.lines.shorten(progress.map(|progress| progress.position.time))?;
            self.facets.prune()?;
            Ok(self.fields.prune()?)
        });
        Error::agree(self.ranks, cleared)
    }

    pub fn add<M: Model>(&mut self, simulation: &mut Simulation<M>) -> Result<()> {
        let position = simulation.position;
        let is_due = simulation.setup.field_times.include(position, simulation.is_finished());
        if is_due {
            self.add_fields(simulation)?;
        }
        if is_due || simulation.is_finished() {
            self.lines.add(simulation)?;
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
        self.fields.add(time, &fields.vtu(&setup.mesh))?;
        let Some(facets) = &fields.facets else { return Ok(()) };
        let Some(facets) = facets.gathered(setup.whole_mesh.as_ref())? else { return Ok(()) };
        Ok(self.facets.add(time, &facets.vtu())?)
    }

    pub fn write_report(&self, html: Option<String>) -> Result<()> {
        let Some(html) = html else { return Ok(()) };
        Ok(write_atomically(self.path.join("report.html"), |file| file.write_all(html.as_bytes()))?)
    }
}
