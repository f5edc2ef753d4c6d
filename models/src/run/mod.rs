//! Runs a case into a folder of results, such that it can be killed at any moment and resumed.
//!
//! Each step writes its fields, then its row of the history, then the checkpoint. The checkpoint says
//! what is finished, and a resumed run drops whatever lies beyond it.

mod checkpoint;
mod history;
pub(crate) mod summary;

use std::path::Path;
use std::time::Instant;

use poroform::ErrorKind;
use poroform::io::{Pvd, write_atomically};

use crate::biot::model::Model;
use crate::biot::{self, Record, Simulation};
use crate::case::Case;
use crate::error::{Error, Result};
use crate::problem::{Fields, Problem};
use checkpoint::Checkpoint;
use history::History;
use summary::Pairs;

/// The report lists no more notices than this; the terminal has seen them all.
const MAX_NOTICES: usize = 200;

pub(crate) struct Request<'a> {
    pub title: &'a str,
    pub folder: &'a Path,
    pub resume: bool,
}

/// Told how a run is going.
pub(crate) trait Observer {
    fn started(&mut self, sizes: &Pairs, end: f64);
    fn notice(&mut self, notice: &str);
    fn stepped(&mut self, record: &Record);
}

struct Output {
    history: History,
    fields: Pvd,
    checkpoint: Checkpoint,
}

/// Runs to the end, and returns a summary. Nothing in the folder changes before the input has proved valid.
pub(crate) fn run(case: &Case, request: &Request, observer: &mut dyn Observer) -> Result<Pairs> {
    let (started, folder) = (Instant::now(), request.folder);
    let problem = Problem::new(case)?;
    if folder.exists() && !folder.is_dir() {
        return Err(Error::new(
            ErrorKind::InvalidInput,
            format!("--out {} is a file, not a folder", folder.display()),
        ));
    }
    let model = Model::new(problem)?;
    let (problem, kind) = (&model.problem, biot::solver::choose(&model.problem, model.unknown_count())?);
    let checkpoint = Checkpoint::new(folder, &model);
    let stored = if request.resume { checkpoint.read()? } else { None };
    let position = stored.as_ref().map(|stored| stored.state.position);
    if let Some(time) =
        position.map(|position| position.time).filter(|&time| time > problem.time.end * (1.0 + 1e-12))
    {
        let message = format!(
            "cannot resume: the run has reached t = {time} s, which is past time.end\n  help: set a later time.end, or run without --resume"
        );
        return Err(Error::new(ErrorKind::InvalidInput, message));
    }
    std::fs::create_dir_all(folder).map_err(|cause| history::failure(folder, cause))?;
    let history = History::open(folder, &biot::columns(problem))?;
    observer.started(&summary::sizes(problem, &*model.forms, kind), problem.time.end);

    let (state, field_times) =
        stored.map_or((None, Vec::new()), |stored| (Some(stored.state), stored.field_times));
    let mut simulation = Simulation::start(model, state)?;
    let mut output =
        Output { history, fields: Pvd::resuming(folder.join("fields.pvd"), field_times), checkpoint };
    match position {
        Some(position) => {
            output.history.resume(position.steps + 1, position.time)?;
            output.fields.prune()?;
            observer.notice(&format!("resuming after step {}, at t = {} s", position.steps, position.time));
        }
        None => {
            output.checkpoint.remove()?;
            output.fields.prune()?;
            output.history.restart()?;
            output.save(&simulation)?;
        }
    }

    let mut notices = Vec::new();
    let mut advance = || loop {
        let stepped = simulation.step().map(|record| record.is_some());
        for notice in simulation.take_notices() {
            observer.notice(&notice);
            notices.extend((notices.len() < MAX_NOTICES).then_some(notice));
        }
        if !stepped? {
            return Ok(());
        }
        output.save(&simulation)?;
        observer.stepped(simulation.record());
    };
    let outcome: Result<()> = advance();

    let summary = summary::outcome(&simulation, &output.history.rows, started.elapsed().as_secs_f64());
    let failure = outcome.as_ref().err().map(Error::to_string);
    let reported = summary::report(
        &simulation,
        request.title,
        failure.as_deref(),
        &notices,
        &summary,
        &output.history.rows,
    )
    .and_then(|page| {
        Ok(write_atomically(folder.join("report.html"), |file| file.write_all(page.as_bytes()))?)
    });
    outcome.and(reported).map(|()| summary)
}

impl Output {
    fn save(&mut self, simulation: &Simulation) -> Result<()> {
        let position = simulation.state.position;
        let is_wanted = match &simulation.model.problem.output.fields {
            Fields::Every(0) => false,
            Fields::Every(every) => position.steps.is_multiple_of(*every) || simulation.is_finished(),
            Fields::Times(times) => times.iter().any(|time| (time - position.time).abs() <= 1e-13 * time),
        };
        if is_wanted {
            simulation.with_fields(|file| self.fields.add(position.time, file))?;
        }
        self.history.add(simulation.record().values())?;
        self.checkpoint.write(&simulation.state, self.fields.times())
    }
}
