//! Finds the lanes in which each node is needed, from the choices that its value passes through.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::program::{Case, Guard};
use crate::checked::Math;
use crate::graph::{Graph, Id, Node};

/// Nodes with one guard get a branch if they cost so many operations, or if one is a call.
const WORTH_A_BRANCH: usize = 100;
const COST_OF_A_FUNCTION: usize = 25;
/// A guard of more cases keeps only what they have in common.
const MAX_CASES: usize = 8;

impl Guard {
    fn always() -> Self {
        Self(BTreeSet::from([Case::new()]))
    }

    pub fn is_always(&self) -> bool {
        self.0.contains(&Case::new())
    }

    pub fn conditions(&self) -> impl Iterator<Item = Id> {
        self.0.iter().flatten().map(|&(condition, _)| condition)
    }

    /// The wider guard that asks only some of its conditions.
    pub fn asking(&self, is_kept: impl Fn(Id) -> bool) -> Self {
        let mut wider = Self(BTreeSet::new());
        for case in &self.0 {
            wider.add(case.iter().copied().filter(|&(condition, _)| is_kept(condition)).collect());
        }
        wider
    }

    fn add(&mut self, case: Case) {
        if self.0.iter().any(|known| known.is_subset(&case)) {
            return;
        }
        for &(condition, holds) in &case {
            let mut opposite = case.clone();
            opposite.remove(&(condition, holds));
            let rest = opposite.clone();
            opposite.insert((condition, !holds));
            if self.0.iter().any(|known| known.is_subset(&opposite)) {
                return self.add(rest);
            }
        }
        self.0.retain(|known| !case.is_subset(known));
        self.0.insert(case);
        if self.0.len() > MAX_CASES {
            self.0 = std::mem::take(&mut self.0).into_iter().reduce(|a, b| &a & &b).into_iter().collect();
        }
    }
}

/// The guards that are worth a branch, of the `live` nodes under some roots.
pub fn guards(graph: &Graph, live: &[Id], roots: impl Iterator<Item = Id>) -> FxHashMap<Id, Guard> {
    if !live.iter().any(|&id| matches!(graph.node(id), Node::Select(..))) {
        return FxHashMap::default();
    }
    let mut guards = FxHashMap::from_iter(roots.map(|root| (root, Guard::always())));
    for &id in live.iter().rev() {
        // What is computed before a loop cannot ask what changes within it.
        let guard = guards[&id].asking(|condition| graph.loops(condition) & !graph.loops(id) == 0);
        let node = graph.node(id);
        for (place, operand) in node.operands().enumerate() {
            let of_operand = guards.entry(operand).or_insert_with(|| Guard(BTreeSet::new()));
            for mut case in guard.0.iter().cloned() {
                if let (Node::Select(condition, ..), 1..) = (node, place) {
                    case.insert((condition, place == 1));
                }
                of_operand.add(case);
            }
        }
        guards.insert(id, guard);
    }
    guards.retain(|&id, guard| !guard.is_always() && graph.node(id).is_work());
    let mut costs = FxHashMap::<Guard, usize>::default();
    for (&id, guard) in &guards {
        *costs.entry(guard.clone()).or_default() += cost(graph.node(id));
    }
    guards.retain(|_, guard| costs[guard] >= WORTH_A_BRANCH);
    guards
}

fn cost(node: Node) -> usize {
    match node {
        Node::Call(..) => WORTH_A_BRANCH,
        Node::Math(
            Math::Abs | Math::Sign | Math::Min | Math::Max | Math::Less | Math::LessEqual | Math::Equal,
            ..,
        ) => 1,
        Node::Math(Math::Sqrt, ..) | Node::Reciprocal(_) => 4,
        Node::Math(..) => COST_OF_A_FUNCTION,
        _ => 1,
    }
}
