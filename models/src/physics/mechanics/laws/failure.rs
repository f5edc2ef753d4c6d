//! Tells whether the ground has failed, and where.

use poroform_kit::Result;
use poroform_kit::coupled::At;
use poroform_kit::words::rounded;

use super::increment::{Iterate, Laws};
use super::memory::EQUIVALENT;
use super::points::{Six, square};
use crate::medium::{DISPLACEMENT, PRESSURE, notices};

/// Rock that gains less than this share of Hooke's stress may be why no equilibrium is found.
const SOFT: f64 = 0.1;
/// Below this share, and beyond this plastic strain, it has given way even if one is found.
const PURE_FLOW: f64 = 0.01;
const SHEARED_OFF: f64 = 1.0;

impl Laws {
    /// Collective. The change of stress in the iterate, as a share of Hooke's.
    fn resisted_share(&self) -> f64 {
        let Self { points, iterate, .. } = self;
        let elastic = |_, point: usize| {
            square(points.hooke(point / points.per_cell).stress(iterate.strain.all()[point]))
        };
        self.stress_change() / points.norm(&self.present, elastic)
    }

    /// Collective. The flow of the iterate, if the rock hardly resists it.
    pub(super) fn soft_flow(&self, at: &At) -> Option<&[f64]> {
        let Iterate { flow, times, .. } = &self.iterate;
        let [fails, flows] = [times.is_none(), flow.iter().any(|&flow| flow > 0.0)]
            .map(|own| at.ranks().max(f64::from(own)) > 0.0);
        (flows && !fails && self.resisted_share() < SOFT).then_some(flow)
    }

    /// Collective. Cells lock a little, so a mesh bears some load beyond collapse, by strains that no real ground reaches.
    pub fn has_given_way(&self, at: &At) -> bool {
        let flow = &self.iterate.flow;
        let is_sheared =
            |&place: &usize| flow[place] > 0.0 && flow[place] + self.largest(place, EQUIVALENT) > SHEARED_OFF;
        at.ranks().max(f64::from(self.present.iter().any(is_sheared))) > 0.0
            && self.resisted_share() < PURE_FLOW
    }

    /// Collective. The work of shear and of tension against a motion, as if the two were aligned.
    pub fn resistance(&self, motion: &At) -> Result<f64> {
        let unheated = vec![0.0; self.free_strain.len()];
        let strains =
            self.points.strains(motion.values(DISPLACEMENT).to_vec(), motion.values(PRESSURE), unheated)?;
        let work = |_, point: usize| {
            let (stress, strain) = (self.iterate_stress(point), strains.all()[point]);
            let [mean, dilation] =
                [(stress[0] + stress[1] + stress[2]) / 3.0, strain[0] + strain[1] + strain[2]];
            (deviator_square(stress, 2.0) * deviator_square(strain, 0.5)).sqrt()
                + mean.max(0.0) * dilation.abs()
        };
        Ok(self.points.norm(&self.present, work).powi(2))
    }

    /// Collective. Where the rock flowed most when it last gave way.
    pub fn failure(&self, at: &At) -> Option<String> {
        let (mesh, flow) = (self.domain.mesh(), self.soft_flow(at).or(self.giving_way.as_deref())?);
        let flows = self.present.iter().map(|&place| (flow[place], mesh.centroid(self.points.cells[place])));
        let (_, place) = notices::largest(at.ranks(), flows);
        let extent = self.domain.medium.extents.iter().copied().fold(0.0, f64::max);
        let to_scale = |&x: &f64| rounded(x, 3 + (x.abs() / extent).log10().clamp(0.0, 9.0).ceil() as usize);
        let place = Vec::from_iter(place[..mesh.dim()].iter().map(to_scale)).join(", ");
        Some(format!("the ground has failed near ({place}): it finds no equilibrium under any more load"))
    }
}

/// The inner product of a deviator with itself. Each shear component counts with a `weight`.
pub(super) fn deviator_square(six: Six, weight: f64) -> f64 {
    let mean = (six[0] + six[1] + six[2]) / 3.0;
    (0..3).map(|axis| (six[axis] - mean).powi(2) + weight * six[3 + axis].powi(2)).sum()
}
