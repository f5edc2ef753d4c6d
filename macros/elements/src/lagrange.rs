//! Lagrange bases with equally spaced nodes.

use crate::polynomial::Polynomial;
use crate::{CellKind, Derivative, Point, reference};

/// The scalar Lagrange basis of one degree on a reference cell. The vertices' nodes come first.
#[derive(Clone, Debug)]
pub struct Lagrange {
    nodes: Vec<Point>,
    functions: Vec<Polynomial>,
}

impl Lagrange {
    /// The basis of total degree `degree` on a simplex, or of that degree in each direction otherwise.
    pub fn new(cell: CellKind, degree: usize) -> Self {
        if degree == 0 {
            return Self { nodes: vec![reference::centre(cell)], functions: vec![Polynomial::constant(1.0)] };
        }
        let lattice = lattice(cell, degree);
        let nodes = lattice.iter().map(|node| node.map(|i| i as f64 / degree as f64)).collect();
        let functions = lattice.iter().map(|&node| nodal_polynomial(cell, degree, node)).collect();
        Self { nodes, functions }
    }

    /// Where each function is one and all others are zero.
    pub fn nodes(&self) -> &[Point] {
        &self.nodes
    }

    /// A derivative of one function at a point.
    pub fn value(&self, node: usize, derivative: Derivative, point: Point) -> f64 {
        self.functions[node].value(derivative, point)
    }

    /// A derivative of every function at a point.
    pub fn values(&self, derivative: Derivative, point: Point) -> Vec<f64> {
        (0..self.nodes.len()).map(|node| self.value(node, derivative, point)).collect()
    }

    pub(crate) fn into_polynomials(self) -> Vec<Polynomial> {
        self.functions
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
    let mut product = Polynomial::constant(1.0);
    let mut at_node = 1.0;
    for (axes, level) in planes {
        let steps: usize = (0..3).filter(|&axis| axes[axis]).map(|axis| node[axis]).sum();
        at_node *= steps as f64 - level as f64;
        product = product.times_plane(-(level as f64), axes.map(|is_on| f64::from(is_on) * degree as f64));
    }
    product.map(|coefficient| coefficient / at_node)
}
