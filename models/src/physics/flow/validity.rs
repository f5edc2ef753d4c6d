//! Notices for pressures that the model does not describe, or that its method does not resolve. Each is given once.

use std::sync::{Arc, Once};

use poroform::Step;
use poroform_kit::Result;
use poroform_kit::coupled::At;
use poroform_kit::words::rounded;

use super::alteration::Permeability;
use super::checkerboard::Checkerboard;
use super::darcy::Darcy;
use crate::medium::notices::{dated, once};
use crate::medium::{Domain, Medium, PRESSURE};

/// A liquid boils at about this gauge pressure, in Pa.
const VACUUM: f64 = -1e5;
/// A discrete pressure may undershoot by this share of its first value.
const UNDERSHOOT: f64 = 0.1;
/// One value for each cell does not resolve a law whose mean across cells differs by this factor. Results are
/// then off by about 1 %, and more with each step beyond.
const UNRESOLVED: f64 = 1.75;
/// An unresolved law is looked for in so many first steps, and then at this interval.
const RESOLUTION_INTERVAL: usize = 8;

pub struct Validity {
    domain: Arc<Domain>,
    /// Only a pressure that starts positive is taken for a real one, and not for a change.
    lowest_pressure: Option<f64>,
    vacuum: Once,
    watches_law: bool,
    checkerboard: Option<Checkerboard>,
}

impl Validity {
    pub fn new(domain: &Arc<Domain>, darcy: &Darcy, permeability: Option<&Permeability>) -> Self {
        let Medium { mesh, rock, initial_pressure, .. } = &domain.medium;
        let porous = (0..mesh.cell_count()).filter(|&cell| rock.is_porous[cell]);
        let initial = porous.map(|cell| initial_pressure.at(cell, mesh.centroid(cell)));
        let [lowest, highest] =
            initial.fold([0.0f64; 2], |[low, high], value| [low.min(value), high.max(value)]);
        let lowest = -domain.ranks().max(-lowest);
        let highest = domain.ranks().max(highest);
        Self {
            domain: domain.clone(),
            lowest_pressure: (highest > 0.0).then_some(lowest + VACUUM - UNDERSHOOT * highest),
            vacuum: Once::new(),
            watches_law: permeability.is_some_and(|permeability| !permeability.follows_paths()),
            checkerboard: Checkerboard::watch(domain, darcy),
        }
    }

    /// Collective. With any `law`, and the k/k₀ that it has given each cell.
    pub fn notices(
        &mut self,
        at: &At,
        step: Option<Step>,
        law: Option<(&Permeability, &[f64])>,
    ) -> Result<Vec<String>> {
        let mut findings = Vec::from_iter(self.vacuum(|| self.domain.cell_pressures(at.values(PRESSURE))));
        let Some(step) = step else { return Ok(dated(at, findings)) };
        let is_due = step.number <= RESOLUTION_INTERVAL
            || step.number.is_multiple_of(RESOLUTION_INTERVAL)
            || step.end >= at.settings().end_time();
        if let Some((permeability, ratios)) = law.filter(|_| self.watches_law && is_due) {
            let factor = permeability.discrepancy(at, ratios);
            findings.extend(once(&mut self.watches_law, factor > UNRESOLVED || factor.is_nan(), || {
                format!(
                    "the cells do not resolve alteration.law: where the fluid flows, their permeability is off by a factor \
                     of about {}, which can seal a drain or stall a front; remove alteration.averaging",
                    rounded(factor, 2)
                )
            }));
        }
        let appears =
            self.checkerboard.as_ref().map(|checkerboard| checkerboard.appears(&self.domain, at, step));
        if appears.transpose()? == Some(true) {
            self.checkerboard = None;
            findings.push(
                "the pressure jumps from cell to cell in rock that is undrained and stores next to no fluid, and finer \
                 cells will not cure that; remove discretization.stabilize"
                    .into(),
            );
        }
        Ok(dated(at, findings))
    }

    /// Collective. A finding the first time that any of some pressures is far below zero, in the rock or in a bore.
    pub fn vacuum(&self, pressures: impl FnOnce() -> Vec<f64>) -> Option<String> {
        let limit = self.lowest_pressure.filter(|_| !self.vacuum.is_completed())?;
        let lowest = -self.domain.ranks().max(-pressures().into_iter().fold(0.0, f64::min));
        (lowest < limit).then(|| {
            self.vacuum.call_once(|| {});
            format!(
                "the pressure has fallen to {lowest:.2e} Pa, which no liquid can hold; the model knows no boiling or \
                 desaturation, so check the rates and the loads"
            )
        })
    }
}
