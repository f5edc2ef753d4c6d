//! Arithmetic on points and directions, which are padded with zeros to three dimensions.

use poroform::Point;

pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn norm(a: Point) -> f64 {
    dot(a, a).sqrt()
}

/// a + factor × b.
pub fn plus(a: Point, factor: f64, b: Point) -> Point {
    [0, 1, 2].map(|i| a[i] + factor * b[i])
}

pub fn minus(a: Point, b: Point) -> Point {
    plus(a, -1.0, b)
}

pub fn mean(points: &[Point]) -> Point {
    points.iter().fold([0.0; 3], |sum, &point| plus(sum, 1.0 / points.len() as f64, point))
}

/// Zero stays zero.
pub fn unit(a: Point) -> Point {
    a.map(|x| if x == 0.0 { 0.0 } else { x / norm(a) })
}

/// The vector of a length along an axis.
pub fn along(axis: usize, length: f64) -> Point {
    [0, 1, 2].map(|other| if other == axis { length } else { 0.0 })
}

/// The part of a vector at right angles to a unit vector, or all of it if that is zero.
pub fn across(a: Point, axis: Point) -> Point {
    plus(a, -dot(a, axis), axis)
}

pub fn cross(a: Point, b: Point) -> Point {
    [0, 1, 2].map(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

/// Two unit vectors at right angles to a third and to each other.
pub fn normals_to(axis: Point) -> [Point; 2] {
    let first = unit(across(if axis[0].abs() < 0.6 { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] }, axis));
    [first, cross(axis, first)]
}

/// A matrix, given by its rows, times a vector.
pub fn times(matrix: &[Point; 3], a: Point) -> Point {
    matrix.map(|row| dot(row, a))
}
