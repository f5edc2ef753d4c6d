//! The tractions on faults, and how near those are to slip. Each facet is judged at its middle.

use poroform::{Mesh, Point};
use poroform_kit::Result;
use poroform_kit::coupled::At;
use poroform_kit::words::{clip, figure, point};

use super::fault::Fault;
use super::forms::coulomb;
use super::sliding::Sliding;
use crate::medium::vectors::{across, dot, norm, plus, times};
use crate::medium::{Domain, PRESSURE, notices};
use crate::physics::mechanics::Mechanics;

/// A Coulomb stress below this share of the normal stress is round-off.
const NOISE: f64 = 1e-6;

pub struct Tractions {
    mesh: Mesh,
    pub faults: Vec<Fault>,
    /// The facets of all faults in turn.
    pub facets: Vec<FaultFacet>,
    /// For each fault, whether its failure has been told.
    has_failed: Vec<bool>,
}

pub struct FaultFacet {
    pub fault: usize,
    pub facet: usize,
    pub normal: Point,
    /// Coulomb's friction and cohesion, if the fault has them.
    pub strength: Option<[f64; 2]>,
    /// The traction of any initial stress.
    initial_traction: Point,
    pub initial: Contact,
    pub present: Contact,
}

/// What acts on a facet.
#[derive(Clone, Copy, Default)]
pub struct Contact {
    /// The total traction: the mean of the two sides, since the true one is the same on both.
    pub traction: Point,
    /// Unless it is given, that of the side which has more, and so is nearer to slip.
    pub pressure: f64,
}

impl FaultFacet {
    /// Positive in compression.
    pub fn effective_normal(&self, contact: Contact) -> f64 {
        coulomb::effective_normal_stress(dot(contact.traction, self.normal), contact.pressure)
    }

    pub fn shear(&self, contact: Contact) -> f64 {
        norm(across(contact.traction, self.normal))
    }

    pub fn slip_tendency(&self) -> f64 {
        coulomb::slip_tendency(self.shear(self.present), self.effective_normal(self.present))
    }

    /// By how much the shear exceeds the strength. NaN without a friction.
    pub fn coulomb_stress(&self, contact: Contact) -> f64 {
        let Some([friction, cohesion]) = self.strength else { return f64::NAN };
        coulomb::stress(self.shear(contact), self.effective_normal(contact), friction, cohesion)
    }

    pub fn coulomb_change(&self) -> f64 {
        self.coulomb_stress(self.present) - self.coulomb_stress(self.initial)
    }
}

impl Tractions {
    pub fn new(mesh: &Mesh, faults: Vec<Fault>) -> Self {
        let mut facets = Vec::new();
        for (fault, Fault { facets: set, strength, .. }) in faults.iter().enumerate() {
            for &facet in set.indices() {
                let middle = mesh.facet_centroid(facet);
                let strength = strength
                    .as_ref()
                    .map(|given| [&given.friction, &given.cohesion].map(|value| value.at(middle, 0.0)));
                let (initial_traction, initial, present) = Default::default();
                facets.push(FaultFacet {
                    fault,
                    facet,
                    normal: mesh.facet_normal(facet),
                    strength,
                    initial_traction,
                    initial,
                    present,
                });
            }
        }
        Self { mesh: mesh.clone(), facets, has_failed: vec![false; faults.len()], faults }
    }

    /// Collective. Takes the state at t = 0, which changes are counted from.
    pub fn start(&mut self, domain: &Domain, at: &At, sliding: Option<&Sliding>) -> Result<()> {
        for facet in &mut self.facets {
            let stress =
                Mechanics::of(at).elasticity.initial_stress_at(self.mesh.facet_centroid(facet.facet));
            facet.initial_traction = times(&stress, facet.normal);
        }
        self.follow(domain, at, sliding)?;
        self.facets.iter_mut().for_each(|facet| facet.initial = facet.present);
        Ok(())
    }

    /// Collective. Finds what acts on each facet in a state. Where the rock may part, that is what holds it together.
    pub fn follow(&mut self, domain: &Domain, at: &At, sliding: Option<&Sliding>) -> Result<()> {
        let mesh = &self.mesh;
        let both_sides = |facet: &FaultFacet| {
            let (first, second) = mesh.facet_cells(facet.facet);
            [first, second.unwrap_or(first)].map(|cell| (cell, mesh.facet_centroid(facet.facet)))
        };
        let places: Vec<_> = self.facets.iter().map(both_sides).collect();
        let stresses = Mechanics::of(at).stress().added_at(at, places.as_flattened())?;
        let pressure = domain.spaces.pressure.field(at.values(PRESSURE).to_vec())?;
        // Rock that is not porous exchanges no fluid, and keeps the pressure that it had.
        let pore_pressure = |(cell, point): (usize, Point)| match domain.medium.rock.is_porous[cell] {
            true => pressure.in_cell(cell, point),
            false => domain.medium.initial_pressure.at(cell, point),
        };
        for ((facet, places), stresses) in self.facets.iter_mut().zip(places).zip(stresses.chunks(2)) {
            let add_half = |sum, stress| plus(sum, 0.5, times(stress, facet.normal));
            let [first, second] = places.map(pore_pressure);
            let given = self.faults[facet.fault].pressure.as_ref();
            let given =
                given.map(|given| given.finite_at(places[0].1, at.interval().end, mesh.dim())).transpose()?;
            let from_stress = stresses.iter().fold(facet.initial_traction, add_half);
            facet.present = match sliding.and_then(|sliding| sliding.on_facet(facet.facet)?.load) {
                Some((traction, pressure)) => Contact { traction, pressure },
                None => Contact { traction: from_stress, pressure: given.unwrap_or(first.max(second)) },
            };
        }
        Ok(())
    }

    /// Collective. The largest of a value on a fault.
    pub fn largest(&self, fault: usize, value: impl Fn(&FaultFacet) -> f64) -> f64 {
        self.mesh.communicator().max(self.own(fault).map(value).fold(f64::NEG_INFINITY, f64::max))
    }

    fn own(&self, fault: usize) -> impl Iterator<Item = &FaultFacet> {
        let [first, end] =
            [fault, fault + 1].map(|fault| self.facets.partition_point(|facet| facet.fault < fault));
        self.facets[first..end].iter().filter(|facet| self.mesh.owns(self.mesh.facet_cells(facet.facet).0))
    }

    /// Collective. A notice for each locked fault that has failed for the first time.
    pub fn failures(&mut self, time: f64) -> Vec<String> {
        let mesh = &self.mesh;
        let excess =
            |facet: &FaultFacet| facet.coulomb_stress(facet.present) - NOISE * norm(facet.present.traction);
        let mut notices = Vec::new();
        for (index, fault) in self.faults.iter().enumerate().filter(|(_, fault)| fault.sliding().is_none()) {
            let excesses = self.own(index).map(|facet| (excess(facet), mesh.facet_centroid(facet.facet)));
            let (largest, place) = notices::largest(mesh.communicator(), excesses);
            if self.has_failed[index] || largest <= 0.0 {
                continue;
            }
            self.has_failed[index] = true;
            notices.push(format!(
                "at t = {} s fault `{}` is loaded beyond its strength near {}; it is locked, so \
                 it bears more there than it could",
                figure(time),
                clip(&fault.name),
                point(&place[..mesh.dim()])
            ));
        }
        notices
    }
}
