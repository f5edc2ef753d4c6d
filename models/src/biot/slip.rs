//! The tractions on faults, and how near those are to slip. Each facet is judged at its middle.

use poroform::{AnyField, Point};
use poroform_kit::Result;
use poroform_kit::words::{clip, figure, point};

use super::Biot;
use crate::problem::{Fault, Problem};
use crate::vectors::{across, dot, norm, plus, times};

/// A fault that nothing presses together would have no finite slip tendency.
const MAX_TENDENCY: f64 = 1000.0;
/// A Coulomb stress below this share of the normal stress is round-off.
const NOISE: f64 = 1e-6;

/// The facets of all faults in turn.
#[derive(Default)]
pub struct Slip {
    pub facets: Vec<FaultFacet>,
    /// For each fault, whether its failure has been told.
    has_failed: Vec<bool>,
}

pub struct FaultFacet {
    pub fault: usize,
    pub facet: usize,
    pub normal: Point,
    /// That of any initial stress.
    initial_traction: Point,
    pub initial: Contact,
    pub present: Contact,
}

/// What acts on a facet.
#[derive(Clone, Copy, Default)]
pub struct Contact {
    /// The total one: the mean of the two sides, since the true one is the same on both.
    pub traction: Point,
    /// That of the side which has more, and so is nearer to slip.
    pub pressure: f64,
}

impl FaultFacet {
    /// Positive in compression.
    pub fn effective_normal(&self, contact: Contact) -> f64 {
        -dot(contact.traction, self.normal) - contact.pressure
    }

    pub fn shear(&self, contact: Contact) -> f64 {
        norm(across(contact.traction, self.normal))
    }

    pub fn slip_tendency(&self) -> f64 {
        let shear = self.shear(self.present);
        let normal = self.effective_normal(self.present);
        match normal > shear / MAX_TENDENCY {
            true => shear / normal,
            false if shear == 0.0 && normal == 0.0 => 0.0,
            false => MAX_TENDENCY,
        }
    }

    /// By how much the shear exceeds the strength. NaN without a friction.
    pub fn coulomb_stress(&self, problem: &Problem, contact: Contact) -> f64 {
        let Some(strength) = &problem.faults[self.fault].strength else { return f64::NAN };
        let middle = problem.mesh.facet_centroid(self.facet);
        self.shear(contact)
            - strength.friction.at(middle, 0.0) * self.effective_normal(contact)
            - strength.cohesion.at(middle, 0.0)
    }

    pub fn coulomb_change(&self, problem: &Problem) -> f64 {
        self.coulomb_stress(problem, self.present) - self.coulomb_stress(problem, self.initial)
    }
}

impl Slip {
    pub fn new(problem: &Problem) -> Self {
        let mesh = &problem.mesh;
        let mut facets = Vec::new();
        for (fault, Fault { facets: set, .. }) in problem.faults.iter().enumerate() {
            for &facet in set.indices() {
                let normal = mesh.facet_normal(facet);
                let stress =
                    problem.initial_stress.as_ref().map(|stress| stress.at(mesh.facet_centroid(facet)));
                let initial_traction = times(&stress.unwrap_or_default(), normal);
                let contact = Contact::default();
                facets.push(FaultFacet {
                    fault,
                    facet,
                    normal,
                    initial_traction,
                    initial: contact,
                    present: contact,
                });
            }
        }
        Self { facets, has_failed: vec![false; problem.faults.len()] }
    }

    /// Collective. The largest of a value on a fault.
    pub fn largest(&self, problem: &Problem, fault: usize, value: impl Fn(&FaultFacet) -> f64) -> f64 {
        let mesh = &problem.mesh;
        mesh.communicator().max(self.own(problem, fault).map(value).fold(f64::NEG_INFINITY, f64::max))
    }

    fn own<'a>(
        &'a self,
        Problem { mesh, .. }: &'a Problem,
        fault: usize,
    ) -> impl Iterator<Item = &'a FaultFacet> {
        let [first, end] =
            [fault, fault + 1].map(|fault| self.facets.partition_point(|facet| facet.fault < fault));
        self.facets[first..end].iter().filter(|facet| mesh.owns(mesh.facet_cells(facet.facet).0))
    }

    /// Collective. A notice for each fault that has failed for the first time.
    pub fn failures(&mut self, problem: &Problem, time: f64) -> Vec<String> {
        let mesh = &problem.mesh;
        let excess = |facet: &FaultFacet| {
            facet.coulomb_stress(problem, facet.present) - NOISE * norm(facet.present.traction)
        };
        let mut notices = Vec::new();
        for (index, fault) in problem.faults.iter().enumerate() {
            let largest = self.largest(problem, index, excess);
            if self.has_failed[index] || largest <= 0.0 {
                continue;
            }
            self.has_failed[index] = true;
            let worst = self.own(problem, index).find(|facet| excess(facet) == largest);
            let ranks = mesh.communicator();
            let is_teller =
                -ranks.max(worst.map_or(f64::MIN, |_| -(ranks.rank() as f64))) == ranks.rank() as f64;
            let place = ranks
                .sums(worst.filter(|_| is_teller).map_or([0.0; 3], |facet| mesh.facet_centroid(facet.facet)));
            notices.push(format!(
                "at t = {} s fault `{}` is loaded beyond its strength near {}; faults do not slide in this model, so \
                 it bears more there than it could",
                figure(time),
                clip(&fault.name),
                point(&place[..mesh.dim()])
            ));
        }
        notices
    }
}

impl Biot {
    /// Collective. What acts on each facet of the faults in a state.
    pub(super) fn contacts(&self, unknowns: &[f64], warming: Option<&AnyField>) -> Result<Vec<Contact>> {
        let mesh = self.mesh();
        if self.equations.problem.faults.is_empty() {
            return Ok(Vec::new());
        }
        let both_sides = |facet: &FaultFacet| {
            let (first, second) = mesh.facet_cells(facet.facet);
            [first, second.unwrap_or(first)].map(|cell| (cell, mesh.facet_centroid(facet.facet)))
        };
        let places: Vec<_> = self.slip.facets.iter().map(both_sides).collect();
        let stresses = self.added_stress_at(unknowns, warming, places.as_flattened())?;
        let fields = self.equations.solution(unknowns)?;
        let contact = |(index, facet): (usize, &FaultFacet)| {
            let add_half = |sum, stress| plus(sum, 0.5, times(stress, facet.normal));
            let [first, second] = places[index].map(|(cell, point)| fields.in_cell(cell, point).1);
            Contact {
                traction: stresses[2 * index..][..2].iter().fold(facet.initial_traction, add_half),
                pressure: first.max(second),
            }
        };
        Ok(self.slip.facets.iter().enumerate().map(contact).collect())
    }
}
