//! Operations on long vectors, in runs of a fixed length so that sums do not depend on the threads.

use crate::simd::vectorized;
use crate::threads;

const RUN: usize = 1 << 14;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let run = |(a, b)| {
        vectorized(
            #[inline(always)]
            || short_dot(a, b),
        )
    };
    threads::map(a.chunks(RUN).zip(b.chunks(RUN)), run).iter().sum()
}

/// With many sums side by side, which no addition has to wait for.
#[inline(always)]
fn short_dot(a: &[f64], b: &[f64]) -> f64 {
    const SUMS: usize = 32;
    let (a, a_rest) = a.as_chunks::<SUMS>();
    let (b, b_rest) = b.as_chunks::<SUMS>();
    let mut sums = [0.0; SUMS];
    for (a, b) in a.iter().zip(b) {
        for i in 0..SUMS {
            sums[i] += a[i] * b[i];
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

pub fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// Changes each entry of `y` by a function of the same entry of `x`.
#[inline]
fn combine(y: &mut [f64], x: &[f64], change: impl Fn(&mut f64, f64) + Sync) {
    let run = |(y, x): (&mut [f64], &[f64])| {
        vectorized(
            #[inline(always)]
            || {
                for (y, &x) in y.iter_mut().zip(x) {
                    change(y, x);
                }
            },
        );
    };
    threads::for_each(y.chunks_mut(RUN).zip(x.chunks(RUN)), run);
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
    threads::for_each(y.chunks_mut(RUN), |y| y.iter_mut().for_each(|y| *y *= factor));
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
