//! Multiplies out the nodes that hold an argument, from the leaves up. The checker has made sure that they are linear.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::terms::{Pair, TEST, TRIAL, Terms};
use crate::graph::{Graph, Id, Leaf, Node, ONE, Owner, ZERO};

#[derive(Default)]
pub struct Expansion {
    /// The terms of each node so far, or none if it holds no argument.
    known: FxHashMap<Id, Option<Rc<Terms>>>,
}

impl Expansion {
    pub fn of(&mut self, graph: &mut Graph, root: Id) -> Terms {
        for id in graph.pending_below([root], |id| self.known.contains_key(&id)) {
            let mut terms = self.of_node(graph, graph.node(id));
            terms.iter_mut().for_each(|terms| terms.retain(|_, coefficient| *coefficient != ZERO));
            self.known.insert(id, terms.map(Rc::new));
        }
        Rc::unwrap_or_clone(self.terms(root))
    }

    fn terms(&self, id: Id) -> Rc<Terms> {
        self.known[&id].clone().unwrap_or_else(|| Rc::new(Terms::from([([None; 2], id)])))
    }

    fn of_node(&self, graph: &mut Graph, node: Node) -> Option<Terms> {
        Some(match node {
            Node::Leaf(Leaf::Physical(field)) => {
                let pair =
                    [Owner::Test, Owner::Trial].map(|owner| (field.source.owner == owner).then_some(field));
                Terms::from([(pair, ONE)])
            }
            _ if node.operands().all(|operand| self.known[&operand].is_none()) => return None,
            Node::Negate(a) => self.terms(a).iter().map(|(&pair, &c)| (pair, graph.negate(c))).collect(),
            Node::Add(a, b) => {
                let mut terms = Terms::clone(&self.terms(a));
                self.terms(b).iter().for_each(|(&pair, &c)| add(graph, &mut terms, pair, ONE, c));
                terms
            }
            Node::Multiply(a, b) => multiply(graph, &self.terms(a), &self.terms(b)),
            Node::Select(condition, a, b) => select(graph, condition, &self.terms(a), &self.terms(b)),
            _ => unreachable!("the checker admits no other function of an argument"),
        })
    }
}

pub fn add(graph: &mut Graph, terms: &mut Terms, pair: Pair, a: Id, b: Id) {
    let sum = terms.entry(pair).or_insert(ZERO);
    *sum = graph.add_products(*sum, [(a, b)]);
}

fn multiply(graph: &mut Graph, left: &Terms, right: &Terms) -> Terms {
    let mut product = Terms::new();
    for (left_pair, &a) in left {
        for (right_pair, &b) in right {
            let test = left_pair[TEST].or(right_pair[TEST]);
            let trial = left_pair[TRIAL].or(right_pair[TRIAL]);
            add(graph, &mut product, [test, trial], a, b);
        }
    }
    product
}

fn select(graph: &mut Graph, condition: Id, if_true: &Terms, if_false: &Terms) -> Terms {
    let mut selected = Terms::new();
    for pair in if_true.keys().chain(if_false.keys()) {
        let a = if_true.get(pair).copied().unwrap_or(ZERO);
        let b = if_false.get(pair).copied().unwrap_or(ZERO);
        selected.insert(*pair, graph.select(condition, a, b));
    }
    selected
}
