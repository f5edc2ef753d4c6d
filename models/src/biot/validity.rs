//! Notices for results that lie beyond what the model describes. Each is given once.

use super::model::{Fields, Model, Reading};
use crate::error::Result;
use crate::values::words::figure;

/// Beyond this, the theory of small strains is off by as large a fraction.
const LARGE_STRAIN: f64 = 0.1;
/// A liquid boils at about this gauge pressure, in Pa.
const VACUUM: f64 = -1e5;
/// A discrete pressure may undershoot by this share of its first value.
const UNDERSHOOT: f64 = 0.1;

pub struct Validity {
    watches_strain: bool,
    /// Only a pressure that starts positive is taken for a real one, and not for a change.
    lowest_pressure: Option<f64>,
}

impl Validity {
    pub fn new(model: &Model) -> Self {
        let mesh = &model.problem.mesh;
        let initial =
            (0..mesh.cell_count()).map(|cell| model.problem.initial_pressure.at(mesh.centroid(cell), 0.0));
        let [lowest, highest] =
            initial.fold([0.0f64; 2], |[low, high], value| [low.min(value), high.max(value)]);
        let lowest = -model.ranks.max(-lowest);
        let highest = model.ranks.max(highest);
        Self {
            watches_strain: true,
            lowest_pressure: (highest > 0.0).then_some(lowest + VACUUM - UNDERSHOOT * highest),
        }
    }

    pub fn notices(
        &mut self,
        model: &Model,
        unknowns: &[f64],
        fields: &dyn Fields,
        wells: &[Reading],
    ) -> Result<Vec<String>> {
        let time = figure(model.medium.time);
        let mut notices = Vec::new();
        if self.watches_strain {
            let strain = fields.strain()?;
            let largest =
                model.ranks.max(strain.values().iter().fold(0.0, |largest, entry| entry.abs().max(largest)));
            if largest > LARGE_STRAIN {
                self.watches_strain = false;
                notices.push(format!(
                    "at t = {time} s a strain reaches {largest:.2e}, but the model holds for small strains only; check the \
                     units of the moduli and the loads"
                ));
            }
        }
        if let Some(limit) = self.lowest_pressure {
            let with_a_bore = model.problem.wells.iter().zip(wells).filter(|(well, _)| well.radius.is_some());
            let pressures = model
                .cell_pressures(unknowns)
                .into_iter()
                .chain(with_a_bore.map(|(_, reading)| reading.pressure));
            let lowest = -model.ranks.max(-pressures.fold(0.0, f64::min));
            if lowest < limit {
                self.lowest_pressure = None;
                notices.push(format!(
                    "at t = {time} s the pressure has fallen to {lowest:.2e} Pa, which no liquid can hold; the model knows \
                     no boiling or desaturation, so check the rates and the loads"
                ));
            }
        }
        Ok(notices)
    }
}
