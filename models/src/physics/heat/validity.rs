//! Notices for temperatures that the model does not describe, or that its method does not resolve.

use poroform_kit::coupled::At;
use poroform_kit::words::{clip, rounded};

use super::advection::Advection;
use super::bounds::Shown;
use super::equation::HeatEquation;
use super::span::Span;
use crate::medium::notices::once;
use crate::physics::wells::Wells;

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
pub struct Validity {
    continuous_space: bool,
    crossed_condition: bool,
    lagging_condition: bool,
    viscosity: bool,
    absolute_zero: bool,
    /// For each well, that it injects and has no temperature.
    injectors: Vec<bool>,
}

impl Validity {
    pub fn new(heat: &HeatEquation) -> Self {
        Self {
            continuous_space: heat.is_continuous(),
            crossed_condition: true,
            lagging_condition: true,
            viscosity: true,
            absolute_zero: true,
            injectors: heat.input.injected.iter().map(Option::is_none).collect(),
        }
    }

    /// Collective.
    pub fn of_flow(&mut self, at: &At, heat: &HeatEquation, advection: &Advection) -> Vec<String> {
        let largest = at.ranks().max(advection.largest_peclet.iter().copied().fold(0.0, f64::max));
        let is_crossed = |&side: &usize| heat.conduction.is_held[side] && heat.passes[side];
        let crossing = (0..heat.passes.len()).filter(is_crossed).map(|side| advection.peclet[side]);
        let crossing = at.ranks().max(crossing.fold(0.0, f64::max));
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
        at: &At,
        heat: &HeatEquation,
        advection: &Advection,
        shown: &Shown,
    ) -> Option<String> {
        if !self.lagging_condition || at.interval().end < EARLY * at.settings().end_time() {
            return None;
        }
        let lag = largest_lag(at, heat, advection, shown);
        let shown = Span::of(shown.field.values().iter().copied()).across(at.ranks());
        once(&mut self.lagging_condition, lag > SMALL_LAG && lag > LAG * (lag + shown.width()), || {
            format!(
                "the rock at a facet with a given temperature is {} K short of it, since heat has not crossed its cell yet; \
                 refine the cells there if such early times matter",
                rounded(lag, 2)
            )
        })
    }

    /// Collective. From the cells' mean temperatures.
    pub fn of_state(&mut self, at: &At, heat: &HeatEquation, means: &[f64]) -> Vec<String> {
        let slots = heat.domain.cells.slots.iter().enumerate();
        let wet =
            slots.filter(|&(cell, _)| heat.domain.medium.rock.is_porous[cell]).map(|(_, &slot)| means[slot]);
        let wet = Span::of(wet).across(at.ranks());
        let all = Span::of(means.iter().copied()).across(at.ranks());
        let law = heat.input.viscosity.as_ref();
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
        let wells = at.physics::<Wells>().into_iter().flat_map(|wells| wells.wells.iter().zip(&wells.rates));
        for ((well, &rate), is_watched) in wells.zip(&mut self.injectors) {
            notices.extend(once(is_watched, rate < 0.0, || {
                format!(
                    "well `{}` injects and has no temperature, so its fluid has the initial one there",
                    clip(&well.name)
                )
            }));
        }
        notices
    }
}

/// Collective. How far any given temperature lies beyond all that its cell shows, where conduction rules.
fn largest_lag(at: &At, heat: &HeatEquation, advection: &Advection, shown: &Shown) -> f64 {
    let (mesh, cells) = (heat.domain.mesh(), &heat.domain.cells);
    let spans = heat.nodes.spans(shown.field.values());
    let mut largest = 0.0f64;
    for held in &heat.conduction.diffusion.boundary.held {
        for &facet in held.facets.indices() {
            let cell = mesh.facet_cells(facet).0;
            let slot = cells.slots[cell];
            if !mesh.owns(cell) || advection.largest_peclet[slot] > 1.0 {
                continue;
            }
            let middle = mesh.facet_centroid(facet);
            if let Ok(given) = held.value.finite_at(middle, at.interval().end, mesh.dim()) {
                largest = largest.max((given - spans[slot].nearest(given)).abs());
            }
        }
    }
    mesh.communicator().max(largest)
}
