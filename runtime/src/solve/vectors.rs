//! Operations on long vectors, in runs of a fixed length so that sums do not depend on the threads.

use rayon::prelude::*;

const RUN: usize = 1 << 15;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let run = |(a, b): (&[f64], &[f64])| {
        let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
        let sums =
            a.iter().zip(b).fold([0.0; 8], |sums, (a, b)| std::array::from_fn(|i| sums[i] + a[i] * b[i]));
        sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
    };
    a.par_chunks(RUN).zip(b.par_chunks(RUN)).map(run).collect::<Vec<_>>().iter().sum()
}

pub fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// Changes each entry of `y` by a function of the same entry of `x`.
#[inline]
fn combine(y: &mut [f64], x: &[f64], change: impl Fn(&mut f64, f64) + Sync) {
    let run = |(y, x): (&mut [f64], &[f64])| y.iter_mut().zip(x).for_each(|(y, &x)| change(y, x));
    y.par_chunks_mut(RUN).zip(x.par_chunks(RUN)).for_each(run);
}

pub fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    combine(y, x, |y, x| *y += factor * x);
}

pub fn scale_and_add(y: &mut [f64], factor: f64, x: &[f64]) {
    combine(y, x, |y, x| *y = factor * *y + x);
}

pub fn copy(y: &mut [f64], x: &[f64]) {
    combine(y, x, |y, x| *y = x);
}

pub fn copy_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    combine(y, x, |y, x| *y = factor * x);
}

pub fn scale(y: &mut [f64], factor: f64) {
    y.par_chunks_mut(RUN).for_each(|y| y.iter_mut().for_each(|y| *y *= factor));
}

/// Numbers between -1 and 1 with no pattern, the same on every machine.
pub fn noise(seed: u64) -> impl Iterator<Item = f64> {
    // Knuth's linear congruential generator, of which only the high bits are used.
    let next = |state: &u64| {
        Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407))
    };
    std::iter::successors(Some(seed), next)
        .skip(2)
        .map(|state| (state >> 11) as f64 / (1u64 << 52) as f64 - 1.0)
}
