//! Lagrange bases with equally spaced nodes.

use crate::{CellKind, Derivative, Point, reference};

/// A polynomial, as coefficients of monomials.
type Polynomial = Vec<(f64, [u8; 3])>;

/// The scalar Lagrange basis of one degree on a reference cell. The vertices' nodes come first.
#[derive(Clone, Debug)]
pub struct Lagrange {
    cell: CellKind,
    degree: usize,
    nodes: Vec<Point>,
    functions: Vec<Polynomial>,
}

impl Lagrange {
    /// The basis of total degree `degree` on a simplex, or of that degree in each direction otherwise.
    pub fn new(cell: CellKind, degree: usize) -> Self {
        if degree == 0 {
            return Self {
                cell,
                degree,
                nodes: vec![reference::centre(cell)],
                functions: vec![vec![(1.0, [0; 3])]],
            };
        }
        let lattice = lattice(cell, degree);
        let nodes = lattice.iter().map(|node| node.map(|i| i as f64 / degree as f64)).collect();
        let functions = lattice.iter().map(|&node| nodal_polynomial(cell, degree, node)).collect();
        Self { cell, degree, nodes, functions }
    }

    /// The polynomial degree.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// Where each function is one and all others are zero.
    pub fn nodes(&self) -> &[Point] {
        &self.nodes
    }

    /// A derivative of one function at a point.
    pub fn value(&self, node: usize, derivative: Derivative, point: Point) -> f64 {
        let mut sum = 0.0;
        for &(mut term, powers) in &self.functions[node] {
            for axis in 0..3 {
                for step in 0..derivative[axis] {
                    term *= f64::from(powers[axis].saturating_sub(step));
                }
                for _ in derivative[axis]..powers[axis] {
                    term *= point[axis];
                }
            }
            sum += term;
        }
        sum
    }

    /// A derivative of every function at a point.
    pub fn values(&self, derivative: Derivative, point: Point) -> Vec<f64> {
        (0..self.nodes.len()).map(|node| self.value(node, derivative, point)).collect()
    }

    /// For a cell renumbered by `symmetry`, the old number of each node.
    pub fn node_order(&self, symmetry: &[usize]) -> Vec<usize> {
        let geometry = Self::new(self.cell, 1);
        let old_node = |node: &Point| {
            let mut position = [0.0; 3];
            for (weight, &old) in geometry.values([0; 3], *node).iter().zip(symmetry) {
                let vertex = reference::vertex(self.cell, old);
                position = std::array::from_fn(|i| position[i] + weight * vertex[i]);
            }
            self.nodes.iter().position(|other| (0..3).all(|i| (other[i] - position[i]).abs() < 1e-9))
        };
        self.nodes.iter().filter_map(old_node).collect()
    }
}

/// Node positions in units of 1/degree.
fn lattice(cell: CellKind, degree: usize) -> Vec<[usize; 3]> {
    let mut nodes: Vec<_> =
        reference::corners(cell).iter().map(|c| c.map(|i| usize::from(i) * degree)).collect();
    let extent = |axis| if axis < cell.dim() { degree } else { 0 };
    for k in 0..=extent(2) {
        for j in 0..=extent(1) {
            for i in 0..=extent(0) {
                if (!cell.is_simplex() || i + j + k <= degree) && !nodes.contains(&[i, j, k]) {
                    nodes.push([i, j, k]);
                }
            }
        }
    }
    nodes
}

/// The product of the lattice planes that hold every node but `node`, scaled to one there.
fn nodal_polynomial(cell: CellKind, degree: usize, node: [usize; 3]) -> Polynomial {
    let dim = cell.dim();
    let mut planes: Vec<([bool; 3], usize)> = Vec::new();
    for (axis, &level) in node.iter().enumerate().take(dim) {
        let levels = if cell.is_simplex() { 0..level } else { 0..degree + 1 };
        planes.extend(levels.filter(|&l| l != level).map(|l| (std::array::from_fn(|a| a == axis), l)));
    }
    if cell.is_simplex() {
        planes
            .extend((node.iter().sum::<usize>() + 1..=degree).map(|l| (std::array::from_fn(|a| a < dim), l)));
    }
    let mut product: Polynomial = vec![(1.0, [0; 3])];
    let mut at_node: f64 = 1.0;
    for (axes, level) in planes {
        let axes = || (0..3).filter(|&a| axes[a]);
        at_node *= axes().map(|a| node[a] as f64).sum::<f64>() - level as f64;
        let mut next = Polynomial::new();
        for &(coefficient, powers) in &product {
            add_term(&mut next, -(level as f64) * coefficient, powers);
            for axis in axes() {
                let raised = std::array::from_fn(|a| powers[a] + u8::from(a == axis));
                add_term(&mut next, degree as f64 * coefficient, raised);
            }
        }
        product = next;
    }
    product.into_iter().filter(|term| term.0 != 0.0).map(|(c, powers)| (c / at_node, powers)).collect()
}

fn add_term(polynomial: &mut Polynomial, coefficient: f64, powers: [u8; 3]) {
    match polynomial.iter_mut().find(|term| term.1 == powers) {
        Some(term) => term.0 += coefficient,
        None => polynomial.push((coefficient, powers)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Part, along};

    fn every_basis() -> impl Iterator<Item = Lagrange> {
        reference::CELLS
            .into_iter()
            .flat_map(|cell| (0..=Part::max_degree(cell)).map(move |k| Lagrange::new(cell, k)))
    }

    #[test]
    fn functions_are_one_at_their_own_node_only() {
        for basis in every_basis() {
            for (i, &node) in basis.nodes().iter().enumerate() {
                for (j, value) in basis.values([0; 3], node).into_iter().enumerate() {
                    assert!((value - f64::from(i == j)).abs() < 1e-14, "{basis:?}");
                }
            }
        }
    }

    #[test]
    fn derivatives_match_differences() {
        let point = [0.21, 0.13, 0.34];
        let h = 1e-5;
        for basis in every_basis() {
            for (axis, base) in (0..basis.cell.dim()).flat_map(|axis| [(axis, [0; 3]), (axis, along(0))]) {
                let at = |step: f64| {
                    basis.values(base, std::array::from_fn(|a| point[a] + step * f64::from(a == axis)))
                };
                let exact = basis.values(std::array::from_fn(|a| base[a] + along(axis)[a]), point);
                for ((exact, ahead), behind) in exact.iter().zip(at(h)).zip(at(-h)) {
                    assert!((exact - (ahead - behind) / (2.0 * h)).abs() < 1e-7);
                }
            }
        }
    }

    #[test]
    fn symmetries_permute_the_nodes() {
        for basis in every_basis() {
            for symmetry in reference::symmetries(basis.cell) {
                let mut order = basis.node_order(&symmetry);
                assert!(basis.degree == 0 || order.starts_with(&symmetry));
                order.sort();
                assert!(order.into_iter().eq(0..basis.nodes().len()));
            }
        }
    }
}
