//! Small symmetric matrices, padded with zeros to three dimensions.

use poroform::Point;

use super::vectors::dot;

pub type Matrix = [[f64; 3]; 3];

pub fn trace(a: &Matrix) -> f64 {
    a[0][0] + a[1][1] + a[2][2]
}

pub fn is_isotropic(a: &Matrix, dim: usize) -> bool {
    (0..dim).all(|i| (0..dim).all(|j| a[i][j] == if i == j { a[0][0] } else { 0.0 }))
}

/// xᵀAy.
pub fn between(x: Point, a: &Matrix, y: Point) -> f64 {
    (0..9).map(|i| x[i / 3] * a[i / 3][i % 3] * y[i % 3]).sum()
}

/// The lower triangular L with LLᵀ = A.
pub fn cholesky(a: &Matrix, dim: usize) -> Matrix {
    let mut l = [[0.0; 3]; 3];
    for (i, j) in (0..dim).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        let rest = a[i][j] - (0..j).map(|k| l[i][k] * l[j][k]).sum::<f64>();
        l[i][j] = if i == j { rest.sqrt() } else { rest / l[j][j] };
    }
    l
}

/// The smallest and the largest eigenvalue, by Jacobi's method, which keeps the digits of small ones.
pub fn eigenvalue_range(mut a: Matrix, dim: usize) -> [f64; 2] {
    for (p, q, r) in [(0, 1, 2), (0, 2, 1), (1, 2, 0)].into_iter().cycle().take(18) {
        if a[p][q].powi(2) > 1e-30 * a[p][p] * a[q][q] {
            let half = (a[q][q] - a[p][p]) / (2.0 * a[p][q]);
            let tan = half.signum() / (half.abs() + (half * half + 1.0).sqrt());
            let cos = (tan * tan + 1.0).sqrt().recip();
            a[p][p] -= tan * a[p][q];
            a[q][q] += tan * a[p][q];
            a[p][q] = 0.0;
            (a[r][p], a[r][q]) = (cos * (a[r][p] - tan * a[r][q]), cos * (a[r][q] + tan * a[r][p]));
            a[q][p] = 0.0;
            a[p][r] = a[r][p];
            a[q][r] = a[r][q];
        }
    }
    (0..dim).fold([f64::MAX, f64::MIN], |[low, high], i| [low.min(a[i][i]), high.max(a[i][i])])
}

/// The solution of L y = x, for a factor from [`cholesky`].
pub fn solve_lower(root: &Matrix, x: Point, dim: usize) -> Point {
    let mut y = [0.0; 3];
    (0..dim).for_each(|i| y[i] = (x[i] - dot(root[i], y)) / root[i][i]);
    y
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eigenvalues_match_those_of_the_second_difference_matrix() {
        let [low, high] = eigenvalue_range([[2.0, -1.0, 0.0], [-1.0, 2.0, -1.0], [0.0, -1.0, 2.0]], 3);
        assert!((low - (2.0 - 2f64.sqrt())).abs() < 1e-14 && (high - (2.0 + 2f64.sqrt())).abs() < 1e-14);
    }
}
