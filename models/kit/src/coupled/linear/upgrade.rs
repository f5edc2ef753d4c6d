//! Tells when a factorisation would repay itself over the rest of a run, from the iterations so far.
//!
//! Costs are in iterations of the present method. They come from counts and not from a clock, so runs repeat.

use poroform::{Convergence, Step};

use super::method::Method;
use crate::coupled::settings::{Linear, Settings};
use crate::input::Time;

/// For each dimension. Larger factors take several gigabytes.
const MAX_UNKNOWNS: [usize; 3] = [usize::MAX, 1_500_000, 200_000];
/// The rest of the run must repay the factorisation this many times, since the forecast is rough.
const MARGIN: f64 = 1.5;
/// Where the matrix changes, a slow start may pass. So this share of the cost must have been lost already.
const EVIDENCE: f64 = 0.5;
/// What an easy step takes.
const FEWEST_ITERATIONS: f64 = 7.0;

pub struct Upgrade {
    pub method: Method,
    setup: f64,
    /// What a solve would cost, in all and for each digit that it gains.
    per_solve: f64,
    per_digit: f64,
    /// What it would have saved since the last time that it was behind, and in this step alone.
    saved: f64,
    saved_in_step: f64,
    evidence: f64,
}

impl Upgrade {
    /// The method that may prove faster than `present`, if the user has left the choice to us.
    pub fn of(settings: &Settings, unknowns: usize, present: Method) -> Option<Self> {
        let dim = settings.dim;
        if settings.linear != Linear::Auto || unknowns >= MAX_UNKNOWNS[dim - 1] {
            return None;
        }
        let (setup, per_iteration) = costs(settings, unknowns as f64, present)?;
        let (method, iterations_per_digit, evidence) = match present {
            _ if settings.has_one_matrix => (Method::Direct, 0.0, 0.0),
            Method::Split => (Method::Direct, 1.0, EVIDENCE),
            _ => (Method::Split, 1.5, EVIDENCE),
        };
        Some(Self {
            method,
            setup,
            per_solve: 2.0 * per_iteration,
            per_digit: iterations_per_digit * per_iteration,
            saved: 0.0,
            saved_in_step: 0.0,
            evidence,
        })
    }

    /// Whether equal steps are so many that there is no need to wait and see.
    pub fn is_bound_to_repay(&self, time: Time) -> bool {
        (FEWEST_ITERATIONS - self.per_solve) * time.end() / time.step() > self.setup
    }

    pub fn record(&mut self, solve: Convergence) {
        let digits = -solve.reduction.clamp(1e-16, 1.0).log10();
        self.saved_in_step += solve.iterations as f64 - self.per_solve - self.per_digit * digits;
    }

    /// Whether to change before a step, on the strength of those before it.
    pub fn repays(&mut self, time: Time, step: Step) -> bool {
        let latest = std::mem::take(&mut self.saved_in_step);
        self.saved = (self.saved + latest).max(0.0);
        self.saved > self.evidence * self.setup && latest * steps_left(time, step) > MARGIN * self.setup
    }
}

/// What the factorisation costs, and an iteration with it, as fitted to timed runs. Small factors stay in the
/// cache, and those of the first field alone are in single precision.
fn costs(settings: &Settings, unknowns: f64, present: Method) -> Option<(f64, f64)> {
    let is_kept = settings.has_one_matrix;
    let share = if is_kept { 1.0 } else { 0.6 };
    match present {
        Method::Split if is_kept => Some((55.0, if unknowns < 20_000.0 { 1.8 } else { 2.5 })),
        Method::Split => Some((100.0, 1.5)),
        Method::Multigrid if settings.dim == 2 => Some((share * 300.0, share * 3.0)),
        Method::Multigrid => {
            Some((share * (70.0 + unknowns / 220.0), share * (unknowns / 1800.0).powf(0.55)))
        }
        Method::Direct | Method::Petsc => None,
    }
}

fn steps_left(time: Time, step: Step) -> f64 {
    let at_this_size = (time.end() - step.start) / step.size;
    let at_the_largest = time.max_step().map_or(0.0, |largest| (time.end() - step.start) / largest);
    match time.has_rows() {
        // Nothing is known of later steps, so there are taken to be as many as there have been.
        false => at_this_size.min(step.number as f64).max(at_the_largest),
        true if time.growth() > 1.0 => {
            (at_this_size * (time.growth() - 1.0) + 1.0).log(time.growth()).max(at_the_largest)
        }
        true if time.is_fixed() => at_this_size,
        true => (time.end() - step.start) / time.step(),
    }
}
