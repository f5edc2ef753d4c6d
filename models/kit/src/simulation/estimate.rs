//! Estimates the error of a step of first order, from how far it ends from a linear extrapolation.

use poroform::AnySpace;

use crate::model::{Contents, Section, State};

/// Changes below this share of a field are taken for the solver's noise, which no step size can make smooth.
const NOISE: f64 = 1e-4;

pub(super) struct Estimate {
    /// Zero before the first step.
    last_size: f64,
    fields: Vec<Trend>,
}

/// What is known of one field's past.
struct Trend {
    name: String,
    /// The index of its section in the model's state.
    section: usize,
    space: AnySpace,
    /// How fast its unknowns changed in the last step.
    rates: Vec<f64>,
    /// The sum of the norms of all its changes.
    travelled: f64,
}

impl Trend {
    fn norm(&self, values: &[f64]) -> f64 {
        let squares = self.space.own_unknowns().map(|unknown| values[unknown].powi(2)).sum();
        self.space.mesh().communicator().sum(squares).sqrt()
    }
}

impl Estimate {
    pub fn new(state: &State) -> Self {
        let trend = |(section, Section { name, contents, values, .. }): (usize, &Section)| {
            let Contents::Field(space) = contents else { return None };
            Some(Trend {
                name: name.clone(),
                section,
                space: space.clone(),
                rates: vec![0.0; values.len()],
                travelled: 0.0,
            })
        };
        Self { last_size: 0.0, fields: state.sections.iter().enumerate().filter_map(trend).collect() }
    }

    /// Adds its own sections to a model's.
    pub fn extend<'a>(&'a mut self, state: State<'a>) -> State<'a> {
        self.fields.iter_mut().fold(
            state.number("step control: last step", &mut self.last_size),
            |state, trend| {
                let state = state.values(
                    &format!("step control: rate of {}", trend.name),
                    &trend.space,
                    &mut trend.rates,
                );
                state.number(&format!("step control: travel of {}", trend.name), &mut trend.travelled)
            },
        )
    }

    /// Takes in a step from the `old` values of the sections. Gives the largest error of a field, relative to how far
    /// that has travelled.
    pub fn advance(&mut self, old: &[Vec<f64>], new: &State, size: f64) -> f64 {
        let mut error = 0f64;
        for trend in &mut self.fields {
            let new = &*new.sections[trend.section].values;
            let change: Vec<_> = new.iter().zip(&old[trend.section]).map(|(new, old)| new - old).collect();
            trend.travelled += trend.norm(&change);
            let miss = trend.norm(&miss_of_trend(&change, &trend.rates, size));
            let scale = trend.travelled.max(NOISE * trend.norm(new));
            error = error.max(miss / scale.max(f64::MIN_POSITIVE));
            trend.rates = change.iter().map(|change| change / size).collect();
        }
        error_of_step(error, size, std::mem::replace(&mut self.last_size, size))
    }
}

/// How far the `change` of a step of some `size` is from what the last step's `rates` would have made it.
fn miss_of_trend(change: &[f64], rates: &[f64], size: f64) -> Vec<f64> {
    change.iter().zip(rates).map(|(change, rate)| change - size * rate).collect()
}

/// The share of such a miss that is the step's own error. The rest is that of the extrapolation.
fn error_of_step(miss: f64, size: f64, last_size: f64) -> f64 {
    miss * size / (size + last_size)
}
