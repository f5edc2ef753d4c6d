//! The size that the round-off of a value is relative to. A residual has vanished once it is small beside that, in any units.

use rustc_hash::FxHashMap;

use super::scalars::{chain_rule, partials};
use crate::checked::Math;
use crate::graph::{Graph, Id, Node, ONE, Routine, ZERO};

/// The root of a difference is at worst so many times less exact than the root of its terms.
const ROOT_LOSS: f64 = 1e4;

/// By a running error analysis of first order, for roots that have no marks.
pub fn magnitudes(graph: &mut Graph, roots: &[Id]) -> Vec<Id> {
    let mut known = FxHashMap::default();
    for id in graph.below(roots.iter().copied()) {
        let mut of_operands = [ZERO; 3];
        for (magnitude, operand) in of_operands.iter_mut().zip(graph.node(id).operands()) {
            *magnitude = known[&operand];
        }
        known.insert(id, magnitude(graph, id, of_operands));
    }
    roots.iter().map(|root| known[root]).collect()
}

fn magnitude(graph: &mut Graph, id: Id, of_operands @ [of_a, of_b, _]: [Id; 3]) -> Id {
    let size = |graph: &mut Graph, id: Id| graph.call(Math::Abs, id);
    match graph.node(id) {
        Node::Negate(_) | Node::Math(Math::Abs, ..) | Node::Call(..) => of_a,
        Node::Add(..) | Node::List(..) => graph.add(of_a, of_b),
        Node::Select(..) | Node::Math(Math::Min | Math::Max, ..) => chain_rule(graph, id, of_operands),
        Node::Multiply(a, b) => {
            let [a, b] = [a, b].map(|factor| size(graph, factor));
            match (a == of_a, b == of_b) {
                (false, false) => graph.add_products(ZERO, [(a, of_b), (of_a, b)]),
                _ => graph.multiply(of_a, of_b),
            }
        }
        Node::Reciprocal(_) => {
            let size = size(graph, id);
            let relative = graph.multiply(size, of_a);
            graph.multiply(size, relative)
        }
        Node::Math(Math::Sqrt, ..) => {
            let of_terms = graph.call(Math::Sqrt, of_a);
            let worst = graph.scale(ROOT_LOSS, of_terms);
            let linear = graph.divide(of_a, id);
            let is_linear = graph.math(Math::Less, linear, worst);
            graph.select(is_linear, linear, worst)
        }
        Node::Math(math, a, b) => {
            let (by_a, _) = partials(graph, id, math, a, b);
            let [own, by_a] = [id, by_a].map(|value| size(graph, value));
            graph.add_products(own, [(by_a, of_a)])
        }
        Node::Member(index, call) => match graph.node(call) {
            Node::Call(Routine::Principal(rows), _) if index < rows => of_a,
            Node::Call(Routine::Principal(_), _) => ONE,
            _ => size(graph, id),
        },
        _ => size(graph, id),
    }
}
