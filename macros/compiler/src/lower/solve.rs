//! Makes a `solve` a call. Its residuals become a system of their own, and what does not change with the unknowns is
//! computed once, outside, as an argument.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use crate::differentiate::{Direction, magnitudes};
use crate::graph::{Graph, Id, Leaf, Node, Routine, System};

impl Lowering {
    /// From the unknowns, their guesses and the residuals.
    pub(super) fn solve(&mut self, operands: &[Id]) -> Id {
        let count = operands.len() / 3;
        let (unknowns, residuals) = (&operands[..count], &operands[2 * count..]);
        let graph = &mut self.graph;
        let inside = inside(graph, unknowns, residuals);
        let mut arguments = operands[count..2 * count].to_vec();
        let mut new = FxHashMap::from_iter(
            (0..count).map(|index| (unknowns[index], graph.leaf(Leaf::Parameter(index)))),
        );

        let is_outside = |id: Id| {
            !inside.contains(&id)
                && !matches!(graph.node(id), Node::List(..) | Node::Negate(_) | Node::Number(_))
        };
        let body = graph.pending_below(residuals.iter().copied(), is_outside);
        let used = body.iter().flat_map(|&id| graph.node(id).operands()).chain(residuals.iter().copied());
        for id in Vec::from_iter(used.filter(|&id| is_outside(id))) {
            new.entry(id).or_insert_with(|| {
                arguments.push(id);
                graph.leaf(Leaf::Parameter(arguments.len() - 1))
            });
        }
        for id in body.into_iter().filter(|id| !unknowns.contains(id)) {
            let value = match graph.node(id) {
                Node::Label(_, inner) => new[&inner],
                _ => graph.rebuild(id, &new),
            };
            new.insert(id, value);
        }
        let system = self.system(residuals.iter().map(|residual| new[residual]).collect(), arguments.len());
        self.graph.invoke(Routine::Solve { system, count }, &arguments)
    }

    /// The number of a system, which is added if it is new.
    fn system(&mut self, residuals: Vec<Id>, parameter_count: usize) -> usize {
        if let Some(known) = self.graph.systems.iter().position(|known| known.residuals == residuals) {
            return known;
        }
        let count = residuals.len();
        let slope =
            |entry: usize| self.differentiate(residuals[entry / count], Direction::Parameter(entry % count));
        let jacobian = Vec::from_iter((0..count * count).map(slope));
        let graph = &mut self.graph;
        let plain = graph.unmarked(&residuals);
        let outputs = [plain.clone(), magnitudes(graph, &plain), graph.unmarked(&jacobian)].concat();
        graph.systems.push(System { residuals, parameter_count, outputs });
        graph.systems.len() - 1
    }
}

/// The nodes that change with the unknowns. A framed value among them takes its principal axes along, since its
/// derivative must turn those.
fn inside(graph: &Graph, unknowns: &[Id], residuals: &[Id]) -> FxHashSet<Id> {
    let nodes = graph.below(residuals.iter().copied());
    let mut inside = FxHashSet::from_iter(unknowns.iter().copied());
    loop {
        let before = inside.len();
        for &id in &nodes {
            let node = graph.node(id);
            if node.operands().any(|operand| inside.contains(&operand)) {
                inside.insert(id);
                inside.extend(if let Node::Framed(call, ..) = node { Some(call) } else { None });
            }
        }
        if inside.len() == before {
            return inside;
        }
    }
}
