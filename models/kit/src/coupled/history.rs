//! The unknowns between steps, with what the last step showed of their trend.

use super::estimate::Ranges;
use super::unknown::Layout;
use super::vectors::add_scaled;
use crate::model::State;

pub(super) struct History {
    pub values: Vec<f64>,
    /// Their rates in the last stage, and the length of its step: zero before the first.
    pub rates: Vec<f64>,
    pub last_size: f64,
    /// The last rate as a fraction of the one before, which the next is expected to repeat.
    decay: f64,
    pub ranges: Ranges,
}

impl History {
    pub fn new(layout: &Layout) -> Self {
        let zeros = vec![0.0; layout.span(&layout.all()).len()];
        Self { values: zeros.clone(), rates: zeros, last_size: 0.0, decay: 0.0, ranges: Ranges::new(layout) }
    }

    /// Checkpoints store these names.
    pub fn sections(&mut self, layout: &Layout) -> State<'_> {
        let mut state =
            State::new().number("last step", &mut self.last_size).number("decay of rates", &mut self.decay);
        let mut values = &mut self.values[..];
        let mut rates = &mut self.rates[..];
        for ((index, field), [range, in_parts]) in
            layout.fields.iter().enumerate().zip(&mut self.ranges.settled)
        {
            let own = ..layout.range(index).len();
            let (Some(values), Some(rates)) = (values.split_off_mut(own), rates.split_off_mut(own)) else {
                break;
            };
            if let Some(space) = &field.space {
                state = state
                    .values(field.name, space, values)
                    .values(&format!("rate of {}", field.name), space, rates)
                    .number(&format!("travel of {}", field.name), range);
                if field.in_parts.is_some() {
                    state = state.number(&format!("travel of {} in parts", field.name), in_parts).optional();
                }
            }
        }
        state
    }

    /// A guess at the unknowns after a time of some `size`. The fields that are solved together stay unless they `move`.
    pub fn guess(&self, layout: &Layout, size: f64, are_moved: bool) -> Vec<f64> {
        let mut values = self.values.clone();
        let together = layout.span(&layout.on_mesh(&layout.together()));
        for (span, share) in
            [(together, self.decay * f64::from(are_moved)), (layout.span(&layout.apart()), 1.0)]
        {
            add_scaled(&mut values[span.clone()], size * share, &self.rates[span]);
        }
        values
    }

    /// Collective. Takes the unknowns and their rates at the end of a stage, in a step of some `size`.
    pub fn advance(&mut self, layout: &Layout, values: Vec<f64>, rates: Vec<f64>, size: f64) {
        let trend = |field: usize| {
            let span = layout.range(field);
            let overlap = |other: &[f64]| {
                let products = self.rates[span.clone()].iter().zip(&other[span.clone()]).map(|(a, b)| a * b);
                layout.ranks.sum(products.sum())
            };
            overlap(&rates) / overlap(&self.rates)
        };
        // The last field that has moved at all sets the trend.
        let decay =
            layout.on_mesh(&layout.together()).rev().map(trend).find(|trend| !trend.is_nan()).unwrap_or(0.0);
        self.decay = if decay > 0.0 { decay.min(1.0) } else { 0.0 };
        self.values = values;
        self.rates = rates;
        self.last_size = size;
    }
}
