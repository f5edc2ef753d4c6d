//! Names the nodes that are shared or long, each in the outermost loop that can hold it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Statement;
use crate::graph::{Graph, Id, Node};

/// A node with a single user is written in place if it has at most this many operations.
const MAX_INLINE: usize = 3;

/// Puts a `Let` before the first statement that needs each named node.
pub fn place(graph: &Graph, statements: Vec<Statement>) -> Vec<Statement> {
    let mut stores = Vec::new();
    statements.iter().for_each(|statement| stored(statement, 0, &mut stores));
    let live = graph.below(stores.iter().map(|store| store.0));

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
    for id in live
        .into_iter()
        .filter(|&id| !matches!(graph.node(id), Node::Number(_) | Node::Leaf(_) | Node::Negate(_)))
    {
        let size = 1 + graph
            .node(id)
            .operands()
            .filter_map(|operand| sizes.get(&graph.unsigned(operand).1))
            .sum::<usize>();
        if uses[&id] == [graph.loops(id)] && size <= MAX_INLINE {
            sizes.insert(id, size);
        } else {
            named.insert(id);
        }
    }
    insert_lets(graph, &named, statements, 0, FxHashSet::default())
}

/// Collects the values that a statement stores, each with the loops around it.
fn stored(statement: &Statement, loops: u8, found: &mut Vec<(Id, u8)>) {
    match statement {
        Statement::Let(id) | Statement::Store(_, id) => found.push((*id, loops)),
        Statement::Loop(counter, _, body) => {
            body.iter().for_each(|inner| stored(inner, loops | counter.bit(), found))
        }
    }
}

fn insert_lets(
    graph: &Graph,
    named: &FxHashSet<Id>,
    statements: Vec<Statement>,
    loops: u8,
    mut defined: FxHashSet<Id>,
) -> Vec<Statement> {
    let mut placed = Vec::new();
    for statement in statements {
        let mut stores = Vec::new();
        stored(&statement, loops, &mut stores);
        for id in graph.pending_below(stores.into_iter().map(|store| store.0), |id| defined.contains(&id)) {
            if named.contains(&id) && graph.loops(id) & !loops == 0 {
                defined.insert(id);
                placed.push(Statement::Let(id));
            }
        }
        placed.push(match statement {
            Statement::Loop(counter, bound, body) => Statement::Loop(
                counter,
                bound,
                insert_lets(graph, named, body, loops | counter.bit(), defined.clone()),
            ),
            store => store,
        });
    }
    placed
}
