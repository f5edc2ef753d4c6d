//! One linear solve within a step, and how closely it is made.

use std::cell::Cell;

use super::equations::Equations;
use super::linear::{Condensed, ConstantsSolver, LinearSolver, Recycled};
use super::moment::Moment;
use super::physics::Change;
use super::scales::Scales;
use super::vectors::{add_scaled, difference};
use crate::error::Result;

/// No linear solve is asked for a smaller relative error.
pub(super) const ROUND_OFF: f64 = 1e-14;
/// The estimate of the error can be low, so a solve aims at this share of the tolerance.
const SAFETY: f64 = 0.1;
/// Rates need a short step's change to be accurate too: to this multiple of the tolerance.
const FOR_RATES: f64 = 100.0;
/// The factors of a softer tangent overrate a correction, and with it the error that is allowed. They are renewed if it
/// turns out below this multiple of that error.
const MISLED: f64 = 3.0;

/// When a linear solve stops: once its error has fallen by the factor `forcing`, or is within the `tolerance`.
#[derive(Clone, Copy)]
pub(super) struct Accuracy {
    pub forcing: f64,
    pub tolerance: f64,
}

/// The solvers of some fields that are solved together.
pub(super) struct Block {
    pub linear: LinearSolver,
    pub recycled: Recycled,
    /// For each field whose cells can balance, with its index.
    pub constants: Vec<(usize, ConstantsSolver)>,
    /// Nonlinear ones, with those of failed attempts.
    pub iterations: usize,
    /// Whether the last solve ended close to a solution, and came no closer.
    pub has_stalled: bool,
    /// Whether a solve has stalled on an unstable tangent, since this was last cleared.
    pub is_unstable: bool,
}

/// Some fields on the way to the end of a step.
pub(super) struct Attempt<'a> {
    pub equations: &'a mut Equations,
    pub block: &'a mut Block,
    pub moment: Moment<'a>,
    /// The unknowns of all fields: at the start of the step, and the iterate.
    pub old: &'a [f64],
    pub values: &'a mut [f64],
}

impl Attempt<'_> {
    pub fn scales(&self) -> Scales<'_> {
        Scales::new(self.moment.layout, &self.moment.fields)
    }

    /// The iterate of its own fields.
    pub fn own(&self) -> &[f64] {
        &self.values[self.moment.layout.span(&self.moment.fields)]
    }

    pub fn add(&mut self, factor: f64, correction: &[f64]) {
        add_scaled(&mut self.values[self.moment.layout.span(&self.moment.fields)], factor, correction);
    }

    pub fn is_linear(&self) -> bool {
        self.equations.is_linear(&self.moment, self.values)
    }

    pub fn update(&mut self) -> Result<()> {
        self.equations.update(&self.moment, self.values)
    }

    pub fn switch(&mut self) -> Result<bool> {
        self.equations.switch(&self.moment, self.values)
    }

    pub fn linearize(&mut self, is_exact: bool) -> Result<()> {
        self.moment.increment.is_factorised = self.block.linear.method().factorises_tangents();
        let change = self.equations.linearize(&self.moment, self.values, is_exact)?;
        self.block.linear.note(change);
        if change != Change::None {
            self.block.constants.iter_mut().for_each(|(_, solver)| solver.note(change));
        }
        if change == Change::Rebuilt {
            self.block.recycled = Recycled::default();
        }
        Ok(())
    }

    /// Improves the iterate by what earlier stages have shown.
    pub fn recycle(&mut self) -> Result<()> {
        if self.block.recycled.is_empty() {
            return Ok(());
        }
        self.update()?;
        self.linearize(false)?;
        if self.block.recycled.is_empty() {
            return Ok(());
        }
        let Self { equations, moment, values, block, .. } = self;
        let jacobian = equations.jacobian(moment, values, false);
        let system = Condensed::new(&jacobian, &equations.conditions);
        let excess = block.recycled.excess(&system, &equations.residual(moment, values)?);
        drop(jacobian);
        self.add(-1.0, &excess);
        Ok(())
    }

    /// Adds the correction of a linear solve to the iterate, and returns it.
    pub fn correct(&mut self, is_exact: bool, accuracy: Accuracy) -> Result<Vec<f64>> {
        let correction =
            self.solve(self.equations.residual(&self.moment, self.values)?, is_exact, accuracy)?;
        self.add(1.0, &correction);
        Ok(correction)
    }

    /// The correction that cancels a residual.
    pub fn solve(&mut self, residual: Vec<f64>, is_exact: bool, accuracy: Accuracy) -> Result<Vec<f64>> {
        let Self { equations, moment, values, old, .. } = self;
        let span = moment.layout.span(&moment.fields);
        let scales = Scales::new(moment.layout, &moment.fields);
        let expected = Cell::new(0.0);
        let jacobian = equations.jacobian(moment, values, is_exact);
        let size = |correction: &[f64]| {
            scales.relative(&scales.sizes(correction), &scales.sizes(&values[span.clone()]))
        };
        let may_mislead = equations.has_memory() && moment.increment.is_factorised;
        let allowed = |first: &[f64]| {
            expected.set(if may_mislead { size(first) } else { 0.0 });
            accuracy.allowed(&scales, [&old[span.clone()], &values[span.clone()]], first)
        };
        let linear = &mut self.block.linear;
        if may_mislead {
            let correction = linear.solve(&jacobian, &equations.conditions, residual.clone(), &allowed)?;
            if size(&correction) >= MISLED * accuracy.forcing * expected.get() || !linear.renew_if_stale() {
                return Ok(correction);
            }
        }
        linear.solve(&jacobian, &equations.conditions, residual, &allowed)
    }
}

impl Accuracy {
    /// The error that each field may have, from a `first` estimate of the correction.
    fn allowed(self, scales: &Scales, [old, iterate]: [&[f64]; 2], first: &[f64]) -> Vec<f64> {
        let mut next = iterate.to_vec();
        add_scaled(&mut next, 1.0, first);
        let sizes = scales.sizes(&next);
        let step_change = scales.relative(&scales.sizes(&difference(&next, old)), &sizes);
        let closest = self.tolerance * (FOR_RATES * step_change).min(SAFETY);
        let forced = self.forcing * scales.relative(&scales.sizes(first), &sizes);
        let error = forced.max(closest).max(ROUND_OFF);
        scales.of(&sizes).into_iter().map(|scale| error * scale).collect()
    }
}
