//! Orders the named nodes of a kernel so that those with one guard stand together, in a branch.

use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{Guard, Statement};
use crate::graph::{Graph, Id};

pub struct Branches {
    pub guards: FxHashMap<Id, Guard>,
    /// For each named node, those that its text holds.
    operands: FxHashMap<Id, Vec<Id>>,
    /// For each named node, those whose text holds it. None stands for a store or a guard.
    users: FxHashMap<Id, Vec<Option<Id>>>,
}

impl Branches {
    pub fn new(graph: &Graph, guards: FxHashMap<Id, Guard>, named: &FxHashSet<Id>, roots: Vec<Id>) -> Self {
        let mut branches = Self { guards, operands: FxHashMap::default(), users: FxHashMap::default() };
        if branches.guards.is_empty() {
            return branches;
        }
        let held_by = |roots: Vec<Id>| {
            let inline = graph.pending_below(roots.iter().copied(), |id| named.contains(&id));
            let operands = inline.into_iter().flat_map(|id| graph.node(id).operands());
            Vec::from_iter(operands.chain(roots).filter(|id| named.contains(id)))
        };
        for &id in named {
            let operands = held_by(graph.node(id).operands().collect());
            operands.iter().for_each(|&operand| branches.users.entry(operand).or_default().push(Some(id)));
            branches.operands.insert(id, operands);
        }
        let conditions = branches.guards.values().flat_map(Guard::conditions);
        for id in held_by(conditions.chain(roots).collect()) {
            branches.users.entry(id).or_default().push(None);
        }
        branches
    }

    /// The statements that compute some nodes, whose operands come first or are known.
    pub fn statements(&self, mut pending: Vec<Id>) -> Vec<Statement> {
        if !pending.iter().any(|id| self.guards.contains_key(id)) {
            return pending.into_iter().map(Statement::Let).collect();
        }
        let mut unknown = FxHashSet::from_iter(pending.iter().copied());
        let mut statements = Vec::new();
        loop {
            statements
                .extend(self.take_ready(None, &mut pending, &mut unknown).into_iter().map(Statement::Let));
            let Some(first) = pending.first() else { return statements };
            let can_be_asked = |id: &&Id| {
                let conditions = self.guards.get(id).into_iter().flat_map(Guard::conditions);
                self.operands[id].iter().copied().chain(conditions).all(|other| !unknown.contains(&other))
            };
            // A condition may need the very node that it guards. That is then computed without asking it.
            let own = &self.guards[pending.iter().find(can_be_asked).unwrap_or(first)];
            let guard = own.asking(|condition| !unknown.contains(&condition));
            let nodes = self.take_ready(Some(own), &mut pending, &mut unknown);
            let inside = FxHashSet::from_iter(nodes.iter().copied().map(Some));
            let is_used_beyond = |id: &Id| self.users[id].iter().any(|user| !inside.contains(user));
            let results = nodes.iter().copied().filter(is_used_beyond).collect();
            statements.push(Statement::Branch {
                guard,
                results,
                body: nodes.into_iter().map(Statement::Let).collect(),
            });
        }
    }

    /// Takes out all nodes with one guard that can be computed now.
    fn take_ready(
        &self,
        guard: Option<&Guard>,
        pending: &mut Vec<Id>,
        unknown: &mut FxHashSet<Id>,
    ) -> Vec<Id> {
        let take = |id: &mut Id| {
            let is_ready = self.guards.get(id) == guard
                && self.operands[id].iter().all(|operand| !unknown.contains(operand));
            is_ready && unknown.remove(id)
        };
        pending.extract_if(.., take).collect()
    }
}
