//! Tabulates bases at the points of a kernel, and collects its constant tables.

use std::rc::Rc;

use poroform_elements::{CellKind, Derivative, Part, Point, Quadrature};
use rustc_hash::FxHashMap;

use super::program::Table;
use crate::graph::{Field, Graph, Id, Index, Leaf, Loop};

/// Values by point and node. There is a single row if they are the same at every point.
#[derive(Clone)]
pub struct Basis {
    pub name: String,
    pub rows: Vec<Vec<f64>>,
    /// The nodes that matter: those that are not zero, and those that turn with them.
    needed: Vec<usize>,
}

impl Basis {
    /// What stands in for the argument that a form lacks.
    pub fn one() -> Self {
        Self { name: String::new(), rows: vec![vec![1.0]], needed: vec![0] }
    }

    pub fn at(&self, point: usize, node: usize) -> f64 {
        self.rows[point.min(self.rows.len() - 1)][node]
    }

    pub fn varies(&self) -> bool {
        self.rows.len() > 1
    }

    pub fn needed_nodes(&self) -> impl Iterator<Item = usize> {
        self.needed.iter().copied()
    }

    pub fn restricted(&self, nodes: &[usize]) -> Self {
        Self {
            name: self.name.clone(),
            rows: self.rows.iter().map(|row| nodes.iter().map(|&node| row[node]).collect()).collect(),
            needed: (0..nodes.len()).collect(),
        }
    }
}

pub struct Tables {
    pub cell: CellKind,
    pub rule: Quadrature,
    pub fixed_points: Vec<Point>,
    pub constants: Vec<Table>,
    elements: FxHashMap<Part, poroform_elements::Basis>,
    /// By element, axis, derivative and fixed point.
    bases: FxHashMap<(Part, usize, Derivative, Option<usize>), Rc<Basis>>,
}

impl Tables {
    pub fn new(cell: CellKind, mut rule: Quadrature, fixed_points: Vec<Point>) -> Self {
        rule.weights.iter_mut().for_each(|weight| *weight = tidy(*weight));
        Self {
            cell,
            rule,
            fixed_points,
            constants: Vec::new(),
            elements: FxHashMap::default(),
            bases: FxHashMap::default(),
        }
    }

    pub fn points(&self, fixed: Option<usize>) -> Vec<Point> {
        fixed.map_or_else(|| self.rule.points.clone(), |index| vec![self.fixed_points[index]])
    }

    pub fn basis(&mut self, field: Field) -> Rc<Basis> {
        let part = Part::new(field.source.part.family, field.source.part.degree);
        let key = (part, field.axis, field.derivative, field.site.fixed);
        if !self.bases.contains_key(&key) {
            let basis = self.tabulate(part, field);
            self.bases.insert(key, Rc::new(basis));
        }
        self.bases[&key].clone()
    }

    fn tabulate(&mut self, part: Part, field: Field) -> Basis {
        let points = self.points(field.site.fixed);
        let element = self.elements.entry(part).or_insert_with(|| part.basis(self.cell));
        let row =
            |point| element.components(field.axis, field.derivative, point).into_iter().map(tidy).collect();
        let mut rows: Vec<Vec<_>> = points.into_iter().map(row).collect();
        if rows.iter().all(|row| *row == rows[0]) {
            rows.truncate(1);
        }
        let is_nonzero = |node: usize| rows.iter().any(|row| row[node] != 0.0);
        let groups = element.groups().map(|(nodes, _)| nodes);
        let needed = groups.filter(|nodes| nodes.clone().any(is_nonzero)).flatten().collect();
        Basis { name: table_name(part, field), rows, needed }
    }

    /// The value of a basis function at the current point.
    pub fn value(&mut self, graph: &mut Graph, basis: &Basis, node: Index) -> Id {
        let width = basis.rows[0].len();
        if node.strides == [0; 3]
            && basis.rows.iter().all(|row| row[node.offset] == basis.rows[0][node.offset])
        {
            return graph.number(basis.rows[0][node.offset]);
        }
        self.lookup(
            graph,
            &basis.name,
            basis.rows.concat(),
            width,
            Index::counter(Loop::Point, basis.rows.len()).then(width, node),
        )
    }

    pub fn weight(&mut self, graph: &mut Graph) -> Id {
        let weights = self.rule.weights.clone();
        self.lookup(graph, "WEIGHTS", weights, 4, Index::counter(Loop::Point, self.rule.weights.len()))
    }

    /// An entry of a table, which is added if it is new. One that is known now is just a number.
    pub fn lookup(
        &mut self,
        graph: &mut Graph,
        name: &str,
        values: Vec<f64>,
        width: usize,
        index: Index,
    ) -> Id {
        if index.strides == [0; 3] || values.iter().all(|&value| value == values[0]) {
            return graph.number(values[index.offset]);
        }
        let table = self.constants.iter().position(|table| table.values == values).unwrap_or_else(|| {
            let namesakes =
                self.constants.iter().filter(|table| table.name.split("__").next() == Some(name)).count();
            let name = if namesakes == 0 { name.into() } else { format!("{name}__{}", namesakes + 1) };
            self.constants.push(Table { name, values, width });
            self.constants.len() - 1
        });
        graph.leaf(Leaf::Table(table, index))
    }
}

/// Such as `BASIS2_DX`, or `RT1_Y_DX` for the second component.
fn table_name(part: Part, field: Field) -> String {
    let letter = |axis: usize| &"XYZ"[axis..=axis];
    let family = if part.family.is_lagrange() { "BASIS".into() } else { part.family.name().to_uppercase() };
    let mut name = format!("{family}{}", part.degree);
    if part.family.is_mapped() {
        name = format!("{name}_{}", letter(field.axis));
    }
    if field.derivative != [0; 3] {
        name += "_D";
        name.extend((0..3).map(|axis| letter(axis).repeat(field.derivative[axis].into())));
    }
    name
}

/// Removes the round-off from a value that is really a simple fraction, so that zeros and ones fold.
pub fn tidy(value: f64) -> f64 {
    // The convergents of its continued fraction.
    let mut rest = value.abs();
    let mut previous = (0.0, 1.0);
    let mut current = (1.0, 0.0);
    while current.1 < 1e5 {
        let whole = rest.floor();
        (previous, current) = (current, (whole * current.0 + previous.0, whole * current.1 + previous.1));
        let fraction = current.0 / current.1;
        if (fraction - value.abs()).abs() <= 2e-14 * if fraction == 0.0 { 1.0 } else { fraction.max(0.1) } {
            return if fraction == 0.0 { 0.0 } else { fraction.copysign(value) };
        }
        rest = 1.0 / (rest - whole);
    }
    value
}
