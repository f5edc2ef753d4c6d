//! What a matrix-free operator keeps: the stored coefficients of each integral.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use crate::assembly::domain::Domain;
use crate::assembly::kernel::{Input, Kernel, Leg, Measure};
use crate::assembly::sweep::{Job, Stored};
use crate::assembly::{Matrix, gather};
use crate::space::AnySpace;

pub struct Data {
    pub test: AnySpace,
    pub trial: AnySpace,
    pub integrals: Vec<Integral>,
    /// The blocks that the form's matrix has.
    pub coupled: BTreeSet<LegPair>,
    pub assembled: OnceLock<Matrix>,
}

pub struct Integral {
    pub kernel: &'static Kernel,
    pub domain: Arc<Domain>,
    pub stored: Stored,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct LegPair {
    pub measure: Measure,
    pub parts: [usize; 2],
    pub sides: [usize; 2],
}

impl LegPair {
    pub fn new(measure: Measure, test: Leg, trial: Leg) -> Self {
        Self { measure, parts: [test.part, trial.part], sides: [test.side, trial.side] }
    }
}

impl Integral {
    pub fn trial_legs(&self) -> impl Iterator<Item = Leg> {
        self.kernel.inputs.iter().filter_map(|input| match *input {
            Input::Trial(leg) => Some(leg),
            _ => None,
        })
    }

    pub fn job<'a>(&'a self, test: &AnySpace, trial: &AnySpace, x: &'a [f64]) -> Job<'a> {
        let gathers = self.trial_legs().map(|leg| gather::unknowns(&self.domain, trial, leg, x)).collect();
        Job::new(self.kernel, self.domain.clone(), gathers, [Some(test), None]).with_stored(&self.stored)
    }
}
