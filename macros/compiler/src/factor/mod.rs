//! Stage 6: writes an integrand as a sum of test basis × coefficient × trial basis, grouped in blocks.

mod chain;
mod coefficients;
mod expand;
mod reverse;
mod terms;

use std::collections::BTreeMap;

pub use chain::{Chain, chain};
pub use terms::{Pair, TEST, TRIAL, Terms};

use crate::checked::{Form, Side};
use crate::graph::{Field, Fingerprints, Owner, Source};
use crate::lower::Lowered;
use coefficients::{physical_terms, pull_back_both};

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
