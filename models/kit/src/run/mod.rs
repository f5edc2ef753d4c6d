//! Runs a case into a folder of results, such that it can be killed at any moment and resumed.

mod csv;
mod folder;
mod history;
mod lines;
mod page;
mod summary;

use std::path::Path;
use std::time::Instant;

use poroform::{Communicator, ErrorKind};

use crate::activity::Activity;
use crate::case::Case;
use crate::error::{Error, Result};
use crate::input::Pairs;
use crate::model::Model;
use crate::simulation::Simulation;
use folder::Folder;
use page::Page;

/// The report lists no more notices than this; the terminal has seen them all.
const MAX_NOTICES: usize = 200;

pub(crate) struct Request<'a> {
    pub title: &'a str,
    pub folder: &'a Path,
    pub resume: bool,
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

/// A run whose folder holds its present state.
struct Run<'a, M> {
    simulation: &'a mut Simulation<M>,
    folder: Folder,
    observer: &'a mut dyn Observer,
    title: &'a str,
    started: Instant,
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
    let mut folder = Folder::lock::<M>(request.folder, request.ranks)?;
    observer.started(&simulation.sizes(), simulation.setup.time.end(), simulation.setup.activity.clone());
    match checkpoint {
        Some(checkpoint) => {
            simulation.resume(&checkpoint, &path)?;
            folder.resume(&simulation, &checkpoint.progress)?;
            let position = simulation.position;
            observer.notice(&format!("resuming after step {}, at t = {} s", position.steps, position.time));
        }
        None => {
            simulation.start()?;
            folder.restart(&mut simulation)?;
        }
    }
    Run { simulation: &mut simulation, folder, observer, title: request.title, started }.finish()
}

impl<M: Model> Simulation<M> {
    /// Runs from the present state to the end, and writes the history, the fields, the checkpoint and the report into a
    /// folder, as the command does. Earlier results there are replaced. Returns the notices.
    pub fn run_to_folder(&mut self, folder: impl AsRef<Path>) -> Result<Vec<String>> {
        let started = Instant::now();
        let mut folder = Folder::lock::<M>(folder.as_ref(), self.setup.mesh.communicator())?;
        folder.restart(self)?;
        let mut notices = Vec::new();
        Run { simulation: self, folder, observer: &mut notices, title: M::NAME, started }.finish()?;
        Ok(notices)
    }
}

impl<M: Model> Run<'_, M> {
    /// Takes the remaining steps, and writes the report even if one fails.
    fn finish(mut self) -> Result<Pairs> {
        let mut notices = Vec::new();
        let outcome = Error::agree(self.folder.ranks(), self.step_to_the_end(&mut notices));
        self.observer.solved();
        let sizes = self.simulation.sizes();
        let rows = self.folder.rows();
        let summary = summary::of_run(self.simulation, rows, self.started.elapsed().as_secs_f64());
        let failure = outcome.as_ref().err().map(Error::to_string);
        let page = Page {
            title: self.title,
            failure: failure.as_deref(),
            notices: &notices,
            summary: &summary,
            sizes: &sizes,
            rows,
        };
        let reported = page.html(self.simulation).and_then(|html| self.folder.write_report(html));
        outcome.and(reported).map(|()| summary)
    }

    fn step_to_the_end(&mut self, notices: &mut Vec<String>) -> Result<()> {
        loop {
            self.observer.reached(self.simulation.position.time);
            let has_stepped = self.simulation.step().map(|record| record.is_some());
            let has_stepped = Error::agree(self.folder.ranks(), has_stepped);
            for notice in self.simulation.take_notices() {
                self.observer.notice(&notice);
                notices.extend((notices.len() < MAX_NOTICES).then_some(notice));
            }
            if !has_stepped? {
                return Ok(());
            }
            self.folder.add(self.simulation)?;
        }
    }
}
