//! Finds the coefficient of each term, in physical derivatives and then in reference ones.

use rustc_hash::FxHashMap;

use super::expand::{Expansion, add};
use super::reverse;
use super::terms::{TEST, TRIAL, Terms};
use crate::checked::Form;
use crate::graph::{Fingerprints, Graph, Id, ZERO};
use crate::lower::{Lowered, Lowering};

/// Coefficients of this many operations are worth a second way to compute them.
const LONG: usize = 1000;

/// The terms in physical derivatives, times the scale of the measure.
pub(super) fn physical_terms(lowered: &mut Lowered, form: &Form, prints: &mut Fingerprints) -> Terms {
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
pub(super) fn pull_back_both(context: &mut Lowering, mut terms: Terms, prints: &mut Fingerprints) -> Terms {
    for argument in [TRIAL, TEST] {
        terms = pull_back(context, terms, argument);
        simplify(&mut context.graph, prints, &mut terms);
    }
    terms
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

/// Makes equal coefficients one node, and drops those that are zero.
pub(super) fn simplify(graph: &mut Graph, prints: &mut Fingerprints, terms: &mut Terms) {
    terms.values_mut().for_each(|coefficient| *coefficient = prints.representative(graph, *coefficient));
    terms.retain(|_, coefficient| *coefficient != ZERO);
}
