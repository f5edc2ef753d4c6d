//! Estimates the largest eigenvalue of a preconditioned matrix, by the Lanczos process of conjugate gradients.

use crate::solve::vectors::{add_scaled, dot, noise, scale_and_add};

/// An estimate from below, which after ten steps is within a few percent.
///
/// `apply(x, y)` and `precondition(x, y)` both set `y`. `diagonal` scales the first residual, so that
/// soft and stiff regions are explored alike.
pub fn largest_eigenvalue(
    diagonal: &[f64],
    steps: usize,
    mut apply: impl FnMut(&[f64], &mut [f64]),
    mut precondition: impl FnMut(&[f64], &mut [f64]),
) -> f64 {
    let mut residual: Vec<f64> = noise(0).zip(diagonal).map(|(noise, entry)| noise * entry.sqrt()).collect();
    let mut direction = vec![0.0; residual.len()];
    let mut work = vec![0.0; residual.len()];
    let mut tridiagonal = Vec::new();
    let mut first_overlap = None;
    let mut last: Option<(f64, f64)> = None;
    for _ in 0..steps {
        precondition(&residual, &mut work);
        let overlap = dot(&residual, &work);
        if overlap <= 1e-20 * *first_overlap.get_or_insert(overlap) {
            break;
        }
        let beta = last.map_or(0.0, |(last_overlap, _)| overlap / last_overlap);
        scale_and_add(&mut direction, beta, &work);
        apply(&direction, &mut work);
        let curvature = dot(&direction, &work) / overlap;
        if !(curvature > 0.0 && curvature.is_finite()) {
            break;
        }
        add_scaled(&mut residual, -1.0 / curvature, &work);
        let last_curvature = last.map_or(0.0, |(_, curvature)| curvature);
        tridiagonal
            .push(Row { diagonal: curvature + beta * last_curvature, left: beta.sqrt() * last_curvature });
        last = Some((overlap, curvature));
    }
    if tridiagonal.is_empty() { 1.0 } else { largest_root(&tridiagonal) }
}

/// Of a symmetric tridiagonal matrix.
struct Row {
    diagonal: f64,
    left: f64,
}

/// By bisection: a number is above all eigenvalues if it leaves the shifted matrix only positive pivots.
fn largest_root(rows: &[Row]) -> f64 {
    let is_above = |shift: f64| {
        let eliminate = |pivot: f64, row: &Row| {
            Some(shift - row.diagonal - row.left * row.left / pivot).filter(|&next| next > 0.0)
        };
        rows.iter().try_fold(1.0, eliminate).is_some()
    };
    let mut low = 0.0;
    let mut high: f64 = rows.iter().map(|row| row.diagonal).sum::<f64>() * 1.01;
    for _ in 0..40 {
        let middle = (low + high) / 2.0;
        if is_above(middle) { high = middle } else { low = middle }
    }
    high
}

#[test]
fn finds_the_largest_eigenvalue_of_a_laplacian() {
    let count = 200;
    let laplacian = |x: &[f64], y: &mut [f64]| {
        for i in 0..count {
            y[i] = 2.0 * x[i] - x.get(i + 1).unwrap_or(&0.0) - x.get(i.wrapping_sub(1)).unwrap_or(&0.0);
        }
    };
    let jacobi = |x: &[f64], y: &mut [f64]| y.iter_mut().zip(x).for_each(|(y, x)| *y = x / 2.0);
    let estimate = largest_eigenvalue(&vec![2.0; count], 10, laplacian, jacobi);
    assert!((1.95..2.0).contains(&estimate), "{estimate}");
}
