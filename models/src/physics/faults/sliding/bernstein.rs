//! Bernstein's polynomials on a facet, one for each node of the displacement.
//!
//! Lagrange's change sign, so a node's force can pull where the traction presses. These are never negative: each force is a
//! true mean of the traction, and a gap whose coefficients are positive is so everywhere.

use poroform::FacetNode;

/// For one order of the nodes and of the quadrature points.
pub struct Bernstein {
    /// Each polynomial at each node, and at each point.
    pub at_nodes: Vec<Vec<f64>>,
    pub at_points: Vec<Vec<f64>>,
    /// What each node's value adds to each coefficient.
    pub coefficients: Vec<Vec<f64>>,
    /// The nodes that lie between the most vertices. Their polynomials are the least shared with other facets.
    pub innermost: Vec<usize>,
}

impl Bernstein {
    pub fn new(degree: usize, is_quadrilateral: bool, nodes: &[FacetNode], points: &[FacetNode]) -> Self {
        let value = |own: &FacetNode, at: &FacetNode| match is_quadrilateral {
            true => {
                let sides = |[a, b, c, d]: [f64; 4]| [[a + d, b + c], [a + b, c + d]];
                sides(own.shares)
                    .iter()
                    .zip(&sides(at.shares))
                    .map(|(own, at)| on_simplex(degree, own, at))
                    .product()
            }
            false => on_simplex(degree, &own.shares, &at.shares),
        };
        let table = |places: &[FacetNode]| {
            Vec::from_iter(nodes.iter().map(|own| Vec::from_iter(places.iter().map(|at| value(own, at)))))
        };
        let at_nodes = table(nodes);
        let vertices = |node: usize| nodes[node].shares.iter().filter(|&&share| share > 1e-9).count();
        let most = (0..nodes.len()).map(vertices).max();
        Self {
            coefficients: transposed_inverse(&at_nodes),
            innermost: (0..nodes.len()).filter(|&node| Some(vertices(node)) == most).collect(),
            at_points: table(points),
            at_nodes,
        }
    }
}

/// The polynomial of a node at a point, both in barycentric coordinates.
fn on_simplex(degree: usize, node: &[f64], at: &[f64]) -> f64 {
    let factorial = |count: i32| (1..=count).map(f64::from).product::<f64>();
    let factor = |(share, coordinate): (&f64, &f64)| {
        let power = (degree as f64 * share).round() as i32;
        coordinate.powi(power) / factorial(power)
    };
    factorial(degree as i32) * node.iter().zip(at).map(factor).product::<f64>()
}

/// By Gauss and Jordan's method. Each polynomial is largest at its own node, so no pivot is needed.
fn transposed_inverse(matrix: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let size = matrix.len();
    let row =
        |i: usize| (0..size).map(|j| matrix[j][i]).chain((0..size).map(|j| f64::from(i == j))).collect();
    let mut rows: Vec<Vec<f64>> = (0..size).map(row).collect();
    for pivot in 0..size {
        let unit = Vec::from_iter(rows[pivot].iter().map(|entry| entry / rows[pivot][pivot]));
        for row in &mut rows {
            let factor = row[pivot];
            row.iter_mut().zip(&unit).for_each(|(entry, unit)| *entry -= factor * unit);
        }
        rows[pivot] = unit;
    }
    rows.into_iter().map(|row| row[size..].to_vec()).collect()
}
