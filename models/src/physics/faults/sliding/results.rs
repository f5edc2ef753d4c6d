//! What sliding faults have done since t = 0: on each facet, and in all.

use poroform::Point;
use poroform_kit::coupled::At;
use poroform_kit::words::{clip, rounded};

use super::contact::{Contact, State};
use super::increment::Sliding;
use super::pairs::Facet;
use crate::medium::vectors::{dot, minus, norm, plus};

/// The cosine of the angle up to which a pair lies in the plane of a facet.
const FLAT: f64 = 0.999;
/// Slip that relieves less than this share of the traction is within the tolerance of the solvers.
const NOISE: f64 = 1e-6;

/// Means near the middle of a facet. Its vectors go with the normal out of its first cell.
#[derive(Clone, Copy, Default)]
pub struct OnFacet {
    /// The traction and the pressure, unless its pairs all lie at bends or tips.
    pub load: Option<(Point, f64)>,
    pub slip: Point,
    pub opening: f64,
    pub state: State,
}

/// Of one fault. Slip and opening are the largest.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub slip: f64,
    pub opening: f64,
    pub area: f64,
    pub moment: f64,
}

impl Sliding {
    pub(super) fn owns(&self, facet: &Facet) -> bool {
        let mesh = self.pairs.domain.mesh();
        mesh.owns(mesh.facet_cells(facet.index).0)
    }

    /// None on a facet that cannot part.
    pub fn on_facet(&self, index: usize) -> Option<OnFacet> {
        let facet =
            &self.pairs.facets[self.pairs.facets.binary_search_by_key(&index, |facet| facet.index).ok()?];
        let mut innermost =
            Vec::from_iter(facet.polynomials.innermost.iter().filter_map(|&node| facet.slots[node]));
        // At a bend, a pair has the traction of another plane.
        let normal = self.pairs.domain.mesh().facet_normal(index);
        innermost.retain(|slot| slot.sign * dot(self.pairs.all[slot.pair].normal, normal) > FLAT);
        let share = 1.0 / innermost.len() as f64;
        let mut found = OnFacet::default();
        for slot in &innermost {
            let (traction, pressure) = found.load.get_or_insert_default();
            let own = plus(self.loads.initial_tractions[slot.pair], 1.0, self.memory[slot.pair].traction);
            *traction = plus(*traction, share * slot.sign, own);
            *pressure += share * self.pressures[slot.pair][0].max(self.pressures[slot.pair][1]);
        }
        let states = facet.polynomials.innermost.iter().filter_map(|&node| facet.slots[node]);
        found.state = states.map(|slot| self.memory[slot.pair].state).max().unwrap_or_default();
        let area: f64 = facet.points.iter().map(|&point| self.pairs.weights[point]).sum();
        for (_, slot) in facet.paired() {
            let (now, then) = (self.memory[slot.pair], self.at_start()[slot.pair]);
            found.slip = plus(found.slip, slot.sign * slot.area / area, minus(now.slip, then.slip));
            found.opening += slot.area / area * now.opening;
        }
        Some(found)
    }

    /// Collective. For each fault.
    pub fn totals(&self) -> Vec<Totals> {
        self.totals_between(self.at_start(), &self.memory)
    }

    /// Collective.
    pub(super) fn totals_between(&self, before: &[Contact], after: &[Contact]) -> Vec<Totals> {
        let mut all = vec![Totals::default(); self.faults.len()];
        let slip = |pair: usize| minus(after[pair].slip, before[pair].slip);
        let has_slipped = |pair: usize| {
            let traction = plus(self.loads.initial_tractions[pair], 1.0, after[pair].traction);
            self.strengths[pair].stiffness * (after[pair].travel - before[pair].travel)
                > NOISE * norm(traction)
        };
        for facet in self.pairs.facets.iter().filter(|facet| self.owns(facet)) {
            let totals = &mut all[facet.fault];
            for (node, slot) in facet.paired() {
                let (mut slip_there, mut opening) = ([0.0; 3], 0.0);
                for (other, its) in facet.paired() {
                    let value = facet.polynomials.at_nodes[other][node];
                    slip_there = plus(slip_there, its.sign * value, slip(its.pair));
                    opening += value * after[its.pair].opening;
                }
                totals.slip = totals.slip.max(norm(slip_there));
                totals.opening = totals.opening.max(opening);
                totals.area += f64::from(has_slipped(slot.pair)) * slot.area;
                totals.moment += self.strengths[slot.pair].shear_modulus * norm(slip(slot.pair)) * slot.area;
            }
        }
        let ranks = self.pairs.domain.ranks();
        for totals in &mut all {
            [totals.slip, totals.opening] = [totals.slip, totals.opening].map(|own| ranks.max(own));
            [totals.area, totals.moment] = ranks.sums([totals.area, totals.moment]);
        }
        all
    }

    /// Collective. Tells of the faults that have settled before t = 0, and later of unstable slip.
    pub fn notices(&mut self, at: &At) -> Vec<String> {
        if at.interval().end > 0.0 {
            return self.notices_of_events();
        }
        let settled = self.totals_between(&vec![Contact::default(); self.memory.len()], self.at_start());
        let notice = |(totals, name): (&Totals, &str)| {
            format!(
                "fault `{}` starts beyond its strength, so it has settled before t = 0: it slips by up to {} m, and opens by up to {} m. \
                 Slip and displacement count from there",
                clip(name),
                rounded(totals.slip, 2),
                rounded(totals.opening, 2)
            )
        };
        let named = settled.iter().zip(self.faults.iter().map(|fault| fault.name.as_str()));
        named.filter(|(totals, _)| totals.slip + totals.opening > 0.0).map(notice).collect()
    }
}
