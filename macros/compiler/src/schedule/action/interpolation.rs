//! The contractions that take one leg from its nodes to the points.
//!
//! On quadrilaterals and hexahedra the basis and the rule are products, so the axes are contracted one at
//! a time. For Q2 in three dimensions, this sum factorisation saves two thirds of the operations.

use std::collections::{BTreeMap, BTreeSet};

use poroform_elements::{CellKind, Derivative, Lagrange, Point};

use super::contraction::{Array, Contraction, Link, Workspace};
use crate::graph::{Field, Index, Loop};
use crate::schedule::program::Nodes;
use crate::schedule::tables::tidy;

pub struct Interpolation {
    pub nodes: Nodes,
    /// The values at those nodes, and how many they are.
    pub nodal: Array,
    pub len: usize,
    pub contractions: Vec<Contraction>,
    components: usize,
    /// Each derivative, known by its first component, with its values and their number of points.
    sampled: BTreeMap<Field, (Array, usize)>,
}

/// One axis of a product basis.
struct Axis {
    /// The coordinates of the nodes that matter, and of the points.
    nodes: Vec<f64>,
    points: Vec<f64>,
}

impl Interpolation {
    /// For some derivatives of one leg.
    pub fn new(
        space: &mut Workspace,
        fields: &[Field],
        allocate: fn(&mut Workspace, usize) -> Array,
    ) -> Self {
        let Field { source, site, .. } = fields[0];
        let cell = space.tables.cell;
        let derivatives: BTreeSet<_> = fields.iter().map(|&field| Field { component: 0, ..field }).collect();
        let mut nodes = BTreeSet::new();
        for &field in &derivatives {
            nodes.extend(space.tables.basis(field).needed_nodes());
        }
        let mut nodes = Vec::from_iter(nodes);

        let points = &space.tables.rule.points;
        let can_factorise = !cell.is_simplex() && source.part.family.is_lagrange() && is_lattice(points);
        let is_product = |field: &Field| can_factorise && space.tables.basis(*field).varies();
        let (factorised, dense): (Vec<Field>, Vec<Field>) = derivatives.into_iter().partition(is_product);
        let mut axes = Vec::new();
        if !factorised.is_empty() {
            let basis = Lagrange::new(cell, source.part.degree);
            let positions: Vec<Point> = nodes.iter().map(|&node| basis.nodes()[node]).collect();
            let along = |axis| Axis {
                nodes: coordinates(&positions, axis),
                points: coordinates(&space.tables.rule.points, axis),
            };
            axes = (0..cell.dim()).map(along).collect();
            nodes = lattice(&basis, &axes);
        }

        let components = source.part.components(cell);
        let len = nodes.len() * components;
        let mut interpolation = Self {
            nodes: Nodes { source, side: site.side, nodes },
            nodal: allocate(space, len),
            len,
            contractions: Vec::new(),
            components,
            sampled: BTreeMap::new(),
        };
        interpolation.add_by_axes(space, &factorised, &axes);
        interpolation.add_dense(space, &dense);
        interpolation
    }

    /// Every component of every derivative, with its place at the current point.
    pub fn samples(&self) -> impl Iterator<Item = (Field, Index)> {
        self.sampled.iter().flat_map(move |(&field, &(array, point_count))| {
            let point = Index::counter(Loop::Point, point_count);
            (0..self.components).map(move |component| {
                (
                    Field { component, ..field },
                    point.then(self.components, Index::at(array.start + component)),
                )
            })
        })
    }

    fn add_dense(&mut self, space: &mut Workspace, fields: &[Field]) {
        let mut by_point_count: BTreeMap<usize, Vec<Link>> = BTreeMap::new();
        for &field in fields {
            let table = space.tables.basis(field).restricted(&self.nodes.nodes).rows;
            let at_points = space.output(table.len() * self.components);
            self.sampled.insert(field, (at_points, table.len()));
            by_point_count.entry(table.len()).or_default().push(Link {
                at_nodes: self.nodal,
                at_points,
                table,
            });
        }
        let contraction = |links| Contraction::new(1, self.components, links);
        self.contractions.extend(by_point_count.into_values().map(contraction));
    }

    /// Starts with the last axis, along which a facet has a single point.
    fn add_by_axes(&mut self, space: &mut Workspace, fields: &[Field], axes: &[Axis]) {
        let line = Lagrange::new(CellKind::Interval, self.nodes.source.part.degree);
        // Partial results, known by their orders of derivative along the axes that are done.
        let mut partial: BTreeMap<Derivative, Array> = BTreeMap::from([([0; 3], self.nodal)]);
        for (axis, along) in axes.iter().enumerate().rev() {
            let outer: usize = axes[axis + 1..].iter().map(|done| done.points.len()).product();
            let pending: usize = axes[..axis].iter().map(|pending| pending.nodes.len()).product();
            let inner = pending * self.components;
            let mut next = BTreeMap::new();
            let mut links = Vec::new();
            for field in fields {
                next.entry(from_axis(field.derivative, axis)).or_insert_with(|| {
                    let at_nodes = partial[&from_axis(field.derivative, axis + 1)];
                    let at_points = space.output(outer * along.points.len() * inner);
                    links.push(Link {
                        at_nodes,
                        at_points,
                        table: along.table(&line, field.derivative[axis]),
                    });
                    at_points
                });
            }
            self.contractions.push(Contraction::new(outer, inner, links));
            partial = next;
        }
        let point_count = space.tables.rule.points.len();
        self.sampled.extend(fields.iter().map(|field| (*field, (partial[&field.derivative], point_count))));
    }
}

impl Axis {
    /// A derivative of the basis on a line, by point and node.
    fn table(&self, line: &Lagrange, order: u8) -> Vec<Vec<f64>> {
        let nodes: Vec<_> = self.nodes.iter().map(|&x| node_at(line, [x, 0.0, 0.0])).collect();
        let row = |&x: &f64| {
            nodes.iter().map(|&node| tidy(line.value(node, [order, 0, 0], [x, 0.0, 0.0]))).collect()
        };
        self.points.iter().map(row).collect()
    }
}

/// The orders of a derivative along the axes from `first` on.
fn from_axis(derivative: Derivative, first: usize) -> Derivative {
    std::array::from_fn(|axis| if axis >= first { derivative[axis] } else { 0 })
}

/// The distinct coordinates of some points, in the order in which they come.
fn coordinates(points: &[Point], axis: usize) -> Vec<f64> {
    let mut distinct = Vec::new();
    for point in points {
        if !distinct.contains(&point[axis]) {
            distinct.push(point[axis]);
        }
    }
    distinct
}

/// Whether x varies fastest and then y, as in a Gauss rule and not among the vertices.
fn is_lattice(points: &[Point]) -> bool {
    let axes = [0, 1, 2].map(|axis| coordinates(points, axis));
    let [width, depth, _] = axes.each_ref().map(Vec::len);
    let expected = |index: usize| {
        [axes[0][index % width], axes[1][index / width % depth], axes[2][index / width / depth]]
    };
    points.iter().enumerate().all(|(index, point)| *point == expected(index))
}

/// The nodes at all combinations of the axes' coordinates, with x varying fastest, as in a rule.
fn lattice(basis: &Lagrange, axes: &[Axis]) -> Vec<usize> {
    let mut positions: Vec<Point> = vec![[0.0; 3]];
    for (axis, along) in axes.iter().enumerate() {
        let layer = std::mem::take(&mut positions);
        for &coordinate in &along.nodes {
            for mut position in layer.iter().copied() {
                position[axis] = coordinate;
                positions.push(position);
            }
        }
    }
    positions.into_iter().map(|position| node_at(basis, position)).collect()
}

fn node_at(basis: &Lagrange, position: Point) -> usize {
    basis.nodes().iter().position(|&node| node == position).expect("a product basis has every combination")
}
