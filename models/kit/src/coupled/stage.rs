//! Solves R(x, shift · (x − base), t) = 0 for all fields. Those that are solved apart take turns with the others.

use std::ops::Range;

use poroform::{Anderson, ErrorKind};

use super::balancing::balance;
use super::correction::{Accuracy, Attempt, Block};
use super::equations::Equations;
use super::estimate::filtered;
use super::linear::Method;
use super::moment::Moment;
use super::nonlinear::{FORCING, converge};
use super::scales::since_start;
use super::terms::CellBalance;
use super::vectors::difference;
use crate::error::{Error, Result};

/// A stage is given up if its equations still switch after so many solves.
const MAX_SWITCHES: usize = 50;
const ANDERSON_DEPTH: usize = 5;
/// By how much a pass lowers the error of a field apart: a rough one, and an exact one. If one pass is all, it takes this share of
/// the tolerance.
const FORCING_APART: f64 = 1e-4;
const EXACT_APART: f64 = 1e-7;
const ONLY_PASS: f64 = 1e-2;
/// A pass that is expected to change the fields apart by more than this multiple of the tolerance need not be exact. It
/// solves the others to this share of the last change, and at least to this tolerance.
const ROUGH_ABOVE: f64 = 3.0;
const ROUGH_SHARE: f64 = 1e-2;
const ROUGHEST: f64 = 1e-5;
/// Under error control, passes end at this multiple of the tolerance, and at most at this share, of the stage's own change.
/// That stays far below the error in time, however many steps there are.
const CONTROLLED: f64 = 2e5;
const LOOSEST_CONTROLLED: f64 = 2e-3;
/// By how much a rough one of those lowers the error of the other fields.
const CONTROLLED_FORCING: f64 = 1e-2;
/// Where such passes are rough, the last solves the other fields to this multiple of the tolerance, and at least to this.
const LAST_ROUGH: [f64; 2] = [100.0, 1e-6];
/// A change below each of these that has not halved in so many passes comes from the error left in the other fields. That
/// can be large where a thin cell conducts well, since the flow across it then hangs on the last digits of a pressure.
const NOISE: [(f64, usize); 2] = [(1e-6, 1), (3e-4, 3)];

/// Solves a stage, or an increment of one.
pub(super) type Solve<'f> = &'f dyn Fn(&mut Stage) -> Result<Vec<CellBalance>>;

pub(super) struct Stage<'a> {
    pub equations: &'a mut Equations,
    /// The solvers of the fields which are solved together, and then one for each field apart.
    pub blocks: &'a mut [Block],
    pub moment: Moment<'a>,
    /// The unknowns of the last stage, and a guess that becomes the solution.
    pub old: &'a [f64],
    pub values: &'a mut [f64],
}

impl Stage<'_> {
    pub fn attempt(&mut self, block: usize, fields: Range<usize>) -> Attempt<'_> {
        let Self { equations, blocks, moment, old, values, .. } = self;
        Attempt {
            equations,
            block: &mut blocks[block],
            moment: Moment { fields, ..moment.clone() },
            old,
            values,
        }
    }

    pub fn solve(&mut self) -> Result<Vec<CellBalance>> {
        let layout = self.moment.layout;
        let together = layout.span(&layout.on_mesh(&layout.together()));
        let is_fixed = self.moment.settings.time.is_fixed();
        let mut attempt = self.attempt(0, layout.together());
        // Where one solve follows another, the later ones have a good guess anyway.
        if is_fixed || layout.has_feedback() || !attempt.is_linear() {
            return self.solve_in_passes();
        }
        attempt.equations.impose(&attempt.moment, attempt.values);
        let guess = attempt.values[together.clone()].to_vec();
        attempt.recycle()?;
        let balances = self.solve_in_passes()?;
        let mut lack = difference(&self.values[together], &guess);
        self.equations.conditions.recentre(&layout.together(), &mut lack);
        self.blocks[0].recycled.keep(lack);
        Ok(balances)
    }

    fn solve_in_passes(&mut self) -> Result<Vec<CellBalance>> {
        let layout = self.moment.layout;
        let apart = layout.span(&layout.apart());
        let tolerance = self.moment.settings.tolerance;
        let mut unlimited = self.values[apart.clone()].to_vec();
        if !layout.has_feedback() {
            let balances = self.solve_together(tolerance)?;
            self.solve_apart(&mut unlimited, ONLY_PASS * tolerance)?;
            return Ok(balances);
        }

        let mut mixing = Anderson::new(ANDERSON_DEPTH).across(layout.ranks);
        let mut mixed = unlimited.clone();
        let mut last = f64::INFINITY;
        let mut least = f64::INFINITY;
        let mut idle_passes = 0;
        let is_controlled = !self.moment.settings.time.is_fixed();
        // The error of a rough pass outlasts so few. Only multigrid saves enough by it to let the solver leave that trace.
        let has_exact_passes = is_controlled && self.blocks[0].linear.method() != Method::Multigrid;
        let forcing = if has_exact_passes { EXACT_APART } else { FORCING_APART };
        let of_last_pass = match is_controlled && !has_exact_passes {
            true => (LAST_ROUGH[0] * tolerance).min(LAST_ROUGH[1]).max(tolerance),
            false => tolerance,
        };
        let mut is_exact = has_exact_passes;
        for _ in 0..self.moment.settings.max_iterations {
            self.values[apart.clone()].copy_from_slice(&mixed);
            self.equations.couple(&self.moment, self.values)?;
            let balances = match is_exact {
                true => Some(self.solve_together(of_last_pass)?),
                false => self.approach((ROUGH_SHARE * last).min(ROUGHEST)).map(|()| None)?,
            };
            self.solve_apart(&mut unlimited, forcing)?;
            let change = self.change_apart(&mixed)?;
            let mut enough = tolerance;
            if is_controlled {
                let share = (CONTROLLED * tolerance).min(LOOSEST_CONTROLLED);
                enough = enough.max(share * self.change_apart(&self.old[apart.clone()])?);
            }
            idle_passes = if change > 0.5 * least { idle_passes + 1 } else { 0 };
            least = if idle_passes == 0 { change } else { least };
            let has_stalled = NOISE.iter().any(|&(noise, passes)| change < noise && idle_passes >= passes);
            if let Some(balances) = balances.filter(|_| change <= enough || has_stalled) {
                return Ok(balances);
            }
            let expected = if last.is_finite() { change * change / last } else { change };
            // Rough passes that gain little may be the cause of that themselves.
            is_exact |= expected <= ROUGH_ABOVE * tolerance || idle_passes > 0 || is_controlled;
            mixing.mix(&mut mixed, &self.values[apart.clone()]);
            last = change;
        }
        let message = format!(
            "the fields did not converge together: pass {} still changed the {} by {last:.1e} of its change since the start",
            self.moment.settings.max_iterations,
            layout.fields[layout.apart().start].name
        );
        Err(Error::new(ErrorKind::NotConverged, message))
    }

    /// Collective. Filters an estimate of the error through the operator of the stage, once that has been solved.
    pub fn filter(&mut self, estimate: &[f64], of_laws: &[f64], accuracy: f64) -> Result<Vec<f64>> {
        let layout = self.moment.layout;
        let mut all = filtered(&mut self.attempt(0, layout.together()), estimate, of_laws, accuracy)?;
        for (block, field) in (1..).zip(layout.apart()) {
            all.extend(filtered(&mut self.attempt(block, field..field + 1), estimate, &[], accuracy)?);
        }
        Ok(all)
    }

    /// Solves the fields that go together, and gives their balances.
    fn solve_together(&mut self, tolerance: f64) -> Result<Vec<CellBalance>> {
        let mut attempt = self.attempt(0, self.moment.layout.together());
        for _ in 0..MAX_SWITCHES {
            converge(&mut attempt, Accuracy { forcing: 0.0, tolerance })?;
            attempt.update()?;
            let is_whole = attempt.equations.remainder.is_none();
            let balances = if is_whole { balance(&mut attempt, tolerance)? } else { Vec::new() };
            if !attempt.switch()? {
                return Ok(balances);
            }
        }
        Err(Error::new(
            ErrorKind::NotConverged,
            "the equations keep switching, as wells may between their controls",
        ))
    }

    /// Comes closer to their solution, for a pass that another will follow. Nonlinear ones are solved to a `tolerance`.
    fn approach(&mut self, tolerance: f64) -> Result<()> {
        let settings = self.moment.settings;
        let mut attempt = self.attempt(0, self.moment.layout.together());
        let rough = if attempt.is_linear() { 0.0 } else { tolerance };
        let forcing = if settings.time.is_fixed() { FORCING } else { CONTROLLED_FORCING };
        converge(&mut attempt, Accuracy { forcing, tolerance: rough.max(settings.tolerance) })?;
        attempt.update()?;
        attempt.switch().map(drop)
    }

    /// Improves the `unlimited` values of each field apart by a linear solve, and puts their limited ones in the iterate.
    fn solve_apart(&mut self, unlimited: &mut [f64], forcing: f64) -> Result<()> {
        let layout = self.moment.layout;
        for (block, field) in (1..).zip(layout.apart()) {
            let unlimited = &mut unlimited[layout.range_from(layout.apart().start, field)];
            let mut attempt = self.attempt(block, field..field + 1);
            attempt.values[layout.range(field)].copy_from_slice(unlimited);
            attempt.equations.impose(&attempt.moment, attempt.values);
            attempt.linearize(false)?;
            attempt.correct(false, Accuracy { forcing, tolerance: 0.0 })?;
            attempt.equations.impose(&attempt.moment, attempt.values);
            unlimited.copy_from_slice(attempt.own());
            attempt
                .equations
                .replace(&attempt.moment, attempt.values, |physics, at, own| physics.limit(at, own))?;
        }
        Ok(())
    }

    /// The largest relative change of a field apart from what the others were solved with.
    fn change_apart(&self, before: &[f64]) -> Result<f64> {
        let layout = self.moment.layout;
        let mut largest = 0.0f64;
        for field in layout.apart() {
            let before = &before[layout.range_from(layout.apart().start, field)];
            let change = layout.norm(field, &difference(&self.values[layout.range(field)], before))?;
            if !change.is_finite() {
                return Err(Error::new(
                    ErrorKind::NotConverged,
                    format!("the {} diverged", layout.fields[field].name),
                ));
            }
            largest = largest.max(change / since_start(layout, field, self.values, self.moment.initial)?);
        }
        Ok(largest)
    }
}
