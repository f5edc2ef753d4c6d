//! The trait by which each physics adds its terms.

use std::any::Any;

use poroform::{AnyField, Step};

use super::conditions::Conditions;
use super::jacobian::Jacobian;
use super::moment::Moment;
use super::terms::{CellBalance, Replacements, Residual};
use super::unknown::Unknown;
use crate::error::Result;
use crate::model::{Fields, Row, State};

/// Where a physics is asked for its terms: at some unknowns and their rates, in a step. Its methods panic at the name
/// of a field that no physics declares.
pub struct At<'a> {
    pub(super) moment: Moment<'a>,
    pub(super) values: &'a [f64],
    pub(super) others: [&'a [Box<dyn Physics>]; 2],
}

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

    /// Works out what other parts need for their [`update`](Self::update), before any of them has one. Outside a solve
    /// it comes before [`restore`](Self::restore), and takes the state as it is.
    fn respond(&mut self, at: &At) -> Result<()> {
        Ok(())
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

    // Laws that remember their path, as plasticity does.

    /// Whether it has such a law, on any rank. Each stage is then crossed in increments, by Newton's method with a line search.
    fn has_memory(&self) -> bool {
        false
    }

    /// The relative error of its law in the increment that has been solved. At the middle of that, the unknowns leave the
    /// straight line by about those of `bend`.
    fn path_error(&self, at: &At, bend: &At) -> Result<f64> {
        Ok(0.0)
    }

    /// Takes the end of an increment into its state.
    fn absorb(&mut self, at: &At) -> Result<()> {
        Ok(())
    }

    /// The relative error of a step in a law that has a rate. It adds what that error does to its terms.
    fn rate_error(&self, at: &At, residual: &mut Residual) -> Result<f64> {
        Ok(0.0)
    }

    /// Whether its law has changed the state at t = 0. The equilibria then settle into a new initial state, and
    /// [`start`](Self::start) is called again.
    fn is_unsettled(&self, at: &At) -> bool {
        false
    }

    /// Collective. For a law whose error the size of a step would hide: its imbalance in the iterate, as a share of its
    /// forces. Every increment is then solved to the full tolerance.
    fn imbalance(&self, at: &At) -> Option<f64> {
        None
    }

    /// Collective. Whether its law loses strength in the iterate. If not even the shortest increment can then be solved, the load
    /// is held while that loss [lags](At::lags_weakening) from round to round, until the law is at rest.
    fn weakens(&self, at: &At) -> bool {
        false
    }

    /// Collective. Whether it has lost so much at once that it may have passed an equilibrium. The increment is then cut.
    fn is_abrupt(&self, at: &At) -> bool {
        false
    }

    /// Collective. Whether an increment in which no prescribed value moves is a collapse, although it has converged.
    fn has_given_way(&self, at: &At) -> bool {
        false
    }

    /// Collective. The work that its stress would resist with, if the unknowns changed by those of `motion`.
    fn resistance(&self, motion: &At) -> Result<f64> {
        Ok(0.0)
    }

    /// What has given way, if no further increment can be solved.
    fn failure(&self, at: &At) -> Option<String> {
        None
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
    /// Even the matrices that count as constant are new, or other unknowns are held.
    Rebuilt,
}
