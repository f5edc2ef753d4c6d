//! Recognises nodes that are the same polynomial written differently, which reveals zeros and symmetry.
//!
//! A fingerprint is the node's value modulo a 64-bit prime, at a fixed pseudo-random point. Anything but a
//! sum or product counts as one more unknown. Two different polynomials of degree n agree there with
//! probability n / 2⁶⁴ (Schwartz and Zippel).

use rustc_hash::FxHashMap;

use super::modular::{blend, negative, number, product, sum, unknown};
use super::{Graph, Id, Node, ZERO};

#[derive(Default)]
pub struct Fingerprints {
    of_nodes: FxHashMap<Id, u64>,
    representatives: FxHashMap<u64, Id>,
}

impl Fingerprints {
    /// The first node asked about that equals `id`.
    pub fn representative(&mut self, graph: &mut Graph, id: Id) -> Id {
        for node in graph.pending_below([id], |node| self.of_nodes.contains_key(&node)) {
            self.of_nodes.insert(node, self.compute(graph.node(node)));
        }
        match self.of_nodes[&id] {
            0 => ZERO,
            print => {
                self.representatives.entry(negative(print)).or_insert_with(|| graph.negate(id));
                *self.representatives.entry(print).or_insert(id)
            }
        }
    }

    fn compute(&self, node: Node) -> u64 {
        let of = |id: Id| self.of_nodes[&id];
        match node {
            Node::Number(bits) => number(bits),
            Node::Leaf(leaf) => unknown(leaf),
            Node::Negate(a) => negative(of(a)),
            Node::Add(a, b) => sum(of(a), of(b)),
            Node::Multiply(a, b) => product(of(a), of(b)),
            Node::Reciprocal(a) => unknown(of(a)),
            Node::Math(math, ..) => unknown((math, node.operands().map(of).collect::<Vec<_>>())),
            Node::Select(condition, a, b) => blend(unknown((of(condition), 0u8)), of(a), of(b)),
            Node::Label(_, a) | Node::Framed(_, a, _) => of(a),
            Node::List(first, rest) => unknown([of(first), of(rest)]),
            Node::Call(routine, arguments) => unknown((routine, of(arguments))),
            Node::Member(index, call) => unknown((of(call), index, 1u8)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Index, Leaf};

    #[test]
    fn rearranged_polynomials_are_recognised_and_others_are_not() {
        let mut graph = Graph::new();
        let mut prints = Fingerprints::default();
        let [a, b] = [0, 1].map(|slot| graph.leaf(Leaf::Input(Index::at(slot))));
        let sum = graph.add(a, b);
        let difference = graph.subtract(a, b);
        let minus_b = graph.negate(b);
        let factored = graph.multiply(sum, difference);
        let expanded = graph.add_products(ZERO, [(a, a), (minus_b, b)]);
        assert_eq!(prints.representative(&mut graph, factored), prints.representative(&mut graph, expanded));

        let [quarter, rest, almost] = [0.25, 0.75, 0.75 + f64::EPSILON].map(|factor| graph.scale(factor, a));
        for (other, is_zero) in [(rest, true), (almost, false)] {
            let whole = graph.add(quarter, other);
            let nothing = graph.subtract(whole, a);
            assert_eq!(prints.representative(&mut graph, nothing) == ZERO, is_zero);
        }
    }
}
