//! Stage 6: writes an integrand as a sum of test basis × coefficient × trial basis, grouped in blocks.

mod chain;

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use chain::{Chain, chain};

use crate::checked::{Form, Side};
use crate::graph::{Field, Fingerprints, Graph, Id, Leaf, Node, ONE, Owner, Source, ZERO};
use crate::lower::{Lowered, Lowering};

/// A derivative of the test function and one of the trial function, where the form has them.
pub type Pair = [Option<Field>; 2];

/// The places in a [`Pair`], and in whatever else has an entry for each argument.
pub const TEST: usize = 0;
pub const TRIAL: usize = 1;

/// The coefficient of each pair.
pub type Terms = BTreeMap<Pair, Id>;

/// The rows or the columns of a block: one part, on one side.
pub type Leg = (Source, Side);

/// The terms between one test leg and one trial leg, in reference derivatives.
pub struct FactoredBlock {
    pub legs: [Option<Leg>; 2],
    pub terms: Terms,
}

/// The blocks that do not vanish. Coefficients that are equal are the same node.
pub fn blocks(lowered: &mut Lowered, form: &Form) -> Vec<FactoredBlock> {
    let mut prints = Fingerprints::default();
    let physical = physical_terms(lowered, form, &mut prints);
    let terms = pull_back_both(&mut lowered.context, physical, &mut prints);
    let mut blocks: BTreeMap<_, Terms> = BTreeMap::new();
    for (pair, coefficient) in terms {
        let legs = pair.map(|field| field.map(|field| (field.source, field.site.side)));
        blocks.entry(legs).or_default().insert(pair, coefficient);
    }
    blocks.into_iter().map(|(legs, terms)| FactoredBlock { legs, terms }).collect()
}

/// The terms in physical derivatives, times the scale of the measure.
fn physical_terms(lowered: &mut Lowered, form: &Form, prints: &mut Fingerprints) -> Terms {
    let graph = &mut lowered.context.graph;
    let mut terms = expand(graph, lowered.integrand);
    terms.retain(|pair, _| pair.map(|field| field.is_some()) == [form.test.is_some(), form.trial.is_some()]);
    simplify(graph, prints, &mut terms);
    terms.values_mut().for_each(|coefficient| *coefficient = graph.multiply(lowered.scale, *coefficient));
    terms
}

/// One argument at a time, which takes 2n³ products for an n × n coefficient instead of n⁴.
fn pull_back_both(context: &mut Lowering, mut terms: Terms, prints: &mut Fingerprints) -> Terms {
    for argument in [TRIAL, TEST] {
        terms = pull_back(context, terms, argument);
        simplify(&mut context.graph, prints, &mut terms);
    }
    terms
}

/// Makes equal coefficients one node, and drops those that are zero.
fn simplify(graph: &mut Graph, prints: &mut Fingerprints, terms: &mut Terms) {
    terms.values_mut().for_each(|coefficient| *coefficient = prints.representative(graph, *coefficient));
    terms.retain(|_, coefficient| *coefficient != ZERO);
}

impl FactoredBlock {
    /// Whether this block is the transpose of `other`. A symmetric block is that of itself.
    pub fn is_transpose_of(&self, other: &Self) -> bool {
        let turn = |field: Field, owner| Some(Field { source: Source { owner, ..field.source }, ..field });
        self.terms.len() == other.terms.len()
            && self.terms.iter().all(|(pair, coefficient)| match *pair {
                [Some(test), Some(trial)] => {
                    other.terms.get(&[turn(trial, Owner::Test), turn(test, Owner::Trial)])
                        == Some(coefficient)
                }
                _ => false,
            })
    }
}

fn add(graph: &mut Graph, terms: &mut Terms, pair: Pair, a: Id, b: Id) {
    let sum = terms.entry(pair).or_insert(ZERO);
    *sum = graph.add_products(*sum, [(a, b)]);
}

/// Multiplies out the nodes that hold an argument. The checker has made sure that they are linear.
fn expand(graph: &mut Graph, root: Id) -> Terms {
    let mut linear: FxHashMap<Id, Rc<Terms>> = FxHashMap::default();
    let terms_of = |linear: &FxHashMap<Id, Rc<Terms>>, id| {
        linear.get(&id).cloned().unwrap_or_else(|| Rc::new(Terms::from([([None; 2], id)])))
    };
    for id in graph.below([root]) {
        let node = graph.node(id);
        let mut terms = Terms::new();
        match node {
            Node::Leaf(Leaf::Physical(field)) => {
                terms.insert(
                    [Owner::Test, Owner::Trial]
                        .map(|owner| Some(field).filter(|_| field.source.owner == owner)),
                    ONE,
                );
            }
            _ if !node.operands().any(|operand| linear.contains_key(&operand)) => continue,
            Node::Negate(a) => terms.extend(linear[&a].iter().map(|(&pair, &c)| (pair, graph.negate(c)))),
            Node::Add(a, b) => {
                terms.clone_from(&terms_of(&linear, a));
                terms_of(&linear, b).iter().for_each(|(&pair, &c)| add(graph, &mut terms, pair, ONE, c));
            }
            Node::Multiply(a, b) => {
                terms = multiply(graph, &terms_of(&linear, a), &terms_of(&linear, b));
            }
            Node::Select(condition, a, b) => {
                terms = select(graph, condition, &terms_of(&linear, a), &terms_of(&linear, b));
            }
            _ => unreachable!("the checker admits no other function of an argument"),
        }
        terms.retain(|_, coefficient| *coefficient != ZERO);
        linear.insert(id, Rc::new(terms));
    }
    Rc::unwrap_or_clone(terms_of(&linear, root))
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

fn pull_back(context: &mut Lowering, terms: Terms, argument: usize) -> Terms {
    let mut pulled = Terms::new();
    let mut known = FxHashMap::default();
    for (mut pair, coefficient) in terms {
        let Some(physical) = pair[argument] else {
            pulled.insert(pair, coefficient);
            continue;
        };
        for &(reference, factor) in
            known.entry(physical).or_insert_with(|| context.pull_back(physical)).iter()
        {
            pair[argument] = Some(reference);
            add(&mut context.graph, &mut pulled, pair, coefficient, factor);
        }
    }
    pulled
}
