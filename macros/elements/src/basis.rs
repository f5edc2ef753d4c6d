//! The functions and the unknowns of one family and degree on a reference cell.

use std::ops::Range;

use crate::dense::{right_inverse, snapped};
use crate::polynomial::{Function, Polynomial, in_component};
use crate::{CellKind, Derivative, Group, Lagrange, Point, reference};

/// Each *node* has one unknown, and one function that gives one for that unknown and zero for the others.
#[derive(Clone, Debug)]
pub struct Basis {
    cell: CellKind,
    nodes: Vec<Point>,
    groups: Vec<Group>,
    /// Empty if the functions exist at the nodes only.
    functions: Vec<Function>,
}

impl Basis {
    /// From polynomials that span the element, and its unknowns. The polynomials need not be independent.
    pub(crate) fn dual(cell: CellKind, span: &[Function], groups: Vec<Group>) -> Self {
        let mut rows = Vec::new();
        for group in &groups {
            for unknown in 0..group.weights.len() {
                let value = |function| group.apply(unknown, |at| evaluate(function, [0; 3], at));
                rows.push(span.iter().map(value).collect());
            }
        }
        let combine = |factors: Vec<f64>| {
            let mut sum = Function::default();
            for (factor, function) in factors.into_iter().zip(span) {
                sum.iter_mut().zip(function).for_each(|(sum, polynomial)| sum.add_scaled(factor, polynomial));
            }
            sum.map(|polynomial| polynomial.map(snapped))
        };
        Self::new(cell, groups, right_inverse(&rows).into_iter().map(combine).collect())
    }

    pub(crate) fn lagrange(cell: CellKind, degree: usize) -> Self {
        let lagrange = Lagrange::new(cell, degree);
        let groups = lagrange.nodes().iter().copied().map(Group::value_at).collect();
        let functions = lagrange.into_polynomials().into_iter().map(|scalar| in_component(0, scalar));
        Self::new(cell, groups, functions.collect())
    }

    /// Values at some points. Any other point takes that of the nearest.
    pub(crate) fn of_points(cell: CellKind, points: Vec<Point>) -> Self {
        Self::new(cell, points.into_iter().map(Group::value_at).collect(), Vec::new())
    }

    pub(crate) fn new(cell: CellKind, groups: Vec<Group>, functions: Vec<Function>) -> Self {
        let nodes = groups.iter().flat_map(|group| vec![group.position; group.weights.len()]).collect();
        Self { cell, nodes, groups, functions }
    }

    pub(crate) fn into_functions(self) -> Vec<Function> {
        self.functions
    }

    /// The reference cell.
    pub fn cell(&self) -> CellKind {
        self.cell
    }

    /// The position of each node. Those of a group share one.
    pub fn nodes(&self) -> &[Point] {
        &self.nodes
    }

    /// Each group of unknowns, with its nodes.
    pub fn groups(&self) -> impl Iterator<Item = (Range<usize>, &Group)> {
        self.groups.iter().scan(0, |end, group| {
            let start = *end;
            *end += group.weights.len();
            Some((start..*end, group))
        })
    }

    /// A derivative of one function at a point. A scalar is the first component.
    pub fn vector(&self, node: usize, derivative: Derivative, point: Point) -> Point {
        match self.functions.get(node) {
            Some(function) => evaluate(function, derivative, point),
            None => [f64::from(derivative == [0; 3] && node == self.nearest_node(point)), 0.0, 0.0],
        }
    }

    /// A derivative of one scalar function at a point.
    pub fn value(&self, node: usize, derivative: Derivative, point: Point) -> f64 {
        self.vector(node, derivative, point)[0]
    }

    /// A derivative of every function at a point. A scalar is the first component.
    pub fn vectors(&self, derivative: Derivative, point: Point) -> Vec<Point> {
        if self.functions.is_empty() {
            return self.values(derivative, point).into_iter().map(|value| [value, 0.0, 0.0]).collect();
        }
        self.functions.iter().map(|function| evaluate(function, derivative, point)).collect()
    }

    /// A derivative of every scalar function at a point.
    pub fn values(&self, derivative: Derivative, point: Point) -> Vec<f64> {
        self.components(0, derivative, point)
    }

    /// A derivative of one component of every function at a point.
    pub fn components(&self, axis: usize, derivative: Derivative, point: Point) -> Vec<f64> {
        if self.functions.is_empty() {
            let nearest = (derivative == [0; 3]).then(|| self.nearest_node(point));
            return (0..self.nodes.len()).map(|node| f64::from(Some(node) == nearest)).collect();
        }
        self.functions.iter().map(|function| function[axis].value(derivative, point)).collect()
    }

    /// For a cell renumbered by `symmetry`, the old number of each node. Those of a group keep their order.
    pub fn node_order(&self, symmetry: &[usize]) -> Vec<usize> {
        let shape = Lagrange::new(self.cell, 1);
        let mut order = Vec::new();
        for (nodes, group) in self.groups() {
            let mut position = [0.0; 3];
            for (weight, &old) in shape.values([0; 3], group.position).iter().zip(symmetry) {
                let vertex = reference::vertex(self.cell, old);
                position = [0, 1, 2].map(|i| position[i] + weight * vertex[i]);
            }
            let first = self.nearest_node(position);
            order.extend(first..first + nodes.len());
        }
        order
    }

    /// The first of several.
    fn nearest_node(&self, point: Point) -> usize {
        let distance = |node: &usize| {
            let [x, y, z] = [0, 1, 2].map(|i| self.nodes[*node][i] - point[i]);
            // With the last barycentric coordinate too, no vertex of a simplex is special.
            let last = if self.cell.is_simplex() { x + y + z } else { 0.0 };
            x * x + y * y + z * z + last * last
        };
        (0..self.nodes.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }
}

fn evaluate(function: &Function, derivative: Derivative, point: Point) -> Point {
    let component = |polynomial: &Polynomial| {
        if polynomial.is_zero() { 0.0 } else { polynomial.value(derivative, point) }
    };
    [component(&function[0]), component(&function[1]), component(&function[2])]
}
