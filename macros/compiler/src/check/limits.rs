//! Limits that end a runaway expansion, such as helpers that each call the last one twice.

use super::checker::{Checked, Checker, Poisoned};
use crate::diagnostics::Place;

/// The most expressions that are evaluated in one variant.
pub const MAX_STEPS: usize = 200_000;
pub const MAX_NODES: usize = 1_000_000;
/// How deep evaluation may nest, and how deep the nodes that it makes.
pub const MAX_DEPTH: usize = 400;
pub const MAX_NODE_DEPTH: usize = 2 * MAX_DEPTH;
/// The most terms that are kept apart, and the most measures in a sum.
pub const MAX_TERMS: usize = 250;
/// Estimates above this are more likely an accident than a wish.
pub const MAX_ESTIMATED_DEGREE: usize = 20;

impl Checker<'_> {
    pub(super) fn too_large(&mut self, place: Place) -> Poisoned {
        self.steps = MAX_STEPS + 1;
        self.fail(place, "this expands to too large an expression; compute a part of it into a coefficient")
    }

    pub(super) fn check_estimate(&mut self, degree: usize, at: Place, remedy: &str) -> Checked<()> {
        if degree <= MAX_ESTIMATED_DEGREE {
            return Ok(());
        }
        Err(self.fail(
            at,
            format!("the estimated quadrature degree is {degree}, which would be very slow; {remedy}"),
        ))
    }
}
