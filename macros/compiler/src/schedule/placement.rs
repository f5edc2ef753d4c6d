//! Names the nodes that are shared or long, each in the outermost loop that can hold it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::branches::Branches;
use super::guards::guards;
use super::program::{Guard, Input, InputKind, Program, Statement};
use crate::graph::{Graph, Id, Index, Node, Routine};

/// A node with a single user is written in place if it has at most this many operations.
const MAX_INLINE: usize = 3;

impl Program {
    /// Adds the `Let`s to a body that has only stores and loops, and all that its calls need.
    pub(super) fn placed(mut self) -> Self {
        let mut pending = routines(&self.graph, stores(&self.body, 0).into_iter().map(|store| store.0));
        self.may_fail = pending.iter().any(|routine| routine.may_fail());
        self.output_len += usize::from(self.may_fail);
        self.body = place(&self.graph, self.body);
        let mut systems = BTreeMap::new();
        while let Some(routine) = pending.pop() {
            match routine {
                Routine::Solve { system, .. } if !systems.contains_key(&system) => {
                    let outputs = &self.graph.systems[system].outputs;
                    pending.extend(routines(&self.graph, outputs.iter().copied()));
                    systems.insert(system, place(&self.graph, in_turn(outputs)));
                }
                Routine::Law { input, .. } if !self.laws().contains(&input) => {
                    self.inputs.push(Input { kind: InputKind::Law(input), len: 0 })
                }
                _ => {}
            }
        }
        Self { systems, ..self }
    }
}

/// Stores some values in the output, one after the other.
pub fn in_turn(values: &[Id]) -> Vec<Statement> {
    values.iter().enumerate().map(|(slot, &value)| Statement::Store(Index::at(slot), value)).collect()
}

fn routines(graph: &Graph, roots: impl Iterator<Item = Id>) -> Vec<Routine> {
    let routine = |id| if let Node::Call(routine, _) = graph.node(id) { Some(routine) } else { None };
    graph.below(roots).into_iter().filter_map(routine).collect()
}

/// Puts a `Let` before the first statement that needs each named node.
fn place(graph: &Graph, statements: Vec<Statement>) -> Vec<Statement> {
    let stores = stores(&statements, 0);
    let roots = Vec::from_iter(stores.iter().map(|store| store.0));
    let live = graph.below(roots.iter().copied());
    let guards = guards(graph, &live, roots.iter().copied());
    let conditions = FxHashSet::from_iter(guards.values().flat_map(Guard::conditions));

    // The loops in which each node is used, once for every use. Negations are free, and looked through.
    let mut uses: FxHashMap<Id, Vec<u8>> = FxHashMap::default();
    let users = live.iter().filter(|&&id| !graph.unsigned(id).0);
    for (id, loops) in users
        .flat_map(|&id| graph.node(id).operands().map(move |operand| (operand, graph.loops(id))))
        .chain(stores)
    {
        uses.entry(graph.unsigned(id).1).or_default().push(loops);
    }
    let mut named = FxHashSet::default();
    let mut sizes = FxHashMap::default();
    for id in live.into_iter().filter(|&id| graph.node(id).is_work()) {
        let node = graph.node(id);
        let size =
            1 + node.operands().filter_map(|operand| sizes.get(&graph.unsigned(operand).1)).sum::<usize>();
        // A function would be carried out of its branch by a user that has none.
        let is_costly =
            matches!(node, Node::Call(..)) || matches!(node, Node::Math(..)) && guards.contains_key(&id);
        if uses[&id] == [graph.loops(id)] && size <= MAX_INLINE && !is_costly && !conditions.contains(&id) {
            sizes.insert(id, size);
        } else {
            named.insert(id);
        }
    }
    let branches = Branches::new(graph, guards, &named, roots);
    Placer { graph, named, branches }.insert_lets(statements, 0, FxHashSet::default())
}

/// The values that some statements store, each with the loops around it.
fn stores(statements: &[Statement], loops: u8) -> Vec<(Id, u8)> {
    let of_statement = |statement: &Statement| match statement {
        Statement::Store(_, id) => vec![(*id, loops)],
        Statement::Loop(counter, _, body) => stores(body, loops | counter.bit()),
        Statement::Let(_) | Statement::Branch { .. } => unreachable!("these are yet to be placed"),
    };
    statements.iter().flat_map(of_statement).collect()
}

struct Placer<'a> {
    graph: &'a Graph,
    named: FxHashSet<Id>,
    branches: Branches,
}

impl Placer<'_> {
    fn insert_lets(
        &self,
        statements: Vec<Statement>,
        loops: u8,
        mut defined: FxHashSet<Id>,
    ) -> Vec<Statement> {
        let mut placed = Vec::new();
        // All that is guarded comes first, so that each branch is asked for once.
        let guards = &self.branches.guards;
        if !guards.is_empty() {
            let all = stores(&statements, loops).into_iter().map(|store| store.0);
            let mut roots = self.undefined(all, loops, &defined);
            roots.retain(|id| guards.contains_key(id));
            let conditions = Vec::from_iter(roots.iter().flat_map(|id| guards[id].conditions()));
            let nodes = self.undefined(roots.into_iter().chain(conditions), loops, &defined);
            defined.extend(&nodes);
            placed = self.branches.statements(nodes);
        }
        for statement in statements {
            let roots = stores(std::slice::from_ref(&statement), loops).into_iter().map(|store| store.0);
            let nodes = self.undefined(roots, loops, &defined);
            defined.extend(&nodes);
            placed.extend(nodes.into_iter().map(Statement::Let));
            placed.push(match statement {
                Statement::Loop(counter, bound, body) => Statement::Loop(
                    counter,
                    bound,
                    self.insert_lets(body, loops | counter.bit(), defined.clone()),
                ),
                store => store,
            });
        }
        placed
    }

    /// The named nodes under some roots that can be computed within these loops, and have not been.
    fn undefined(&self, roots: impl Iterator<Item = Id>, loops: u8, defined: &FxHashSet<Id>) -> Vec<Id> {
        let mut nodes = self.graph.pending_below(roots, |id| defined.contains(&id));
        nodes.retain(|&id| self.named.contains(&id) && self.graph.loops(id) & !loops == 0);
        nodes
    }
}
