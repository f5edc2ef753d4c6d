//! Sliding faults within an increment: their tractions at an iterate, and what they keep of its end.

use std::sync::Arc;

use poroform::{AnyField, FacetDG, Point, Space, Vector};
use poroform_kit::coupled::At;
use poroform_kit::{Result, State as Sections};

use super::contact::{self, Contact, Response, State, Strength, Trial};
use super::loads::Loads;
use super::pairs::Pairs;
use super::reactions::Reactions;
use super::springs::Springs;
use crate::medium::{DISPLACEMENT, Domain, PRESSURE};
use crate::physics::faults::fault::Fault;
use crate::physics::mechanics::Mechanics;

/// The numbers that a checkpoint has for each node of each facet.
const STORED: usize = 9;

pub struct Sliding {
    pub(super) faults: Vec<Fault>,
    /// For each of those, whether it helps to cut a block off.
    pub(super) bound_blocks: Vec<bool>,
    pub(super) pairs: Arc<Pairs>,
    pub(super) reactions: Reactions,
    pub(super) loads: Loads,
    pub(super) strengths: Vec<Strength>,
    /// After the last increment, and at t = 0. The latter is None until the run has started.
    pub(super) memory: Vec<Contact>,
    pub(super) initial: Option<Vec<Contact>>,
    /// The memory at the end of the last stage, by facets, so that it does not depend on the ranks.
    stored: AnyField,
    /// At the start of the stage, and at its end.
    given_pressures: [Vec<[f64; 2]>; 2],
    /// On the two sides of each pair.
    pub(super) pressures: Vec<[f64; 2]>,
    pub(super) iterate: Vec<Response>,
    /// What its nodes would need of each pair.
    pub(super) needed: Vec<Point>,
    forces: Vec<f64>,
    pub(super) tangent: Tangent,
    pub(super) rounds: Option<Rounds>,
    /// Those since the last row, and for each fault the largest moment that has been told.
    pub(super) events: Vec<Event>,
    pub(super) largest_moments: Vec<f64>,
}

/// Rounds in which friction lags behind slip.
pub(super) struct Rounds {
    pub before: Vec<Contact>,
    /// The least moment of a round, and where that has slipped most.
    pub least: f64,
    pub place: Point,
    pub has_grown: bool,
}

/// Slip that was unstable.
pub(super) struct Event {
    pub time: f64,
    pub fault: usize,
    pub place: Point,
    pub slip: f64,
    pub moment: f64,
}

/// What the solvers have of the law.
#[derive(Default)]
pub(super) struct Tangent {
    pub responses: Vec<Response>,
    /// Symmetric, for preconditioners.
    pub springs: Option<Springs>,
    /// Whether any pair on any rank has moved: in this iterate, and in any so far.
    pub moves: bool,
    pub has_moved: bool,
}

impl Sliding {
    /// Collective. None unless some fault slides.
    pub fn new(
        domain: &Arc<Domain>,
        mechanics: &Mechanics,
        faults: &[Fault],
        bound_blocks: Vec<bool>,
    ) -> Result<Option<Self>> {
        let Some(parting) = &domain.medium.parting else { return Ok(None) };
        let pairs = Arc::new(Pairs::new(domain, faults, parting)?);
        let loads = Loads::new(&pairs, mechanics, faults)?;
        let stored = match domain.medium.discretization.degree {
            1 => Space::<Vector<FacetDG<2>, STORED>>::new(domain.mesh())?.on_facets(parting)?.erased(),
            _ => Space::<Vector<FacetDG<3>, STORED>>::new(domain.mesh())?.on_facets(parting)?.erased(),
        };
        let given = loads.given_pressures(&pairs, faults, 0.0)?;
        Ok(Some(Self {
            faults: faults.to_vec(),
            bound_blocks,
            reactions: Reactions::new(&pairs, mechanics),
            strengths: Strength::of_pairs(&pairs, faults, &loads.positions),
            memory: vec![Contact::default(); pairs.all.len()],
            initial: None,
            stored: AnyField::clone(&stored.zero()),
            pressures: given.clone(),
            given_pressures: [given.clone(), given],
            iterate: Vec::new(),
            needed: Vec::new(),
            forces: Vec::new(),
            tangent: Tangent::default(),
            rounds: None,
            events: Vec::new(),
            largest_moments: vec![0.0; faults.len()],
            pairs,
            loads,
        }))
    }

    /// In the equilibrium that a run may start from, no fault moves.
    pub fn is_linear(&self) -> bool {
        self.initial.is_none()
    }

    pub(super) fn at_start(&self) -> &[Contact] {
        self.initial.as_deref().unwrap_or(&self.memory)
    }

    /// The forces on the nodes that the tractions resist.
    pub fn forces(&self) -> &[f64] {
        &self.forces
    }

    /// Collective. Takes the state at t = 0. If it has done so before, that state has settled since.
    pub fn start(&mut self, at: &At) -> Result<()> {
        if self.is_linear() {
            self.follow(at)?;
            self.absorb(at);
        }
        self.initial = Some(self.memory.clone());
        self.commit(at)
    }

    pub fn begin(&mut self, at: &At) -> Result<()> {
        if self.faults.iter().flat_map(|fault| &fault.pressure).any(|pressure| pressure.varies_in_time()) {
            let end = at.interval().end;
            let at_time = |time| self.loads.given_pressures(&self.pairs, &self.faults, time);
            self.given_pressures = [at_time((end - at.stage_length()).max(0.0))?, at_time(end)?];
        }
        Ok(())
    }

    /// Collective. Finds the tractions of an iterate.
    pub fn respond(&mut self, at: &At) -> Result<()> {
        if at.solves(DISPLACEMENT) { self.follow(at) } else { Ok(()) }
    }

    fn follow(&mut self, at: &At) -> Result<()> {
        self.take_pressures(at);
        let Self { pairs, loads, strengths, memory, .. } = &*self;
        let reactions = self.reactions.of(pairs, &at.residual(DISPLACEMENT)?);
        let gaps = pairs.gaps(at.values(DISPLACEMENT));
        let trial = |pair: usize| Trial {
            initial_traction: loads.initial_tractions[pair],
            reaction: reactions[pair],
            gap: gaps[pair],
            normal: pairs.all[pair].normal,
            pressure: self.pressures[pair][0].max(self.pressures[pair][1]),
            unfelt: self.at_start()[pair].travel,
            lags: at.lags_weakening() || at.shift() == 0.0,
        };
        let trials = Vec::from_iter((0..pairs.all.len()).map(trial));
        self.iterate = match self.is_linear() {
            true => {
                (0..trials.len()).map(|pair| strengths[pair].stuck(&trials[pair], &memory[pair])).collect()
            }
            false => contact::respond(strengths, &trials, memory),
        };
        self.needed = reactions;
        self.forces = vec![0.0; at.values(DISPLACEMENT).len()];
        self.pairs
            .add_forces(self.iterate.iter().map(|response| response.contact.traction), &mut self.forces);
        Ok(())
    }

    /// Collective. Increments bring a given pressure on by degrees.
    fn take_pressures(&mut self, at: &At) {
        self.pressures = self.loads.pore_pressures(&self.pairs, at.values(PRESSURE));
        let [earlier, later] = &self.given_pressures;
        for ((sides, earlier), later) in self.pressures.iter_mut().zip(earlier).zip(later) {
            (0..2).for_each(|side| {
                sides[side] += later[side] + at.share_left() * (earlier[side] - later[side])
            });
        }
    }

    /// Collective. Whether any pair has had to move in the iterate.
    pub fn is_unsettled(&self) -> bool {
        self.pairs.largest(|pair| f64::from(self.iterate[pair].contact.state != State::Stuck)) > 0.0
    }

    /// Collective. Keeps the iterate that it has last responded to.
    pub fn absorb(&mut self, at: &At) {
        self.watch_for_events(at);
        self.memory = self.iterate.iter().map(|response| response.contact).collect();
    }

    /// Collective. Takes the end of a stage.
    pub fn commit(&mut self, at: &At) -> Result<()> {
        self.begin(at)?;
        self.take_pressures(at);
        for (pair, sign, first) in self.places() {
            let Contact { slip, traction, travel, opening, state } = self.memory[pair];
            let vectors = slip.into_iter().chain(traction).map(|entry| sign * entry);
            let numbers = vectors.chain([travel, opening, f64::from(state as u8)]);
            self.stored.values_mut()[first..]
                .iter_mut()
                .zip(numbers)
                .for_each(|(stored, number)| *stored = number);
        }
        Ok(())
    }

    /// Takes up a state that has been put back.
    pub fn restore(&mut self, at: &At) {
        self.rounds = None;
        self.events.retain(|event| event.time <= at.interval().end);
        for (pair, sign, first) in self.places() {
            let numbers = &self.stored.values()[first..][..STORED];
            let [slip, traction] = [0, 3].map(|first| [0, 1, 2].map(|axis| sign * numbers[first + axis]));
            let state = [State::Stuck, State::Sliding, State::Open][(numbers[8] as usize).min(2)];
            self.memory[pair] = Contact { slip, traction, travel: numbers[6], opening: numbers[7], state };
        }
        self.forces.fill(0.0);
        self.pairs.add_forces(self.memory.iter().map(|contact| contact.traction), &mut self.forces);
    }

    /// For each slot of each facet: its pair, its sign, and its first stored number.
    fn places(&self) -> Vec<(usize, f64, usize)> {
        let mut places = Vec::new();
        for facet in &self.pairs.facets {
            let firsts = Vec::from_iter(self.stored.space().facet_unknowns(0, facet.index).step_by(STORED));
            places.extend(facet.paired().map(|(node, slot)| (slot.pair, slot.sign, firsts[node])));
        }
        places
    }

    /// A run that was stored before its faults could slide goes on from no slip.
    pub fn state<'a>(&'a mut self, sections: Sections<'a>) -> Sections<'a> {
        let space = self.stored.space().clone();
        sections.values("contact on faults", &space, self.stored.values_mut()).optional()
    }
}
