//! The state of the check of one variant, and how a check fails.

use std::collections::BTreeMap;

use super::value::Term;
use super::variants::Choice;
use crate::checked::{Exported, Expressions, Form, Input};
use crate::diagnostics::{Diagnostics, Place};

/// The error has been reported.
pub(super) struct Poisoned;

pub(super) type Checked<T> = Result<T, Poisoned>;

/// Runs every check before giving up, so that each reports its errors.
pub(super) fn check_all<T>(checks: impl Iterator<Item = Checked<T>>) -> Checked<Vec<T>> {
    let outcomes: Vec<_> = checks.collect();
    outcomes.into_iter().collect()
}

pub(super) struct Checker<'a> {
    pub choice: Choice<'a>,
    pub inputs: Vec<Input>,
    pub expressions: Expressions,
    pub forms: Vec<Form>,
    pub exported: Vec<Exported>,
    /// The terms of each form, and every `derivative` by a whole coefficient.
    pub terms_of_forms: Vec<Vec<Term>>,
    pub derivatives: Vec<Derived>,
    /// For each region in use.
    pub region_is_on_facets: BTreeMap<usize, bool>,
    /// Expressions evaluated so far, and how deep the current one is.
    pub steps: usize,
    pub depth: usize,
    /// How many closures of `solve` the current one stands in.
    pub open_solves: usize,
    pub diagnostics: Diagnostics,
}

/// A derivative that has been taken by a whole coefficient.
pub struct Derived {
    pub of: Vec<Term>,
    pub by: usize,
    pub result: Vec<Term>,
}

impl<'a> Checker<'a> {
    pub(super) fn new(choice: Choice<'a>) -> Self {
        Self {
            expressions: Expressions::new(choice.cell),
            choice,
            inputs: Vec::new(),
            forms: Vec::new(),
            exported: Vec::new(),
            terms_of_forms: Vec::new(),
            derivatives: Vec::new(),
            region_is_on_facets: BTreeMap::new(),
            steps: 0,
            depth: 0,
            open_solves: 0,
            diagnostics: Diagnostics::default(),
        }
    }

    pub(super) fn fail(&mut self, place: Place, message: impl Into<String>) -> Poisoned {
        self.diagnostics.report(place, message.into());
        Poisoned
    }

    pub(super) fn dim(&self) -> usize {
        self.choice.cell.dim()
    }
}
