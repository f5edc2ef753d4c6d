//! Writes the statements that compute one block.

use std::collections::{BTreeMap, BTreeSet};

use super::program::{Bound, Nodes, Output, Statement, looped};
use super::tables::{Basis, Tables, tidy};
use crate::factor::{FactoredBlock, Pair, TEST, TRIAL};
use crate::graph::{Field, Graph, Id, Index, Leaf, Loop, ZERO};

/// A block with more nonzero moments than this keeps its loops, which bounds the build time.
const MAX_UNROLLED: usize = 320;

/// The statements of a kernel, in the order in which they must run.
pub(super) struct Builder {
    pub graph: Graph,
    pub tables: Tables,
    pub output_len: usize,
    pub clear: Vec<Statement>,
    pub each_point: Vec<Statement>,
    pub moments: Vec<Statement>,
    pub copies: Vec<Statement>,
}

/// Where a block's entries are in the output. A missing leg has one node and one component.
pub struct Layout {
    pub output: Output,
    nodes: [usize; 2],
    components: [usize; 2],
}

/// A test component and a trial component.
type Entry = [usize; 2];

/// For each entry, the coefficients and the moments by which they reach each pair of nodes.
type Moments = BTreeMap<Entry, BTreeMap<Id, Vec<f64>>>;

/// Which pairs of nodes of a block to visit.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Whole,
    UpperTriangle,
    AboveDiagonal,
}

/// A term that is accumulated point by point.
struct Pointwise {
    entry: Entry,
    coefficient: Id,
    bases: [Basis; 2],
}

/// What the output holds when the moments are applied.
#[derive(Clone, Copy)]
enum Contents {
    Nothing,
    PointwiseSums,
}

impl Layout {
    fn index(&self, [row, column]: [Index; 2], [c, d]: Entry) -> Index {
        let [rows, columns] = self.components;
        row.then(self.nodes[TRIAL], column)
            .then(rows * columns, Index::at(self.output.start + c * columns + d))
    }

    fn entries(&self) -> impl Iterator<Item = Entry> + use<> {
        let [rows, columns] = self.components;
        (0..rows).flat_map(move |c| (0..columns).map(move |d| [c, d]))
    }

    fn counters(&self) -> [Index; 2] {
        [Index::counter(Loop::Row, self.nodes[TEST]), Index::counter(Loop::Column, self.nodes[TRIAL])]
    }

    fn loops(&self, extent: Extent, body: Vec<Statement>) -> Vec<Statement> {
        let size = self.nodes[TEST];
        let rows = match extent {
            Extent::Whole => Bound::Count(size),
            Extent::UpperTriangle => Bound::Triangle { size, diagonal: true },
            Extent::AboveDiagonal => Bound::Triangle { size, diagonal: false },
        };
        looped(Loop::Column, Bound::Count(self.nodes[TRIAL]), looped(Loop::Row, rows, body))
    }
}

fn entry(pair: &Pair) -> Entry {
    pair.map(|field| field.map_or(0, |field| field.component))
}

impl Builder {
    /// Finds the nodes whose basis functions are not zero here, and makes room for them.
    pub(super) fn lay_out(&mut self, block: &FactoredBlock) -> Option<Layout> {
        let legs = [TEST, TRIAL].map(|argument| {
            let (source, side) = block.legs[argument]?;
            let mut nodes = BTreeSet::new();
            for field in block.terms.keys().filter_map(|pair| pair[argument]) {
                nodes.extend(self.tables.basis(field).needed_nodes());
            }
            Some(Nodes { source, side, nodes: nodes.into_iter().collect() })
        });
        let nodes = legs.each_ref().map(|leg| leg.as_ref().map_or(1, |leg| leg.nodes.len()));
        let components =
            block.legs.map(|leg| leg.map_or(1, |(source, _)| source.part.components(self.tables.cell)));
        let start = self.output_len;
        let len = nodes.iter().chain(&components).product();
        self.output_len += len;
        (len > 0).then_some(Layout { output: Output { legs, start, len }, nodes, components })
    }

    fn basis(&mut self, layout: &Layout, pair: &Pair, argument: usize) -> Basis {
        match (pair[argument], &layout.output.legs[argument]) {
            (Some(field), Some(leg)) => self.tables.basis(field).restricted(&leg.nodes),
            _ => Basis::one(),
        }
    }

    pub(super) fn compute(&mut self, block: &FactoredBlock, layout: &Layout) {
        let is_symmetric = block.is_transpose_of(block);
        let extent = if is_symmetric { Extent::UpperTriangle } else { Extent::Whole };
        let (moments, pointwise) = self.sort_terms(block, layout);
        if pointwise.is_empty() {
            self.apply_moments(layout, extent, &moments, Contents::Nothing);
        } else {
            self.clear(layout.output.start, layout.output.len);
            self.accumulate(layout, extent, pointwise);
            if !moments.is_empty() {
                self.apply_moments(layout, extent, &moments, Contents::PointwiseSums);
            }
        }
        if is_symmetric {
            self.copy_transposed(layout, layout, Extent::AboveDiagonal);
        }
    }

    /// Integrates now the terms that allow it, and gives the others back.
    fn sort_terms(&mut self, block: &FactoredBlock, layout: &Layout) -> (Moments, Vec<Pointwise>) {
        let mut moments = Moments::new();
        let mut pointwise = Vec::new();
        let mut sums = BTreeMap::new();
        let mut tabulated = BTreeMap::new();
        for (pair, &coefficient) in &block.terms {
            let bases = [TEST, TRIAL].map(|argument| self.basis(layout, pair, argument));
            let varies = self.graph.loops(coefficient) != 0;
            if varies && (bases.iter().any(Basis::varies) || layout.output.len == 1) {
                pointwise.push(Pointwise { entry: entry(pair), coefficient, bases });
                continue;
            }
            let coefficient = if varies {
                *sums.entry(coefficient).or_insert_with(|| self.sum_over_points(coefficient))
            } else {
                coefficient
            };
            let weights = if varies { &[1.0][..] } else { &self.tables.rule.weights };
            let key = (varies, pair.map(|field| field.map(|field| Field { component: 0, ..field })));
            let table: &Vec<_> =
                tabulated.entry(key).or_insert_with(|| integrate(&bases, weights, layout.nodes));
            let (negative, coefficient) = self.graph.unsigned(coefficient);
            let of_entry = moments.entry(entry(pair)).or_default();
            let totals = of_entry.entry(coefficient).or_insert_with(|| vec![0.0; table.len()]);
            for (total, &moment) in totals.iter_mut().zip(table) {
                let signed = if negative { -moment } else { moment };
                *total = tidy(*total + signed);
            }
        }
        (moments, pointwise)
    }

    fn clear(&mut self, start: usize, len: usize) {
        let store = Statement::Store(Index::counter(Loop::Row, len).then(1, Index::at(start)), ZERO);
        self.clear.extend(looped(Loop::Row, Bound::Count(len), vec![store]));
    }

    /// The weighted sum of a coefficient, kept in scratch space behind the blocks.
    fn sum_over_points(&mut self, coefficient: Id) -> Id {
        let slot = self.output_len;
        self.output_len += 1;
        self.clear(slot, 1);
        let sum = self.graph.leaf(Leaf::Output(Index::at(slot)));
        let weight = self.tables.weight(&mut self.graph);
        self.each_point
            .push(Statement::Store(Index::at(slot), self.graph.add_products(sum, [(weight, coefficient)])));
        sum
    }

    /// Contracts with the trial basis outside the loop over rows, and with the test basis inside it.
    fn accumulate(&mut self, layout: &Layout, extent: Extent, terms: Vec<Pointwise>) {
        let counters = layout.counters();
        let graph = &mut self.graph;
        let weight = self.tables.weight(graph);
        let mut by_test: BTreeMap<Entry, BTreeMap<Id, Id>> = BTreeMap::new();
        for Pointwise { entry, coefficient, bases } in terms {
            let [test, trial] =
                [TEST, TRIAL].map(|argument| self.tables.value(graph, &bases[argument], counters[argument]));
            let weighted = graph.multiply(weight, coefficient);
            let sum = by_test.entry(entry).or_default().entry(test).or_insert(ZERO);
            *sum = graph.add_products(*sum, [(weighted, trial)]);
        }
        let store = |(entry, products)| {
            let index = layout.index(counters, entry);
            let old = graph.leaf(Leaf::Output(index));
            Statement::Store(index, graph.add_products(old, products))
        };
        let body = by_test.into_iter().map(store).collect();
        self.each_point.extend(layout.loops(extent, body));
    }

    fn apply_moments(&mut self, layout: &Layout, extent: Extent, moments: &Moments, contents: Contents) {
        let [rows, columns] = layout.nodes;
        let wanted = |&[i, j]: &[usize; 2]| extent == Extent::Whole || i <= j;
        let node_pairs: Vec<_> =
            (0..rows).flat_map(|i| (0..columns).map(move |j| [i, j])).filter(wanted).collect();
        let nonzero =
            |table: &Vec<f64>| node_pairs.iter().filter(|[i, j]| table[i * columns + j] != 0.0).count();
        let products: usize = moments.values().flat_map(BTreeMap::values).map(nonzero).sum();
        let work = products.max(layout.output.len / 2);
        let unrolled = work <= MAX_UNROLLED;
        let positions = if unrolled {
            node_pairs.iter().map(|pair| pair.map(Index::at)).collect()
        } else {
            vec![layout.counters()]
        };
        let mut body = Vec::new();
        for (nodes, entry) in
            positions.into_iter().flat_map(|nodes| layout.entries().map(move |entry| (nodes, entry)))
        {
            let index = layout.index(nodes, entry);
            let moment = nodes[TEST].then(columns, nodes[TRIAL]);
            let mut value = match contents {
                Contents::Nothing => ZERO,
                Contents::PointwiseSums => self.graph.leaf(Leaf::Output(index)),
            };
            for (&coefficient, table) in moments.get(&entry).into_iter().flatten() {
                let moment =
                    self.tables.lookup(&mut self.graph, "MOMENTS", table.clone(), columns.max(4), moment);
                value = self.graph.add_products(value, [(moment, coefficient)]);
            }
            body.push(Statement::Store(index, value));
        }
        self.moments.extend(if unrolled { body } else { layout.loops(extent, body) });
    }

    /// Fills a block from the transpose of another, or the lower triangle of one from its upper.
    pub(super) fn copy_transposed(&mut self, from: &Layout, to: &Layout, extent: Extent) {
        let [row, column] = from.counters();
        let copy = |[c, d]: Entry| {
            Statement::Store(
                to.index([column, row], [d, c]),
                self.graph.leaf(Leaf::Output(from.index([row, column], [c, d]))),
            )
        };
        let body = from.entries().map(copy).collect();
        self.copies.extend(from.loops(extent, body));
    }
}

/// The integral of each product of a test and a trial basis function.
fn integrate([test, trial]: &[Basis; 2], weights: &[f64], [rows, columns]: [usize; 2]) -> Vec<f64> {
    let moment =
        |i, j| weights.iter().enumerate().map(|(q, weight)| weight * test.at(q, i) * trial.at(q, j)).sum();
    (0..rows * columns).map(|index| moment(index / columns, index % columns)).collect()
}
