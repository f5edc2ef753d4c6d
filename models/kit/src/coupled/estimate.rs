//! Estimates the error of a step from the rates of its two stages.
//!
//! Their difference is large for a stiff component, however well the step has damped that. So it is filtered through
//! the step's own operator, as (∂R/∂x + shift · ∂R/∂ẋ)⁻¹ shift · ∂R/∂ẋ, and a huge step to a steady state stands.

use super::correction::Attempt;
use super::moment::{Moment, Rates};
use super::scales::{FLOOR, Scales, since_start};
use super::unknown::{Kind, Layout};
use super::vectors::{add_scaled, difference};
use crate::error::Result;

/// The filter is solved to the first relative error, and again to the next while the estimate could round either way.
pub(super) const ACCURACIES: [f64; 3] = [0.05, 3e-3, 1e-5];
/// Changes within this factor of the tolerance are noise, which no step size can make smooth. A looser tolerance than
/// this counts as this.
const NOISE: f64 = 1e4;
const LOOSEST_FOR_NOISE: f64 = 1e-6;

/// The nearest power of two to an error of some relative `accuracy`, and whether that is certain. Steps then do not
/// depend on the solver, the ranks, or where a run was resumed.
pub(super) fn rounded(error: f64, accuracy: f64) -> (f64, bool) {
    let [low, nearest, high] = [-2.0, 0.0, 2.0].map(|off| (error * (1.0 + off * accuracy)).log2().round());
    (nearest.exp2(), low == high)
}

/// Collective. The rows of an attempt's own fields, of a vector of all that has been filtered. Laws may add to the residual.
pub(super) fn filtered(
    attempt: &mut Attempt,
    unfiltered: &[f64],
    of_laws: &[f64],
    accuracy: f64,
) -> Result<Vec<f64>> {
    let Attempt { equations, block, moment, values, .. } = attempt;
    let Rates::Implicit { shift, base, old } = moment.rates else { unreachable!("it is within a step") };
    let hastened = Moment {
        rates: Rates::Implicit { shift, base: &difference(base, unfiltered), old },
        ..moment.clone()
    };
    let mut residual =
        difference(&equations.residual(moment, values)?, &equations.residual(&hastened, values)?);
    add_scaled(&mut residual, 1.0, of_laws);
    let scales = Scales::new(moment.layout, &moment.fields);
    let sizes = scales.of(&scales.sizes(&values[moment.layout.span(&moment.fields)]));
    let allowed = |first: &[f64]| {
        let errors = scales.of(&scales.sizes(first)).into_iter().zip(&sizes);
        errors.map(|(error, size)| (accuracy * error).max(moment.settings.tolerance * size)).collect()
    };
    block.linear.solve_aside(
        &equations.jacobian(moment, values, false),
        &equations.conditions,
        residual,
        &allowed,
    )
}

/// For each field, the largest size of its change since the start: as a whole, and in any part. Errors are measured against that.
pub(super) struct Ranges {
    /// Up to the last row.
    pub settled: Vec<[f64; 2]>,
    /// With all attempts since. One that was too long still tells how far the fields are about to go.
    seen: Vec<[f64; 2]>,
}

impl Ranges {
    pub fn new(layout: &Layout) -> Self {
        let zeros = vec![[0.0; 2]; layout.fields.len()];
        Self { settled: zeros.clone(), seen: zeros }
    }

    pub fn settle(&mut self) {
        self.settled
            .iter_mut()
            .zip(&self.seen)
            .for_each(|(settled, seen)| *settled = larger(*settled, *seen));
    }

    /// Collective. The relative size of the `error` of some `new` unknowns, which were solved to a `tolerance`.
    /// The time so far is so many `steps` of this one.
    pub fn relative(
        &mut self,
        layout: &Layout,
        [error, new, initial]: [&[f64]; 3],
        tolerance: f64,
        steps: f64,
    ) -> Result<f64> {
        let sizes = sizes(layout, new, initial)?;
        let change = difference(new, initial);
        let on_mesh = || layout.all().filter(|&field| layout.fields[field].space.is_some());
        for field in on_mesh() {
            self.seen[field] = larger(self.seen[field], measures(layout, field, &change)?);
        }
        let pairs = self.settled.iter().zip(&self.seen).map(|(settled, seen)| larger(*settled, *seen).into());
        let (mut ranges, ranges_in_parts): (Vec<f64>, Vec<f64>) = pairs.unzip();
        // A pressure that ends where it began is measured against what the strain would have caused.
        let together = layout.on_mesh(&layout.together());
        let floored = Scales::new(layout, &together).of(&ranges[together.clone()]);
        ranges[together].copy_from_slice(&floored);
        let mut worst = 0.0f64;
        for field in on_mesh() {
            let noise = NOISE * tolerance.min(LOOSEST_FOR_NOISE) * sizes[field];
            let share = if layout.fields[field].peak.is_some() { carried_share(steps) } else { 1.0 };
            let tolerated = share * ranges[field].max(noise);
            let [whole, in_parts] = measures(layout, field, error)?;
            worst = worst.max(whole / tolerated).max(in_parts / tolerated.max(ranges_in_parts[field]));
        }
        Ok(worst)
    }
}

/// The share of the tolerance that a step may have in a field which is carried, after so many like it. Each adds
/// its estimate to the power 3/2, and the factor keeps the sum at about 1 %.
fn carried_share(steps: f64) -> f64 {
    (2.3 / steps.powf(2.0 / 3.0)).clamp(0.125, 1.0)
}

/// Collective. The size of one field of a vector, as steps are judged.
fn measure(layout: &Layout, field: usize, all: &[f64]) -> Result<f64> {
    let own = &all[layout.range(field)];
    layout.fields[field].peak.as_ref().map_or_else(|| layout.norm(field, own), |peak| peak(own))
}

/// Collective. The size of one field of a vector, and its largest in a part of the mesh. The second is zero for a field that has no parts.
fn measures(layout: &Layout, field: usize, all: &[f64]) -> Result<[f64; 2]> {
    let in_parts = layout.fields[field].in_parts.as_ref().map(|largest| largest(&all[layout.range(field)]));
    Ok([measure(layout, field, all)?, in_parts.transpose()?.unwrap_or(0.0)])
}

fn larger(one: [f64; 2], other: [f64; 2]) -> [f64; 2] {
    [0, 1].map(|i| one[i].max(other[i]))
}

/// Collective. For each field, the size that the solver's tolerance refers to.
fn sizes(layout: &Layout, new: &[f64], initial: &[f64]) -> Result<Vec<f64>> {
    let together = Scales::new(layout, &layout.together());
    let mut norms = together.norms(new)?;
    let mut sizes = vec![0.0; layout.fields.len()];
    for field in layout.apart() {
        sizes[field] = since_start(layout, field, new, initial)?;
        let of_norm = sizes[field];
        if layout.fields[field].peak.is_some() {
            sizes[field] = FLOOR * measure(layout, field, new)?;
        }
        // Its noise stirs the balances of fields that are otherwise at rest.
        let stirred = norms.iter_mut().zip(&layout.fields).filter(|(_, other)| other.kind == Kind::Balance);
        stirred.for_each(|(norm, other)| *norm = norm.max(of_norm / layout.fields[field].unit * other.unit));
    }
    sizes[..norms.len()].copy_from_slice(&together.of(&norms));
    Ok(sizes)
}
