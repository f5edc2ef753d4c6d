//! Products of small constant tables with the arrays of a kernel, along one of their axes.

use std::collections::{BTreeMap, BTreeSet};

use crate::graph::{Graph, Id, Index, Leaf, Loop, ZERO};
use crate::schedule::program::{Bound, Statement, looped};
use crate::schedule::tables::Tables;

/// A contraction with more nonzero entries than this loops over its points, which bounds the build time.
const MAX_UNROLLED: usize = 400;

/// A run of the kernel's input array or of its output array.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Array {
    pub start: usize,
    is_input: bool,
}

/// `at_points[a][q][b]` is the sum over `n` of `table[q][n] * at_nodes[a][n][b]`.
#[derive(Clone)]
pub struct Link {
    pub at_nodes: Array,
    pub at_points: Array,
    pub table: Vec<Vec<f64>>,
}

/// Links that share their loops. Their tables have one shape.
#[derive(Clone)]
pub struct Contraction {
    /// How many values `a` and `b` take.
    outer: usize,
    inner: usize,
    links: Vec<Link>,
    /// Whether it goes from the points to the nodes.
    is_transposed: bool,
}

impl Contraction {
    pub fn new(outer: usize, inner: usize, links: Vec<Link>) -> Self {
        Self { outer, inner, links, is_transposed: false }
    }

    pub fn transposed(&self) -> Self {
        Self { is_transposed: true, ..self.clone() }
    }

    /// The place of `array[a][middle][b]`, where the middle axis has `len` entries.
    fn index(&self, array: Array, len: usize, middle: Index) -> Index {
        let a = Index::counter(Loop::Column, self.outer);
        let b = Index::counter(Loop::Row, self.inner);
        a.then(len, middle).then(self.inner, b).then(1, Index::at(array.start))
    }
}

/// The arrays of a kernel as they are laid out.
pub struct Workspace {
    pub graph: Graph,
    pub tables: Tables,
    input_len: usize,
    pub output_len: usize,
    /// A later contraction into one of these adds to it.
    written: BTreeSet<Array>,
}

/// For each place that is written, by its array and its offset there, the products that it sums.
type Sums = BTreeMap<(Array, usize), (Index, Vec<(Id, Id)>)>;

impl Workspace {
    pub fn new(graph: Graph, tables: Tables) -> Self {
        Self { graph, tables, input_len: 0, output_len: 0, written: BTreeSet::new() }
    }

    pub fn input(&mut self, len: usize) -> Array {
        self.input_len += len;
        Array { start: self.input_len - len, is_input: true }
    }

    pub fn output(&mut self, len: usize) -> Array {
        self.output_len += len;
        Array { start: self.output_len - len, is_input: false }
    }

    pub fn contract(&mut self, contraction: &Contraction) -> Vec<Statement> {
        let entries = contraction.links.iter().flat_map(|link| link.table.iter().flatten());
        let is_looped = entries.filter(|&&entry| entry != 0.0).count() > MAX_UNROLLED;
        let point_count = contraction.links.first().map_or(1, |link| link.table.len());
        let points = match is_looped {
            true => vec![Index::counter(Loop::Point, point_count)],
            false => (0..point_count).map(Index::at).collect(),
        };
        let sums = self.sums(contraction, &points);

        let sums_over_turns = is_looped && contraction.is_transposed && point_count > 1;
        let mut body = Vec::new();
        let mut stores = Vec::new();
        for (&(array, _), &(index, ref products)) in &sums {
            let has_a_value = self.written.contains(&array);
            if sums_over_turns && !has_a_value {
                body.push(Statement::Store(index, ZERO));
            }
            let mut value = dot(&mut self.graph, products.iter().copied());
            if sums_over_turns || has_a_value {
                let old = self.graph.leaf(Leaf::Output(index));
                value = self.graph.add(old, value);
            }
            stores.push(Statement::Store(index, value));
        }
        self.written.extend(sums.keys().map(|&(array, _)| array));

        body.extend(looped(Loop::Point, Bound::Count(if is_looped { point_count } else { 1 }), stores));
        let body = looped(Loop::Row, Bound::Count(contraction.inner), body);
        looped(Loop::Column, Bound::Count(contraction.outer), body)
    }

    fn sums(&mut self, contraction: &Contraction, points: &[Index]) -> Sums {
        let mut sums = Sums::new();
        for link in &contraction.links {
            let node_count = link.table[0].len();
            let entries = link.table.concat();
            for (&point, node) in
                points.iter().flat_map(|point| (0..node_count).map(move |node| (point, node)))
            {
                let is_ever_nonzero = link.table.iter().any(|row| row[node] != 0.0);
                let entry = point.then(node_count, Index::at(node));
                let factor = match is_ever_nonzero {
                    true => self.tables.lookup(&mut self.graph, "BASIS", entries.clone(), node_count, entry),
                    false => ZERO,
                };
                let at_node = (link.at_nodes, contraction.index(link.at_nodes, node_count, Index::at(node)));
                let at_point = (link.at_points, contraction.index(link.at_points, link.table.len(), point));
                let (from, to) =
                    if contraction.is_transposed { (at_point, at_node) } else { (at_node, at_point) };
                let value = self.read(from);
                let (array, index) = to;
                sums.entry((array, index.offset)).or_insert((index, Vec::new())).1.push((factor, value));
            }
        }
        sums
    }

    fn read(&mut self, (array, index): (Array, Index)) -> Id {
        self.graph.leaf(if array.is_input { Leaf::Input(index) } else { Leaf::Output(index) })
    }
}

/// The sum of factors times values. Values with the same factor are added first, which finds the
/// symmetric gradient in elasticity and the differences in a derivative.
pub fn dot(graph: &mut Graph, products: impl IntoIterator<Item = (Id, Id)>) -> Id {
    let mut by_factor: BTreeMap<Id, Id> = BTreeMap::new();
    for (factor, value) in products {
        let (is_negative, magnitude) = graph.unsigned(factor);
        let sum = by_factor.entry(magnitude).or_insert(ZERO);
        *sum = if is_negative { graph.subtract(*sum, value) } else { graph.add(*sum, value) };
    }
    graph.add_products(ZERO, by_factor)
}
