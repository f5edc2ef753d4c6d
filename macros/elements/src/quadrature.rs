//! Quadrature on reference cells and on their facet 0.
//!
//! Simplices get the fully symmetric rules of Witherden and Vincent (2015) where those exist, so that
//! an integral does not depend on the order of a cell's vertices.

use fenris_quadrature::{Rule, polyquad, univariate};

use crate::{CellKind, Point, reference};

/// The highest degree on offer. A tetrahedron then has about 4,600 points.
pub const MAX_QUADRATURE_DEGREE: usize = 30;

/// Points and positive weights.
#[derive(Clone, Debug, PartialEq)]
pub struct Quadrature {
    /// Reference coordinates.
    pub points: Vec<Point>,
    /// The weights, which add up to the measure of the reference cell or facet.
    pub weights: Vec<f64>,
}

impl Quadrature {
    /// A rule exact for `degree`: in total on a simplex, and in each direction otherwise.
    pub fn on_cell(cell: CellKind, degree: usize) -> Self {
        Self::new(cell.dim(), cell.is_simplex(), degree)
    }

    /// A rule exact for `degree` on facet 0, in the coordinates of the cell.
    pub fn on_facet(cell: CellKind, degree: usize) -> Self {
        Self::new(cell.dim() - 1, cell.is_simplex(), degree)
    }

    /// The vertices of a cell with equal weights, which lumps a linear mass matrix.
    pub fn at_vertices(cell: CellKind) -> Self {
        Self::equal(cell, cell.vertex_count(), Self::on_cell(cell, 0))
    }

    /// The vertices of facet 0 with equal weights.
    pub fn at_facet_vertices(cell: CellKind) -> Self {
        Self::equal(cell, cell.facet_vertex_count(), Self::on_facet(cell, 0))
    }

    /// The first vertices, with the total weight of another rule.
    fn equal(cell: CellKind, count: usize, like: Self) -> Self {
        let weight = like.weights.iter().sum::<f64>() / count as f64;
        let points = (0..count).map(|vertex| reference::vertex(cell, vertex)).collect();
        Self { points, weights: vec![weight; count] }
    }

    fn new(dim: usize, simplex: bool, degree: usize) -> Self {
        let symmetric = match (dim, simplex) {
            (2, true) => polyquad::triangle(degree).ok().map(Self::from_biunit),
            (3, true) => polyquad::tetrahedron(degree).ok().map(Self::from_biunit),
            _ => None,
        };
        symmetric.unwrap_or_else(|| Self::product(dim, simplex, degree))
    }

    fn from_biunit<const D: usize>((weights, points): Rule<D>) -> Self {
        let to_unit =
            |point: &[f64; D]| std::array::from_fn(|i| point.get(i).map_or(0.0, |x| (x + 1.0) / 2.0));
        let weights = weights.iter().map(|weight| weight / f64::from(1 << D)).collect();
        Self { points: points.iter().map(to_unit).collect(), weights }
    }

    /// A product of Gauss rules, with each layer shrunk towards the apex on a simplex.
    fn product(dim: usize, simplex: bool, degree: usize) -> Self {
        let mut rule = Self { points: vec![[0.0; 3]], weights: vec![1.0] };
        for axis in 0..dim {
            let line =
                Self::from_biunit(univariate::gauss((degree + if simplex { axis } else { 0 }) / 2 + 1));
            let layer = std::mem::replace(&mut rule, Self { points: Vec::new(), weights: Vec::new() });
            for ([height, ..], line_weight) in line.points.into_iter().zip(line.weights) {
                let shrink = if simplex { 1.0 - height } else { 1.0 };
                for (point, weight) in layer.points.iter().zip(&layer.weights) {
                    rule.points
                        .push(std::array::from_fn(|a| if a == axis { height } else { point[a] * shrink }));
                    rule.weights.push(weight * line_weight * shrink.powi(axis as i32));
                }
            }
        }
        rule
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reference::CELLS;

    fn factorial(n: usize) -> f64 {
        (1..=n).map(|i| i as f64).product()
    }

    #[test]
    fn monomials_are_integrated_exactly() {
        for (cell, degree) in CELLS.into_iter().flat_map(|c| (0..=MAX_QUADRATURE_DEGREE).map(move |d| (c, d)))
        {
            let rule = Quadrature::on_cell(cell, degree);
            let dim = cell.dim();
            assert!(rule.weights.iter().all(|&weight| weight > 0.0));
            for split in
                [[degree, 0, 0], [0, degree, 0], [0, 0, degree], [degree / 3, degree / 3, degree / 3]]
            {
                let powers = &split[..dim];
                let exact: f64 = if cell.is_simplex() {
                    powers.iter().map(|&p| factorial(p)).product::<f64>()
                        / factorial(powers.iter().sum::<usize>() + dim)
                } else {
                    powers.iter().map(|&p| 1.0 / (p + 1) as f64).product()
                };
                let monomial = |x: &Point| (0..dim).map(|i| x[i].powi(powers[i] as i32)).product::<f64>();
                let sum: f64 =
                    rule.points.iter().zip(&rule.weights).map(|(x, weight)| weight * monomial(x)).sum();
                assert!((sum / exact - 1.0).abs() < 1e-12, "{cell}, {powers:?}: {sum} against {exact}");
            }
        }
    }
}
