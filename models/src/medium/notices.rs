//! Helps a physics to give each of its notices once, with the time.

use poroform::{Communicator, Point};
use poroform_kit::coupled::At;
use poroform_kit::words::figure;

/// Gives a notice the first time that it applies.
pub fn once(is_watched: &mut bool, applies: bool, notice: impl FnOnce() -> String) -> Option<String> {
    (applies && std::mem::take(is_watched)).then(notice)
}

pub fn dated(at: &At, findings: impl IntoIterator<Item = String>) -> Vec<String> {
    findings.into_iter().map(|finding| format!("at t = {} s {finding}", figure(at.interval().end))).collect()
}

/// Collective. The largest of some values on all ranks, and where that is.
pub fn largest(ranks: Communicator, values: impl Iterator<Item = (f64, Point)>) -> (f64, Point) {
    let (own, place) =
        values.fold((f64::MIN, [0.0; 3]), |most, next| if next.0 > most.0 { next } else { most });
    let largest = ranks.max(own);
    let rank = ranks.rank() as f64;
    let is_teller = -ranks.max(if own == largest { -rank } else { f64::MIN }) == rank;
    (largest, ranks.sums(if is_teller { place } else { [0.0; 3] }))
}
