//! All parts of a model as one set of equations: each method asks every part in turn.

use super::conditions::Conditions;
use super::jacobian::Jacobian;
use super::moment::Moment;
use super::physics::{At, Change, Physics};
use super::terms::{CellBalance, Replacement, Replacements, Residual};
use super::vectors::add_scaled;
use crate::error::{Error, Result};

pub(super) struct Equations {
    pub parts: Vec<Box<dyn Physics>>,
    pub conditions: Conditions,
    /// While an increment stops short of the whole equations.
    pub remainder: Option<Remainder>,
}

/// What the first fields are left to lack: in their residual, and in their prescribed values.
pub(super) struct Remainder {
    pub residual: Vec<f64>,
    pub gap: Vec<f64>,
}

/// The order in which the parts are asked.
#[derive(Clone, Copy)]
pub(super) enum Order {
    Forward,
    Backward,
}

type Visit<'v> = &'v mut dyn FnMut(&mut dyn Physics, &At, &mut Conditions) -> Result<()>;

impl Equations {
    pub fn at<'a>(&'a self, moment: &Moment<'a>, values: &'a [f64]) -> At<'a> {
        At { moment: moment.clone(), values, others: [&self.parts, &[]] }
    }

    /// Lets each part change itself, while it sees the others.
    pub fn each(&mut self, order: Order, moment: &Moment, values: &[f64], visit: Visit) -> Result<()> {
        let count = self.parts.len();
        for turn in 0..count {
            let index = if matches!(order, Order::Forward) { turn } else { count - 1 - turn };
            let (before, rest) = self.parts.split_at_mut(index);
            let (own, after) = rest.split_at_mut(1);
            let at = At { moment: moment.clone(), values, others: [before, after] };
            visit(&mut *own[0], &at, &mut self.conditions)?;
        }
        Ok(())
    }

    /// Asks each part for unknowns of its own, and puts them into the values.
    pub fn replace(
        &mut self,
        moment: &Moment,
        values: &mut [f64],
        ask: fn(&mut dyn Physics, &At, &mut Replacements) -> Result<()>,
    ) -> Result<()> {
        let mut replacements = Replacements::default();
        self.each(Order::Forward, moment, values, &mut |physics, at, _| ask(physics, at, &mut replacements))?;
        for (field, replacement) in replacements.0 {
            let Replacement::Values(new) = replacement else {
                panic!("only initial values can be projected")
            };
            values[moment.layout.range(moment.layout.index(field))].copy_from_slice(&new);
        }
        Ok(())
    }

    pub fn is_linear(&self, moment: &Moment, values: &[f64]) -> bool {
        let at = self.at(moment, values);
        self.parts.iter().all(|physics| physics.is_linear(&at))
    }

    pub fn begin(&mut self, moment: &Moment, values: &[f64]) -> Result<()> {
        self.each(Order::Forward, moment, values, &mut |physics, at, conditions| {
            physics.begin(at, conditions)
        })
    }

    pub fn has_memory(&self) -> bool {
        self.parts.iter().any(|physics| physics.has_memory())
    }

    /// Whether a law keeps the errors of a path, which a field that diffuses would forget.
    pub fn keeps_errors(&self, moment: &Moment, values: &[f64]) -> bool {
        let at = self.at(moment, values);
        self.parts.iter().any(|physics| physics.has_memory() && !physics.is_linear(&at))
    }

    pub fn respond(&mut self, moment: &Moment, values: &[f64]) -> Result<()> {
        let outcome = self.each(Order::Forward, moment, values, &mut |physics, at, _| physics.respond(at));
        // A law may fail on one rank only, and all then cut the increment.
        if self.has_memory() { Error::agree(moment.layout.ranks, outcome) } else { outcome }
    }

    pub fn absorb(&mut self, moment: &Moment, values: &[f64]) -> Result<()> {
        self.each(Order::Forward, moment, values, &mut |physics, at, _| physics.absorb(at))
    }

    pub fn update(&mut self, moment: &Moment, values: &mut [f64]) -> Result<()> {
        self.respond(moment, values)?;
        let outcome =
            self.replace(moment, values, |physics, at, replacements| physics.update(at, replacements));
        if self.has_memory() { Error::agree(moment.layout.ranks, outcome) } else { outcome }
    }

    pub fn couple(&mut self, moment: &Moment, values: &[f64]) -> Result<()> {
        self.each(Order::Backward, moment, values, &mut |physics, at, _| physics.couple(at))
    }

    pub fn linearize(&mut self, moment: &Moment, values: &[f64], is_exact: bool) -> Result<Change> {
        let mut change = Change::None;
        let outcome = self.each(Order::Forward, moment, values, &mut |physics, at, _| {
            physics.linearize(at, is_exact).map(|own| change = change.max(own))
        });
        Error::agree(moment.layout.ranks, outcome).map(|()| change)
    }

    pub fn switch(&mut self, moment: &Moment, values: &[f64]) -> Result<bool> {
        let mut has_switched = false;
        let mut ask = |physics: &mut dyn Physics, at: &At, _: &mut Conditions| {
            physics.switch(at).map(|own| has_switched |= own)
        };
        self.each(Order::Forward, moment, values, &mut ask).map(|()| has_switched)
    }

    /// The numbers of each part in turn.
    pub fn lagged(&mut self, moment: &Moment, values: &[f64]) -> Result<Vec<Vec<f64>>> {
        self.respond(moment, values)?;
        let mut all = Vec::new();
        let mut ask = |physics: &mut dyn Physics, at: &At, _: &mut Conditions| {
            physics.lagged(at).map(|numbers| all.push(numbers))
        };
        self.each(Order::Forward, moment, values, &mut ask).map(|()| all)
    }

    /// Gives the unknowns that are being solved their prescribed values.
    pub fn impose(&self, moment: &Moment, values: &mut [f64]) {
        let values = &mut values[moment.layout.span(&moment.fields)];
        let gap = self.remainder_of(moment).map_or(&[][..], |remainder| &remainder.gap);
        add_scaled(values, 1.0, gap);
        self.conditions.impose(&moment.fields, values);
        add_scaled(values, -1.0, gap);
    }

    fn remainder_of(&self, moment: &Moment) -> Option<&Remainder> {
        self.remainder.as_ref().filter(|_| moment.fields.start == 0)
    }

    /// Of the fields that are being solved, with no regard to their conditions.
    pub fn residual(&self, moment: &Moment, values: &[f64]) -> Result<Vec<f64>> {
        let Moment { layout, fields, .. } = moment;
        let at = self.at(moment, values);
        let mut residual =
            Residual { layout, fields: fields.clone(), values: vec![0.0; layout.span(fields).len()] };
        self.parts.iter().try_for_each(|physics| physics.residual(&at, &mut residual))?;
        if let Some(remainder) = self.remainder_of(moment) {
            add_scaled(&mut residual.values, -1.0, &remainder.residual);
        }
        Ok(residual.values)
    }

    /// The largest relative error of the laws that have a rate, and what their errors do to the residual.
    pub fn rate_errors(&self, moment: &Moment, values: &[f64]) -> Result<(f64, Vec<f64>)> {
        let Moment { layout, fields, .. } = moment;
        let at = self.at(moment, values);
        let mut residual =
            Residual { layout, fields: fields.clone(), values: vec![0.0; layout.span(fields).len()] };
        let larger = |largest: f64, physics: &dyn Physics| {
            physics.rate_error(&at, &mut residual).map(|own| largest.max(own))
        };
        let largest = self.parts.iter().map(|physics| &**physics).try_fold(0.0, larger)?;
        Ok((largest, residual.values))
    }

    pub fn jacobian<'a>(&'a self, moment: &Moment<'a>, values: &'a [f64], is_exact: bool) -> Jacobian<'a> {
        let at = self.at(moment, values);
        let mut jacobian = Jacobian::new(moment.layout, moment.fields.clone(), at.shift(), is_exact);
        self.parts.iter().for_each(|physics| physics.jacobian(&at, &mut jacobian));
        jacobian
    }

    /// Collective. For a field that is balanced on so many cells.
    pub fn balance(
        &self,
        moment: &Moment,
        values: &[f64],
        field: usize,
        cells: usize,
    ) -> Result<CellBalance> {
        let at = self.at(moment, values);
        let name = moment.layout.fields[field].name;
        let mut balance =
            CellBalance { field: name, imbalance: vec![0.0; cells], turnover: 0.0, outflow: 0.0 };
        self.parts.iter().rev().try_for_each(|physics| physics.balance(&at, &mut balance))?;
        [balance.turnover, balance.outflow] = moment.layout.ranks.sums([balance.turnover, balance.outflow]);
        Ok(balance)
    }
}
