//! Small dense problems, for models that need one now and then. A matrix is a function of its row and its column.

use faer::linalg::solvers::SolveLstsq;
use faer::{Mat, Side};

/// The entry in a row and a column.
pub type Entries<'a> = &'a dyn Fn(usize, usize) -> f64;

/// The eigenvalues of A x = λ B x in ascending order, for symmetric matrices. None unless B is positive definite.
pub fn eigenvalues(size: usize, a: Entries, b: Entries) -> Option<Vec<f64>> {
    let mut a = Mat::from_fn(size, size, a);
    let factors = Mat::from_fn(size, size, b).llt(Side::Lower).ok()?;
    factors.L().solve_lower_triangular_in_place(&mut a);
    factors.L().solve_lower_triangular_in_place(a.transpose_mut());
    a.self_adjoint_eigenvalues(Side::Lower).ok()
}

/// The x that minimises |A x − b|, for each of the `count` columns of b. A has a `shape`, and full rank.
pub fn least_squares([rows, columns]: [usize; 2], a: Entries, count: usize, b: Entries) -> Vec<Vec<f64>> {
    let solutions = Mat::from_fn(rows, columns, a).qr().solve_lstsq(Mat::from_fn(rows, count, b));
    (0..count).map(|column| solutions.col(column).iter().copied().collect()).collect()
}
