//! Chooses steps of second order by their error.

use poroform::Step;

use super::formulas::latest_end;
use crate::input::{Course, Time};

/// The estimate is that of a method of first order. With this bound on it, a history is within 1 %.
const DEFAULT_TOLERANCE: f64 = 1.6e-2;
/// A step aims at this share of the tolerance, or at the second if it gets a row. None of its error is then forgiven.
const AIM: f64 = 0.7;
const AIM_OF_ROWS: f64 = 0.95;
/// A step may be so much longer than planned, if that saves one before a stop.
const STRETCH: f64 = 1.15;
/// The most that a step grows: between rows, and if each gets a row.
const GROWTH_BETWEEN_ROWS: f64 = 100.0;
const GROWTH_OF_ROWS: f64 = 4.0;
/// The most that a rejected step shrinks.
const SHRINKAGE: f64 = 0.01;
/// A step this short, as a share of the time that it heads for, stands whatever its error.
const SHORTEST: f64 = 1e-10;
/// An error that never fades counts so many times, since those of several steps add up.
const KEPT: f64 = 2.0;
/// Times that differ by less than this share are the same.
const SAME_TIME: f64 = 1e-13;

pub(super) struct Control {
    time: Time,
    course: Course,
    /// The length to try next.
    pub planned: f64,
    pub errors_fade: bool,
    /// The last attempt with its error, if that was too large.
    rejected: Option<(Step, f64)>,
}

impl Control {
    pub fn new(time: Time, course: Course) -> Self {
        Self { time, course, planned: time.step(), errors_fade: true, rejected: None }
    }

    /// Whether a time is the `end`, or past it.
    pub fn has_reached(time: f64, end: f64) -> bool {
        time >= end * (1.0 - SAME_TIME)
    }

    /// The next step from `start`, on the way to a `goal`. The steps up to a stop are equal, and so share their
    /// preconditioner.
    pub fn propose(&self, number: usize, start: f64, goal: f64) -> Step {
        let stops = &self.course.stops;
        let next = stops.get(stops.partition_point(|&stop| Self::has_reached(start, stop)));
        let stop = next.copied().filter(|&stop| !Self::has_reached(stop, goal)).unwrap_or(goal);
        let longest = if self.time.has_rows() { f64::INFINITY } else { self.time.longest_step() };
        let size = (STRETCH * self.planned).min(longest * (1.0 + 1e-9));
        let count = ((stop - start) / size).ceil();
        let end = if count <= 1.0 { stop } else { start + (stop - start) / count };
        // Without rows, no step is longer than was asked for.
        let end = if self.time.has_rows() || count <= 2.0 { end } else { start + self.planned.min(longest) };
        Step::new(number, start, latest_end(&self.course.formulas, [start, end], goal))
    }

    /// The share of an error that is still there at the next row. What diffuses forgets the first steps after a jump
    /// in its data, and what does not has made only that share of its change.
    fn lasting_share(&self, end: f64, goal: f64) -> f64 {
        if !self.errors_fade {
            return KEPT;
        }
        let jump = self.jump_before(end);
        if self.time.has_rows() { ((end - jump) / (goal - jump)).min(1.0) } else { 1.0 }
    }

    fn jump_before(&self, time: f64) -> f64 {
        let jumps = &self.course.jumps;
        jumps[jumps.partition_point(|&jump| !Self::has_reached(jump, time)).max(1) - 1]
    }

    /// By how much the error of a like step after this one is lower, since diffusion slows down after a jump.
    fn slowing(&self, step: Step) -> f64 {
        let elapsed = step.end - self.jump_before(step.end);
        (elapsed / (elapsed - step.size / 2.0)).clamp(1.0, 2.0)
    }

    /// Whether a step with some relative `error` stands. It plans the next attempt either way.
    pub fn judge(&mut self, step: Step, error: f64, goal: f64) -> bool {
        if error == f64::INFINITY && step.size > SHORTEST * goal {
            self.cut(step);
            return false;
        }
        let share = self.lasting_share(step.end, goal);
        let excess = share * error / self.time.tolerance().unwrap_or(DEFAULT_TOLERANCE);
        let earlier = self.rejected.take().filter(|(earlier, _)| earlier.start == step.start);
        if excess > 1.0 && step.size > SHORTEST * goal {
            self.planned =
                step.size * (AIM / excess).powf(1.0 / self.order(step, excess, earlier)).max(SHRINKAGE);
            self.rejected = Some((step, excess));
            return false;
        }
        let growth = match self.time.growth() {
            _ if self.time.has_rows() => GROWTH_BETWEEN_ROWS,
            1.0 => GROWTH_OF_ROWS,
            given => given,
        };
        let aim = if self.time.has_rows() { AIM } else { AIM_OF_ROWS * self.slowing(step) };
        let mut ideal = step.size * (aim / excess).sqrt().min(growth);
        ideal *= (share / self.lasting_share(step.end + ideal, goal).max(share)).cbrt();
        // A step that a stop has shortened says little of a longer one.
        let was_shortened = step.size < self.planned / 2.0 && ideal > step.size;
        self.planned = if was_shortened { ideal.max(self.planned) } else { ideal.max(SHORTEST * goal) };
        true
    }

    /// The power of a step's length with which its error falls. That is 2, but far less after a jump in the data.
    fn order(&self, step: Step, excess: f64, earlier: Option<(Step, f64)>) -> f64 {
        let least = if self.time.has_rows() && self.errors_fade { 1.0 } else { 0.25 };
        let follows_jump = self.course.jumps.binary_search_by(|jump| jump.total_cmp(&step.start)).is_ok();
        match earlier {
            Some((longer, its_excess)) => {
                ((its_excess / excess).ln() / (longer.size / step.size).ln()).clamp(least, 2.5)
            }
            None if follows_jump => least + 0.25,
            None => 2.0,
        }
    }

    /// Plans a shorter attempt after one that has failed.
    pub fn cut(&mut self, step: Step) {
        self.planned = step.size / 4.0;
        self.rejected = None;
    }
}
