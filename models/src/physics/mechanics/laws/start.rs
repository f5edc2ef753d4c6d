//! How points begin: in the initial stress, after the rock has settled, or free of stress when their cells are placed.

use poroform::ErrorKind;
use poroform_kit::coupled::{At, difference};
use poroform_kit::words::{count, rounded};
use poroform_kit::{Error, Result};
use rayon::prelude::*;

use super::binding::no_stress;
use super::increment::{Laws, Settling};
use super::memory::{EQUIVALENT, Memory, SHARE};
use super::points::{Six, plus, square};
use crate::medium::tensor::Matrix;
use crate::medium::{DISPLACEMENT, PRESSURE};
use crate::physics::mechanics::initial_stress::InitialStress;

/// A return to the yield surface by less than this share of the stress is no cause to settle.
const SETTLED: f64 = 1e-9;
const EVENLY: Six = [1.0, 1.0, 1.0, 0.0, 0.0, 0.0];

impl Laws {
    /// Collective. Takes the state at t = 0. If it has done so before, the rock has settled since.
    pub fn start(&mut self, at: &At, initial_stress: Option<&InitialStress>) -> Result<()> {
        let refuse = |error| {
            Error::new(ErrorKind::InvalidInput, format!("{error} at t = 0; check the initial stress there"))
        };
        match std::mem::replace(&mut self.settling, Settling::Unneeded(at.values(DISPLACEMENT).to_vec())) {
            Settling::Unneeded(before) => self.note_settling(at, &before)?,
            _ => self.take_initial(at, initial_stress).map_err(refuse)?,
        }
        self.rest(at)
    }

    fn take_initial(&mut self, at: &At, initial_stress: Option<&InitialStress>) -> Result<()> {
        let mut stresses = self.elastic_stresses(at, initial_stress.is_some())?;
        if let Some(initial) = initial_stress {
            let positions = self.points.positions(at.values(PRESSURE))?;
            stresses.par_iter_mut().zip(positions).for_each(|(stress, (x, _))| {
                let [[xx, xy, xz], [_, yy, yz], [.., zz]] = initial.at(x);
                *stress = plus(*stress, 1.0, [xx, yy, zz, xy, yz, xz]);
            });
        }
        self.memory = Memory::new(&self.points, self.input.cells.state_len());
        self.memory.free_strain.clone_from(&self.free_strain);
        self.begin_at(&self.present.clone(), |point| stresses[point])
    }

    /// Collective. Hooke's stress plus the pore pressure, without any initial stress.
    fn elastic_stresses(&self, at: &At, is_stressed: bool) -> Result<Vec<Six>> {
        let points = &self.points;
        let strains = points.strains(
            at.values(DISPLACEMENT).to_vec(),
            at.values(PRESSURE),
            self.free_strain.clone(),
        )?;
        let initial = points.positions(at.initial(PRESSURE))?;
        let at_point = |(point, &strain): (usize, &Six)| {
            let place = point / points.per_cell;
            // An initial stress has the effect of the initial pressure in it.
            let borne = self.domain.medium.rock.biot_coefficient[points.cells[place]] * initial[point].1;
            plus(points.hooke(place).stress(strain), f64::from(is_stressed) * borne, EVENLY)
        };
        Ok(strains.all().iter().enumerate().map(at_point).collect())
    }

    /// Gives the points of some places a stress, and the state that their laws start from there.
    fn begin_at(&mut self, places: &[usize], stress: impl Fn(usize) -> Six) -> Result<()> {
        let Self { points, input, memory, .. } = self;
        for &place in places {
            let cell = points.cells[place];
            for point in points.of(place) {
                let state = input.cells.of(cell).first_state(cell, stress(point));
                memory.set_state(point, &state.ok_or_else(|| no_stress(points.space.mesh(), cell))?);
                memory.stress.all_mut()[point] = stress(point);
                memory.forget_plastic_strain(point);
            }
        }
        let shares = input.cells.evaluate(
            (points, places),
            |spot| memory.at_rest(spot.point),
            |_, response| response.share_of_strength(),
        )?;
        for (point, share) in places.iter().flat_map(|&place| points.of(place)).zip(shares) {
            *memory.number_mut(point, SHARE) = share;
        }
        Ok(())
    }

    /// Collective. Frees of stress the cells that are there, and were not in the phase `before`.
    pub fn place(&mut self, at: &At, before: usize, is_stressed: bool) -> Result<()> {
        let is_new = |&place: &usize| !self.domain.medium.has(before, self.points.cells[place]);
        let places = Vec::from_iter(self.present.iter().copied().filter(is_new));
        let elastic = self.elastic_stresses(at, is_stressed)?;
        for point in places.iter().flat_map(|&place| self.points.of(place)) {
            self.memory.correction.all_mut()[point] = elastic[point].map(|entry| -entry);
        }
        self.begin_at(&places, |_| Six::default())?;
        self.rest(at)
    }

    /// Collective. Whether any point has had to yield in an iterate that has no strain.
    pub fn is_unsettled(&self, at: &At) -> bool {
        let has_yielded = |point: usize| {
            square(self.iterate.correction.all()[point])
                > SETTLED.powi(2) * square(self.memory.stress.all()[point])
        };
        let mut points = self.present.iter().flat_map(|&place| self.points.of(place));
        at.ranks().max(f64::from(points.any(has_yielded))) > 0.0
    }

    /// Collective. Takes note of how the rock has settled from a displacement, and forgets the plastic strain of that.
    fn note_settling(&mut self, at: &At, before: &[f64]) -> Result<()> {
        let corrections = self.mean_corrections()?;
        let Self { domain, points, memory, .. } = self;
        let moved = difference(at.values(DISPLACEMENT), before);
        let displacement = at.ranks().max(moved.iter().fold(0.0, |largest, entry| entry.abs().max(largest)));
        let mut yielded = 0.0;
        for &place in &self.present {
            let has_yielded = points.of(place).any(|point| memory.number(point, EQUIVALENT) > 0.0);
            yielded += f64::from(has_yielded && domain.mesh().owns(points.cells[place]));
            points.of(place).for_each(|point| memory.forget_plastic_strain(point));
        }
        memory.travel = 0.0;
        self.settling =
            Settling::Done { cell_count: at.ranks().sum(yielded) as usize, displacement, corrections };
        Ok(())
    }

    /// Empty unless the rock has settled.
    pub fn initial_corrections(&self) -> &[Matrix] {
        if let Settling::Done { corrections, .. } = &self.settling { corrections } else { &[] }
    }

    pub fn notice_of_settling(&self) -> Option<String> {
        let Settling::Done { cell_count: cell_count @ 1.., displacement, .. } = &self.settling else {
            return None;
        };
        Some(format!(
            "the rock starts beyond its strength, so it has settled before t = 0: {} cells yield, and it moves by up to {} m. \
             Displacement counts from there",
            count(*cell_count),
            rounded(*displacement, 2)
        ))
    }
}
