//! The laws within an increment: their stress at an iterate, and what they keep of its end.

use std::sync::Arc;

use poroform::{AnyField, MatrixFree};
use poroform_kit::coupled::{At, difference};
use poroform_kit::{Result, State};

use super::binding::{self, Given, Response, Spot};
use super::input::LawsInput;
use super::memory::{EQUIVALENT, Memory, SHARE, VOLUMETRIC};
use super::points::{Points, Six, Values, plus, square};
use crate::medium::tensor::Matrix;
use crate::medium::{DISPLACEMENT, Domain, PRESSURE, Part};

/// A stress that differs from Hooke's by less than this share is elastic but for round-off.
const ROUND_OFF: f64 = 1e-14;
/// So many cells are evaluated at a time, to save memory.
const AT_A_TIME: usize = 4096;

pub struct Laws {
    pub(super) domain: Arc<Domain>,
    pub(super) input: LawsInput,
    pub(super) points: Points,
    /// The places of the cells that are there.
    pub(super) present: Vec<usize>,
    pub(super) memory: Memory,
    /// The displacement and the pressure that the memory goes with. None until the run has started.
    pub(super) last: Option<[Vec<f64>; 2]>,
    /// At the nodes of its cells.
    pub(super) free_strain: Vec<f64>,
    pub(super) iterate: Iterate,
    /// The flow of the last increment, if the rock hardly resisted.
    pub(super) giving_way: Option<Vec<f64>>,
    pub(super) tangent: Option<Tangent>,
    pub(super) creep: Option<Creep>,
    pub(super) settling: Settling,
}

/// What the laws make of an iterate.
pub(super) struct Iterate {
    /// Since the last increment.
    pub strain: Values,
    /// Those of creep. None unless the rest goes with that strain and with the present memory.
    pub times: Option<[f64; 2]>,
    pub correction: Values,
    /// Those of the correction.
    pub forces: Vec<f64>,
    /// For each place: the points whose tangent is not elastic, and the mean of the equivalent plastic strain that is added.
    pub inelastic: Vec<u8>,
    pub flow: Vec<f64>,
}

/// Creep takes the two stages of the time scheme.
pub(super) struct Creep {
    /// The mean in the first stage.
    pub rate: Values,
    /// What the error of the step does to the stress.
    pub error: Values,
}

/// What the laws add to the stiffness.
pub(super) struct Tangent {
    pub by_displacement: MatrixFree,
    /// For a factorisation.
    pub symmetric: Option<MatrixFree>,
    /// By the pressure at the nodes, if that compresses any grains.
    pub by_pressure: Option<MatrixFree>,
}

/// What happened before t = 0.
pub(super) enum Settling {
    NotStarted,
    /// With the initial displacement.
    Unneeded(Vec<f64>),
    /// With the largest component of what it has added, and the mean correction that it has left in each cell.
    Done {
        cell_count: usize,
        displacement: f64,
        corrections: Vec<Matrix>,
    },
}

/// What a point keeps of an increment.
#[derive(Clone, Copy, Default)]
struct End {
    stress: Six,
    state: binding::State,
    share: f64,
    plastic: [f64; 2],
    /// The strain of creep in the first stage, and its error in the second.
    creep: Six,
}

impl Laws {
    /// Collective.
    pub fn new(mut input: LawsInput, domain: &Arc<Domain>) -> Result<Self> {
        input.restrict(Part::of(domain.mesh()));
        let points =
            Points::new(domain, &domain.mesh().cells_where(|cell| input.cells.of_cells[cell].is_some()))?;
        let iterate = Iterate {
            strain: points.zeros(),
            times: None,
            correction: points.zeros(),
            forces: Vec::new(),
            inelastic: vec![0; points.cells.len()],
            flow: vec![0.0; points.cells.len()],
        };
        let mut laws = Self {
            domain: domain.clone(),
            present: Vec::new(),
            memory: Memory::new(&points, input.cells.state_len()),
            last: None,
            free_strain: vec![0.0; points.nodal.unknown_count()],
            giving_way: None,
            tangent: None,
            creep: input.creeps.then(|| Creep { rate: points.zeros(), error: points.zeros() }),
            settling: Settling::NotStarted,
            input,
            points,
            iterate,
        };
        laws.enter(0);
        Ok(laws)
    }

    pub fn enter(&mut self, phase: usize) {
        let Self { domain, input, points, .. } = self;
        let is_there = |cell: usize| input.cells.of_cells[cell].is_some() && domain.medium.has(phase, cell);
        points.present = domain.mesh().cells_where(is_there);
        self.present = (0..points.cells.len()).filter(|&place| is_there(points.cells[place])).collect();
        self.iterate.inelastic.fill(0);
        self.iterate.times = None;
        self.tangent = None;
    }

    /// The equilibrium that a run may start from is elastic.
    pub fn is_linear(&self) -> bool {
        self.last.is_none() || self.input.is_elastic()
    }

    /// The forces on the nodes that the correction resists.
    pub fn forces(&self) -> &[f64] {
        &self.iterate.forces
    }

    pub fn state<'a>(&'a mut self, state: State<'a>) -> State<'a> {
        self.memory.sections(&self.points, state)
    }

    /// Takes one that is given at the nodes of all cells.
    pub fn set_free_strain(&mut self, field: &AnyField) {
        let nodes = self.points.cells.iter().flat_map(|&cell| field.space().cell_unknowns(0, cell));
        self.free_strain = nodes.map(|node| field.values()[node]).collect();
    }

    /// What a point starts from. Creep at the rate of the first stage is taken off its strain.
    #[inline]
    pub(super) fn given(&self, at_times: [f64; 2], point: usize) -> Given {
        let [explicit, implicit] = at_times;
        let rate = self.creep.as_ref().map_or(Six::default(), |creep| creep.rate.all()[point]);
        Given {
            strain: plus(self.iterate.strain.all()[point], -explicit, rate),
            duration: explicit + implicit,
            creep_time: implicit,
            ..self.memory.at_rest(point)
        }
    }

    /// Evaluates the laws at the iterate, at the points of some places.
    pub(super) fn at_iterate<T: Copy + Default + Send>(
        &self,
        at: &At,
        places: &[usize],
        take: impl Fn(Spot, Response) -> T + Sync,
    ) -> Result<Vec<T>> {
        let times = at.rate_times();
        self.input.cells.evaluate((&self.points, places), |spot| self.given(times, spot.point), take)
    }

    /// Collective. Finds the stress of an iterate, or outside a solve takes the memory as it is.
    pub fn respond(&mut self, at: &At) -> Result<()> {
        let Some([displacement, pressure]) = &self.last else { return Ok(()) };
        if !at.solves(DISPLACEMENT) {
            return self.rest(at);
        }
        let strain = self.points.strains(
            difference(at.values(DISPLACEMENT), displacement),
            &difference(at.values(PRESSURE), pressure),
            difference(&self.free_strain, &self.memory.free_strain),
        )?;
        let is_known =
            self.iterate.times == Some(at.rate_times()) && strain.all() == self.iterate.strain.all();
        if at.ranks().max(f64::from(!is_known)) == 0.0 {
            return Ok(());
        }
        (self.iterate.strain, self.iterate.times) = (strain, None);
        let found = self.at_iterate(at, &self.present, |Spot { point, place, .. }, response| {
            let hooke = self.points.hooke(place);
            let before = self.memory.stress.all()[point];
            let elastic = plus(before, 1.0, hooke.stress(self.iterate.strain.all()[point]));
            let excess = plus(response.stress(), -1.0, elastic);
            let is_real = square(excess) > ROUND_OFF.powi(2) * (square(before) + square(elastic));
            let correction = plus(self.memory.correction.all()[point], f64::from(is_real), excess);
            (correction, !hooke.has(response.tangent()), response.plastic_strains()[0])
        })?;
        let Iterate { correction, inelastic, flow, .. } = &mut self.iterate;
        for (&place, found) in self.present.iter().zip(found.chunks(self.points.per_cell)) {
            correction.all_mut()[self.points.of(place)]
                .iter_mut()
                .zip(found)
                .for_each(|(own, found)| *own = found.0);
            inelastic[place] = found.iter().filter(|found| found.1).count() as u8;
            flow[place] = found.iter().map(|found| found.2).sum::<f64>() / found.len() as f64;
        }
        self.iterate.forces = self.points.force(&self.iterate.correction)?;
        self.iterate.times = Some(at.rate_times());
        Ok(())
    }

    /// Makes the memory that of the present unknowns.
    pub(super) fn rest(&mut self, at: &At) -> Result<()> {
        self.last = Some([DISPLACEMENT, PRESSURE].map(|field| at.values(field).to_vec()));
        self.iterate.correction.all_mut().copy_from_slice(self.memory.correction.all());
        self.iterate.forces = self.points.force(&self.iterate.correction)?;
        self.iterate.flow.fill(0.0);
        self.iterate.times = None;
        self.end_step();
        Ok(())
    }

    pub fn end_step(&mut self) {
        self.creep.iter_mut().for_each(|creep| creep.rate.all_mut().fill(Six::default()));
    }

    /// With all creep at its last rate. Unlike a tangent, this shows a steep law that the first stage has thrown through zero.
    fn stresses_by_euler(&self, places: &[usize], duration: f64) -> Result<Vec<Six>> {
        let given = |Spot { point, .. }| Given {
            strain: self.iterate.strain.all()[point],
            duration,
            creep_time: duration,
            ..self.memory.at_rest(point)
        };
        self.input.cells.evaluate((&self.points, places), given, |_, response| response.stress())
    }

    /// Collective. Keeps the iterate that it has last responded to.
    pub fn absorb(&mut self, at: &At) -> Result<()> {
        self.memory.travel += self.stress_change();
        // What only relaxes shows nothing new.
        let soft_flow = self.soft_flow(at).map(<[f64]>::to_vec);
        self.giving_way =
            soft_flow.or(self.giving_way.take().filter(|_| at.shift() > 0.0 && at.rate_times() == [0.0; 2]));
        self.present.clone().chunks(AT_A_TIME).try_for_each(|places| self.keep(at, places))?;
        self.memory.correction.all_mut().copy_from_slice(self.iterate.correction.all());
        self.memory.free_strain.clone_from(&self.free_strain);
        self.last = Some([DISPLACEMENT, PRESSURE].map(|field| at.values(field).to_vec()));
        self.iterate.flow.fill(0.0);
        self.iterate.times = None;
        Ok(())
    }

    /// Takes the iterate into the memory of some places, but for its correction.
    fn keep(&mut self, at: &At, places: &[usize]) -> Result<()> {
        let [explicit, implicit] = at.rate_times();
        let error_time = at.error_time();
        let has_error = self.creep.is_some() && error_time > 0.0 && implicit > 0.0;
        let by_euler =
            if has_error { self.stresses_by_euler(places, explicit + implicit)? } else { Vec::new() };
        let ends = self.at_iterate(at, places, |spot, response| {
            let creep = match has_error {
                true => plus(by_euler[spot.index], -1.0, response.stress())
                    .map(|entry| entry * error_time / explicit),
                false => response.creep_strain(),
            };
            let (share, plastic) = (response.share_of_strength(), response.plastic_strains());
            End { stress: response.stress(), state: response.state(), share, plastic, creep }
        })?;
        let points = places.iter().flat_map(|&place| self.points.of(place));
        for (point, end) in points.zip(&ends) {
            self.memory.stress.all_mut()[point] = end.stress;
            self.memory.set_state(point, &end.state);
            *self.memory.number_mut(point, SHARE) = end.share;
            *self.memory.number_mut(point, EQUIVALENT) += end.plastic[0];
            *self.memory.number_mut(point, VOLUMETRIC) += end.plastic[1];
            match self.creep.as_mut().filter(|_| implicit > 0.0) {
                Some(Creep { error, .. }) if error_time > 0.0 => error.all_mut()[point] = end.creep,
                Some(Creep { rate, .. }) => {
                    rate.all_mut()[point] = plus(rate.all()[point], at.shift(), end.creep)
                }
                None => {}
            }
        }
        Ok(())
    }
}
