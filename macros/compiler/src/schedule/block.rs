//! Writes the statements that compute one block.

use std::collections::{BTreeMap, BTreeSet};

use super::tables::{Basis, tidy};
use super::{Bound, Builder, Nodes, Output, Statement, looped};
use crate::factor::{FactoredBlock, Pair};
use crate::graph::{Field, Id, Index, Leaf, Loop, ZERO};

/// A block with more nonzero moments than this keeps its loops, which bounds the build time.
const MAX_UNROLLED: usize = 320;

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

impl Layout {
    fn index(&self, [row, column]: [Index; 2], [c, d]: Entry) -> Index {
        let [rows, columns] = self.components;
        row.then(self.nodes[1], column).then(rows * columns, Index::at(self.output.start + c * columns + d))
    }

    fn entries(&self) -> impl Iterator<Item = Entry> + use<> {
        let [rows, columns] = self.components;
        (0..rows).flat_map(move |c| (0..columns).map(move |d| [c, d]))
    }

    fn counters(&self) -> [Index; 2] {
        [Index::counter(Loop::Row, self.nodes[0]), Index::counter(Loop::Column, self.nodes[1])]
    }

    /// Loops over all pairs of nodes, or over a triangle with or without its diagonal.
    fn loops(&self, triangle: Option<bool>, body: Vec<Statement>) -> Vec<Statement> {
        let size = self.nodes[0];
        let rows = triangle.map_or(Bound::Count(size), |diagonal| Bound::Triangle { size, diagonal });
        looped(Loop::Column, Bound::Count(self.nodes[1]), looped(Loop::Row, rows, body))
    }
}

fn entry(pair: &Pair) -> Entry {
    pair.map(|field| field.map_or(0, |field| field.component))
}

impl Builder {
    /// Finds the nodes whose basis functions are not zero here, and makes room for them.
    pub(super) fn lay_out(&mut self, block: &FactoredBlock) -> Option<Layout> {
        let legs = [0, 1].map(|argument| {
            let (source, side) = block.legs[argument]?;
            let mut nodes = BTreeSet::new();
            for field in block.terms.keys().filter_map(|pair| pair[argument]) {
                nodes.extend(self.tables.basis(field).nonzero_nodes());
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
        let triangle = block.is_transpose_of(block).then_some(true);
        let mut moments = Moments::new();
        let mut pointwise = Vec::new();
        let mut sums = BTreeMap::new();
        let mut tabulated = BTreeMap::new();
        for (pair, &coefficient) in &block.terms {
            let bases = [0, 1].map(|argument| self.basis(layout, pair, argument));
            let varies = self.graph.loops(coefficient) != 0;
            if varies && (bases.iter().any(Basis::varies) || layout.output.len == 1) {
                pointwise.push((pair, coefficient, bases));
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
            let total = moments
                .entry(entry(pair))
                .or_default()
                .entry(coefficient)
                .or_insert_with(|| vec![0.0; table.len()]);
            total
                .iter_mut()
                .zip(table)
                .for_each(|(total, moment)| *total = tidy(*total + if negative { -moment } else { *moment }));
        }
        let accumulated = !pointwise.is_empty();
        if accumulated {
            self.clear(layout.output.start, layout.output.len);
            self.accumulate(layout, triangle, pointwise);
        }
        if !accumulated || !moments.is_empty() {
            self.apply_moments(layout, triangle, &moments, accumulated);
        }
        if triangle.is_some() {
            self.copy_transposed(layout, layout, true);
        }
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
    fn accumulate(&mut self, layout: &Layout, triangle: Option<bool>, terms: Vec<(&Pair, Id, [Basis; 2])>) {
        let counters = layout.counters();
        let graph = &mut self.graph;
        let weight = self.tables.weight(graph);
        let mut by_test: BTreeMap<Entry, BTreeMap<Id, Id>> = BTreeMap::new();
        for (pair, coefficient, bases) in terms {
            let [test, trial] =
                [0, 1].map(|argument| self.tables.value(graph, &bases[argument], counters[argument]));
            let weighted = graph.multiply(weight, coefficient);
            let sum = by_test.entry(entry(pair)).or_default().entry(test).or_insert(ZERO);
            *sum = graph.add_products(*sum, [(weighted, trial)]);
        }
        let store = |(entry, products)| {
            let index = layout.index(counters, entry);
            let old = graph.leaf(Leaf::Output(index));
            Statement::Store(index, graph.add_products(old, products))
        };
        let body = by_test.into_iter().map(store).collect();
        self.each_point.extend(layout.loops(triangle, body));
    }

    fn apply_moments(
        &mut self,
        layout: &Layout,
        triangle: Option<bool>,
        moments: &Moments,
        accumulated: bool,
    ) {
        let [rows, columns] = layout.nodes;
        let wanted = |&[i, j]: &[usize; 2]| triangle.is_none() || i <= j;
        let node_pairs: Vec<_> =
            (0..rows).flat_map(|i| (0..columns).map(move |j| [i, j])).filter(wanted).collect();
        let nonzero =
            |table: &Vec<f64>| node_pairs.iter().filter(|[i, j]| table[i * columns + j] != 0.0).count();
        let work = moments
            .values()
            .flat_map(BTreeMap::values)
            .map(nonzero)
            .sum::<usize>()
            .max(layout.output.len / 2);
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
            let moment = nodes[0].then(columns, nodes[1]);
            let mut value = if accumulated { self.graph.leaf(Leaf::Output(index)) } else { ZERO };
            for (&coefficient, table) in moments.get(&entry).into_iter().flatten() {
                let moment =
                    self.tables.lookup(&mut self.graph, "MOMENTS", table.clone(), columns.max(4), moment);
                value = self.graph.add_products(value, [(moment, coefficient)]);
            }
            body.push(Statement::Store(index, value));
        }
        self.moments.extend(if unrolled { body } else { layout.loops(triangle, body) });
    }

    /// Fills a block from the transpose of another, or the lower triangle of one from its upper.
    pub(super) fn copy_transposed(&mut self, from: &Layout, to: &Layout, within: bool) {
        let [row, column] = from.counters();
        let copy = |[c, d]: Entry| {
            Statement::Store(
                to.index([column, row], [d, c]),
                self.graph.leaf(Leaf::Output(from.index([row, column], [c, d]))),
            )
        };
        let body = from.entries().map(copy).collect();
        self.copies.extend(from.loops(within.then_some(false), body));
    }
}

/// The integral of each product of a test and a trial basis function.
fn integrate([test, trial]: &[Basis; 2], weights: &[f64], [rows, columns]: [usize; 2]) -> Vec<f64> {
    let moment =
        |i, j| weights.iter().enumerate().map(|(q, weight)| weight * test.at(q, i) * trial.at(q, j)).sum();
    (0..rows * columns).map(|index| moment(index / columns, index % columns)).collect()
}
