//! A model in progress: its steps, their control, and its rows.

mod control;
mod doubts;
mod estimate;
mod formulas;
mod matching;
mod record;
mod stepper;
mod storing;

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use poroform::{Communicator, ErrorKind, Step, TimeLoop, TimePosition};

pub use record::Record;

use crate::case::Case;
use crate::checkpoint::{Checkpoint, Places, refusal};
use crate::error::{Error, Result};
use crate::input::{Input, MAX_STEPS, Pairs, Probe, Setup};
use crate::model::{Fields, Model, Row};
use crate::values::words::figure;
use control::Control;
use doubts::Doubts;
use matching::{input_for, read_checkpoint};
use stepper::Stepper;

const SUPPORT_ADVICE: &str = "the equations have no single solution, whatever the step. Check the supports and \
    the other boundary conditions: each piece of the mesh must be held against sliding and turning, and a field with \
    no storage needs a given value somewhere";

/// Under control a step that fails is cut to a quarter, at most so many times in a row.
const MAX_CUTS: usize = 8;

/// A case of a [`Model`] in progress. It writes no files unless asked.
///
/// On several ranks, all must make the same calls.
pub struct Simulation<M> {
    stepper: Stepper<M>,
    pub(crate) setup: Setup,
    /// The rows, unless each step gets one. Without control they are the steps too.
    clock: TimeLoop,
    control: Option<Control>,
    pub(crate) position: TimePosition,
    may_cut: bool,
    record: Record,
    notices: Vec<String>,
    doubts: Doubts,
    /// Of each section in a checkpoint, once one has been read or written.
    places: Option<HashMap<String, Arc<Places>>>,
}

impl<M: Model> Simulation<M> {
    /// Checks a case, and computes its initial state, on this process alone.
    pub fn new(case: &Case) -> Result<Self> {
        Self::on_ranks(case, Communicator::ALONE)
    }

    /// Checks a case, and computes its initial state, with the mesh divided among some ranks.
    pub fn on_ranks(case: &Case, ranks: Communicator) -> Result<Self> {
        let started = Self::prepare(case, ranks, None).and_then(|(mut simulation, _)| {
            simulation.start()?;
            Ok(simulation)
        });
        Error::agree(ranks, started)
    }

    /// Goes on from a file that [`save`](Self::save) wrote, or from the `checkpoint.bin` of a run. A case with other
    /// physics is refused.
    pub fn restore(case: &Case, path: impl AsRef<Path>) -> Result<Self> {
        Self::restore_on_ranks(case, path, Communicator::ALONE)
    }

    /// Goes on from a checkpoint, as [`restore`](Self::restore) does, with the mesh divided among some ranks.
    /// They need not be as many as when it was saved.
    pub fn restore_on_ranks(case: &Case, path: impl AsRef<Path>, ranks: Communicator) -> Result<Self> {
        let path = path.as_ref();
        let restored = Self::prepare(case, ranks, Some(path)).and_then(|(mut simulation, checkpoint)| {
            let checkpoint =
                checkpoint.ok_or_else(|| refusal(path, "there is no such file", "check the path"))?;
            simulation.resume(&checkpoint, path)?;
            Ok(simulation)
        });
        Error::agree(ranks, restored)
    }

    /// Makes all checks, also of the checkpoint at a path if there is one. The result is still to start or resume.
    pub(crate) fn prepare(
        case: &Case,
        ranks: Communicator,
        path: Option<&Path>,
    ) -> Result<(Self, Option<Checkpoint>)> {
        if !case.schema.own_keys().iter().map(|key| key.path).eq(M::KEYS.iter().map(|key| key.path)) {
            let message = format!("the case was not made with the keys of `{}`", M::NAME);
            return Err(Error::new(ErrorKind::InvalidInput, message));
        }
        let mut input = Input::new(case, ranks)?;
        if let Some(path) = path {
            input = input_for::<M>(path, input)?;
        }
        let model = M::new(&input)?;
        let mut setup = input.setup(M::IS_SECOND_ORDER)?;
        let checkpoint =
            path.map(|path| read_checkpoint::<M>(path, &input, &mut setup)).transpose()?.flatten();
        let simulation = Self {
            stepper: Stepper::new(model, setup.time.tolerance().is_some())?,
            doubts: Doubts::new(std::mem::take(&mut setup.formula_flows), &setup.time, M::IS_SECOND_ORDER),
            control: setup.course.take().map(|course| Control::new(setup.time, course)),
            position: setup.clock.clone().accept(),
            clock: setup.clock.clone(),
            notices: std::mem::take(&mut setup.notices),
            setup,
            may_cut: true,
            record: Record::default(),
            places: None,
        };
        Ok((simulation, checkpoint))
    }

    pub(crate) fn start(&mut self) -> Result<()> {
        self.stepper.start()?;
        self.record = Record::new(self.row()?)?;
        Ok(())
    }

    pub(crate) fn resume(&mut self, checkpoint: &Checkpoint, path: &Path) -> Result<()> {
        self.load(checkpoint, path)?;
        self.position = checkpoint.progress.position;
        self.clock = self.clock.clone().resuming(self.position);
        if checkpoint.is_mesh_reshaped {
            self.stepper.model.carried_over(self.position)?;
        }
        self.stepper.model.restored(self.position)?;
        self.record = Record::new(self.row()?)?;
        Ok(())
    }

    /// Makes a step that does not converge an error at once, instead of being cut and tried again.
    #[must_use]
    pub fn without_cutting(self) -> Self {
        Self { may_cut: false, ..self }
    }

    /// The model, in its present state.
    pub fn model(&self) -> &M {
        &self.stepper.model
    }

    /// The model, to change between steps. A checkpoint keeps only what is in its [`State`](crate::State).
    pub fn model_mut(&mut self) -> &mut M {
        &mut self.stepper.model
    }

    /// The history's row for the present state.
    pub fn record(&self) -> &Record {
        &self.record
    }

    /// Whether the end time has been reached.
    pub fn is_finished(&self) -> bool {
        Control::has_reached(self.position.time, self.setup.time.end())
    }

    /// What a user should know that has come up since the last call, such as a step that was cut.
    pub fn take_notices(&mut self) -> Vec<String> {
        self.notices.extend(self.stepper.model.take_notices());
        std::mem::take(&mut self.notices)
    }

    /// Goes on to the next row of the history and gives it, or `None` at the end. After a failure, the state is still
    /// that of the last row.
    pub fn step(&mut self) -> Result<Option<&Record>> {
        if self.is_finished() {
            return Ok(None);
        } else if self.position.steps >= MAX_STEPS {
            return Err(too_many_steps());
        }
        let accepted = match self.control.take() {
            Some(mut control) => {
                let row = self.reach_next_row(&mut control);
                self.control = Some(control);
                row
            }
            None => self.attempt_until_accepted().inspect(|_| self.position = self.clock.accept()),
        };
        if accepted.is_err() {
            self.clock = self.clock.clone().resuming(self.position);
        }
        let Some(step) = accepted? else { return Ok(None) };
        self.stepper.accept(step)?;
        let changed =
            || Error::new(ErrorKind::InvalidInput, "the model's rows do not all have the same columns");
        self.record = self.record.next(self.row()?).ok_or_else(changed)?;
        let is_last = self.is_finished();
        self.notices.extend(self.doubts.of_step(step, &self.record, is_last));
        Ok(Some(&self.record))
    }

    /// Takes as many steps as accuracy needs, and gives them as one.
    fn reach_next_row(&mut self, control: &mut Control) -> Result<Option<Step>> {
        let TimePosition { steps, time: start, planned, .. } = self.position;
        control.planned = if self.stepper.next_size > 0.0 { self.stepper.next_size } else { planned };
        if !self.setup.time.has_rows() {
            let step = self.controlled_step(control, start, self.setup.time.end())?;
            self.position.steps = steps + 1;
            self.position.time = step.end;
            self.stepper.next_size = control.planned;
            return Ok(Some(step));
        }
        let Some(row) = self.clock.next() else { return Ok(None) };
        let snapshot = self.stepper.snapshot();
        let mut time = start;
        for count in 0.. {
            let step = if count < MAX_STEPS {
                self.controlled_step(control, time, row.end)
            } else {
                Err(too_many_steps())
            };
            match step {
                Ok(step) if Control::has_reached(step.end, row.end) => break,
                Ok(step) => time = step.end,
                Err(failure) => return self.stepper.put_back(snapshot, self.position).and(Err(failure)),
            }
        }
        self.position = self.clock.accept();
        self.stepper.next_size = control.planned;
        Ok(Some(row))
    }

    /// Tries steps from `start` towards a `goal`, until one stands.
    fn controlled_step(&mut self, control: &mut Control, start: f64, goal: f64) -> Result<Step> {
        let mut position = self.position;
        position.time = start;
        let mut cuts = 0;
        loop {
            let step = control.propose(position.steps + 1, start, goal);
            let outcome = self.stepper.attempt(step, self.setup.mesh.communicator());
            control.errors_fade = self.stepper.model.forgets_errors();
            if outcome.as_ref().is_ok_and(|error| control.judge(step, error.unwrap_or(0.0), goal)) {
                return Ok(step);
            }
            self.stepper.take_back(position)?;
            let Err(failure) = outcome else { continue };
            cuts += 1;
            match failure.kind() {
                ErrorKind::NotConverged | ErrorKind::Singular if self.may_cut && cuts <= MAX_CUTS => {
                    control.cut(step)
                }
                ErrorKind::Singular => {
                    return Err(advised(ErrorKind::Singular, step, &failure, SUPPORT_ADVICE));
                }
                ErrorKind::NotConverged => {
                    return Err(advised(ErrorKind::NotConverged, step, &failure, M::ADVICE));
                }
                _ => return Err(failure),
            }
        }
    }

    fn attempt_until_accepted(&mut self) -> Result<Option<Step>> {
        while let Some(step) = self.clock.next() {
            let outcome = self.stepper.attempt(step, self.setup.mesh.communicator());
            if outcome.as_ref().is_ok_and(|&error| self.is_accurate(step, error)) {
                return Ok(Some(step));
            }
            self.stepper.take_back(self.position)?;
            outcome.map(drop).or_else(|failure| self.cut(step, failure))?;
        }
        Ok(None)
    }

    /// The first step has nothing to be compared with, and keeps the user's size.
    fn is_accurate(&mut self, step: Step, error: Option<f64>) -> bool {
        match error.zip(self.setup.time.tolerance()) {
            Some((error, tolerance)) if step.number > 1 => self.clock.judge(error / tolerance),
            _ => true,
        }
    }

    /// Shortens a step that has failed, if that may help.
    fn cut(&mut self, step: Step, failure: Error) -> Result<()> {
        if !matches!(failure.kind(), ErrorKind::NotConverged | ErrorKind::Singular) {
            return Err(failure);
        }
        if failure.kind() == ErrorKind::Singular && self.is_singular_when_short()? {
            return Err(advised(ErrorKind::Singular, step, &failure, SUPPORT_ADVICE));
        }
        if !self.may_cut || self.clock.cut().is_err() {
            return Err(advised(ErrorKind::NotConverged, step, &failure, M::ADVICE));
        }
        self.notices.push(format!(
            "{}; cutting it to {} s",
            of_step(step, &failure),
            figure(step.size / 4.0)
        ));
        Ok(())
    }

    /// Whether the shortest step that cuts could reach is singular too. A shorter step does cure a matrix that was
    /// spoilt by a wild iterate, or whose storage was lost in round-off.
    fn is_singular_when_short(&mut self) -> Result<bool> {
        let mut clock = self.clock.clone();
        let Some(shortest) = std::iter::from_fn(|| clock.cut().ok().and_then(|()| clock.next())).last()
        else {
            return Ok(true);
        };
        let outcome = self.stepper.attempt(shortest, self.setup.mesh.communicator());
        self.stepper.take_back(self.position)?;
        Ok(outcome.is_err_and(|failure| failure.kind() == ErrorKind::Singular))
    }

    fn row(&self) -> Result<Row<'_>> {
        self.row_at(&self.setup.probes)
    }

    pub(crate) fn row_at<'a>(&self, probes: &'a [Probe]) -> Result<Row<'a>> {
        let mut row = Row::new(self.position.time, probes, self.setup.mesh.communicator());
        self.model().row(&mut row)?;
        Ok(row)
    }

    pub(crate) fn fields(&self) -> Result<Fields> {
        let mut fields = Fields::default();
        self.model().fields(&mut fields)?;
        Ok(fields)
    }

    pub(crate) fn sizes(&mut self) -> Pairs {
        [vec![self.setup.mesh_line.clone()], self.stepper.model.sizes()].concat()
    }

    /// Writes all fields to a `.vtu` file.
    pub fn write_fields(&self, path: impl AsRef<Path>) -> Result<()> {
        self.protect_inputs(path.as_ref())?;
        Ok(self.fields()?.vtu(&self.setup.mesh).write(path)?)
    }

    /// Writes the state to a file, for [`restore`](Self::restore).
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.protect_inputs(path.as_ref())?;
        let written = self.write_checkpoint(path.as_ref(), 0, &[]);
        Error::agree(self.setup.mesh.communicator(), written)
    }

    fn protect_inputs(&self, written: &Path) -> Result<()> {
        Error::agree(
            self.setup.mesh.communicator(),
            self.setup.files.protect([written], "choose another name"),
        )
    }
}

fn of_step(step: Step, failure: &Error) -> String {
    format!("the step of {} s from t = {} s failed: {failure}", figure(step.size), figure(step.start))
}

fn advised(kind: ErrorKind, step: Step, failure: &Error, advice: &str) -> Error {
    Error::new(kind, format!("{}\n  help: {advice}", of_step(step, failure)))
}

fn too_many_steps() -> Error {
    Error::new(
        ErrorKind::NotConverged,
        format!("the run has reached the limit of {MAX_STEPS} steps; raise time.tolerance"),
    )
}

impl<M> std::fmt::Debug for Simulation<M> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Simulation at t = {} s", self.position.time)
    }
}
