//! The time loop: fixed, growing or error-controlled steps that land on given times.

use crate::{Error, ErrorKind, Result};

/// A step that ends this near a stop, as a fraction of its length, is taken to end on it.
const SLACK: f64 = 1e-7;
/// A failed step is cut to a quarter, and at most this many times in a row.
const MAX_CUTS: i32 = 6;

/// Gives the steps from time zero to the end. Asking for the next one accepts the last.
///
/// ```
/// let ends: Vec<f64> = poroform::TimeLoop::new(0.4, 1.0)?.map(|step| step.end).collect();
/// assert_eq!(ends, [0.4, 0.8, 1.0]);
/// # Ok::<(), poroform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TimeLoop {
    first: f64,
    growth: f64,
    max_step: f64,
    /// In order, with the end last.
    stops: Vec<f64>,
    position: TimePosition,
    anchor: Anchor,
    current: Option<Step>,
    /// The length that an error estimate asked of the next step.
    advised: Option<f64>,
}

/// One step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// Counting from 1.
    pub number: usize,
    /// The old time.
    pub start: f64,
    /// The new time.
    pub end: f64,
    /// The length. Steps that are meant to be equal have exactly the same one.
    pub size: f64,
}

impl Step {
    /// A step that a loop of your own has chosen.
    pub fn new(number: usize, start: f64, end: f64) -> Self {
        Self { number, start, end, size: end - start }
    }
}

/// All that a [`TimeLoop`] remembers between steps, for a checkpoint.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TimePosition {
    /// The number of accepted steps.
    pub steps: usize,
    /// The end of the last.
    pub time: f64,
    /// The length of the next step, unless a stop or a cut shortens it.
    pub planned: f64,
    /// While a failed step is made up in parts, the length of the next part and the end of the whole.
    pub cut: Option<(f64, f64)>,
}

/// Equal steps are counted from a time, and not added up, so that they do not drift.
#[derive(Clone, Copy, Debug)]
struct Anchor {
    time: f64,
    steps: f64,
}

impl Anchor {
    fn at(time: f64) -> Self {
        Self { time, steps: 0.0 }
    }

    fn end_of_next(self, size: f64) -> f64 {
        self.time + (self.steps + 1.0) * size
    }
}

impl TimeLoop {
    /// Steps of one length, the last shortened to land on `end`.
    pub fn new(step: f64, end: f64) -> Result<Self> {
        if !(step > 0.0 && step.is_finite() && end >= 0.0 && end.is_finite()) {
            return Err(Error::invalid(format!(
                "the time step, {step}, must be positive and the end, {end}, finite and not negative"
            )));
        }
        let position = TimePosition { planned: step, ..Default::default() };
        Ok(Self {
            first: step,
            growth: 1.0,
            max_step: f64::INFINITY,
            stops: vec![end],
            position,
            anchor: Anchor::at(0.0),
            current: None,
            advised: None,
        })
    }

    /// Makes each step longer than the last by a factor of at least one, up to `max_step`.
    #[must_use]
    pub fn growing(self, factor: f64, max_step: f64) -> Self {
        Self { growth: factor.max(1.0), max_step: max_step.max(self.first), ..self }
    }

    /// Shortens steps so that they end on these times too.
    #[must_use]
    pub fn landing_on(mut self, times: impl IntoIterator<Item = f64>) -> Self {
        let end = self.end();
        self.stops.extend(times.into_iter().filter(|&time| time > 0.0 && time < end));
        self.stops.sort_by(f64::total_cmp);
        self
    }

    /// Goes on from a stored position.
    #[must_use]
    pub fn resuming(self, position: TimePosition) -> Self {
        Self { position, anchor: Anchor::at(position.time), current: None, advised: None, ..self }
    }

    /// The end of the last step.
    pub fn end(&self) -> f64 {
        self.stops[self.stops.len() - 1]
    }

    /// Accepts the current step, if there is one, and says where the loop stands.
    pub fn accept(&mut self) -> TimePosition {
        let Some(step) = self.current.take() else { return self.position };
        let TimePosition { planned, cut, .. } = self.position;
        let cut = cut.filter(|&(_, end)| step.end < end).map(|(size, end)| (2.0 * size, end));
        let next = if cut.is_some() {
            planned
        } else {
            self.advised.take().unwrap_or(planned * self.growth).min(self.max_step)
        };
        let counted = self.anchor.end_of_next(planned) == step.end && next == planned;
        self.anchor = if counted {
            Anchor { steps: self.anchor.steps + 1.0, ..self.anchor }
        } else {
            Anchor::at(step.end)
        };
        self.position = TimePosition { steps: step.number, time: step.end, planned: next, cut };
        self.position
    }

    /// Takes back a step that failed, to cover its time in shorter ones. Fails when cutting has not helped.
    pub fn cut(&mut self) -> Result<()> {
        let Some(step) = self.current.take() else { return Ok(()) };
        if step.size <= self.position.planned * 0.25f64.powi(MAX_CUTS) * (1.0 + SLACK)
            || step.size < 1e-12 * step.end
        {
            return Err(Error::new(
                ErrorKind::NotConverged,
                format!("the step from t = {} s failed even when cut to {:.3e} s", step.start, step.size),
            ));
        }
        self.position.cut = Some((step.size / 4.0, self.position.cut.map_or(step.end, |(_, end)| end)));
        Ok(())
    }

    /// Chooses the next length from the current step's error, as a multiple of the error allowed, for a
    /// method of first order. Returns false, and takes the step back, if the error is too large.
    ///
    /// Steps at most double, or grow by the factor of [`growing`](Self::growing) if that is above one. Its
    /// `max_step` keeps them from growing at all.
    pub fn judge(&mut self, error: f64) -> bool {
        let Some(step) = self.current else { return true };
        let ideal = step.size * (0.9 / error.sqrt()).max(0.2);
        // No step resolves a jump in the data, so a very short one is let across it.
        if error > 1.0 && step.size > 1e-6 * self.first.max(1e-3 * step.end) {
            self.position.planned = ideal;
            self.position.cut = None;
            self.current = None;
            self.anchor = Anchor::at(step.start);
            return false;
        }
        let planned = self.position.planned;
        let growth = if self.growth > 1.0 { self.growth } else { 2.0 };
        // A small gain is not worth a new matrix.
        let keep = error > 1.0 || (0.9 * planned..1.25 * planned).contains(&ideal);
        self.advised = Some(if keep { planned } else { ideal.min(planned * growth) });
        true
    }
}

impl Iterator for TimeLoop {
    type Item = Step;

    fn next(&mut self) -> Option<Step> {
        let TimePosition { steps, time, planned, cut } = self.accept();
        let stop = *self.stops.get(self.stops.partition_point(|&stop| stop <= time * (1.0 + 1e-14)))?;
        let (size, end, stop) = match cut {
            Some((size, whole)) => (size, time + size, stop.min(whole)),
            None => (planned, self.anchor.end_of_next(planned), stop),
        };
        let (size, end) = match (end - stop) / size {
            beyond if beyond < -SLACK => (size, end),
            beyond if beyond <= SLACK => (size, stop),
            _ => (stop - time, stop),
        };
        self.current = Some(Step { number: steps + 1, start: time, end, size });
        self.current
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ends(clock: TimeLoop) -> Vec<f64> {
        clock.map(|step| step.end).collect()
    }

    #[test]
    fn equal_steps_stay_equal_and_do_not_drift() {
        let steps: Vec<_> = TimeLoop::new(0.1, 1e4).unwrap().collect();
        assert_eq!((steps.len(), steps[99_999].end), (100_000, 1e4));
        assert!(
            steps.iter().all(|step| step.size == 0.1 && (step.end / step.number as f64 - 0.1).abs() < 1e-16)
        );
    }

    #[test]
    fn steps_grow_to_their_limit_and_land() {
        assert_eq!(ends(TimeLoop::new(1.0, 17.0).unwrap().growing(2.0, 5.0)), [1.0, 3.0, 7.0, 12.0, 17.0]);
        assert_eq!(
            ends(TimeLoop::new(2.0, 6.0).unwrap().landing_on([0.0, 2.0, 2.5, 9.0])),
            [2.0, 2.5, 4.5, 6.0]
        );
    }

    #[test]
    fn a_cut_step_is_made_up_and_cutting_ends() {
        let mut clock = TimeLoop::new(8.0, 16.0).unwrap();
        clock.next();
        clock.cut().unwrap();
        assert_eq!(ends(clock.clone()), [2.0, 6.0, 8.0, 16.0]);
        assert_eq!(
            std::iter::from_fn(|| clock.next().and_then(|_| clock.cut().ok())).count(),
            MAX_CUTS as usize - 1
        );
    }

    #[test]
    fn a_resumed_loop_takes_the_same_steps() {
        let fresh = TimeLoop::new(0.5, 40.0).unwrap().growing(1.5, 6.0).landing_on([3.0]);
        let mut clock = fresh.clone();
        clock.nth(3);
        assert_eq!(ends(fresh.clone().resuming(clock.accept())), ends(fresh)[4..]);
    }

    #[test]
    fn judged_steps_settle_at_the_allowed_error() {
        let mut clock = TimeLoop::new(1.0, 10.0).unwrap();
        let mut last = 0.0;
        while let Some(step) = clock.next() {
            if clock.judge((step.size / 0.01).powi(2)) && step.end < 10.0 {
                assert!(step.size <= 0.01);
                last = step.size;
            }
        }
        assert!(last > 0.007);
    }
}
