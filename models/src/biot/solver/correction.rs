//! One linear solve within a step, and how closely it is made.

use poroform_kit::Result;

use super::linear::Linearization;
use super::scales::Scales;
use super::{Attempt, ROUND_OFF, Solver, sizes};
use crate::biot::equations::{ByField, Equations, add_scaled, difference};

/// The estimate of the error can be low, so a solve aims at this share of the tolerance.
const SAFETY: f64 = 0.1;
/// Rates need a short step's change to be accurate too: to this multiple of the tolerance.
const FOR_RATES: f64 = 100.0;

#[derive(Clone, Copy)]
pub struct Correction {
    /// Whether it follows the change of permeability.
    has_slopes: bool,
    /// It stops once the error has fallen by this factor, or is within the tolerance.
    forcing: f64,
    tolerance: f64,
}

impl Correction {
    /// It goes on far below the solver's tolerance.
    pub const BALANCING: Self = Self { has_slopes: false, forcing: 1e-6, tolerance: 0.0 };

    pub(super) fn picard(attempt: &Attempt, forcing: f64) -> Self {
        Self { has_slopes: false, forcing, tolerance: attempt.tolerance }
    }

    pub(super) fn newton(attempt: &Attempt, forcing: f64) -> Self {
        Self { has_slopes: true, ..Self::picard(attempt, forcing) }
    }

    /// The error that each field may have, from a `first` estimate of the correction.
    fn allowed(
        self,
        equations: &Equations,
        scales: Scales,
        attempt: &Attempt,
        first: &[f64],
    ) -> ByField<f64> {
        let mut next = attempt.new.clone();
        add_scaled(&mut next, 1.0, first);
        let fields = sizes(equations, &next);
        let step_change = scales.relative(sizes(equations, &difference(&next, attempt.old)), fields);
        let closest = self.tolerance * (FOR_RATES * step_change).min(SAFETY);
        let forced = self.forcing * scales.relative(sizes(equations, first), fields);
        let error = forced.max(closest).max(ROUND_OFF);
        scales.of(fields).map(|scale| error * scale)
    }
}

impl Solver {
    /// Adds a correction to the attempt, and returns it.
    pub(super) fn correct(
        &mut self,
        equations: &Equations,
        attempt: &mut Attempt,
        kind: Correction,
    ) -> Result<Vec<f64>> {
        let scales = self.scales;
        let system = Linearization {
            step_size: attempt.size,
            slopes: kind.has_slopes.then_some(&self.slopes),
            residual: &equations.residual(attempt.old, &attempt.new, attempt.size)?,
            allowed: &|first| kind.allowed(equations, scales, attempt, first),
        };
        let mut correction = self.linear.solve(equations, &system)?;
        equations.admit(&mut correction);
        add_scaled(&mut attempt.new, 1.0, &correction);
        Ok(correction)
    }
}
