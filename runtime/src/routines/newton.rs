//! Newton's method in each lane, with a line search. No test depends on units.

use super::elimination::eliminate;
use super::number::{Number, any};

/// A residual has vanished at this share of its magnitude. One more step then leaves only round-off.
const TOLERANCE: f64 = 1e-11;
/// A steep law takes about one for each factor of e that its residual must fall.
const MAX_EVALUATIONS: usize = 400;
/// A share of a step that is taken even if it gains nothing, which gets an iterate off a kink.
const SHORTEST: f64 = 1e-9;
/// Stands in for the magnitude of a residual that has none.
const TINY: f64 = 1e-300;

#[derive(Clone, Copy)]
struct Iterate<T, const N: usize> {
    unknowns: [T; N],
    residuals: [T; N],
    magnitudes: [T; N],
    step: [T; N],
}

/// The root of `N` equations, or NaN in the lanes that are added to `failed`.
///
/// The `arguments` start with the guess, and end with what is not zero in the lanes that need a root. From those the `system`
/// gives its residuals, their magnitudes, the rows of its Jacobian, and what is not zero if it has failed itself.
#[inline(always)]
pub fn newton<T: Number, const N: usize, const IN: usize, const OUT: usize>(
    mut arguments: [T; IN],
    failed: &mut T,
    system: impl Fn(&[T; IN], &mut [T; OUT]),
) -> [T; N] {
    let zero = failed.filled(0.0);
    let one = zero.filled(1.0);
    let wanted = zero.is_below(arguments[IN - 1]);
    let mut is_open = wanted;
    let mut has_converged = zero;
    let mut root = [zero.filled(f64::NAN); N];
    let mut base =
        Iterate { unknowns: [zero; N], residuals: [zero; N], magnitudes: [zero; N], step: [zero; N] };
    let mut length = one;
    let mut outputs = [zero; OUT];
    for evaluation in 0..MAX_EVALUATIONS {
        arguments[IN - 1] = is_open;
        system(&arguments, &mut outputs);
        let trial = Iterate::<T, N>::new(&arguments, &outputs);
        let is_defined = trial.is_defined() * outputs[OUT - 1].is_at_most(zero);
        let is_root = is_open * is_defined * trial.has_vanished();
        let has_step = trial.has_step();
        for i in 0..N {
            root[i] = is_root.choose(trial.unknowns[i] + has_step.choose(trial.step[i], zero), root[i]);
        }
        has_converged = has_converged + is_root;
        is_open = is_open - is_root;

        let mut is_taken = is_defined * has_step;
        if evaluation == 0 {
            is_open = is_open * is_taken;
        } else {
            is_taken = is_taken * trial.is_better_than(&base).or(length.is_below(zero.filled(SHORTEST)));
        }
        if !any(is_open) {
            break;
        }
        base.take(is_taken, &trial);
        length = is_taken.choose(one, length * is_defined.choose(zero.filled(0.5), zero.filled(0.125)));
        for i in 0..N {
            arguments[i] = base.unknowns[i] + length * base.step[i];
        }
    }
    *failed = *failed + (wanted - has_converged);
    root
}

impl<T: Number, const N: usize> Iterate<T, N> {
    #[inline(always)]
    fn new(arguments: &[T], outputs: &[T]) -> Self {
        let any = [outputs[0]; N];
        let mut new = Self { unknowns: any, residuals: any, magnitudes: any, step: any };
        let mut jacobian = [any; N];
        let mut step = [[outputs[0]]; N];
        jacobian.as_flattened_mut().copy_from_slice(&outputs[2 * N..][..N * N]);
        for i in 0..N {
            new.unknowns[i] = arguments[i];
            new.residuals[i] = outputs[i];
            new.magnitudes[i] = outputs[N + i].is_bounded().choose(outputs[N + i], outputs[i].size());
            step[i][0] = -outputs[i];
        }
        eliminate(jacobian, new.magnitudes, &mut step);
        new.step.copy_from_slice(step.as_flattened());
        new
    }

    #[inline(always)]
    fn is_defined(&self) -> T {
        are_bounded(&self.residuals)
    }

    #[inline(always)]
    fn has_step(&self) -> T {
        are_bounded(&self.step)
    }

    #[inline(always)]
    fn has_vanished(&self) -> T {
        let mut all = self.step[0].filled(1.0);
        for i in 0..N {
            all = all * self.residuals[i].size().is_at_most(all.filled(TOLERANCE) * self.magnitudes[i]);
        }
        all
    }

    /// By the sum of the squares of the residuals, each against its magnitude in both iterates.
    #[inline(always)]
    fn is_better_than(&self, other: &Self) -> T {
        let zero = self.step[0].filled(0.0);
        let mut gain = zero;
        for i in 0..N {
            let weight = (self.magnitudes[i] + other.magnitudes[i] + zero.filled(TINY)).inverted();
            let (own, others) = (weight * self.residuals[i], weight * other.residuals[i]);
            gain = gain + (others * others - own * own);
        }
        zero.is_below(gain)
    }

    #[inline(always)]
    fn take(&mut self, condition: T, other: &Self) {
        for i in 0..N {
            self.unknowns[i] = condition.choose(other.unknowns[i], self.unknowns[i]);
            self.residuals[i] = condition.choose(other.residuals[i], self.residuals[i]);
            self.magnitudes[i] = condition.choose(other.magnitudes[i], self.magnitudes[i]);
            self.step[i] = condition.choose(other.step[i], self.step[i]);
        }
    }
}

#[inline(always)]
fn are_bounded<T: Number, const N: usize>(values: &[T; N]) -> T {
    let mut all = values[0].filled(1.0);
    for i in 0..N {
        all = all * values[i].is_bounded();
    }
    all
}
