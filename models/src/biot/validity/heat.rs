//! Notices for temperatures that the model does not describe, or that its method does not resolve.

use poroform_kit::words::{clip, rounded};

use crate::biot::equations::heat::{HeatEquation, Limited, Span, Stream};
use crate::biot::equations::{Equations, Reading};
use crate::keys::PressureSpace;
use crate::problem::Heat;

/// Beyond this Péclet number of a facet, conduction no longer smooths what the fluid does within a cell.
const ADVECTIVE: f64 = 2.0;
/// A temperature may undershoot zero by this share of its range.
const UNDERSHOOT: f64 = 0.05;

/// A given temperature is met weakly. It may be missed by this share of the range, by this many K, and by any amount
/// in this first share of the run.
const LAG: f64 = 0.25;
const SMALL_LAG: f64 = 0.01;
const EARLY: f64 = 0.01;

/// What has not been told yet.
pub struct HeatWatch {
    continuous_space: bool,
    crossed_condition: bool,
    lagging_condition: bool,
    viscosity: bool,
    absolute_zero: bool,
    /// For each well, that it injects and has no temperature.
    injectors: Vec<bool>,
}

/// Gives a notice the first time that it applies.
fn once(is_watched: &mut bool, applies: bool, notice: impl FnOnce() -> String) -> Option<String> {
    (applies && std::mem::take(is_watched)).then(notice)
}

impl HeatWatch {
    pub fn new(equations: &Equations, heat: &Heat) -> Self {
        Self {
            continuous_space: equations.problem.discretization.pressure == PressureSpace::Cg,
            crossed_condition: true,
            lagging_condition: true,
            viscosity: true,
            absolute_zero: true,
            injectors: heat.injected.iter().map(Option::is_none).collect(),
        }
    }

    /// Collective.
    pub fn of_flow(&mut self, equations: &Equations, heat: &HeatEquation, stream: &Stream) -> Vec<String> {
        let largest = equations.ranks.max(stream.largest_peclet.iter().copied().fold(0.0, f64::max));
        let is_crossed = |&side: &usize| heat.conduction.is_held[side] && heat.passes[side];
        let crossing = (0..heat.passes.len()).filter(is_crossed).map(|side| stream.peclet[side]);
        let crossing = equations.ranks.max(crossing.fold(0.0, f64::max));
        let continuous = once(&mut self.continuous_space, largest > ADVECTIVE, || {
            format!(
                "the fluid carries {} times the heat that a cell conducts, and \"cg\" then smears a front and lets it \
                 overshoot; set discretization.pressure = \"eg\"",
                rounded(largest, 2)
            )
        });
        let crossed = once(&mut self.crossed_condition, crossing > ADVECTIVE, || {
            "fluid crosses interior facets with a given temperature too fast to take it on; refine the cells there, or \
             give the facets a pressure too"
                .into()
        });
        continuous.into_iter().chain(crossed).collect()
    }

    /// Collective.
    pub fn of_conditions(
        &mut self,
        equations: &Equations,
        heat: &HeatEquation,
        stream: &Stream,
        limited: &Limited,
    ) -> Option<String> {
        if !self.lagging_condition || equations.now.interval.end < EARLY * equations.problem.time.end() {
            return None;
        }
        let lag = heat.largest_lag(&equations.medium.cells, stream, limited);
        let shown = Span::of(limited.shown.values.iter().copied()).across(equations.ranks);
        once(&mut self.lagging_condition, lag > SMALL_LAG && lag > LAG * (lag + shown.width()), || {
            format!(
                "the rock at a facet with a given temperature is {} K short of it, since heat has not crossed its cell yet; \
                 refine the cells there if such early times matter",
                rounded(lag, 2)
            )
        })
    }

    /// Collective. From the cells' mean temperatures.
    pub fn of_state(&mut self, equations: &Equations, means: &[f64], wells: &[Reading]) -> Vec<String> {
        let problem = &equations.problem;
        let slots = equations.medium.cells.slots.iter().enumerate();
        let wet = slots.filter(|&(cell, _)| problem.rock.is_porous[cell]).map(|(_, &slot)| means[slot]);
        let wet = Span::of(wet).across(equations.ranks);
        let all = Span::of(means.iter().copied()).across(equations.ranks);
        let law = problem.heat.as_ref().and_then(|heat| heat.viscosity.as_ref());
        let beyond = [wet.low, wet.high]
            .into_iter()
            .find(|&end| end.is_finite() && law.is_some_and(|law| !law.holds_at(end)));
        let mut notices = Vec::new();
        notices.extend(once(&mut self.viscosity, beyond.is_some(), || {
            format!(
                "the fluid has {} K, but the viscosity of \"water\" is known from −20 to 300 °C only, and stays constant \
                 beyond",
                rounded(beyond.unwrap_or_default(), 4)
            )
        }));
        notices.extend(once(&mut self.absolute_zero, all.low < -UNDERSHOOT * all.width().max(1.0), || {
            format!(
                "the temperature has fallen to {} K, below absolute zero; check the heat that is taken out",
                rounded(all.low, 3)
            )
        }));
        for ((well, reading), is_watched) in problem.wells.iter().zip(wells).zip(&mut self.injectors) {
            notices.extend(once(is_watched, reading.rate < 0.0, || {
                format!(
                    "well `{}` injects and has no temperature, so its fluid has the initial one there",
                    clip(&well.name)
                )
            }));
        }
        notices
    }
}
