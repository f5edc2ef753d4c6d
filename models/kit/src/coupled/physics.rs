//! The trait by which each physics adds its terms, and what it sees of the others.

use std::any::Any;
use std::ops::Range;

use poroform::{AnyField, Communicator, Step};

use super::conditions::Conditions;
use super::jacobian::Jacobian;
use super::scheme::Interval;
use super::settings::Settings;
use super::terms::{CellBalance, Replacements, Residual};
use super::unknown::{Layout, Unknown};
use crate::error::Result;
use crate::model::{Fields, Row, State};

/// One part of a [`Coupled`](super::Coupled) model, which adds terms to the residual R(x, ẋ, t). It knows the fields of
/// other parts by name, and knows neither the time scheme nor the solvers.
///
/// The first three methods are all that a linear physics needs. Each method is called on all parts in their order,
/// unless it says otherwise, and on all ranks.
#[allow(unused_variables, reason = "the defaults do nothing")]
pub trait Physics: Any + Send + Sync {
    /// The fields that this physics solves for, if it has any.
    fn unknowns(&self) -> Vec<Unknown>;

    /// Adds its terms of the residual.
    fn residual(&self, at: &At, residual: &mut Residual) -> Result<()>;

    /// Adds the blocks of the derivative of its terms.
    fn jacobian<'a>(&'a self, at: &At<'a>, jacobian: &mut Jacobian<'a>);

    // Initial values, loads and state.

    /// Gives its fields their values at t = 0, which are otherwise zero.
    fn initial_values(&self, values: &mut Replacements) -> Result<()> {
        Ok(())
    }

    /// Takes note of the state at t = 0, once that is in equilibrium. A run that does not start afresh works that state
    /// out again, and must keep what its checkpoint has given to [`state`](Self::state).
    fn start(&mut self, at: &At, start: Start) -> Result<()> {
        Ok(())
    }

    /// Takes the loads and the conditions of a stage, before anything is solved.
    fn begin(&mut self, at: &At, conditions: &mut Conditions) -> Result<()> {
        Ok(())
    }

    /// Takes the end of a stage, last part first. Its step may yet be taken back, by restoring the state.
    fn commit(&mut self, at: &At) -> Result<()> {
        Ok(())
    }

    /// Whether the step that has ended went past a limit from which there is no way back, as a step of second order can.
    /// A shorter one is then tried. It must be the same on all ranks.
    fn has_overshot(&self) -> bool {
        false
    }

    /// Adds what it passes from step to step, besides its fields.
    fn state<'a>(&'a mut self, state: State<'a>) -> State<'a> {
        state
    }

    /// Works out again all that follows from a state which has been put back, or is the first.
    fn restore(&mut self, at: &At, values: &mut Replacements) -> Result<()> {
        Ok(())
    }

    // Terms that are not linear.

    /// Whether its terms are linear in the fields that are being solved. If all are, one linear solve does.
    fn is_linear(&self, at: &At) -> bool {
        false
    }

    /// Evaluates its laws at an iterate. It may solve for unknowns of its own on the way.
    fn update(&mut self, at: &At, values: &mut Replacements) -> Result<()> {
        Ok(())
    }

    /// Assembles those matrices of its Jacobian that are out of date. They are Newton's if it `is_exact`.
    fn linearize(&mut self, at: &At, is_exact: bool) -> Result<Change> {
        Ok(Change::None)
    }

    /// Changes its equations if an iterate is beyond one of their limits. Tells whether it did.
    fn switch(&mut self, at: &At) -> Result<bool> {
        Ok(false)
    }

    /// What Picard iteration takes from one solve to the next, in numbers of comparable size that can be mixed.
    fn lagged(&mut self, at: &At) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }

    /// Takes mixed [`lagged`](Self::lagged) numbers in place of an [`update`](Self::update).
    fn lag(&mut self, numbers: &[f64]) -> Result<()> {
        Ok(())
    }

    // Fields that are solved apart, and balances.

    /// Takes up new values of the fields that are [solved apart](Unknown::apart), last part first.
    fn couple(&mut self, at: &At) -> Result<()> {
        Ok(())
    }

    /// Corrects a field of its own that has just been solved apart, as a flux limiter does.
    fn limit(&mut self, at: &At, values: &mut Replacements) -> Result<()> {
        Ok(())
    }

    /// Adds its terms to the [balance of each cell](Unknown::balanced_on), last part first.
    fn balance(&self, at: &At, balance: &mut CellBalance) -> Result<()> {
        Ok(())
    }

    // Results.

    /// A field that it offers by name, to other parts and to programs.
    fn field(&self, name: &str) -> Option<&AnyField> {
        None
    }

    /// Adds its columns of the history.
    fn row(&self, at: &At, row: &mut Row) -> Result<()> {
        Ok(())
    }

    /// Adds its fields, for the files and the report.
    fn fields(&self, at: &At, fields: &mut Fields) -> Result<()> {
        Ok(())
    }

    /// What the user should know of the `step` up to a row, or else of the state that a run starts or resumes from.
    fn notices(&mut self, at: &At, step: Option<Step>) -> Result<Vec<String>> {
        Ok(Vec::new())
    }
}

/// How a run begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// At t = 0.
    Afresh,
    /// From a checkpoint.
    Resumed,
    /// From a checkpoint whose mesh had its corners a little elsewhere.
    CarriedOver,
}

/// What has become of the matrices that preconditioners are made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    /// The matrices are as they were.
    None,
    /// The matrices have new values. A kept preconditioner may still serve.
    Drifted,
    /// The matrices have changed so much that no kept preconditioner serves.
    Replaced,
}

/// A quantity that [relaxes](At::relaxed) towards a drive: `known + share * drive`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Relaxed {
    /// What the past contributes.
    pub known: f64,
    /// The weight of the present drive.
    pub share: f64,
}

impl Relaxed {
    /// Its value under a drive.
    pub fn under(self, drive: f64) -> f64 {
        self.known + self.share * drive
    }
}

/// How the rates of the unknowns are known.
#[derive(Clone, Copy)]
pub(super) enum Rates<'a> {
    /// The rates are `shift * (x - base)`, which any implicit scheme comes down to.
    Implicit {
        shift: f64,
        base: &'a [f64],
        /// The unknowns at the start of the step.
        old: &'a [f64],
    },
    Known(&'a [f64]),
}

/// All that is the same for every part.
#[derive(Clone)]
pub(super) struct Moment<'a> {
    pub layout: &'a Layout,
    pub settings: &'a Settings,
    pub fields: Range<usize>,
    pub interval: Interval,
    pub step_size: f64,
    /// The time that the stages since the last row stand for, with the present one.
    pub since_row: f64,
    pub rates: Rates<'a>,
    pub initial: &'a [f64],
    pub balances: &'a [CellBalance],
    /// For each field, those of its solver in the last step.
    pub iterations: &'a [usize],
}

/// Where a physics is asked for its terms: at some unknowns and their rates, in a step. Its methods panic at the name
/// of a field that no physics declares.
pub struct At<'a> {
    pub(super) moment: Moment<'a>,
    pub(super) values: &'a [f64],
    pub(super) others: [&'a [Box<dyn Physics>]; 2],
}

impl<'a> At<'a> {
    fn range(&self, field: &str) -> Range<usize> {
        self.moment.layout.range(self.moment.layout.index(field))
    }

    /// The unknowns of a field.
    pub fn values(&self, field: &str) -> &'a [f64] {
        &self.values[self.range(field)]
    }

    /// The rates of change of a field's unknowns. Outside a step they are those of the last.
    pub fn rates(&self, field: &str) -> Vec<f64> {
        let range = self.range(field);
        match self.moment.rates {
            Rates::Known(rates) => rates[range].to_vec(),
            Rates::Implicit { shift, base, .. } => self
                .values(field)
                .iter()
                .zip(&base[range])
                .map(|(value, base)| shift * (value - base))
                .collect(),
        }
    }

    /// What the rate of an unknown gains when the unknown gains one. It is zero outside a step.
    pub fn shift(&self) -> f64 {
        match self.moment.rates {
            Rates::Implicit { shift, .. } => shift,
            Rates::Known(_) => 0.0,
        }
    }

    /// The unknowns of a field at the start of the step, or outside one the present ones.
    pub fn old(&self, field: &str) -> &'a [f64] {
        match self.moment.rates {
            Rates::Implicit { old, .. } => &old[self.range(field)],
            Rates::Known(_) => self.values(field),
        }
    }

    /// The unknowns of a field at t = 0.
    pub fn initial(&self, field: &str) -> &'a [f64] {
        &self.moment.initial[self.range(field)]
    }

    /// The stage that is being solved, or else the last.
    pub fn interval(&self) -> Interval {
        self.moment.interval
    }

    /// The length of the step that is being solved, or else of the last. Steps that are meant to be equal have exactly the same one.
    pub fn step_size(&self) -> f64 {
        self.moment.step_size
    }

    /// The time from the end of the stage before to the end of this one.
    pub fn stage_length(&self) -> f64 {
        self.moment.interval.length(self.moment.step_size)
    }

    /// In [`commit`](Physics::commit), the mean of a rate since the last row, from that `before` this stage.
    pub fn row_mean(&self, before: f64, rate: f64) -> f64 {
        let duration = self.moment.interval.weight() * self.moment.step_size;
        if duration == self.moment.since_row {
            rate
        } else {
            before + duration / self.moment.since_row * (rate - before)
        }
    }

    /// In the last stage of a step, that step's share of the time since the last row.
    pub fn step_share(&self) -> f64 {
        (self.moment.step_size / self.moment.since_row).min(1.0)
    }

    /// A quantity z with ż = rate · (drive − z), at the end of the stage. It is known from its value at the `start` of
    /// the step, and from the drive in the step's `first` stage. Outside a step it is as at the start.
    pub fn relaxed(&self, rate: f64, start: f64, first: f64) -> Relaxed {
        if self.shift() == 0.0 {
            return Relaxed { known: start, share: 0.0 };
        }
        let [of_start, of_first, share] = self.moment.interval.relaxation(rate * self.moment.step_size);
        Relaxed { known: of_start * start + of_first * first, share }
    }

    /// Whether a field is among those that are being solved.
    pub fn solves(&self, field: &str) -> bool {
        self.moment.fields.contains(&self.moment.layout.index(field))
    }

    /// How the case wants its equations solved.
    pub fn settings(&self) -> &'a Settings {
        self.moment.settings
    }

    /// The ranks that share the mesh.
    pub fn ranks(&self) -> Communicator {
        self.moment.layout.ranks
    }

    /// In [`commit`](Physics::commit), the balance of each cell for a field that has one.
    pub fn balance(&self, field: &str) -> Option<&'a CellBalance> {
        self.moment.balances.iter().find(|balance| balance.field == field)
    }

    /// The linear iterations spent on a field since the row before the last, with failed attempts.
    pub fn iterations(&self, field: &str) -> usize {
        self.moment.iterations[self.moment.layout.index(field)]
    }

    fn others(&self) -> impl Iterator<Item = &'a dyn Physics> {
        self.others.into_iter().flatten().map(|physics| &**physics)
    }

    /// A field that another part [offers](Physics::field).
    pub fn offered(&self, name: &str) -> Option<&'a AnyField> {
        self.others().find_map(|physics| physics.field(name))
    }

    /// Another part, for one that builds on it.
    pub fn physics<P: Physics>(&self) -> Option<&'a P> {
        self.others().find_map(|physics| (physics as &dyn Any).downcast_ref())
    }
}
