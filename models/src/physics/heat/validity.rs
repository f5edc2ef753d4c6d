//! Notices for temperatures that the model does not describe, or that its method does not resolve.

use poroform_kit::coupled::At;
use poroform_kit::words::{clip, point, rounded};
use poroform_kit::{Error, Result};

use super::advection::Advection;
use super::equation::HeatEquation;
use super::span::Span;
use crate::medium::notices::once;
use crate::physics::wells::Wells;

/// Beyond this Péclet number of a facet, conduction no longer smooths what the fluid does within a cell.
const ADVECTIVE: f64 = 2.0;
/// A temperature may undershoot zero by this share of its range.
const UNDERSHOOT: f64 = 0.05;

/// What has not been told yet.
pub struct Validity {
    continuous_space: bool,
    viscosity: bool,
    absolute_zero: bool,
    /// For each well, that it injects and has no temperature.
    injectors: Vec<bool>,
}

impl Validity {
    pub fn new(heat: &HeatEquation) -> Self {
        Self {
            continuous_space: heat.is_continuous(),
            viscosity: true,
            absolute_zero: true,
            injectors: heat.input.injected.iter().map(Option::is_none).collect(),
        }
    }

    /// Collective.
    pub fn of_flow(&mut self, at: &At, advection: &Advection) -> Option<String> {
        let largest = at.ranks().max(advection.largest_peclet.iter().copied().fold(0.0, f64::max));
        once(&mut self.continuous_space, largest > ADVECTIVE, || {
            format!(
                "the fluid carries {} times the heat that a cell conducts, and \"cg\" then smears a front; set discretization.pressure = \"eg\"",
                rounded(largest, 2)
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
        let wells =
            at.physics::<Wells>().into_iter().flat_map(|wells| wells.wells.iter().zip(wells.rates.means()));
        for ((well, rate), is_watched) in wells.zip(&mut self.injectors) {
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

/// Collective. Refuses fluid that crosses interior facets with a given temperature, and would not take that on.
pub fn check_crossings(at: &At, heat: &HeatEquation, advection: &Advection) -> Result<()> {
    let is_too_fast = |&side: &usize| {
        heat.conduction.is_held[side] && heat.passes[side] && advection.peclet[side] > ADVECTIVE
    };
    let refusal = (0..heat.passes.len()).find(is_too_fast).and_then(|side| {
        let (mesh, facet) = (heat.domain.mesh(), heat.sides.facets[side]);
        let held = heat.conditions().held.iter().find(|held| held.facets.contains(facet))?;
        let place = point(&mesh.facet_centroid(facet)[..mesh.dim()]);
        let cause =
            format!("fluid crosses the interior facet at {place} too fast to take on its temperature");
        Some(
            held.value
                .origin()
                .error(cause)
                .remedy("refine the cells there, or give the facets a pressure too"),
        )
    });
    Error::agree(at.ranks(), refusal.map_or(Ok(()), |refusal| Err(refusal.into())))
}
