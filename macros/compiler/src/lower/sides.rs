//! Finds the integrals over `dS` that may change when `'+'` and `'-'` are exchanged.
//!
//! It compares values at random leaves, since upwinding is symmetric without being the same polynomial. Leaves that
//! are really related count as free, so the runtime checks each suspect on its own data before it warns.

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::FxHashMap;

use super::Lowering;
use crate::checked::{Integral, Measure, Side, Variant};
use crate::graph::{Graph, Id, Leaf, Node};

const SAMPLES: u64 = 8;

pub fn depends_on_sides(variant: &Variant, integral: &Integral) -> bool {
    if integral.measure != Measure::Interior {
        return false;
    }
    let mut context = Lowering::new(variant.cell);
    let roots = [Side::Plus, Side::Minus].map(|plus| context.integrand(variant, integral, plus));
    let nodes = context.graph.below(roots);
    let mut has_agreed = false;
    for sample in 0..SAMPLES {
        let values = evaluate(&context.graph, &nodes, sample);
        let [a, b] = roots.map(|root| values[&root]);
        if (a - b).abs() > 1e-9 * (a.abs() + b.abs()) {
            return true;
        }
        has_agreed |= (a - b).is_finite();
    }
    !has_agreed
}

fn evaluate(graph: &Graph, nodes: &[Id], sample: u64) -> FxHashMap<Id, f64> {
    let mut values: FxHashMap<Id, f64> = FxHashMap::default();
    for &id in nodes {
        let value = match graph.node(id) {
            Node::Number(bits) => f64::from_bits(bits),
            Node::Leaf(leaf) => random(leaf, sample),
            Node::Negate(a) => -values[&a],
            Node::Add(a, b) => values[&a] + values[&b],
            Node::Multiply(a, b) => values[&a] * values[&b],
            Node::Reciprocal(a) => values[&a].recip(),
            Node::Math(math, a, b) => math.apply(values[&a], values.get(&b).copied().unwrap_or(0.0)),
            Node::Select(condition, a, b) => values[&if values[&condition] == 0.0 { b } else { a }],
            Node::Label(_, a) => values[&a],
        };
        values.insert(id, value);
    }
    values
}

/// Every other sample is positive, for the sake of roots and logarithms.
fn random(leaf: Leaf, sample: u64) -> f64 {
    let mut hasher = DefaultHasher::new();
    (leaf, sample).hash(&mut hasher);
    let share = hasher.finish() as f64 / u64::MAX as f64;
    if sample.is_multiple_of(2) { share } else { 2.0 * share - 1.0 }
}
