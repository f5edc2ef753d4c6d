//! Ends a step by making the cells that can balance their mass do so to round-off, at the final permeability.

use poroform_kit::Result;

use super::correction::Correction;
use super::scales::root_mean_square;
use super::{Attempt, Solver, sizes};
use crate::biot::equations::{Balance, Equations, add_scaled};

/// One pass is enough, unless the permeability spans many orders of magnitude.
const MAX_PASSES: usize = 3;
/// The imbalance, as a share of the turnover, that calls for a first pass and for a further one.
const FIRST_PASS: f64 = 1e-13;
const FURTHER_PASS: f64 = 1e-11;
/// A pass that leaves more than this share of the worst imbalance has met round-off.
const NO_GAIN: f64 = 0.01;
/// The pressure alone may move by this multiple of the tolerance.
const MAX_MOVE: f64 = 10.0;

impl Solver {
    pub(super) fn conserve(&mut self, equations: &mut Equations, attempt: &mut Attempt) -> Result<Balance> {
        let mut balance = equations.balance(attempt.old, &attempt.new, attempt.size)?;
        let mut before = f64::INFINITY;
        for pass in 0..MAX_PASSES {
            let worst = self.conservation.as_ref().map_or(0.0, |cells| cells.worst(&balance.imbalance));
            let allowed = balance.turnover * if pass == 0 { FIRST_PASS } else { FURTHER_PASS };
            if worst <= allowed || worst.is_nan() || worst > NO_GAIN * before {
                break;
            }
            self.rebalance(equations, attempt, &balance)?;
            balance = equations.balance(attempt.old, &attempt.new, attempt.size)?;
            before = worst;
        }
        Ok(balance)
    }

    fn rebalance(
        &mut self,
        equations: &mut Equations,
        attempt: &mut Attempt,
        balance: &Balance,
    ) -> Result<()> {
        let Some(conservation) = &mut self.conservation else { return Ok(()) };
        let scale = self.scales.of(sizes(equations, &attempt.new)).pressure;
        let limit = MAX_MOVE * equations.problem.solver.tolerance.max(FIRST_PASS) * scale;
        let change = conservation.correction(equations, attempt.size, &balance.imbalance)?;
        if let Some(change) = change.filter(|change| root_mean_square(equations.ranks, change) <= limit) {
            add_scaled(equations.split_mut(&mut attempt.new).pressure, 1.0, &change);
            return Ok(());
        }
        // Where only the rock stores fluid, pressure alone would have to move too far, and both fields move.
        if equations.permeability.is_some() {
            self.assemble(equations)?;
        }
        self.correct(equations, attempt, Correction::BALANCING).map(drop)
    }
}
