//! The way through one stage in increments, for laws that remember their path.
//!
//! Shorter steps would not do, since a load that jumps does so within any step. So the equations themselves are brought on
//! by degrees: an increment leaves a share of the residual that they had at the start of the stage. Each is as long as
//! Newton's method and the error of the laws allow.

use poroform::ErrorKind;

use super::equations::Remainder;
use super::moment::{Increment, Moment};
use super::runaway::{come_to_rest, require_gradual, weakens};
use super::scales::Scales;
use super::search::{RELAXED, may_be_cured};
use super::stage::{Solve, Stage};
use super::terms::CellBalance;
use super::vectors::{add_scaled, difference, scale};
use crate::error::{Error, Result};

/// What the estimate of the laws may be in an increment, by default and as a share of `time.tolerance`.
const DEFAULT_TOLERANCE: f64 = 3.2e-3;
const OF_TIME_TOLERANCE: f64 = 0.2;
/// It may be this multiple where a tangent is unstable. The path is then rough at any scale, and not unique.
const ROUGH: f64 = 20.0;
/// An increment aims at this share of that. Its error goes with this power of its length.
const AIM: f64 = 0.6;
const ORDER: f64 = 1.5;
/// An increment may be so much longer than planned, if that saves one.
const STRETCH: f64 = 1.15;
/// As shares of a stage: an increment that stands whatever its error, and the shortest that is tried.
const SHORTEST_FOR_ERROR: f64 = 4e-3;
const SHORTEST: f64 = 1e-3;
/// A path starts from rest if it had less than this share of its pace. Rock may then yield in this share of a stage.
const AT_REST: f64 = 0.2;
const FROM_REST: f64 = 0.125;
/// What Newton's method leaves out of balance when it stalls must come to rest in so many rounds.
const MAX_ROUNDS: usize = 50;
/// The shares by which loads may exceed the resistance: in an increment, and after relaxing.
const OVERLOADS: [f64; 2] = [6e-3, 1.5e-3];
/// After more iterations than this, the next increment is no longer.
const LABORIOUS: usize = 15;
/// Prescribed values that move by less than this share of the whole field are at rest.
const UNMOVED: f64 = 1e-6;

pub(super) struct Crossing<'s, 'a> {
    stage: &'s mut Stage<'a>,
    /// What the first fields lack at its start, once that is needed, and the residual that they are to end with.
    first: Option<Remainder>,
    last: Option<Vec<f64>>,
    /// The unknowns after the last increment, and its share.
    accepted: Vec<f64>,
    last_share: f64,
    /// What the fields that go together would change by in the whole stage, at the pace of that increment.
    slope: Vec<f64>,
    /// Whether the stage before had an unstable tangent.
    was_unstable: bool,
    /// Whether prescribed values have moved in the last increment. The ground then cannot be overloaded.
    is_driven: bool,
    /// Whether the last increment was left out of balance.
    has_stalled: bool,
    pub reached: f64,
    /// The share to try next.
    pub planned: f64,
}

/// An increment that has been solved.
struct Solved {
    balances: Vec<CellBalance>,
    slope: Vec<f64>,
    /// The error of the laws, as a multiple of what they may have.
    excess: f64,
}

impl<'s, 'a> Crossing<'s, 'a> {
    /// From the guess of a stage, towards a `last` residual or else to none.
    pub fn new(stage: &'s mut Stage<'a>, last: Option<Vec<f64>>, planned: f64) -> Self {
        let layout = stage.moment.layout;
        let own = layout.span(&layout.on_mesh(&layout.together()));
        let slope = difference(&stage.values[own.clone()], stage.old);
        let mut accepted = stage.values.to_vec();
        accepted[own.clone()].copy_from_slice(&stage.old[own]);
        let was_unstable = std::mem::take(&mut stage.blocks[0].is_unstable);
        Self {
            stage,
            first: None,
            last,
            accepted,
            last_share: 0.0,
            slope,
            was_unstable,
            is_driven: false,
            has_stalled: false,
            reached: 0.0,

            planned,
        }
    }

    pub fn cross(&mut self, solve: Solve) -> Result<Vec<CellBalance>> {
        let outcome = self.take_increments(solve);
        self.stage.equations.remainder = None;
        self.stage.moment.increment = Increment::WHOLE;
        outcome
    }

    fn take_increments(&mut self, solve: Solve) -> Result<Vec<CellBalance>> {
        let mut guess = self.slope.clone();
        let mut growth = f64::INFINITY;
        loop {
            let left = 1.0 - self.reached;
            let count = (left / (STRETCH * self.planned.max(SHORTEST))).ceil().max(1.0);
            let share = left / count;
            let iterations = self.stage.blocks[0].iterations;
            let solved = self.try_increment(solve, share, &guess);
            let Solved { balances, slope, excess } =
                match Error::agree(self.stage.moment.layout.ranks, solved) {
                    Err(error) if may_be_cured(&error) && share > STRETCH * SHORTEST => {
                        (self.planned, growth) = (share / 4.0, 2.0);
                        guess.fill(0.0);
                        self.begin_again()?;
                        continue;
                    }
                    Err(error) if may_be_cured(&error) && !self.is_settling() && weakens(self.stage) => {
                        self.begin_again()?;
                        let balances = self.run_away(solve, share)?;
                        if count == 1.0 {
                            return Ok(balances);
                        }
                        guess.fill(0.0);
                        (self.planned, growth) = (SHORTEST_FOR_ERROR, 4.0);
                        continue;
                    }
                    outcome => outcome?,
                };
            let factor = (AIM / excess).powf(1.0 / ORDER);
            if excess > 1.0 && share > STRETCH * SHORTEST_FOR_ERROR {
                (self.planned, growth) = ((share * factor.max(0.1)).max(SHORTEST_FOR_ERROR), 2.0);
                guess.clone_from(&self.slope);
                continue;
            }

            self.accept(share, slope)?;
            self.planned = match self.stage.blocks[0].iterations - iterations > LABORIOUS {
                true => self.planned.min(1.0).max(share).min(share * factor.max(1.0)),
                false => (share * factor).max(SHORTEST_FOR_ERROR).min(share * growth),
            };
            if count == 1.0 {
                return self.relax(solve, balances);
            }
            guess.clone_from(&self.slope);
        }
    }

    /// Takes an increment in which laws may lose their equilibrium, and goes on to the next one.
    fn run_away(&mut self, solve: Solve, share: f64) -> Result<Vec<CellBalance>> {
        let left = 1.0 - self.reached - share;
        self.leave(left)?;
        self.extrapolate(0.0, &[]);
        self.stage.moment.increment = Increment { share, left, lags: true, ..Increment::WHOLE };
        Error::agree(self.stage.moment.layout.ranks, solve(self.stage))?;
        self.stage.equations.respond(&self.stage.moment, self.stage.values)?;
        self.accept(share, vec![0.0; self.slope.len()])?;
        let balances = come_to_rest(self.stage, solve)?;
        self.accepted.copy_from_slice(self.stage.values);
        self.has_stalled = self.stage.blocks[0].has_stalled;
        Ok(balances)
    }

    fn try_increment(&mut self, solve: Solve, share: f64, guess: &[f64]) -> Result<Solved> {
        let left = 1.0 - self.reached - share;
        self.leave(left)?;
        let prescribed = self.gap_after(0.0, guess);
        let length = self.length_of_guess(share, guess, &prescribed);
        self.extrapolate(length, guess);
        // A shorter increment inherits all that the last has left out of balance.
        let inherited = if self.has_stalled { self.last_share * self.relative(&self.slope) } else { 0.0 };
        let extent = inherited.max(length * self.relative(guess));
        self.stage.moment.increment = Increment { share, left, extent, ..Increment::WHOLE };
        let balances = solve(self.stage)?;

        let mut slope = difference(&self.stage.values[..guess.len()], &self.accepted);
        scale(&mut slope, 1.0 / share);
        self.is_driven = self.size(&prescribed) > UNMOVED * share * self.size(&slope);
        let Stage { equations, moment, values, .. } = &mut *self.stage;
        equations.respond(moment, values)?;
        let at = equations.at(moment, values);
        if !self.is_driven && equations.parts.iter().any(|physics| physics.has_given_way(&at)) {
            return Err(Error::new(ErrorKind::NotConverged, "the laws flow without bound"));
        }
        let is_soft = equations.parts.iter().any(|physics| physics.failure(&at).is_some());
        if (is_soft || self.stage.blocks[0].has_stalled) && self.overload()? > OVERLOADS[0] {
            return Err(Error::new(ErrorKind::NotConverged, "the laws do not bear the load"));
        }
        require_gradual(self.stage)?;
        Ok(Solved { balances, excess: self.excess(&slope, share)?, slope })
    }

    /// Collective. Takes back what a failed increment has done to the parts, such as a switch of their equations.
    fn begin_again(&mut self) -> Result<()> {
        let Stage { equations, moment, .. } = &mut *self.stage;
        moment.increment.share = 0.0;
        equations.respond(moment, &self.accepted)?;
        Error::agree(moment.layout.ranks, equations.begin(moment, &self.accepted))
    }

    /// Collective. By what share the loads exceed the resistance of the iterate, along all its motion so far. In that of one
    /// increment, a small part that snaps through would count as a collapse.
    fn overload(&self) -> Result<f64> {
        if self.is_driven {
            return Ok(0.0);
        }
        let Stage { equations, moment, values, .. } = &*self.stage;
        let motion = difference(values, moment.initial);
        let first = Moment { fields: 0..1, ..moment.clone() };
        let mut residual = equations.residual(&first, values)?;
        equations.conditions.condense(&first.fields, &mut residual);
        let rows = moment.layout.fields[0].space.iter().flat_map(|space| space.own_unknowns());
        let unresisted = -moment.layout.ranks.sum(rows.map(|row| residual[row] * motion[row]).sum());
        let motion = equations.at(moment, &motion);
        let resistance =
            equations.parts.iter().map(|physics| physics.resistance(&motion)).sum::<Result<f64>>()?;
        Ok(unresisted / resistance.max(f64::MIN_POSITIVE))
    }

    /// A state beyond the limits of the laws has no path. It returns in one increment, which the others only lead up to.
    fn is_settling(&self) -> bool {
        self.last.is_some()
    }

    fn accept(&mut self, share: f64, slope: Vec<f64>) -> Result<()> {
        if !self.is_settling() || self.stage.moment.increment.left == 0.0 {
            self.stage.equations.absorb(&self.stage.moment, self.stage.values)?;
        }
        self.accepted.copy_from_slice(self.stage.values);
        (self.last_share, self.slope) = (share, slope);
        self.reached += share;
        self.has_stalled = self.stage.blocks[0].has_stalled;
        Ok(())
    }

    /// Lets what Newton's method has left out of balance come to rest, in increments that add no load and no time.
    fn relax(&mut self, solve: Solve, mut balances: Vec<CellBalance>) -> Result<Vec<CellBalance>> {
        if !self.has_stalled {
            return Ok(balances);
        }
        let extent = self.last_share * self.relative(&self.slope);
        self.stage.moment.increment =
            Increment { share: 0.0, extent, tolerance: RELAXED, ..Increment::WHOLE };
        for _ in 0..MAX_ROUNDS {
            let ranks = self.stage.moment.layout.ranks;
            balances = Error::agree(ranks, solve(self.stage))?;
            self.stage.equations.respond(&self.stage.moment, self.stage.values)?;
            require_gradual(self.stage)?;
            let is_at_rest = (!self.stage.blocks[0].has_stalled
                || self.stage.moment.increment.tolerance < RELAXED)
                && self.overload()? <= OVERLOADS[1];
            if !self.stage.blocks[0].has_stalled {
                // An elastic first step says too little of soft ground.
                self.stage.moment.increment.tolerance /= 10.0;
            }
            self.stage.equations.absorb(&self.stage.moment, self.stage.values)?;
            if is_at_rest {
                return Ok(balances);
            } else if self.size(&difference(self.stage.values, &self.accepted)) > self.size(&self.accepted) {
                break;
            }
        }
        Err(Error::new(ErrorKind::NotConverged, "the laws do not come to rest"))
    }

    /// Collective. That of the first field, which is the equilibrium.
    fn size(&self, values: &[f64]) -> f64 {
        let layout = self.stage.moment.layout;
        layout.root_mean_square(&values[layout.range(0)])
    }

    /// Collective. A change of the first field as a share of its iterate.
    fn relative(&self, change: &[f64]) -> f64 {
        Scales::new(self.stage.moment.layout, &(0..1))
            .relative(&[self.size(change)], &[self.size(self.stage.values)])
    }

    fn extrapolate(&mut self, length: f64, slope: &[f64]) {
        self.stage.values.copy_from_slice(&self.accepted);
        add_scaled(self.stage.values, length, slope);
    }

    /// What the first field lacks of its prescribed values after some length along a slope.
    fn gap_after(&mut self, length: f64, slope: &[f64]) -> Vec<f64> {
        self.extrapolate(length, slope);
        let Stage { equations, moment, values, .. } = &mut *self.stage;
        let before = values[moment.layout.range(0)].to_vec();
        equations.impose(&Moment { fields: 0..1, ..moment.clone() }, values);
        difference(&values[moment.layout.range(0)], &before)
    }

    /// Collective. How far to go along a slope: the `share`, or what best fits the `prescribed` change.
    fn length_of_guess(&mut self, share: f64, slope: &[f64], prescribed: &[f64]) -> f64 {
        let moved = difference(prescribed, &self.gap_after(share, slope));
        if self.size(&moved) <= UNMOVED * share * self.size(slope) {
            return share;
        }
        let ranks = self.stage.moment.layout.ranks;
        let overlap = |other: &[f64]| ranks.sum(moved.iter().zip(other).map(|(a, b)| a * b).sum());
        share * (overlap(prescribed) / overlap(&moved)).clamp(0.0, 4.0)
    }

    /// Makes the equations those of an increment that leaves a share of the stage.
    fn leave(&mut self, share: f64) -> Result<()> {
        self.stage.equations.remainder = None;
        if share == 0.0 && !self.is_settling() {
            return Ok(());
        }
        if self.first.is_none() {
            self.first = Some(self.lack_at_start()?);
        }
        let Some(Remainder { residual, gap }) = &self.first else { unreachable!("it has just been found") };
        let mut remainder = Remainder { residual: residual.clone(), gap: gap.clone() };
        scale(&mut remainder.residual, share);
        scale(&mut remainder.gap, share);
        add_scaled(&mut remainder.residual, 1.0 - share, self.last.as_deref().unwrap_or_default());
        self.stage.equations.remainder = Some(remainder);
        Ok(())
    }

    /// What the fields that are solved together lack before any increment, and before any time has passed for the laws.
    fn lack_at_start(&mut self) -> Result<Remainder> {
        let fields = 0..self.stage.moment.fields.end.min(self.stage.moment.layout.together().end);
        self.stage.values.copy_from_slice(&self.accepted);
        self.stage.moment.increment = Increment { share: 0.0, left: 1.0, ..Increment::WHOLE };
        // Nothing that is solved apart changes before t = 0, and in a resumed run its parts hold a later state.
        if self.stage.moment.layout.has_feedback() && !self.is_settling() {
            self.stage.equations.couple(&self.stage.moment, self.stage.values)?;
        }
        let mut attempt = self.stage.attempt(0, fields);
        attempt.update()?;
        let residual = attempt.equations.residual(&attempt.moment, attempt.values)?;
        let before = attempt.own().to_vec();
        attempt.equations.impose(&attempt.moment, attempt.values);
        Ok(Remainder { residual, gap: difference(attempt.own(), &before) })
    }

    /// Collective. The error of the laws in an increment of some `slope` and `share`, as a multiple of what they may have.
    fn excess(&self, slope: &[f64], share: f64) -> Result<f64> {
        let Stage { equations, moment, values, .. } = &*self.stage;
        let time = moment.settings.time;
        if time.is_fixed() || self.is_settling() {
            return Ok(0.0);
        }
        let mut bend = difference(&self.slope, slope);
        scale(&mut bend, share * share / (4.0 * (self.last_share + share)));
        bend.resize(values.len(), 0.0);
        let (at, bend) = (equations.at(moment, values), equations.at(moment, &bend));
        let mut errors = equations.parts.iter().map(|physics| physics.path_error(&at, &bend));
        let error = errors.try_fold(0.0, |largest: f64, error| error.map(|error| largest.max(error)))?;
        let tolerance = time.tolerance().map_or(DEFAULT_TOLERANCE, |tolerance| OF_TIME_TOLERANCE * tolerance);
        let is_rough = self.was_unstable || self.stage.blocks[0].is_unstable;
        let excess = error / if is_rough { ROUGH * tolerance } else { tolerance };
        // A path that starts from rest shows no bend, so its first increment is kept short.
        let is_from_rest =
            self.last_share == 0.0 && error > 0.0 && self.size(&self.slope) < AT_REST * self.size(slope);
        Ok(if is_from_rest { excess.max(AIM * (share / FROM_REST).powf(ORDER)) } else { excess })
    }
}
