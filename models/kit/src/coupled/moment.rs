//! The place in a run at which the equations are being solved.

use std::ops::Range;

use super::scheme::Interval;
use super::settings::Settings;
use super::terms::CellBalance;
use super::unknown::Layout;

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

/// The part of a stage that is being solved, and how.
#[derive(Clone, Copy)]
pub(super) struct Increment {
    pub share: f64,
    /// The share of the stage that is left after it.
    pub left: f64,
    /// The relative change that its guess stands for.
    pub extent: f64,
    /// What will do for Newton's method, whatever the settings.
    pub tolerance: f64,
    pub damping: f64,
    pub is_factorised: bool,
    /// Whether laws keep the strength that they had before it.
    pub lags: bool,
}

impl Increment {
    pub const WHOLE: Self = Self {
        share: 1.0,
        left: 0.0,
        extent: 0.0,
        tolerance: 0.0,
        damping: 0.0,
        is_factorised: false,
        lags: false,
    };
}

/// All that is the same for every part.
#[derive(Clone)]
pub(super) struct Moment<'a> {
    pub layout: &'a Layout,
    pub settings: &'a Settings,
    pub fields: Range<usize>,
    pub interval: Interval,
    pub step_size: f64,
    pub increment: Increment,
    /// The time that the stages since the last row stand for, with the present one.
    pub since_row: f64,
    pub rates: Rates<'a>,
    pub initial: &'a [f64],
    pub balances: &'a [CellBalance],
    /// For each field, those of its solver in the last step.
    pub iterations: &'a [usize],
}
