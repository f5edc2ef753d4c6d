//! An integrand as a chain of sparse maps, from the trial function's derivatives at a point to the
//! factors of the test function's. A matrix-free kernel applies them in turn.

use std::collections::BTreeSet;

use super::coefficients::{physical_terms, pull_back_both, simplify};
use super::terms::Terms;
use crate::checked::Form;
use crate::graph::{Field, Fingerprints, Graph};
use crate::lower::{Lowered, Lowering};

/// A stored coefficient is read from memory at every application, which costs about this many products.
const COST_OF_STORING: usize = 4;

pub struct Chain {
    /// In the order of application. Each pair is a result and an operand.
    pub maps: Vec<Terms>,
    /// The map that takes the quadrature weight.
    pub weighted: usize,
}

/// The cheaper of two chains: one map on the reference cell, as suits a Laplacian, or three that go through
/// physical derivatives, in which elasticity is far sparser.
pub fn chain(lowered: &mut Lowered, form: &Form) -> Chain {
    let mut prints = Fingerprints::default();
    let physical = physical_terms(lowered, form, &mut prints);
    let context = &mut lowered.context;

    let direct = Chain { maps: vec![pull_back_both(context, physical.clone(), &mut prints)], weighted: 0 };

    let tests = physical.keys().filter_map(|[test, _]| *test).collect();
    let trials = physical.keys().filter_map(|[_, trial]| *trial).collect();
    let to_physical = from_reference(context, trials);
    let to_reference = transposed(from_reference(context, tests));
    let mut staged = Chain { maps: vec![to_physical, physical, to_reference], weighted: 1 };
    for map in &mut staged.maps {
        simplify(&mut context.graph, &mut prints, map);
    }

    if direct.cost(&context.graph) <= staged.cost(&context.graph) { direct } else { staged }
}

impl Chain {
    fn cost(&self, graph: &Graph) -> usize {
        let coefficients = || self.maps.iter().flat_map(Terms::values);
        let stored: BTreeSet<_> = coefficients()
            .filter(|&&coefficient| graph.value(coefficient).is_none())
            .map(|&coefficient| graph.unsigned(coefficient).1)
            .collect();
        coefficients().count() + COST_OF_STORING * stored.len()
    }
}

/// The map that gives some physical derivatives from reference ones.
fn from_reference(context: &mut Lowering, fields: BTreeSet<Field>) -> Terms {
    let mut map = Terms::new();
    for physical in fields {
        for (reference, factor) in context.pull_back(physical) {
            map.insert([Some(physical), Some(reference)], factor);
        }
    }
    map
}

fn transposed(map: Terms) -> Terms {
    map.into_iter().map(|([result, operand], coefficient)| ([operand, result], coefficient)).collect()
}
