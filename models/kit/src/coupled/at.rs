//! What a physics sees when it is asked for its terms: the unknowns, the time, and the other parts.

use std::any::Any;
use std::ops::Range;

use poroform::{AnyField, Communicator};

use super::moment::Rates;
use super::physics::{At, Physics};
use super::scheme::{ESTIMATE, Interval};
use super::settings::Settings;
use super::terms::{CellBalance, Residual};
use crate::error::Result;
use crate::input::Phases;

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

    /// Which of some phases the stage is in.
    pub fn phase(&self, phases: &Phases) -> usize {
        phases.at((self.moment.interval.start + self.moment.interval.end) / 2.0)
    }

    /// For a law with a rate, in the present increment: the time for which the mean rate of the step's first stage acts,
    /// and then that for the rate at the end. Outside a step both are zero.
    pub fn rate_times(&self) -> [f64; 2] {
        let implicit = if self.shift() > 0.0 { 1.0 / self.shift() } else { return [0.0; 2] };
        let explicit = (self.moment.interval.lead(self.step_size()) - implicit).max(0.0);
        [explicit, implicit].map(|time| self.moment.increment.share * time)
    }

    /// The time that turns the change of such a rate since the first stage into the error of the step. It is zero in any
    /// other stage than the second.
    pub fn error_time(&self) -> f64 {
        if self.moment.interval.lead(self.step_size()) > 0.0 { ESTIMATE * self.step_size() } else { 0.0 }
    }

    /// The share of the stage that is left after the present increment. What a field that is [solved apart](super::Unknown::apart) does
    /// to a law with memory must be held back by as much.
    pub fn share_left(&self) -> f64 {
        self.moment.increment.left
    }

    /// From 0 to 1: how far a [tangent](super::Jacobian::add_tangent) should lean towards the elastic one, since Newton's steps overshoot.
    pub fn damping(&self) -> f64 {
        self.moment.increment.damping
    }

    /// Whether a law that [weakens](Physics::weakens) must keep the strength that it had before the present increment.
    pub fn lags_weakening(&self) -> bool {
        self.moment.increment.lags
    }

    /// Whether the solver factorises [tangents](super::Jacobian::add_tangent). They should then keep their pattern.
    pub fn factorises_tangents(&self) -> bool {
        self.moment.increment.is_factorised
    }

    /// Collective. The residual of a field's equation from the other parts, with no regard to its conditions. Where the
    /// field is held, that is the reaction.
    pub fn residual(&self, field: &str) -> Result<Vec<f64>> {
        let layout = self.moment.layout;
        let index = layout.index(field);
        let mut residual =
            Residual { layout, fields: index..index + 1, values: vec![0.0; self.range(field).len()] };
        self.others().try_for_each(|physics| physics.residual(self, &mut residual))?;
        Ok(residual.values)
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
