//! Slip that weakening makes unstable: when to suspect it, and what to tell of it.

use poroform_kit::coupled::At;
use poroform_kit::words::{clip, point, rounded};

use super::increment::{Event, Rounds, Sliding};
use crate::medium::notices;

/// A pair that is still weakening slips abruptly if it does so by both these shares: of its slip distance, and of the most that any has slipped.
const ABRUPT: [f64; 2] = [0.25, 0.1];
/// Under a load that is held, slip is unstable if a round has this multiple of the moment of an earlier one.
const GROWTH: f64 = 1.5;
/// After its first event, a fault is told of again once it has one with this multiple of the largest moment so far.
const LARGER: f64 = 2.0;

impl Sliding {
    fn step(&self, pair: usize) -> f64 {
        self.iterate[pair].contact.travel - self.memory[pair].travel
    }

    /// The slip of a pair in the iterate, if it had strength to lose.
    fn weakening_step(&self, pair: usize) -> f64 {
        let strength = &self.strengths[pair];
        let since_start = self.memory[pair].travel - self.at_start()[pair].travel;
        if strength.weakens() && since_start < strength.slip_distance { self.step(pair) } else { 0.0 }
    }

    /// Collective.
    pub fn weakens(&self) -> bool {
        self.pairs.largest(|pair| self.weakening_step(pair)) > 0.0
    }

    /// Collective. A fault that settles keeps its friction.
    pub fn is_abrupt(&self, at: &At) -> bool {
        let most =
            self.pairs.largest(|pair| self.iterate[pair].contact.travel - self.at_start()[pair].travel);
        let allowed = |pair: usize| (ABRUPT[0] * self.strengths[pair].slip_distance).max(ABRUPT[1] * most);
        at.shift() > 0.0
            && self.pairs.largest(|pair| f64::from(self.weakening_step(pair) > allowed(pair))) > 0.0
    }

    /// Collective. Takes note of an iterate that is about to be absorbed.
    pub(super) fn watch_for_events(&mut self, at: &At) {
        if at.lags_weakening() {
            return self.note_round();
        }
        let Some(Rounds { before, place, .. }) = self.rounds.take().filter(|rounds| rounds.has_grown) else {
            return;
        };
        let after = Vec::from_iter(self.iterate.iter().map(|response| response.contact));
        let totals = self.totals_between(&before, &after);
        let fault =
            (0..totals.len()).max_by(|&a, &b| totals[a].moment.total_cmp(&totals[b].moment)).unwrap_or(0);
        self.events.push(Event {
            time: at.interval().end - at.share_left() * at.stage_length(),
            fault,
            place,
            slip: totals[fault].slip,
            moment: totals.iter().map(|totals| totals.moment).sum(),
        });
    }

    fn note_round(&mut self) {
        let moment = self.pairs.integral(|pair| self.strengths[pair].shear_modulus * self.step(pair));
        let mesh = self.pairs.domain.mesh();
        let steps = self.pairs.facets.iter().filter(|facet| self.owns(facet)).map(|facet| {
            (
                facet.paired().map(|(_, slot)| self.step(slot.pair)).fold(0.0, f64::max),
                mesh.facet_centroid(facet.index),
            )
        });
        let (_, place) = notices::largest(mesh.communicator(), steps);
        let first = || Rounds { before: self.memory.clone(), least: f64::INFINITY, place, has_grown: false };
        let rounds = self.rounds.get_or_insert_with(first);
        rounds.has_grown |= moment > GROWTH * rounds.least;
        if !rounds.has_grown && moment < rounds.least {
            (rounds.least, rounds.place) = (moment, place);
        }
    }

    /// For the events since it was last asked.
    pub(super) fn notices_of_events(&mut self) -> Vec<String> {
        let medium = &self.pairs.domain.medium;
        let mut notices = Vec::new();
        for Event { time, fault, place, slip, moment } in self.events.drain(..) {
            if moment <= LARGER * self.largest_moments[fault] {
                continue;
            }
            self.largest_moments[fault] = moment;
            let size = match medium.mesh.dim() {
                1 => format!("a moment of {} N m per m²", rounded(moment, 3)),
                2 if !medium.is_axisymmetric => format!("a moment of {} N m per m", rounded(moment, 3)),
                _ => format!(
                    "a moment of {} N m and a moment magnitude of {:.1}",
                    rounded(moment, 3),
                    magnitude(moment)
                ),
            };
            notices.push(format!(
                "at t = {} s unstable slip nucleates on fault `{}` near {}: it slips by up to {} m at once, with {size}. The run goes \
                 on from the next equilibrium",
                rounded(time, 4),
                clip(&self.faults[fault].name),
                point(&place[..medium.mesh.dim()]),
                rounded(slip, 2)
            ));
        }
        notices
    }
}

/// Of a moment in N m, by the formula of IASPEI.
fn magnitude(moment: f64) -> f64 {
    (moment.log10() - 9.1) / 1.5
}
