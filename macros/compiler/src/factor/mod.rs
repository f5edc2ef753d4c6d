//! Stage 6: writes an integrand as a sum of test basis × coefficient × trial basis, grouped in blocks.

mod chain;
mod expand;
mod reverse;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

pub use chain::{Chain, chain};

use crate::checked::{Form, Side};
use crate::graph::{Field, Fingerprints, Graph, Id, Owner, Source, ZERO};
use crate::lower::{Lowered, Lowering};
use expand::{Expansion, add};

/// A derivative of the test function and one of the trial function, where the form has them.
pub type Pair = [Option<Field>; 2];

/// The places in a [`Pair`], and in whatever else has an entry for each argument.
pub const TEST: usize = 0;
pub const TRIAL: usize = 1;

/// Coefficients of this many operations are worth a second way to compute them.
const LONG: usize = 1000;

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
    let mut terms = multiplied_out(graph, lowered.integrand);
    terms.retain(|pair, _| pair.map(|field| field.is_some()) == [form.test.is_some(), form.trial.is_some()]);
    simplify(graph, prints, &mut terms);
    terms.values_mut().for_each(|coefficient| *coefficient = graph.multiply(lowered.scale, *coefficient));
    terms
}

/// Forwards from the arguments, unless that is long and going backwards to the test function is shorter.
fn multiplied_out(graph: &mut Graph, integrand: Id) -> Terms {
    let forwards = Expansion::default().of(graph, integrand);
    if graph.below(forwards.values().copied()).len() < LONG {
        return forwards;
    }
    let Some(backwards) = reverse::terms(graph, integrand) else { return forwards };
    let mut length = |terms: &Terms| {
        let mut terms = terms.clone();
        simplify(graph, &mut Fingerprints::default(), &mut terms);
        graph.below(terms.into_values()).len()
    };
    if length(&backwards) < length(&forwards) { backwards } else { forwards }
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
