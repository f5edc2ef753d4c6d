//! Helps a physics to give each of its notices once, with the time.

use poroform_kit::coupled::At;
use poroform_kit::words::figure;

/// Gives a notice the first time that it applies.
pub fn once(is_watched: &mut bool, applies: bool, notice: impl FnOnce() -> String) -> Option<String> {
    (applies && std::mem::take(is_watched)).then(notice)
}

pub fn dated(at: &At, findings: impl IntoIterator<Item = String>) -> Vec<String> {
    findings.into_iter().map(|finding| format!("at t = {} s {finding}", figure(at.interval().end))).collect()
}
