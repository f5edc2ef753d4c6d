//! The time schemes, each as stages that solve R(x, shift · (x − base), t) = 0.
//!
//! The default is Alexander's diagonally implicit Runge–Kutta method of two stages. It is of second order and L-stable,
//! it needs no earlier step, and both stages have one matrix. Backward Euler has one stage.

use poroform::Step;

use crate::case::Scalar;
use crate::input::CellSchedule;
use crate::values::trace::GAUSS;

/// Where the first stage ends, as a share of the step.
const GAMMA: f64 = 1.0 - std::f64::consts::FRAC_1_SQRT_2;
/// A step takes its data this share of the time before its end, since a jump there belongs to the next.
const JUST_BEFORE: f64 = 1e-14;

/// The time from the start of a step to the end of one of its stages. Before the first step both are zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interval {
    /// The start of the step.
    pub start: f64,
    /// The time of the stage, at which values are taken.
    pub end: f64,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Kind {
    #[default]
    Euler,
    First,
    Second,
}

impl Interval {
    /// The stages of a step.
    pub(super) fn stages(step: Step, is_fixed: bool) -> Vec<Self> {
        let first = Self { start: step.start, end: step.start + GAMMA * step.size, kind: Kind::First };
        let last = Self::last(step.start, step.end, is_fixed);
        if is_fixed { vec![last] } else { vec![first, last] }
    }

    /// The last stage of a step.
    pub(super) fn last(start: f64, end: f64, is_fixed: bool) -> Self {
        match is_fixed {
            true => Self { start, end, kind: Kind::Euler },
            false => Self { start, end: end * (1.0 - JUST_BEFORE), kind: Kind::Second },
        }
    }

    /// Whether the stage is the last of its step.
    pub fn ends_step(self) -> bool {
        self.kind != Kind::First
    }

    /// The stage's share in the mean of a rate over its step.
    pub fn weight(self) -> f64 {
        match self.kind {
            Kind::Euler => 1.0,
            Kind::First => 1.0 - GAMMA,
            Kind::Second => GAMMA,
        }
    }

    /// The time since the end of the stage before, in a step of some `size`.
    pub(super) fn length(self, size: f64) -> f64 {
        if self.kind == Kind::First { GAMMA * size } else { size - self.lead(size) * GAMMA / (1.0 - GAMMA) }
    }

    /// The factor of the rates, in a step of some `size`.
    pub(super) fn shift(self, size: f64) -> f64 {
        1.0 / if self.kind == Kind::Euler { size } else { GAMMA * size }
    }

    /// The time for which the rates of the first stage act, before those of this one do.
    pub(super) fn lead(self, size: f64) -> f64 {
        if self.kind == Kind::Second { (1.0 - GAMMA) * size } else { 0.0 }
    }

    /// A [flow](crate::Key::flow) as the stage takes it, so that steps deliver its integral. Take the result at the `end`.
    ///
    /// The last stage has the flow of its own time, and the first makes up the rest. Tables need no more, since steps
    /// land on their rows. Backward Euler takes the mean of a table, and a formula at its end.
    pub fn flow(self, value: &Scalar) -> Scalar {
        match self.kind {
            Kind::Euler => value.during(self.start, self.end),
            Kind::Second => value.clone(),
            Kind::First => {
                let size = (self.end - self.start) / GAMMA;
                let mean = GAUSS.map(|[place, weight]| [self.start + place * size, weight / (1.0 - GAMMA)]);
                let last = Self::last(self.start, self.start + size, false);
                value.summed(mean.into_iter().chain([[last.end, -GAMMA / (1.0 - GAMMA)]]))
            }
        }
    }

    /// The weights of a quantity that relaxes towards a drive, `speed` times in a step: that of its value at the step's
    /// start, that of the drive in the first stage, and that of the drive in this one.
    ///
    /// The second stage is exact for a drive that is linear in time. The first gives its drive the same weight, so that
    /// both have one matrix, and the step then has the exact mean of what a constant drive is ahead by.
    pub(super) fn relaxation(self, speed: f64) -> [f64; 3] {
        let speed = speed.min(1e100);
        let gained = -(-speed).exp_m1();
        let moment = match speed < 1e-3 {
            true => speed * (1.0 / 2.0 - speed * (1.0 / 3.0 - speed / 8.0)),
            false => gained / speed - (-speed).exp(),
        };
        let of_first = moment / (1.0 - GAMMA);
        match self.kind {
            Kind::Euler => [1.0 - gained, 0.0, gained],
            Kind::First => [1.0 - gained + of_first, 0.0, gained - of_first],
            Kind::Second => [1.0 - gained, of_first, gained - of_first],
        }
    }

    /// The [`flow`](Self::flow) of each cell.
    pub fn flows(self, schedule: &CellSchedule) -> Vec<f64> {
        schedule.taken(|value| self.flow(value), self.end)
    }
}

/// The factor that turns the difference of the two stages' rates, times the step, into an estimate of the error. It is
/// the difference from a method of first order, scaled to be the true error of a stiff component once it is filtered.
pub(super) const ESTIMATE: f64 = 2.0 * GAMMA * GAMMA;
