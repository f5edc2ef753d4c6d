//! The steps that a case asks for.

use super::reader::Reader;
use crate::case::Result;
use crate::keys::common::trailing::{END, FIXED, GROWTH, MAX_STEP, START, STEP, TOLERANCE};
use crate::keys::{Key, Range};
use crate::values::words::figure;

/// The most time steps in a run.
pub(crate) const MAX_STEPS: usize = 10_000_000;

/// A run that is given no step has at least so many rows.
const FEWEST_ROWS: f64 = 5.0;

/// The table `[time]`, in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Time {
    step: f64,
    end: f64,
    growth: f64,
    /// Whether error control may make steps longer than the first.
    may_grow: bool,
    max_step: Option<f64>,
    tolerance: Option<f64>,
    has_step: bool,
    is_fixed: bool,
}

impl Time {
    pub(super) fn read(reader: &Reader) -> Result<Self> {
        let optional = |key: &Key| reader.find(key).map(|_| reader.number(key, 0)).transpose();
        reader.find(&START).map(|start| start.moment()).transpose()?;
        refuse_fixed_with_tolerance(reader)?;
        let growth = optional(&GROWTH)?;
        let is_fixed = reader.find(&FIXED).map(|fixed| fixed.flag()).transpose()? == Some(true);
        let step = if is_fixed { Some(reader.number(&STEP, 0)?) } else { optional(&STEP)? };
        let end = reader.require(&END)?.time(Range::POSITIVE)?;
        let max_step = optional(&MAX_STEP)?;
        let mut time = Self {
            step: step.unwrap_or((end / FEWEST_ROWS).min(max_step.unwrap_or(end))),
            end,
            has_step: step.is_some(),
            is_fixed,
            growth: growth.unwrap_or(1.0),
            may_grow: growth != Some(1.0),
            max_step,
            tolerance: optional(&TOLERANCE)?,
        };
        if let Some(limit) = time.max_step.filter(|&limit| limit < time.step) {
            reader.root.notify(format!("time.step is shortened to time.max_step, {} s", figure(limit)));
            time.step = limit;
        }
        let count = time.fewest_steps();
        if count > MAX_STEPS as f64 + 0.5 {
            let count = figure(count.ceil());
            let cause = format!("the run needs {count} steps, past the step limit MAX_STEPS = {MAX_STEPS}");
            let remedy = "lengthen the steps, or let them grow with time.growth and time.max_step";
            let error = reader.require(if time.has_step { &STEP } else { &MAX_STEP })?.error(cause, remedy);
            return Err(error.note(&reader.require(&END)?.origin(), "the run ends here"));
        }
        Ok(time)
    }

    /// The first step: no longer than `max_step`, but perhaps longer than the run.
    pub fn step(&self) -> f64 {
        self.step
    }

    /// The end of the run.
    pub fn end(&self) -> f64 {
        self.end
    }

    /// The factor by which steps grow, which is at least 1.
    pub fn growth(&self) -> f64 {
        self.growth
    }

    /// The longest step, if the case gives one.
    pub fn max_step(&self) -> Option<f64> {
        self.max_step
    }

    /// The relative error that a step may have, if steps are chosen by their error.
    pub fn tolerance(&self) -> Option<f64> {
        self.tolerance
    }

    /// Whether the case asks for exactly the given steps, by backward Euler.
    pub fn is_fixed(&self) -> bool {
        self.is_fixed
    }

    /// Whether the case says where rows fall. Otherwise each step that error control chooses gets one.
    pub(crate) fn has_rows(&self) -> bool {
        self.has_step && self.tolerance.is_none()
    }

    pub(crate) fn has_step(&self) -> bool {
        self.has_step
    }

    pub(crate) fn longest_step(&self) -> f64 {
        if self.may_grow && self.has_step { self.max_step.unwrap_or(f64::INFINITY) } else { self.step }
    }

    fn fewest_steps(&self) -> f64 {
        let longest = self.longest_step();
        if !self.has_rows() {
            return self.end / longest;
        } else if self.growth == 1.0 {
            return self.end / self.step;
        }
        // Steps grow as a geometric series until they reach the limit or the end.
        let growing = ((longest - self.step) / (self.growth - 1.0)).min(self.end);
        let last = self.step + growing * (self.growth - 1.0);
        (last.min(f64::MAX).ln() - self.step.ln()) / self.growth.ln() + (self.end - growing) / longest
    }

    /// The ends of the steps, if none is cut or chosen by its error.
    #[doc(hidden)]
    pub fn planned(self) -> impl Iterator<Item = f64> {
        let next = move |&(time, step): &(f64, f64)| {
            let step = (step * self.growth).min(self.max_step.unwrap_or(f64::INFINITY));
            (time < self.end).then_some((time + step, step))
        };
        let ends = std::iter::successors(Some((self.step, self.step)), next);
        ends.map(move |(time, _)| time.min(self.end)).take(MAX_STEPS)
    }
}

fn refuse_fixed_with_tolerance(reader: &Reader) -> Result<()> {
    let (Some(fixed), Some(tolerance)) = (reader.find(&FIXED), reader.find(&TOLERANCE)) else {
        return Ok(());
    };
    if !fixed.flag()? {
        return Ok(());
    }
    let cause = "fixed steps contradict `time.tolerance`, which chooses steps by their error";
    let error = fixed.error(cause, "keep one of them; `--set KEY=none` removes a key");
    Err(error.note(&tolerance.origin(), "the tolerance is here"))
}
