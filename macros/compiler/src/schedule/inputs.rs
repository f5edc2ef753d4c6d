//! Lays out the kernel's input array, and makes the coefficients read from it.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::program::{Input, InputKind, Nodes};
use super::tables::Tables;
use crate::checked::{self, Side};
use crate::factor::Terms;
use crate::graph::{Graph, Index, Leaf, Loop, Node, Site, Source, ZERO};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    Nodes(Source, Side),
    Constant(usize),
    Function(usize, Site),
}

fn group(leaf: Leaf) -> Group {
    match leaf {
        Leaf::Reference(field) => Group::Nodes(field.source, field.site.side),
        Leaf::Constant { input, .. } => Group::Constant(input),
        Leaf::Function { input, site, .. } => Group::Function(input, site),
        _ => unreachable!("coefficients have been pulled back, and hold no argument"),
    }
}

/// Rewrites the coefficients in terms of the input array, and returns its layout.
pub fn load(
    graph: &mut Graph,
    tables: &mut Tables,
    declared: &[checked::Input],
    terms: Vec<&mut Terms>,
) -> Vec<Input> {
    let live = graph.below(terms.iter().flat_map(|terms| terms.values().copied()));
    let mut groups: BTreeMap<Group, BTreeSet<usize>> = BTreeMap::new();
    for &id in &live {
        if let Node::Leaf(leaf) = graph.node(id) {
            let nodes = groups.entry(group(leaf)).or_default();
            if let Leaf::Reference(field) = leaf {
                nodes.extend(tables.basis(field).needed_nodes());
            }
        }
    }
    let cell = tables.cell;
    let components = |input: usize| cell.dim().pow(declared[input].rank as u32);
    let mut inputs = Vec::new();
    let mut starts = BTreeMap::new();
    let mut next = 0;
    for (&group, nodes) in &groups {
        let (len, kind) = match group {
            Group::Nodes(source, side) => (
                nodes.len() * source.part.components(cell),
                InputKind::Nodes(Nodes { source, side, nodes: nodes.iter().copied().collect() }),
            ),
            Group::Constant(input) => (components(input), InputKind::Constant(input)),
            Group::Function(input, site) => {
                let points = tables.points(site.fixed);
                (points.len() * components(input), InputKind::Function { input, side: site.side, points })
            }
        };
        inputs.push(Input { kind, len });
        starts.insert(group, next);
        next += len;
    }

    let mut loaded = FxHashMap::default();
    for id in live {
        let value = match graph.node(id) {
            // The nodes are the kernel's own points.
            Node::Leaf(leaf @ Leaf::Reference(field))
                if field.source.part.rule().is_some() && field.site.fixed.is_none() =>
            {
                let point = Index::counter(Loop::Point, tables.rule.points.len());
                let first = Index::at(starts[&group(leaf)] + field.component);
                graph.leaf(Leaf::Input(point.then(field.source.part.components(cell), first)))
            }
            Node::Leaf(leaf @ Leaf::Reference(field)) => {
                let basis = tables.basis(field);
                let stride = field.source.part.components(cell);
                let term = |(position, &node): (usize, &usize)| {
                    let slot = Index::at(starts[&group(leaf)] + position * stride + field.component);
                    (graph.leaf(Leaf::Input(slot)), tables.value(graph, &basis, Index::at(node)))
                };
                let terms: Vec<_> = groups[&group(leaf)].iter().enumerate().map(term).collect();
                graph.add_products(ZERO, terms)
            }
            Node::Leaf(leaf @ Leaf::Constant { component, .. }) => {
                graph.leaf(Leaf::Input(Index::at(starts[&group(leaf)] + component)))
            }
            Node::Leaf(leaf @ Leaf::Function { input, component, site }) => {
                let point = Index::counter(Loop::Point, tables.points(site.fixed).len());
                graph.leaf(Leaf::Input(
                    point.then(components(input), Index::at(starts[&group(leaf)] + component)),
                ))
            }
            _ => graph.rebuild(id, &loaded),
        };
        loaded.insert(id, value);
    }
    for coefficient in terms.into_iter().flat_map(Terms::values_mut) {
        *coefficient = loaded[coefficient];
    }
    inputs
}
