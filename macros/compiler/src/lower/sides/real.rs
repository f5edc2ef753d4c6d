//! Compares two integrands at real leaves, where signs are transitive and decimal fractions add up.

use rustc_hash::FxHashMap;

use crate::checked::Math;
use crate::graph::{Graph, Id, Node, ZERO};

const SAMPLES: u64 = 400;
/// Fewer finite samples show nothing.
const ENOUGH: usize = 50;
/// A factor or a shift outside this range could hide a term from leaves of the size of one.
const MODERATE: std::ops::RangeInclusive<f64> = 1e-3..=24.0;

/// Whether both roots agree at samples that take each branch both ways. `leaf` gives a leaf's bits for a seed.
pub fn agree_on_all_branches(
    graph: &Graph,
    nodes: &[Id],
    roots: [Id; 2],
    leaf: impl Fn(u64, Id) -> u64,
) -> bool {
    if nodes.iter().any(|&id| has_extreme_number(graph, id) || matches!(graph.node(id), Node::Call(..))) {
        return false;
    }
    let mut outcomes = FxHashMap::<Id, [bool; 2]>::default();
    let mut finite = 0;
    for seed in 0..SAMPLES {
        // Every other sample is positive, for the sake of roots and logarithms.
        let share = |id| leaf(seed, id) as f64 / u64::MAX as f64;
        let values =
            evaluate(graph, nodes, |id| if seed % 2 == 0 { share(id) } else { 4.0 * share(id) - 2.0 });
        let [a, b] = roots.map(|root| values[&root]);
        if !(a.is_finite() || b.is_finite()) {
            continue;
        }
        let is_equal = (a - b).abs() <= 1e-7 * (a.abs() + b.abs()) + 1e-13;
        if !is_equal {
            return false;
        }
        finite += 1;
        for &id in nodes {
            if let Some(outcome) = branch_taken(graph.node(id), &values) {
                outcomes.entry(id).or_default()[usize::from(outcome)] = true;
            }
        }
    }
    finite >= ENOUGH && outcomes.values().all(|&taken| taken == [true; 2])
}

/// A threshold may have any size, since its branches are counted.
fn has_extreme_number(graph: &Graph, id: Id) -> bool {
    let node = graph.node(id);
    let is_threshold = matches!(
        node,
        Node::Negate(_) | Node::Math(Math::Less | Math::LessEqual | Math::Min | Math::Max, ..)
    );
    let is_extreme =
        |operand| graph.value(operand).is_some_and(|value| value != 0.0 && !MODERATE.contains(&value.abs()));
    !is_threshold && node.operands().any(is_extreme)
}

fn branch_taken(node: Node, values: &FxHashMap<Id, f64>) -> Option<bool> {
    match node {
        Node::Select(condition, ..) => Some(values[&condition] != 0.0),
        Node::Math(Math::Min | Math::Max | Math::Less | Math::LessEqual | Math::Abs | Math::Sign, a, b) => {
            Some(values[&a] < values[&b])
        }
        Node::Math(Math::Equal, a, b) => Some(values[&a] == values[&b]),
        _ => None,
    }
}

fn evaluate(graph: &Graph, nodes: &[Id], leaf: impl Fn(Id) -> f64) -> FxHashMap<Id, f64> {
    let mut values = FxHashMap::from_iter([(ZERO, 0.0f64)]);
    for &id in nodes {
        let value = match graph.node(id) {
            Node::Number(bits) => f64::from_bits(bits),
            Node::Leaf(_) => leaf(id),
            Node::Negate(a) => -values[&a],
            Node::Add(a, b) => values[&a] + values[&b],
            Node::Multiply(a, b) => values[&a] * values[&b],
            Node::Reciprocal(a) => values[&a].recip(),
            Node::Math(math, a, b) => math.apply(values[&a], values[&b]),
            Node::Select(condition, a, b) => values[&if values[&condition] == 0.0 { b } else { a }],
            _ => unreachable!("marks have been dropped, and calls refused"),
        };
        values.insert(id, value);
    }
    values
}
