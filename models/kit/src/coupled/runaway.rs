//! Follows a law that weakens, from where it may have lost its equilibrium to the next one.
//!
//! No shorter increment helps there. So the load is held, and the law is solved again and again with the strength that the
//! round before has left. Each round is stable, and none passes an equilibrium.

use poroform::ErrorKind;

use super::moment::Increment;
use super::search::may_be_cured;
use super::stage::{Solve, Stage};
use super::terms::CellBalance;
use super::vectors::difference;
use crate::error::{Error, Result};

const MAX_ROUNDS: usize = 5000;
/// After so many rounds that have each moved less than the last, the law is tried as it is. Each failure doubles that.
const PATIENCE: usize = 2;

/// Collective. Whether any part weakens in the iterate.
pub(super) fn weakens(Stage { equations, moment, values, .. }: &Stage) -> bool {
    let at = equations.at(moment, values);
    equations.parts.iter().any(|physics| physics.weakens(&at))
}

/// Collective. Fails if the iterate may have passed an equilibrium: it has weakened abruptly, or where Newton's method has stalled.
pub(super) fn require_gradual(stage @ Stage { equations, moment, values, blocks, .. }: &Stage) -> Result<()> {
    let at = equations.at(moment, values);
    let is_doubtful = || {
        (blocks[0].has_stalled && weakens(stage))
            || equations.parts.iter().any(|physics| physics.is_abrupt(&at))
    };
    match !moment.increment.lags && is_doubtful() {
        true => Err(Error::new(ErrorKind::NotConverged, "a law weakens abruptly")),
        false => Ok(()),
    }
}

/// From an increment whose weakening has lagged, and which has been absorbed.
pub(super) fn come_to_rest(stage: &mut Stage, solve: Solve) -> Result<Vec<CellBalance>> {
    let left = stage.moment.increment.left;
    let layout = stage.moment.layout;
    let (mut last, mut calm, mut patience) = (f64::INFINITY, 0, PATIENCE);
    for _ in 0..MAX_ROUNDS {
        let before = stage.values.to_vec();
        let lags = calm < patience;
        stage.moment.increment = Increment { share: 0.0, left, lags, ..Increment::WHOLE };
        let solved = solve(stage).and_then(|balances| {
            stage.equations.respond(&stage.moment, stage.values)?;
            require_gradual(stage).map(|()| balances)
        });
        let balances = match Error::agree(layout.ranks, solved) {
            Err(error) if !lags && may_be_cured(&error) => {
                stage.values.copy_from_slice(&before);
                (calm, patience) = (0, 2 * patience);
                continue;
            }
            outcome => outcome?,
        };
        let has_weakened = weakens(stage);
        stage.equations.absorb(&stage.moment, stage.values)?;
        if !lags {
            return Ok(balances);
        }
        let moved = layout.root_mean_square(&difference(&stage.values[layout.range(0)], &before));
        calm = match has_weakened {
            false => patience,
            true if moved < last => calm + 1,
            true => 0,
        };
        last = moved;
    }
    Err(Error::new(ErrorKind::NotConverged, "a law that weakens does not come to rest"))
}
