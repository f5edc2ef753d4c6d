//! Tries steps of a model, and takes them back.

use poroform::{Communicator, ErrorKind, Step, TimePosition};

use super::estimate::Estimate;
use crate::error::{Error, Result};
use crate::model::{Model, State};

pub(super) struct Stepper<M> {
    pub model: M,
    /// Only under error control, and only if the model has none of its own.
    estimate: Option<Estimate>,
    /// The values of each section before the step on trial.
    backup: Vec<Vec<f64>>,
    /// The length that control of the second order would try next, or zero.
    pub next_size: f64,
}

impl<M: Model> Stepper<M> {
    pub fn new(mut model: M, has_tolerance: bool) -> Result<Self> {
        let state = model.state();
        let estimate = (has_tolerance && !M::HAS_STEP_ERROR).then(|| Estimate::new(&state));
        state.check(estimate.is_some())?;
        Ok(Self { estimate, model, backup: Vec::new(), next_size: 0.0 })
    }

    pub fn start(&mut self) -> Result<()> {
        self.model.start()?;
        self.require_finite(ErrorKind::InvalidInput, "at t = 0")
    }

    /// Collective.
    fn require_finite(&mut self, kind: ErrorKind, when: &str) -> Result<()> {
        let state = self.model.state();
        let ranks = state.sections.iter().find_map(|section| section.contents.space());
        let ranks = ranks.map_or(Communicator::ALONE, |space| space.mesh().communicator());
        let failure =
            state.not_finite().map(|name| Error::new(kind, format!("`{name}` is not finite {when}")));
        Error::agree(ranks, failure.map_or(Ok(()), Err))
    }

    /// The model's sections, and then those of step control.
    pub fn state(&mut self) -> State<'_> {
        let mut state = self.model.state();
        if M::IS_SECOND_ORDER {
            state = state.number("step control: next step", &mut self.next_size).optional();
        }
        match &mut self.estimate {
            Some(estimate) => estimate.extend(state),
            None => state,
        }
    }

    /// Takes a step, and gives its relative error if that is known.
    pub fn attempt(&mut self, step: Step, ranks: Communicator) -> Result<Option<f64>> {
        self.backup = self.snapshot();
        Error::agree(ranks, self.model.step(step))?;
        self.require_finite(ErrorKind::NotConverged, "after it")?;
        Ok(match &mut self.estimate {
            Some(estimate) => Some(estimate.advance(&self.backup, &self.model.state(), step.size)),
            None => M::HAS_STEP_ERROR.then(|| self.model.step_error()),
        })
    }

    /// Returns to the position before the last attempt.
    pub fn take_back(&mut self, position: TimePosition) -> Result<()> {
        let backup = std::mem::take(&mut self.backup);
        self.put_back(backup, position)
    }

    /// The values of each section.
    pub fn snapshot(&mut self) -> Vec<Vec<f64>> {
        self.state().snapshot()
    }

    /// Returns to the position of a snapshot.
    pub fn put_back(&mut self, snapshot: Vec<Vec<f64>>, position: TimePosition) -> Result<()> {
        self.state().put_back(snapshot);
        self.model.restored(position)
    }

    pub fn accept(&mut self, step: Step) -> Result<()> {
        self.backup.clear();
        self.model.accepted(step)
    }
}
