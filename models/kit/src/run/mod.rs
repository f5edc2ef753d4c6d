//! Runs a case into a folder of results, such that it can be killed at any moment and resumed.

mod csv;
mod earlier;
mod folder;
mod history;
mod inventory;
mod lines;
mod page;
mod room;
mod summary;

use std::path::Path;
use std::time::Instant;

use poroform::{Communicator, ErrorKind};

use crate::activity::Activity;
use crate::case::Case;
use crate::checkpoint::Checkpoint;
use crate::error::{Error, Result};
use crate::input::Pairs;
use crate::model::Model;
use crate::simulation::Simulation;
use folder::Folder;
use page::Page;
pub(crate) use room::Earlier;

/// The report lists no more notices than this; the terminal has seen them all.
const MAX_NOTICES: usize = 200;

pub(crate) struct Request<'a> {
    pub title: &'a str,
    pub folder: &'a Path,
    pub resume: bool,
    pub earlier: Earlier,
    pub ranks: Communicator,
}

/// Told how a run is going.
pub(crate) trait Observer {
    /// The case is valid, and solving begins.
    fn started(&mut self, _sizes: &Pairs, _end: f64, _activity: Activity) {}
    fn notice(&mut self, notice: &str);
    /// Also called for the state that the run starts from.
    fn reached(&mut self, _time: f64) {}
    /// Only the report remains to be written.
    fn solved(&mut self) {}
}

impl Observer for Vec<String> {
    fn notice(&mut self, notice: &str) {
        self.push(notice.into());
    }
}

/// A simulation with the folder that it has locked.
struct Run<'a, M> {
    simulation: &'a mut Simulation<M>,
    folder: Folder,
    observer: &'a mut dyn Observer,
    title: &'a str,
    started: Instant,
    /// For the report.
    notices: Vec<String>,
}

/// Runs to the end, and returns a summary. Nothing in the folder changes before the input has proved valid.
pub(crate) fn run<M: Model>(case: &Case, request: &Request, observer: &mut dyn Observer) -> Result<Pairs> {
    let started = Instant::now();
    if request.folder.exists() && !request.folder.is_dir() {
        let message = format!("--out {} is a file, not a folder", request.folder.display());
        return Err(Error::new(ErrorKind::InvalidInput, message));
    }
    let path = Folder::checkpoint_in(request.folder);
    let (mut simulation, checkpoint) =
        Simulation::<M>::prepare(case, request.ranks, request.resume.then_some(&path))?;
    let folder = Folder::lock::<M>(request.folder, &simulation.setup, request.earlier)?;
    observer.started(&simulation.sizes(), simulation.setup.time.end(), simulation.setup.activity.clone());
    let title = request.title;
    let mut run = Run { simulation: &mut simulation, folder, observer, title, started, notices: Vec::new() };
    match checkpoint {
        Some(checkpoint) => run.resume(&checkpoint, &path)?,
        None => {
            if request.resume {
                run.observer.notice(&format!("there is no {}, so the run starts afresh", path.display()));
            }
            run.simulation.start()?;
            run.restart()?;
        }
    }
    run.finish()
}

impl<M: Model> Simulation<M> {
    /// Runs from the present state to the end, and writes the history, the fields, the checkpoint and the report into a
    /// folder, as the command does. Earlier results there are moved into a numbered subfolder. A folder in which the
    /// results would replace a file that the case reads is refused. Returns the notices.
    pub fn run_to_folder(&mut self, folder: impl AsRef<Path>) -> Result<Vec<String>> {
        let started = Instant::now();
        let folder = Folder::lock::<M>(folder.as_ref(), &self.setup, Earlier::Keep)?;
        let mut told = Vec::new();
        let mut run = Run {
            simulation: self,
            folder,
            observer: &mut told,
            title: M::NAME,
            started,
            notices: Vec::new(),
        };
        run.restart()?;
        run.finish()?;
        Ok(told)
    }
}

impl<M: Model> Run<'_, M> {
    /// Writes the present state as the first in the folder.
    fn restart(&mut self) -> Result<()> {
        let cleared = self.folder.restart(self.simulation.record().columns());
        self.pass_on_notices();
        cleared?;
        self.add()
    }

    fn resume(&mut self, checkpoint: &Checkpoint, path: &Path) -> Result<()> {
        self.simulation.resume(checkpoint, path)?;
        self.folder.resume::<M>(self.simulation.record().columns(), &checkpoint.progress)?;
        let position = self.simulation.position;
        self.observer.notice(&format!("resuming after step {}, at t = {} s", position.steps, position.time));
        self.pass_on_notices();
        Ok(())
    }

    fn add(&mut self) -> Result<()> {
        let added = self.folder.add(self.simulation);
        self.pass_on_notices();
        added
    }

    fn pass_on_notices(&mut self) {
        for notice in self.folder.take_notices().into_iter().chain(self.simulation.take_notices()) {
            self.observer.notice(&notice);
            self.notices.extend((self.notices.len() < MAX_NOTICES).then_some(notice));
        }
    }

    /// Takes the remaining steps, and writes the report even if one fails.
    fn finish(mut self) -> Result<Pairs> {
        let outcome = Error::agree(self.folder.ranks(), self.step_to_the_end());
        self.observer.solved();
        let sizes = self.simulation.sizes();
        let rows = self.folder.rows();
        let summary = summary::of_run(self.simulation, rows, self.started.elapsed().as_secs_f64());
        let failure = outcome.as_ref().err().map(Error::to_string);
        let page = Page {
            title: self.title,
            failure: failure.as_deref(),
            notices: &self.notices,
            summary: &summary,
            sizes: &sizes,
            rows,
        };
        let reported = page.html(self.simulation).and_then(|html| self.folder.write_report(html));
        outcome.and(reported).map(|()| summary)
    }

    fn step_to_the_end(&mut self) -> Result<()> {
        loop {
            self.observer.reached(self.simulation.position.time);
            let has_stepped = self.simulation.step().map(|record| record.is_some());
            let has_stepped = Error::agree(self.folder.ranks(), has_stepped);
            self.pass_on_notices();
            if !has_stepped? {
                return Ok(());
            }
            self.add()?;
        }
    }
}
