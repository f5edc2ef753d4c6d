//! Recognises nodes that are the same polynomial written differently, which reveals zeros and symmetry.
//!
//! A fingerprint is the node's value modulo a 64-bit prime, at a fixed pseudo-random point. Anything but a
//! sum or product counts as one more unknown. Two different polynomials of degree n agree there with
//! probability n / 2⁶⁴ (Schwartz and Zippel).

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::FxHashMap;

use super::{Graph, Id, Node, ZERO};

const PRIME: u64 = u64::MAX - 58;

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
                self.representatives.entry(PRIME - print).or_insert_with(|| graph.negate(id));
                *self.representatives.entry(print).or_insert(id)
            }
        }
    }

    fn compute(&self, node: Node) -> u64 {
        let of = |id: Id| self.of_nodes[&id];
        match node {
            Node::Number(bits) if f64::from_bits(bits).is_finite() => number(bits),
            Node::Number(bits) => unknown(bits),
            Node::Leaf(leaf) => unknown(leaf),
            Node::Negate(a) => negative(of(a)),
            Node::Add(a, b) => sum(of(a), of(b)),
            Node::Multiply(a, b) => product(of(a), of(b)),
            Node::Reciprocal(a) => unknown(of(a)),
            Node::Math(math, ..) => unknown((math, node.operands().map(of).collect::<Vec<_>>())),
            Node::Select(condition, a, b) => {
                sum(of(b), product(unknown((of(condition), 0u8)), sum(of(a), negative(of(b)))))
            }
            Node::Label(_, a) => of(a),
        }
    }
}

fn sum(a: u64, b: u64) -> u64 {
    ((u128::from(a) + u128::from(b)) % u128::from(PRIME)) as u64
}

fn product(a: u64, b: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(PRIME)) as u64
}

fn negative(a: u64) -> u64 {
    (PRIME - a) % PRIME
}

fn unknown(what: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    what.hash(&mut hasher);
    hasher.finish() % PRIME
}

/// A float is exactly an integer times a power of two.
fn number(bits: u64) -> u64 {
    let exponent = (bits >> 52) as i32;
    let fraction = bits & ((1 << 52) - 1);
    let (mut value, shift) =
        if exponent == 0 { (fraction, -1074) } else { (fraction | 1 << 52, exponent - 1075) };
    let mut base = if shift < 0 { PRIME.div_ceil(2) } else { 2 };
    for bit in 0..11 {
        if shift.unsigned_abs() >> bit & 1 == 1 {
            value = product(value, base);
        }
        base = product(base, base);
    }
    value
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
