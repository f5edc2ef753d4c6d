//! Small dense algebra, for building bases.

use crate::Point;

pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub fn unit(axis: usize) -> Point {
    [0, 1, 2].map(|other| f64::from(other == axis))
}

/// For each row of a matrix of full row rank, a vector that gives one with that row and zero with the others.
///
/// This is Gauss–Jordan elimination on columns, so columns that depend on others are left unused.
pub fn right_inverse(rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let count = rows.len();
    let width = rows[0].len();
    // Each column, followed by the combination of the first columns that makes it.
    let extended = |column: usize| {
        let own = rows.iter().map(|row| row[column]);
        own.chain((0..width).map(|other| f64::from(other == column))).collect()
    };
    let mut columns: Vec<Vec<f64>> = (0..width).map(extended).collect();
    for row in 0..count {
        let size = |column: usize| columns[column][row].abs();
        let largest = (row..width).max_by(|&a, &b| size(a).total_cmp(&size(b)));
        let largest = largest.filter(|&column| size(column) > 1e-9).expect("the unknowns are independent");
        columns.swap(row, largest);
        let pivot: Vec<_> = columns[row].iter().map(|entry| entry / columns[row][row]).collect();
        for column in &mut columns {
            let factor = column[row];
            column.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
        }
        columns[row] = pivot;
    }
    columns[..count].iter().map(|column| column[count..].to_vec()).collect()
}

/// Removes the round-off from a multiple of 1/720, which the coefficients of these elements are.
pub fn snapped(value: f64) -> f64 {
    let nearest = (720.0 * value).round() / 720.0;
    if (nearest - value).abs() < 1e-10 { nearest } else { value }
}
