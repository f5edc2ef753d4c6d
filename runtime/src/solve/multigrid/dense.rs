//! Arithmetic on the small dense blocks between the components of two nodes.

pub type Dense<const R: usize, const C: usize, T = f64> = [[T; C]; R];

#[inline(always)]
pub fn product<const R: usize, const K: usize, const C: usize>(
    a: &Dense<R, K>,
    b: &Dense<K, C>,
) -> Dense<R, C> {
    let mut result = [[0.0; C]; R];
    add_product(&mut result, a, b);
    result
}

#[inline(always)]
pub fn add_product<const R: usize, const K: usize, const C: usize>(
    sum: &mut Dense<R, C>,
    a: &Dense<R, K>,
    b: &Dense<K, C>,
) {
    for (sum, a) in sum.iter_mut().zip(a) {
        let mut row = *sum;
        for (a, b) in a.iter().zip(b) {
            row = std::array::from_fn(|j| row[j] + a * b[j]);
        }
        *sum = row;
    }
}

#[inline(always)]
pub fn add_scaled<const R: usize, const C: usize>(sum: &mut Dense<R, C>, factor: f64, a: &Dense<R, C>) {
    for (sum, a) in sum.as_flattened_mut().iter_mut().zip(a.as_flattened()) {
        *sum += factor * a;
    }
}

#[inline(always)]
pub fn transposed<const R: usize, const C: usize, T: Copy>(a: &Dense<R, C, T>) -> Dense<C, R, T> {
    std::array::from_fn(|j| std::array::from_fn(|i| a[i][j]))
}

#[inline(always)]
pub fn times<const R: usize, const C: usize, T: Copy + Into<f64>>(
    a: &Dense<R, C, T>,
    x: &[f64; C],
) -> [f64; R] {
    std::array::from_fn(|i| (1..C).fold(a[i][0].into() * x[0], |sum, j| sum + a[i][j].into() * x[j]))
}

#[inline(always)]
pub fn difference<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    std::array::from_fn(|i| a[i] - b[i])
}

#[inline(always)]
pub fn sum<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    std::array::from_fn(|i| a[i] + b[i])
}

#[inline(always)]
pub fn diagonal<const N: usize>(a: &Dense<N, N>) -> [f64; N] {
    std::array::from_fn(|i| a[i][i])
}

/// In single precision. Subnormal numbers become zero, since some processors are slow on them.
#[inline(always)]
pub fn rounded<const R: usize, const C: usize>(a: &Dense<R, C>) -> Dense<R, C, f32> {
    let round = |entry: f64| if entry.abs() < f64::from(f32::MIN_POSITIVE) { 0.0 } else { entry as f32 };
    std::array::from_fn(|i| std::array::from_fn(|j| round(a[i][j])))
}

/// A pivot that is more negative than this fraction of its diagonal entry is not round-off.
const NEGATIVE: f64 = 1e-6;

/// The inverse of a positive semidefinite block, by Gauss–Jordan, or nothing if it is indefinite.
///
/// A component whose pivot is at most `negligible` times its entry of `diagonal` is held or redundant,
/// and gets zeros.
pub fn pseudo_inverse<const N: usize>(
    mut a: Dense<N, N>,
    diagonal: [f64; N],
    negligible: f64,
) -> Option<Dense<N, N>> {
    for k in 0..N {
        let pivot = a[k][k];
        if pivot.is_nan() || pivot < -NEGATIVE * diagonal[k].abs() {
            return None;
        }
        if pivot <= negligible * diagonal[k] {
            a[k] = [0.0; N];
            a.iter_mut().for_each(|row| row[k] = 0.0);
            continue;
        }
        a[k][k] = 1.0;
        a[k] = a[k].map(|entry| entry / pivot);
        for i in (0..N).filter(|&i| i != k) {
            let factor = std::mem::take(&mut a[i][k]);
            a[i] = std::array::from_fn(|j| a[i][j] - factor * a[k][j]);
        }
    }
    Some(a)
}
