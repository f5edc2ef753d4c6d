//! The kernel that stores a chain's coefficients, and where the other kernel finds them.

use std::collections::{BTreeMap, BTreeSet};

use crate::checked;
use crate::factor::Chain;
use crate::graph::{Graph, Id, Index, Leaf, Loop};
use crate::schedule::program::Purpose;
use crate::schedule::tables::Tables;
use crate::schedule::{Bound, Program, Statement, inputs, looped, placement};

pub struct Storage(BTreeMap<Id, Coefficient>);

#[derive(Clone, Copy)]
enum Coefficient {
    Number(f64),
    Stored { index: Index, is_negative: bool },
}

/// Coefficients that are constant on the cell are stored once, and the others after them point by point.
pub fn prepare(
    mut graph: Graph,
    mut tables: Tables,
    declared: &[checked::Input],
    chain: &mut Chain,
) -> (Program, Storage) {
    let inputs = inputs::load(&mut graph, &mut tables, declared, chain.maps.iter_mut().collect());
    let coefficients: BTreeSet<Id> = chain.maps.iter().flat_map(|map| map.values().copied()).collect();
    let (constant, varying): (BTreeSet<Id>, BTreeSet<Id>) = coefficients
        .iter()
        .filter(|&&id| graph.value(id).is_none())
        .map(|&id| graph.unsigned(id).1)
        .partition(|&id| graph.loops(id) == 0);

    let point_count = tables.rule.points.len();
    let point = Index::counter(Loop::Point, point_count);
    let mut places = BTreeMap::new();
    for (slot, &id) in constant.iter().enumerate() {
        places.insert(id, Index::at(slot));
    }
    for (slot, &id) in varying.iter().enumerate() {
        places.insert(id, point.then(varying.len(), Index::at(constant.len() + slot)));
    }

    let store = |&id: &Id| Statement::Store(places[&id], id);
    let mut body: Vec<_> = constant.iter().map(store).collect();
    body.extend(looped(Loop::Point, Bound::Count(point_count), varying.iter().map(store).collect()));

    let locate = |id: Id| match graph.value(id) {
        Some(number) => Coefficient::Number(number),
        None => {
            let (is_negative, magnitude) = graph.unsigned(id);
            Coefficient::Stored { index: places[&magnitude], is_negative }
        }
    };
    let storage = Storage(coefficients.into_iter().map(|id| (id, locate(id))).collect());
    let program = Program {
        purpose: Purpose::Prepare,
        inputs,
        outputs: Vec::new(),
        output_len: constant.len() + point_count * varying.len(),
        body: placement::place(&graph, body),
        graph,
        tables: tables.constants,
        point_count,
    };
    (program, storage)
}

impl Storage {
    /// A coefficient of the chain, as a node in the graph of the kernel that applies it.
    pub fn read(&self, graph: &mut Graph, coefficient: Id) -> Id {
        match self.0[&coefficient] {
            Coefficient::Number(number) => graph.number(number),
            Coefficient::Stored { index, is_negative } => {
                let stored = graph.leaf(Leaf::Stored(index));
                if is_negative { graph.negate(stored) } else { stored }
            }
        }
    }
}
