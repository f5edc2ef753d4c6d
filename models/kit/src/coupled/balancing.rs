//! Ends a solve by making the cells that can balance do so to round-off, at the final values of all laws.

use super::correction::{Accuracy, Attempt};
use super::linear::Condensed;
use super::terms::CellBalance;
use crate::error::Result;

/// One pass is enough, unless coefficients span many orders of magnitude.
const MAX_PASSES: usize = 3;
/// The imbalance, as a share of the turnover, that calls for a first pass and for a further one.
const FIRST_PASS: f64 = 1e-13;
const FURTHER_PASS: f64 = 1e-11;
/// A pass that leaves more than this share of the worst imbalance has met round-off.
const NO_GAIN: f64 = 0.01;
/// The field alone may move by this multiple of the tolerance.
const MAX_MOVE: f64 = 10.0;

/// The final balance of each field of an attempt that has one.
pub(super) fn balance(attempt: &mut Attempt, tolerance: f64) -> Result<Vec<CellBalance>> {
    let layout = attempt.moment.layout;
    let mut balances = Vec::new();
    for field in attempt.moment.fields.clone() {
        let Some(cells) = &layout.fields[field].cells else { continue };
        let count = cells.all.unknown_count();
        let measure =
            |attempt: &Attempt| attempt.equations.balance(&attempt.moment, attempt.values, field, count);
        let mut balance = measure(attempt)?;
        let solver = attempt.block.constants.iter().position(|(own, _)| *own == field);
        let mut before = f64::INFINITY;
        for (pass, solver) in solver.into_iter().cycle().take(MAX_PASSES).enumerate() {
            let worst = attempt.block.constants[solver].1.worst(&balance.imbalance);
            let allowed = balance.turnover * if pass == 0 { FIRST_PASS } else { FURTHER_PASS };
            if worst <= allowed || worst.is_nan() || worst > NO_GAIN * before {
                break;
            }
            rebalance(attempt, solver, &balance, tolerance)?;
            balance = measure(attempt)?;
            before = worst;
        }
        balances.push(balance);
    }
    Ok(balances)
}

fn rebalance(attempt: &mut Attempt, solver: usize, balance: &CellBalance, tolerance: f64) -> Result<()> {
    let Attempt { equations, moment, values, block, .. } = attempt;
    let (field, solver) = &mut block.constants[solver];
    let place = *field - moment.fields.start;
    let jacobian = equations.jacobian(moment, values, false);
    let change = solver.correction(&Condensed::new(&jacobian, &equations.conditions), &balance.imbalance)?;
    drop(jacobian);
    let scales = attempt.scales();
    let limit = MAX_MOVE * tolerance.max(FIRST_PASS) * scales.of(&scales.sizes(attempt.own()))[place];
    if let Some(change) = change.filter(|change| scales.sizes(change)[place] <= limit) {
        attempt.add(1.0, &change);
        return Ok(());
    }
    // Where only the other fields store anything, this one alone would have to move too far, and all move.
    attempt.linearize(false)?;
    attempt.correct(false, Accuracy { forcing: 1e-6, tolerance: 0.0 }).map(drop)
}
