//! Tracks how an expression depends on the test and trial functions.

use super::Role;

/// Which of the test and trial functions the terms of an expression hold. Zero has no terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Arity {
    /// Bit `t + 2u` is set if some term has `t` test and `u` trial functions.
    terms: u8,
    nonlinear: Option<Role>,
}

impl Arity {
    pub(crate) fn of(role: Role) -> Self {
        let term = u8::from(role == Role::Test) + 2 * u8::from(role == Role::Trial);
        Self { terms: 1 << term, nonlinear: None }
    }

    fn terms(self) -> impl Iterator<Item = u8> {
        (0..4).filter(move |term| self.terms >> term & 1 == 1)
    }

    pub(crate) fn has(self, role: Role) -> bool {
        self.terms().any(|term| term & if role == Role::Test { 1 } else { 2 } != 0)
    }

    pub(crate) fn is_mixed(self) -> bool {
        self.terms.count_ones() > 1
    }

    pub(crate) fn nonlinear(self) -> Option<Role> {
        self.nonlinear
    }

    pub(crate) fn sum(self, other: Self) -> Self {
        Self { terms: self.terms | other.terms, nonlinear: self.nonlinear.or(other.nonlinear) }
    }

    pub(super) fn product(self, other: Self) -> Self {
        let twice = [Role::Trial, Role::Test].into_iter().find(|&role| self.has(role) && other.has(role));
        let terms =
            self.terms().flat_map(|a| other.terms().map(move |b| 1 << (a | b))).fold(0, |all, bit| all | bit);
        Self { terms, nonlinear: self.nonlinear.or(other.nonlinear).or(twice) }
    }

    /// The arity of any nonlinear function of this.
    pub(super) fn function(self) -> Self {
        Self { nonlinear: self.product(self).nonlinear, ..Self::of(Role::Constant) }
    }
}

/// A test and a trial function, as indices into the inputs.
#[derive(Clone, Copy, Default)]
pub(crate) struct Arguments {
    pub test: Option<usize>,
    pub trial: Option<usize>,
}

impl Arguments {
    pub(super) fn or(self, other: Self) -> Self {
        Self { test: self.test.or(other.test), trial: self.trial.or(other.trial) }
    }
}
