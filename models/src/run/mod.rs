//! Runs a case into a folder of results, such that it can be killed at any moment and resumed.
//!
//! Each step writes its fields, then its row of the history, then the checkpoint. The checkpoint says
//! what is finished, and a resumed run drops whatever lies beyond it.

mod checkpoint;
mod history;
mod page;
pub(crate) mod summary;

use std::path::Path;
use std::time::Instant;

use poroform::io::{Pvd, write_atomically};
use poroform::{Communicator, ErrorKind, TimePosition};

use crate::activity::Activity;
use crate::biot::model::{Model, Plan};
use crate::biot::{self, Record, Simulation};
use crate::case::Case;
use crate::error::{Error, Result, agree};
use crate::problem::{Fields, Problem};
use checkpoint::{Checkpoint, Identity};
use history::History;
use page::Page;
use summary::Pairs;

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
    fn started(&mut self, sizes: &Pairs, end: f64, activity: Activity);
    fn notice(&mut self, notice: &str);
    /// Also called for the state that the run starts from.
    fn stepped(&mut self, record: &Record);
    /// Only the report remains to be written.
    fn solved(&mut self);
}

struct Output {
    /// Only rank 0 has it.
    history: Option<History>,
    fields: Pvd,
    checkpoint: Checkpoint,
}

/// Runs to the end, and returns a summary. Nothing in the folder changes before the input has proved valid.
pub(crate) fn run(case: &Case, request: &Request, observer: &mut dyn Observer) -> Result<Pairs> {
    let started = Instant::now();
    let folder = request.folder;
    let problem = Problem::new(case)?;
    if folder.exists() && !folder.is_dir() {
        return Err(Error::new(
            ErrorKind::InvalidInput,
            format!("--out {} is a file, not a folder", folder.display()),
        ));
    }
    let ranks = request.ranks;
    let is_first = request.ranks.rank() == 0;
    let plan = Plan::new(&problem, ranks)?;
    let kind = biot::solver::choose(
        &problem,
        plan.forms.spaces().iter().map(|space| space.unknown_count()).sum(),
        ranks,
    )?;
    let sizes = summary::sizes(&problem, &plan, kind);
    let identity = Identity::new(&problem, &plan);
    let whole = is_first.then(|| problem.mesh.clone());
    let model = Model::new(problem, plan)?;
    let problem = &model.problem;
    let checkpoint = Checkpoint::new(folder, identity, &model)?;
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
    let open = || {
        std::fs::create_dir_all(folder)
            .map_err(|cause| history::failure(folder, cause))
            .and_then(|()| History::open(folder, &biot::columns(problem)))
    };
    let history = agree(ranks, is_first.then(open).transpose())?;
    observer.started(&sizes, problem.time.end, model.activity.clone());

    let (state, field_times) =
        stored.map_or((None, Vec::new()), |stored| (Some(stored.state), stored.field_times));
    let mut simulation = Simulation::start(model, state)?;
    let mut output =
        Output { history, fields: Pvd::resuming(folder.join("fields.pvd"), field_times), checkpoint };
    // Earlier results go only once every rank has come this far.
    agree(ranks, Ok(()))?;
    agree(ranks, output.clear_beyond(position))?;
    match position {
        Some(position) => {
            observer.notice(&format!("resuming after step {}, at t = {} s", position.steps, position.time))
        }
        None => output.save(&simulation)?,
    }

    observer.stepped(simulation.record());

    let mut notices = Vec::new();
    let mut advance = || loop {
        let stepped = agree(ranks, simulation.step().map(|record| record.is_some()));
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
    let outcome = agree(ranks, advance());
    observer.solved();

    let collected = page::collect(&simulation)?;
    let rows = output.history.as_ref().map_or(&[][..], |history| &history.rows);
    let summary = summary::outcome(&simulation, rows, started.elapsed().as_secs_f64());
    let failure = outcome.as_ref().err().map(Error::to_string);
    let page = Page {
        title: request.title,
        failure: failure.as_deref(),
        notices: &notices,
        summary: &summary,
        sizes: &sizes,
        rows,
    };
    let write = |whole| {
        write_atomically(folder.join("report.html"), |file| {
            file.write_all(page.html(&simulation, &whole, &collected).as_bytes())
        })
    };
    let reported = whole.map_or(Ok(()), write);
    outcome.and(reported.map_err(Error::from)).map(|()| summary)
}

impl Output {
    /// Drops what the folder holds beyond a position, or all earlier results if there is none.
    fn clear_beyond(&mut self, position: Option<TimePosition>) -> Result<()> {
        let Some(history) = &mut self.history else { return Ok(()) };
        match position {
            Some(position) => history.resume(position.steps + 1, position.time)?,
            None => self.checkpoint.remove().and_then(|()| history.restart())?,
        }
        Ok(self.fields.prune()?)
    }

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
        self.history.as_mut().map_or(Ok(()), |history| history.add(simulation.record().values()))?;
        self.checkpoint.write(&simulation.state, self.fields.times())
    }
}
