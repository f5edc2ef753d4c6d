//! The parts of a case that do not depend on the mesh.

use crate::case::{Item, Origin, Range, Result};
use crate::values::units::Measure;
use crate::values::words::figure;

/// The most time steps in a run.
pub(crate) const MAX_STEPS: usize = 10_000_000;
const MAX_ITERATIONS: u64 = 1_000_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fluid {
    pub density: f64,
    pub viscosity: f64,
    pub compressibility: f64,
}

impl Fluid {
    pub(super) fn read(root: &Item) -> Result<Self> {
        let compressibility = |item: Item| item.number(Measure::COMPRESSIBILITY, Range::NOT_NEGATIVE);
        Ok(Self {
            density: root.require("fluid.density", "1000")?.number(Measure::DENSITY, Range::POSITIVE)?,
            viscosity: root
                .require("fluid.viscosity", "\"1 cP\"")?
                .number(Measure::VISCOSITY, Range::POSITIVE)?,
            compressibility: root.optional("fluid.compressibility", compressibility)?.unwrap_or(0.0),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PressureSpace {
    Cg,
    Eg,
    Dg,
}

#[derive(Clone, Debug)]
pub(crate) struct Penalty {
    pub interior: f64,
    pub boundary: f64,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub(crate) struct Discretization {
    pub pressure: PressureSpace,
    /// 1 or 2.
    pub degree: usize,
    pub penalty: Option<Penalty>,
    /// At least 1, and only with EG.
    pub enrich_contrast: Option<f64>,
    /// Never with CG.
    pub stabilize: bool,
}

impl Discretization {
    pub(super) fn read(root: &Item, notices: &mut Vec<String>) -> Result<Self> {
        use PressureSpace::{Cg, Dg, Eg};
        let pressure = choice(root, "discretization.pressure", &[("eg", Eg), ("cg", Cg), ("dg", Dg)])?;
        let degree = root.optional("discretization.degree", |item| match item.count(1) {
            Ok(degree @ 1..=2) => Ok(degree as usize),
            _ => {
                Err(item.error("the pressure's degree must be 1 or 2", "displacement takes one degree more"))
            }
        })?;
        let penalty = root.get("discretization.penalty").filter(Item::is_table).map(|item| {
            let factor = |key, example| item.require(key, example)?.number(Measure::RATIO, Range::POSITIVE);
            Ok(Penalty {
                interior: factor("interior", "3")?,
                boundary: factor("boundary", "10")?,
                origin: item.origin(),
            })
        });
        let contrast =
            |item: Item| item.require("contrast", "10")?.number(Measure::RATIO, Range::AT_LEAST_ONE);
        let mut enrich_contrast = root.optional("discretization.enrich", contrast)?;
        if pressure != Eg && enrich_contrast.take().is_some() {
            notices.push("discretization.enrich has no effect, since the pressure is not \"eg\"".into());
        }
        let mut stabilize = root.optional("discretization.stabilize", |item| item.flag())?.unwrap_or(false);
        if pressure == Cg && std::mem::take(&mut stabilize) {
            notices.push("discretization.stabilize has no effect, since \"cg\" pressure has no jumps".into());
        }
        let penalty = penalty.transpose()?;
        Ok(Self { pressure, degree: degree.unwrap_or(1), penalty, enrich_contrast, stabilize })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum InitialState {
    Equilibrium,
    Unloaded,
}

impl InitialState {
    pub(super) fn read(root: &Item) -> Result<Self> {
        choice(root, "initial.state", &[("equilibrium", Self::Equilibrium), ("unloaded", Self::Unloaded)])
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Time {
    /// The first step: no longer than `max_step`, but perhaps longer than `end`.
    pub step: f64,
    pub end: f64,
    /// At least 1.
    pub growth: f64,
    /// Whether error control may make steps longer than the first.
    may_grow: bool,
    pub max_step: Option<f64>,
    pub tolerance: Option<f64>,
}

impl Time {
    pub(super) fn read(root: &Item, notices: &mut Vec<String>) -> Result<Self> {
        let duration = |item: Item| item.number(Measure::TIME, Range::POSITIVE);
        let ratio = |key, range| root.optional(key, |item| item.number(Measure::RATIO, range));
        root.optional("time.start", |start| start.moment())?;
        let growth = ratio("time.growth", Range::AT_LEAST_ONE)?;
        let step = root.require("time.step", "\"1 day\"")?;
        let end = root.require("time.end", "\"30 day\"")?;
        let mut time = Self {
            step: duration(step.clone())?,
            end: end.time(Range::POSITIVE)?,
            growth: growth.unwrap_or(1.0),
            may_grow: growth != Some(1.0),
            max_step: root.optional("time.max_step", duration)?,
            tolerance: ratio("time.tolerance", Range::FRACTION)?,
        };
        if let Some(limit) = time.max_step.filter(|&limit| limit < time.step) {
            notices.push(format!("time.step is shortened to time.max_step, {} s", figure(limit)));
            time.step = limit;
        }
        let count = time.fewest_steps();
        if count > MAX_STEPS as f64 + 0.5 {
            let cause = format!(
                "the run needs {} steps, past the step limit MAX_STEPS = {MAX_STEPS}",
                figure(count.ceil())
            );
            let error =
                step.error(cause, "lengthen the steps, or let them grow with time.growth and time.max_step");
            return Err(error.note(&end.origin(), "the run ends here"));
        }
        Ok(time)
    }

    pub fn longest_step(&self) -> f64 {
        if self.may_grow { self.max_step.unwrap_or(f64::INFINITY) } else { self.step }
    }

    fn fewest_steps(&self) -> f64 {
        let longest = self.longest_step();
        if self.tolerance.is_some() {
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
    pub fn planned(self) -> impl Iterator<Item = f64> {
        let next = move |&(time, step): &(f64, f64)| {
            let step = (step * self.growth).min(self.max_step.unwrap_or(f64::INFINITY));
            (time < self.end).then_some((time + step, step))
        };
        let ends = std::iter::successors(Some((self.step, self.step)), next);
        ends.map(move |(time, _)| time.min(self.end)).take(MAX_STEPS)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Nonlinear {
    Auto,
    Picard,
    Anderson,
    Newton,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Linear {
    Auto,
    Direct,
    Iterative,
    Petsc,
}

#[derive(Clone, Debug)]
pub(crate) struct Solver {
    pub nonlinear: Nonlinear,
    pub linear: Linear,
    /// Where `linear` was chosen, to blame if that solver cannot be had.
    pub linear_origin: Origin,
    pub tolerance: f64,
    pub max_iterations: usize,
}

impl Solver {
    pub(super) fn read(root: &Item) -> Result<Self> {
        use {Linear::*, Nonlinear::*};
        let nonlinear =
            [("auto", Nonlinear::Auto), ("picard", Picard), ("anderson", Anderson), ("newton", Newton)];
        let linear = [("auto", Linear::Auto), ("direct", Direct), ("iterative", Iterative), ("petsc", Petsc)];
        let tolerance =
            root.optional("solver.tolerance", |item| item.number(Measure::RATIO, Range::FRACTION))?;
        let max_iterations =
            root.optional("solver.max_iterations", |item| match item.count(1)? {
                count @ ..=MAX_ITERATIONS => Ok(count as usize),
                _ => Err(item
                    .error(format!("this is past the iteration limit of {MAX_ITERATIONS}"), "allow fewer")),
            })?;
        Ok(Self {
            nonlinear: choice(root, "solver.nonlinear", &nonlinear)?,
            linear: choice(root, "solver.linear", &linear)?,
            linear_origin: root.get("solver.linear").as_ref().unwrap_or(root).origin(),
            tolerance: tolerance.unwrap_or(1e-8),
            max_iterations: max_iterations.unwrap_or(100),
        })
    }
}

/// When fields are written.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fields {
    /// At every nth step and the last; 0 is never.
    Every(usize),
    /// Increasing, from 0 up to the end. There may be none.
    Times(Vec<f64>),
}

impl Fields {
    pub(super) fn read(root: &Item, end: f64, notices: &mut Vec<String>) -> Result<Self> {
        let list = match root.either(["output.every", "output.times"])? {
            None => return Ok(Self::Every(1)),
            Some((0, every)) => return Ok(Self::Every(every.count(0)?.try_into().unwrap_or(usize::MAX))),
            Some((_, list)) => list.one_or_many(),
        };
        let times = list.iter().map(|item| item.time(Range::NOT_NEGATIVE));
        let times =
            times.map(|time| time.map(|time| if (time / end - 1.0).abs() < 1e-12 { end } else { time }));
        let mut times = times.collect::<Result<Vec<_>>>()?;
        if let Some(late) = times.iter().find(|&&time| time > end) {
            notices
                .push(format!("output.times after time.end, such as {} s, are not reached", figure(*late)));
        }
        times.retain(|&time| time <= end);
        times.sort_by(f64::total_cmp);
        times.dedup_by(|later, earlier| *later - *earlier <= 1e-12 * *later);
        Ok(Self::Times(times))
    }
}

/// The first choice is the default.
pub(super) fn choice<T: Copy>(root: &Item, key: &str, choices: &[(&str, T)]) -> Result<T> {
    Ok(root.optional(key, |item| item.choice(choices))?.unwrap_or(choices[0].1))
}
