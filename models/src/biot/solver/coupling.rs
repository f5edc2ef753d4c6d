//! Couples heat to the other fields. Each pass solves those at the latest temperature, and then heat with their fluxes.

use poroform::{Anderson, ErrorKind};
use poroform_kit::{Error, Result};

use super::{Attempt, Solver};
use crate::biot::equations::heat::{HeatState, Limited, Stream};
use crate::biot::equations::{Balance, Equations, difference};

const ANDERSON_DEPTH: usize = 5;
/// By how much a pass lowers the error of the heat equation. If one pass is all, it takes this share of the tolerance.
const FORCING: f64 = 1e-4;
const ONLY_PASS: f64 = 1e-2;
/// A temperature that has hardly changed is measured against this share of its own size.
const FLOOR: f64 = 1e-3;
/// A pass that is expected to change the temperature by more than this multiple of the tolerance need not be exact. It
/// solves to this share of the last change, and at least to this tolerance.
const ROUGH_ABOVE: f64 = 3.0;
const ROUGH_SHARE: f64 = 1e-2;
const ROUGHEST: f64 = 1e-5;
/// Below this, a change that no longer halves comes from the error left in the fluxes.
const NOISE: f64 = 1e-6;

/// The end of a step.
pub struct Heated {
    pub limited: Limited,
    pub stream: Stream,
}

/// One solve of the heat equation.
struct Pass<'a> {
    /// The unknowns before limiting, which it improves.
    unlimited: &'a mut [f64],
    earlier: Option<Heated>,
    forcing: f64,
}

impl Solver {
    /// Solves a step of all three fields.
    pub(super) fn couple(
        &mut self,
        equations: &mut Equations,
        attempt: &mut Attempt,
        old: &HeatState,
    ) -> Result<(Balance, Heated)> {
        let tolerance = equations.problem.solver.tolerance;
        let mut temperature = old.extrapolate(attempt.size);
        if !equations.problem.with_heat().acts_back() {
            let balance = self.settle(equations, attempt)?;
            let pass = Pass { unlimited: &mut temperature, earlier: None, forcing: ONLY_PASS * tolerance };
            return Ok((balance, self.heat_with(equations, attempt, old, pass)?));
        }
        let limit = equations.problem.solver.max_iterations;
        let mut mixing = Anderson::new(ANDERSON_DEPTH).across(equations.ranks);
        let mut unlimited = temperature.clone();
        let mut latest: Option<Heated> = None;
        let mut last = f64::INFINITY;
        let mut is_exact = false;
        for _ in 0..limit {
            let trusted = latest.as_ref().map_or(&old.temperature, |latest| &latest.limited.temperature);
            self.take_temperature(equations, &old.temperature, &temperature, trusted)?;
            let balance = match is_exact {
                true => Some(self.settle(equations, attempt)?),
                false => {
                    self.approach(equations, attempt, (ROUGH_SHARE * last).min(ROUGHEST)).map(|()| None)?
                }
            };
            let pass = Pass { unlimited: &mut unlimited, earlier: latest.take(), forcing: FORCING };
            let heated = self.heat_with(equations, attempt, old, pass)?;
            let change = relative_change(equations, &temperature, &heated.limited.temperature)?;
            let has_stalled = change < NOISE && change > 0.5 * last;
            if let Some(balance) = balance.filter(|_| change <= tolerance || has_stalled) {
                return Ok((balance, heated));
            }
            let expected = if last.is_finite() { change * change / last } else { change };
            is_exact |= expected <= ROUGH_ABOVE * tolerance || has_stalled;
            mixing.mix(&mut temperature, &heated.limited.temperature);
            latest = Some(heated);
            last = change;
        }
        let message = format!(
            "heat and flow did not converge together: pass {limit} still changed the temperature by {last:.1e} of its change \
             since the start"
        );
        Err(Error::new(ErrorKind::NotConverged, message))
    }

    fn take_temperature(
        &mut self,
        equations: &mut Equations,
        old: &[f64],
        new: &[f64],
        trusted: &[f64],
    ) -> Result<()> {
        equations.warm(old, new)?;
        if equations.problem.has_viscosity_law() {
            equations.thin(new, trusted)?;
            self.assemble(equations)?;
        }
        Ok(())
    }

    /// Solves the heat equation with the attempt's fluxes, and limits the result.
    fn heat_with(
        &mut self,
        equations: &Equations,
        attempt: &Attempt,
        old: &HeatState,
        Pass { unlimited, earlier, forcing }: Pass,
    ) -> Result<Heated> {
        let (heat, solver) = equations.heat.as_ref().zip(self.heat.as_mut()).expect("the case has heat");
        let rates: Vec<_> =
            difference(&attempt.new, attempt.old).iter().map(|change| change / attempt.size).collect();
        let matrices = earlier.map(|earlier| earlier.stream.into_matrices()).unwrap_or_default();
        let stream =
            Error::agree(equations.ranks, Stream::new(equations, heat, [&attempt.new, &rates], matrices))?;
        solver.improve(equations, heat, &stream, &old.temperature, unlimited, forcing)?;
        Ok(Heated { limited: heat.limit(equations, &stream, old, unlimited)?, stream })
    }
}

/// What the changes of a temperature are measured against.
pub fn temperature_scale(equations: &Equations, temperature: &[f64]) -> f64 {
    let Some(heat) = &equations.heat else { return 0.0 };
    let size = |values: Vec<f64>| heat.size(&equations.medium.cells, &values);
    size(heat.since_start(temperature)).max(FLOOR * size(heat.at_nodes(temperature))).max(1e-100)
}

fn relative_change(equations: &Equations, before: &[f64], after: &[f64]) -> Result<f64> {
    let Some(heat) = &equations.heat else { return Ok(0.0) };
    let change = heat.size(&equations.medium.cells, &heat.at_nodes(&difference(after, before)));
    match change.is_finite() {
        true => Ok(change / temperature_scale(equations, after)),
        false => Err(Error::new(ErrorKind::NotConverged, "the temperature diverged")),
    }
}
