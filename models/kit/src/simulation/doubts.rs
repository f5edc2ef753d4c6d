//! Notices of steps that do not do justice to their case. Each is given once.

use poroform::{Point, Step};

use super::Record;
use crate::case::Scalar;
use crate::input::Time;
use crate::values::words::{clip, figure, rounded};

/// A formula is integrated over a step from so many samples.
const SAMPLES: usize = 64;
/// Steps may miss or invent this share of a flow.
const FLOW_ERROR: f64 = 0.2;
/// The first step was too long if the second must be shorter by this factor.
const FIRST_STEP_EXCESS: f64 = 4.0;
/// After a sudden load that holds for a first step of any length. One within this share of the run does no harm.
const HARMLESS_FIRST_STEP: f64 = 1e-3;

pub(super) struct Doubts {
    flows: Vec<Delivery>,
    /// Under error control.
    first_step: Option<f64>,
    /// The longest first step that draws no notice.
    harmless_step: f64,
    watches_columns: bool,
}

/// What a flow that is a formula in time has brought at one point.
struct Delivery {
    flow: Scalar,
    point: Point,
    by_steps: f64,
    exact: f64,
    /// The integral of its size.
    scale: f64,
}

impl Delivery {
    fn add(&mut self, step: Step) {
        self.by_steps += step.size * self.flow.at(self.point, step.end);
        let part = step.size / SAMPLES as f64;
        for sample in 0..SAMPLES {
            let value = self.flow.at(self.point, step.start + (sample as f64 + 0.5) * part);
            self.exact += part * value;
            self.scale += part * value.abs();
        }
    }

    fn notice(&self) -> Option<String> {
        ((self.by_steps - self.exact).abs() > FLOW_ERROR * self.scale).then(|| {
            format!(
                "{} is a formula, which each step takes at its end, so it has added up to {} in place of {}; shorten \
                 the steps, or write it as a table",
                self.flow.origin().key(),
                rounded(self.by_steps, 3),
                rounded(self.exact, 3)
            )
        })
    }
}

impl Doubts {
    /// `flows` are the formulas in time that are flows, each with a point at which it holds.
    pub fn new(flows: Vec<(Scalar, Point)>, time: &Time, judges_first_step: bool) -> Self {
        let tolerance = time.tolerance().filter(|_| !judges_first_step);
        let harmless_step = tolerance.map_or(f64::INFINITY, |_| HARMLESS_FIRST_STEP * time.end());
        let delivery = |(flow, point)| Delivery { flow, point, by_steps: 0.0, exact: 0.0, scale: 0.0 };
        Self {
            flows: flows.into_iter().map(delivery).collect(),
            first_step: None,
            harmless_step,
            watches_columns: true,
        }
    }

    pub fn of_step(&mut self, step: Step, record: &Record, is_last: bool) -> Vec<String> {
        self.flows.iter_mut().for_each(|flow| flow.add(step));
        let mut notices = Vec::from_iter(self.of_columns(record));
        notices.extend(self.of_first_step(step, is_last));
        if is_last {
            notices.extend(self.flows.iter().filter_map(Delivery::notice));
        }
        notices
    }

    fn of_first_step(&mut self, step: Step, is_last: bool) -> Option<String> {
        if step.number == 1 && step.size > self.harmless_step {
            self.first_step = Some(step.size);
        }
        let first = self.first_step?;
        let is_doubtful = match step.number {
            1 => is_last,
            2 => first > FIRST_STEP_EXCESS * step.size && !is_last,
            _ => false,
        };
        is_doubtful.then(|| {
            format!(
                "time.tolerance cannot judge the first step, and {} s may be too long; shorten time.step",
                figure(first)
            )
        })
    }

    fn of_columns(&mut self, record: &Record) -> Option<String> {
        let column =
            record.values().iter().position(|value| value.is_nan()).filter(|_| self.watches_columns)?;
        self.watches_columns = false;
        Some(format!(
            "at t = {} s the column `{}` is not a number",
            figure(record.time()),
            clip(&record.columns()[column])
        ))
    }
}
