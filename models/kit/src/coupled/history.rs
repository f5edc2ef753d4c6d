//! The unknowns between steps, with what the last step showed of their trend.

use super::scales::{Scales, since_start};
use super::unknown::{Kind, Layout};
use super::vectors::{add_scaled, difference};
use crate::error::Result;
use crate::model::State;
use crate::simulation::estimate::{error_of_step, miss_of_trend};

/// Changes within this factor of the tolerance are noise, which no step size can make smooth. A looser tolerance than
/// this counts as this.
const NOISE: f64 = 1e4;
const LOOSEST_FOR_NOISE: f64 = 1e-6;

pub(super) struct History {
    pub values: Vec<f64>,
    /// How fast they changed in the last step, and that step's length: zero before the first.
    pub rates: Vec<f64>,
    pub last_size: f64,
    /// The last rate as a fraction of the one before, which the next is expected to repeat.
    decay: f64,
    /// For each field, the sum of the norms of its changes. It is kept under error control.
    travelled: Vec<f64>,
}

impl History {
    pub fn new(layout: &Layout) -> Self {
        let zeros = vec![0.0; layout.span(&layout.all()).len()];
        let travelled = vec![0.0; layout.fields.len()];
        Self { values: zeros.clone(), rates: zeros, last_size: 0.0, decay: 0.0, travelled }
    }

    /// Checkpoints store these names.
    pub fn sections(&mut self, layout: &Layout) -> State<'_> {
        let mut state =
            State::new().number("last step", &mut self.last_size).number("decay of rates", &mut self.decay);
        let mut values = &mut self.values[..];
        let mut rates = &mut self.rates[..];
        for ((index, field), travelled) in layout.fields.iter().enumerate().zip(&mut self.travelled) {
            let own = ..layout.range(index).len();
            let (Some(values), Some(rates)) = (values.split_off_mut(own), rates.split_off_mut(own)) else {
                break;
            };
            if let Some(space) = &field.space {
                state = state
                    .values(field.name, space, values)
                    .values(&format!("rate of {}", field.name), space, rates)
                    .number(&format!("travel of {}", field.name), travelled);
            }
        }
        state
    }

    /// A guess at the unknowns after a step of some `size`. The fields that are solved together stay unless they `move`.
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

    /// Collective. Takes the unknowns at the end of a step.
    pub fn advance(&mut self, layout: &Layout, values: Vec<f64>, size: f64) {
        let rates: Vec<_> = difference(&values, &self.values).iter().map(|change| change / size).collect();
        let leader = layout.together().rfind(|&field| layout.fields[field].kind == Kind::Balance);
        let span = layout.range(leader.unwrap_or(0));
        let overlap = |other: &[f64]| {
            layout
                .ranks
                .sum(self.rates[span.clone()].iter().zip(&other[span.clone()]).map(|(a, b)| a * b).sum())
        };
        let decay = overlap(&rates) / overlap(&self.rates);
        self.decay = if decay > 0.0 { decay.min(1.0) } else { 0.0 };
        self.values = values;
        self.rates = rates;
        self.last_size = size;
    }

    /// Collective. The relative error of a step to some `new` unknowns, which were solved to a `tolerance`.
    pub fn judge(
        &mut self,
        layout: &Layout,
        [new, initial]: [&[f64]; 2],
        size: f64,
        tolerance: f64,
    ) -> Result<f64> {
        let together = Scales::new(layout, &layout.together());
        let mut sizes = together.norms(new)?;
        let mut scales = vec![0.0; layout.fields.len()];
        for field in layout.apart() {
            scales[field] = since_start(layout, field, new, initial)?;
            // Its noise stirs the balances of fields that are otherwise at rest.
            let stirred =
                sizes.iter_mut().zip(&layout.fields).filter(|(_, other)| other.kind == Kind::Balance);
            stirred.for_each(|(size, other)| {
                *size = size.max(scales[field] / layout.fields[field].unit * other.unit)
            });
        }
        scales[..sizes.len()].copy_from_slice(&together.of(&sizes));

        let change = difference(new, &self.values);
        let miss = miss_of_trend(&change, &self.rates, size);
        let mut worst = 0.0f64;
        for field in layout.all().filter(|&field| layout.fields[field].space.is_some()) {
            self.travelled[field] += layout.norm(field, &change[layout.range(field)])?;
            let noise = NOISE * tolerance.min(LOOSEST_FOR_NOISE) * scales[field];
            worst =
                worst.max(layout.norm(field, &miss[layout.range(field)])? / self.travelled[field].max(noise));
        }
        Ok(error_of_step(worst, size, self.last_size))
    }
}
