//! The terms of an integrand: a coefficient for each pair of a test and a trial derivative.

use std::collections::BTreeMap;

use crate::graph::{Field, Id};

/// A derivative of the test function and one of the trial function, where the form has them.
pub type Pair = [Option<Field>; 2];

/// The places in a [`Pair`], and in whatever else has an entry for each argument.
pub const TEST: usize = 0;
pub const TRIAL: usize = 1;

/// The coefficient of each pair.
pub type Terms = BTreeMap<Pair, Id>;
