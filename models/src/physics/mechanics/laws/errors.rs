//! Estimates the error of the laws: that of returning a whole increment at once, and that of creep in a step.

use poroform_kit::Result;
use poroform_kit::coupled::{At, Residual, add_scaled};

use super::binding::{Given, Response, Spot};
use super::failure::deviator_square;
use super::increment::Laws;
use super::points::{Six, plus, square};
use crate::medium::{DISPLACEMENT, PRESSURE};

/// At its middle, the path of a point leaves the straight line by at most this share of its length.
const GREATEST_BEND: f64 = 0.25;
/// An error is measured against at least this share of all change so far. Most of an old error has faded.
const LEAST_SHARE: f64 = 0.2;
/// The error of an increment that makes all of that change, in what no halving shows.
const UNSEEN: f64 = 0.02;
/// Below this, the error of rock that does not flow is none.
const NEGLIGIBLE: f64 = 1e-4;
/// The error of creep is measured against the shear stress that is left, down to this share of all change so far.
const RELAXED: f64 = 0.03;
/// A change of stress counts as at least this share of the stress.
const NOISE: f64 = 1e-6;

impl Laws {
    /// From the memory to the iterate.
    fn added_stress(&self, point: usize) -> Six {
        let elastic =
            self.points.hooke(point / self.points.per_cell).stress(self.iterate.strain.all()[point]);
        let added = plus(self.iterate.correction.all()[point], -1.0, self.memory.correction.all()[point]);
        plus(elastic, 1.0, added)
    }

    pub(super) fn iterate_stress(&self, point: usize) -> Six {
        plus(self.memory.stress.all()[point], 1.0, self.added_stress(point))
    }

    /// Collective. The norm of the change of stress from the memory to the iterate.
    pub(super) fn stress_change(&self) -> f64 {
        self.points.norm(&self.present, |_, point| square(self.added_stress(point)))
    }

    /// Collective.
    fn stress_norm(&self) -> f64 {
        self.points.norm(&self.present, |_, point| square(self.memory.stress.all()[point]))
    }

    /// Collective. Takes the increment again in two halves, along the path that `bend` suggests.
    ///
    /// Errors add up over the increments. So each is measured against the geometric mean of its own change of stress and
    /// of all change so far.
    pub fn path_error(&self, at: &At, bend: &At) -> Result<f64> {
        let Self { points, input, iterate, .. } = self;
        let has_yielded =
            |&place: &usize| iterate.inelastic[place] > 0 && input.cells.of(points.cells[place]).yields;
        let places = &Vec::from_iter(self.present.iter().copied().filter(has_yielded));
        if at.ranks().max(places.len() as f64) == 0.0 {
            return Ok(0.0);
        }
        let no_free_strain = vec![0.0; points.nodal.unknown_count()];
        let bends =
            points.strains(bend.values(DISPLACEMENT).to_vec(), bend.values(PRESSURE), no_free_strain)?;
        let at_once =
            self.at_iterate(at, places, |_, response| (response.stress(), response.creep_strain()))?;

        // Creep has an estimate of its own, and is left as it was found.
        let times = at.rate_times();
        let half = |Spot { point, index, .. }: Spot, sign: f64| {
            let whole = self.given(times, point);
            let strain = plus(whole.strain, -1.0, at_once[index].1);
            let bend = bends.all()[point];
            let share = (GREATEST_BEND * (square(strain) / square(bend)).sqrt()).min(1.0);
            let strain = plus(strain.map(|entry| entry / 2.0), sign * share, bend);
            Given { strain, duration: whole.duration / 2.0, creep_time: 0.0, ..whole }
        };
        let keep = |_, response: Response| (response.stress(), response.state());
        let middles = input.cells.evaluate((points, places), |spot| half(spot, 1.0), keep)?;
        let second = |spot: Spot| Given {
            stress: middles[spot.index].0,
            state: middles[spot.index].1,
            ..half(spot, -1.0)
        };
        let in_halves: Vec<Six> =
            input.cells.evaluate((points, places), second, |_, response| response.stress())?;

        let error =
            2.0 * points.norm(places, |index, _| square(plus(in_halves[index], -1.0, at_once[index].0)));
        let (change, stress) = (self.stress_change(), self.stress_norm());
        let so_far = change + self.memory.travel.min(stress);
        let scale = (change * so_far).sqrt().max(LEAST_SHARE * so_far).max(NOISE * stress);
        let seen = error / scale.max(f64::MIN_POSITIVE);
        let flows = at.ranks().max(f64::from(iterate.flow.iter().any(|&flow| flow > 0.0))) > 0.0;
        Ok(match (flows && change > NOISE * stress, error > NOISE * change) {
            (true, true) => seen.max(UNSEEN * (change / so_far).powf(1.5)),
            (true, false) => seen.max(f64::MIN_POSITIVE),
            (false, _) => {
                if seen > NEGLIGIBLE {
                    seen
                } else {
                    0.0
                }
            }
        })
    }

    /// Collective. That of creep, once the second stage has been absorbed.
    pub fn rate_error(&self, residual: &mut Residual) -> Result<f64> {
        let Some(creep) = &self.creep else { return Ok(0.0) };
        let forces = self.points.force(&creep.error)?;
        residual.rows(DISPLACEMENT).into_iter().for_each(|rows| add_scaled(rows, 1.0, &forces));
        let error = self.points.norm(&self.present, |_, point| square(creep.error.all()[point]));
        let stress = self.stress_norm();
        let shear =
            self.points.norm(&self.present, |_, point| deviator_square(self.memory.stress.all()[point], 1.0));
        let scale = shear.clamp(RELAXED * self.memory.travel, self.memory.travel);
        Ok(error / scale.max(NOISE * stress).max(f64::MIN_POSITIVE))
    }
}
