//! Finds the factor of each derivative of the test function from the root down, as reverse-mode differentiation does.
//!
//! A node of a long energy then carries one number, or one for each derivative of the trial function, and not one for
//! each pair.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::expand::Expansion;
use super::terms::{TEST, Terms};
use crate::graph::{Graph, Id, Leaf, Node, ONE, Owner, ZERO};

/// Nested choices are swept once for each path through them. Beyond so many sweeps it gives up.
const MAX_SWEEPS: usize = 500;

/// For some nodes, their factors in the root.
type Factors = BTreeMap<Id, Id>;

struct Sweeps<'a> {
    graph: &'a mut Graph,
    with_test: FxHashSet<Id>,
    count: usize,
}

/// Nothing if the integrand has no test function.
pub fn terms(graph: &mut Graph, root: Id) -> Option<Terms> {
    let mut with_test = FxHashSet::default();
    for id in graph.below([root]) {
        let node = graph.node(id);
        let is_test = matches!(node, Node::Leaf(Leaf::Physical(field)) if field.source.owner == Owner::Test);
        if is_test || node.operands().any(|operand| with_test.contains(&operand)) {
            with_test.insert(id);
        }
    }
    with_test.get(&root)?;
    let factors = Sweeps { graph, with_test, count: 0 }.sweep(root, &BTreeSet::new())?;
    let mut expansion = Expansion::default();
    let mut terms = Terms::new();
    for (leaf, factor) in factors {
        let Node::Leaf(Leaf::Physical(test)) = graph.node(leaf) else {
            unreachable!("only leaves end the first sweep")
        };
        for (mut pair, coefficient) in expansion.of(graph, factor) {
            pair[TEST] = Some(test);
            terms.insert(pair, coefficient);
        }
    }
    Some(terms)
}

impl Sweeps<'_> {
    /// The factors in `root` of the test function's leaves, and of some `ends` below which it does not go.
    ///
    /// A branch that is not chosen may hold a NaN, which a zero factor would not hide. So each branch is swept by
    /// itself, down to the nodes that are used whatever the choice, and the choice is made between the results.
    fn sweep(&mut self, root: Id, ends: &BTreeSet<Id>) -> Option<Factors> {
        self.count += 1;
        if self.count > MAX_SWEEPS {
            return None;
        }
        let mut pending = Factors::from_iter(self.with_test.contains(&root).then_some((root, ONE)));
        let mut ends_of_branches = self.unconditional(root, ends);
        ends_of_branches.extend(ends);
        let mut found = Factors::new();
        while let Some((id, factor)) = pending.pop_last() {
            let slopes = match self.graph.node(id) {
                node if ends.contains(&id) || matches!(node, Node::Leaf(_)) => {
                    found.insert(id, factor);
                    continue;
                }
                Node::Negate(a) => vec![(a, self.graph.number(-1.0))],
                Node::Add(a, b) => vec![(a, ONE), (b, ONE)],
                Node::Multiply(a, b) => vec![(a, b), (b, a)],
                Node::Select(condition, a, b) => self.of_choice(condition, [a, b], &ends_of_branches)?,
                _ => unreachable!("the checker admits no other function of an argument"),
            };
            for (operand, slope) in slopes.into_iter().filter(|(operand, _)| self.with_test.contains(operand))
            {
                let sum = pending.entry(operand).or_insert(ZERO);
                *sum = self.graph.add_products(*sum, [(factor, slope)]);
            }
        }
        Some(found)
    }

    fn of_choice(&mut self, condition: Id, [a, b]: [Id; 2], ends: &BTreeSet<Id>) -> Option<Vec<(Id, Id)>> {
        let branches = [self.sweep(a, ends)?, self.sweep(b, ends)?];
        let nodes: BTreeSet<_> = branches.iter().flat_map(Factors::keys).copied().collect();
        let slope = |node| {
            let [a, b] = branches.each_ref().map(|factors| factors.get(&node).copied().unwrap_or(ZERO));
            (node, self.graph.select(condition, a, b))
        };
        Some(nodes.into_iter().map(slope).collect())
    }

    /// The nodes that hold the test function and that `root` reaches through no choice.
    fn unconditional(&self, root: Id, ends: &BTreeSet<Id>) -> BTreeSet<Id> {
        let mut reached = BTreeSet::new();
        let mut stack = vec![root];
        while let Some(id) = stack.pop() {
            let node = self.graph.node(id);
            if self.with_test.contains(&id)
                && reached.insert(id)
                && !ends.contains(&id)
                && !matches!(node, Node::Select(..))
            {
                stack.extend(node.operands());
            }
        }
        reached
    }
}
