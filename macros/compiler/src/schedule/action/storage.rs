//! What a matrix-free operator stores for each entity, and how its coefficients follow from that.
//!
//! It stores the coefficients themselves, unless they vary from point to point and are quicker to compute than
//! to read from memory, as the geometry of a hexahedron is. It then stores the inputs that they come from.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::contraction::Workspace;
use crate::checked;
use crate::factor::Chain;
use crate::graph::{Graph, Id, Index, Leaf, Loop, Node};
use crate::schedule::inputs;
use crate::schedule::program::{Bound, Input, Program, Purpose, Statement, looped};
use crate::schedule::tables::Tables;

/// About how many operations take as long as reading a register from main memory, and as calling a function.
const COST_OF_READING: usize = 16;
const COST_OF_A_CALL: usize = 100;

/// Returns the kernel that stores, and the workspace of the one that applies. The chain's coefficients
/// become nodes of that workspace.
pub fn prepare(
    mut graph: Graph,
    mut tables: Tables,
    declared: &[checked::Input],
    chain: &mut Chain,
) -> (Program, Workspace) {
    let inputs = inputs::load(&mut graph, &mut tables, declared, chain.maps.iter_mut().collect());
    let coefficients = Coefficients::of(chain, &graph);
    let input_len = inputs.iter().map(|input| input.len).sum();
    if coefficients.are_quicker_to_compute(&graph, input_len, tables.rule.points.len()) {
        let program = copying(inputs, input_len, tables.rule.points.len());
        read_inputs_from_storage(&mut graph, chain);
        return (program, Workspace::new(graph, tables));
    }

    let places = coefficients.places(tables.rule.points.len());
    let fresh_tables = Tables::new(tables.cell, tables.rule.clone(), tables.fixed_points.clone());
    let mut space = Workspace::new(Graph::new(), fresh_tables);
    for coefficient in chain.maps.iter_mut().flat_map(|map| map.values_mut()) {
        *coefficient = match graph.value(*coefficient) {
            Some(number) => space.graph.number(number),
            None => {
                let (is_negative, magnitude) = graph.unsigned(*coefficient);
                let stored = space.graph.leaf(Leaf::Stored(places[&magnitude]));
                if is_negative { space.graph.negate(stored) } else { stored }
            }
        };
    }
    (coefficients.storing(graph, tables, inputs, &places), space)
}

/// The distinct magnitudes among those of a chain that are not numbers.
struct Coefficients {
    constant: BTreeSet<Id>,
    varying: BTreeSet<Id>,
}

impl Coefficients {
    fn of(chain: &Chain, graph: &Graph) -> Self {
        let all = chain.maps.iter().flat_map(|map| map.values());
        let magnitudes = all.filter(|&&id| graph.value(id).is_none()).map(|&id| graph.unsigned(id).1);
        let (constant, varying) = magnitudes.partition(|&id| graph.loops(id) == 0);
        Self { constant, varying }
    }

    fn len(&self, point_count: usize) -> usize {
        self.constant.len() + point_count * self.varying.len()
    }

    fn are_quicker_to_compute(&self, graph: &Graph, input_len: usize, point_count: usize) -> bool {
        let cost = |id: Id| {
            let turns = if graph.loops(id) == 0 { 1 } else { point_count };
            match graph.node(id) {
                node if !node.is_work() => 0,
                Node::Math(..) => turns * COST_OF_A_CALL,
                _ => turns,
            }
        };
        let needed = graph.below(self.constant.union(&self.varying).copied());
        if needed.iter().any(|&id| matches!(graph.node(id), Node::Call(..))) {
            return false;
        }
        // A product and a sum are one instruction.
        let operations = needed.into_iter().map(cost).sum::<usize>() / 2;
        !self.varying.is_empty()
            && operations + COST_OF_READING * input_len < COST_OF_READING * self.len(point_count)
    }

    /// Where each coefficient is stored: first those that are constant on the entity, then the others point by point.
    fn places(&self, point_count: usize) -> BTreeMap<Id, Index> {
        let point = Index::counter(Loop::Point, point_count);
        let mut places = BTreeMap::new();
        for (slot, &id) in self.constant.iter().enumerate() {
            places.insert(id, Index::at(slot));
        }
        for (slot, &id) in self.varying.iter().enumerate() {
            places.insert(id, point.then(self.varying.len(), Index::at(self.constant.len() + slot)));
        }
        places
    }

    fn storing(
        &self,
        graph: Graph,
        tables: Tables,
        inputs: Vec<Input>,
        places: &BTreeMap<Id, Index>,
    ) -> Program {
        let point_count = tables.rule.points.len();
        let store = |&id: &Id| Statement::Store(places[&id], id);
        let mut body: Vec<_> = self.constant.iter().map(store).collect();
        body.extend(looped(Loop::Point, Bound::Count(point_count), self.varying.iter().map(store).collect()));
        let empty = Program::new(Purpose::Prepare, graph, point_count);
        Program { inputs, output_len: self.len(point_count), body, tables: tables.constants, ..empty }
            .placed()
    }
}

/// The kernel that stores its inputs as they are.
fn copying(inputs: Vec<Input>, len: usize, point_count: usize) -> Program {
    let mut graph = Graph::new();
    let slot = Index::counter(Loop::Row, len);
    let copy = Statement::Store(slot, graph.leaf(Leaf::Input(slot)));
    let body = looped(Loop::Row, Bound::Count(len), vec![copy]);
    Program { inputs, output_len: len, body, ..Program::new(Purpose::Prepare, graph, point_count) }
}

fn read_inputs_from_storage(graph: &mut Graph, chain: &mut Chain) {
    let roots = chain.maps.iter().flat_map(|map| map.values().copied());
    let mut moved = FxHashMap::default();
    for id in graph.below(roots) {
        let value = match graph.node(id) {
            Node::Leaf(Leaf::Input(index)) => graph.leaf(Leaf::Stored(index)),
            _ => graph.rebuild(id, &moved),
        };
        moved.insert(id, value);
    }
    for coefficient in chain.maps.iter_mut().flat_map(|map| map.values_mut()) {
        *coefficient = moved[coefficient];
    }
}
