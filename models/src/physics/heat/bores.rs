//! The heat that wells carry. A bore mixes all that enters it, and neither stores nor conducts.

use poroform::Communicator;
use poroform_kit::Result;
use poroform_kit::coupled::At;

use super::equation::HeatEquation;
use crate::physics::wells::{Draw, Intake, Wells};

/// Rates are in m³/s.
pub struct Bores {
    bores: Vec<Bore>,
    ranks: Communicator,
}

struct Bore {
    /// Positive producing.
    rate: f64,
    intakes: Vec<Intake>,
    /// What is pumped in, and its temperature.
    pumped: f64,
    temperature: f64,
    /// What is pumped in, plus what enters from the rock.
    entering: f64,
    /// The initial temperature of the rock around it.
    initial: f64,
}

/// A well in a row of the history.
#[derive(Clone, Copy, Debug)]
pub struct HeatReading {
    pub temperature: f64,
    /// In W, positive if heat leaves the rock.
    pub power: f64,
}

impl Bores {
    /// Collective.
    pub fn new(heat: &HeatEquation, at: &At) -> Result<Self> {
        let Some(wells) = at.physics::<Wells>() else {
            return Ok(Self { bores: Vec::new(), ranks: at.ranks() });
        };
        let bore = |Draw { rate, intakes }| {
            let pumped = (-rate).max(0.0);
            let entering = pumped + intakes.iter().map(|intake| intake.rate.max(0.0)).sum::<f64>();
            Bore { rate, intakes, pumped, entering, temperature: 0.0, initial: 0.0 }
        };
        let mut all = Self { bores: wells.draws(at).into_iter().map(bore).collect(), ranks: at.ranks() };
        let around = all.sums(|intake| intake.share, &heat.nodes.means(&heat.initial));
        let dim = heat.domain.mesh().dim();
        for (index, bore) in all.bores.iter_mut().enumerate() {
            let given = heat.input.injected[index].as_ref().filter(|_| bore.pumped > 0.0);
            let at_top = wells.wells[index].path[0];
            let given = given.map(|value| value.finite_at(at_top, at.interval().end, dim)).transpose()?;
            bore.initial = around[index];
            bore.temperature = given.unwrap_or(bore.initial);
        }
        Ok(all)
    }

    /// For each well, the weighted sum of a cellwise field.
    fn sums(&self, weight: fn(&Intake) -> f64, values: &[f64]) -> Vec<f64> {
        if self.bores.is_empty() {
            return Vec::new();
        }
        let term = |intake: &Intake| Some(weight(intake) * values[intake.own_slot?]);
        self.ranks
            .sums(Vec::from_iter(self.bores.iter().map(|bore| bore.intakes.iter().filter_map(term).sum())))
    }

    /// The temperature in each bore. Without `pumps`, it is the part that is linear in that of the cells.
    fn mixed(&self, means: &[f64], pumps: bool) -> Vec<f64> {
        let mix = |(bore, from_rock): (&Bore, f64)| {
            let from_above = if pumps { bore.pumped * bore.temperature } else { 0.0 };
            if bore.entering > 0.0 { (from_rock + from_above) / bore.entering } else { 0.0 }
        };
        self.bores.iter().zip(self.sums(|intake| intake.rate.max(0.0), means)).map(mix).collect()
    }

    /// Each of this rank's cells that a bore feeds, with that bore and the rate.
    fn feeds(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.bores.iter().enumerate().flat_map(|(index, bore)| {
            let feeding = bore.intakes.iter().filter(|intake| intake.rate < 0.0);
            feeding.filter_map(move |intake| Some((intake.own_slot?, index, -intake.rate)))
        })
    }

    /// Cellwise: what the bores feed.
    pub fn fed(&self, cell_count: usize) -> Vec<f64> {
        let mut fed = vec![0.0; cell_count];
        self.feeds().for_each(|(slot, _, rate)| fed[slot] += rate);
        fed
    }

    /// Collective. What the bores feed times its temperature, while the cells have these `means`.
    pub fn fed_warmth(&self, means: &[f64], pumps: bool) -> Vec<f64> {
        let mixed = self.mixed(means, pumps);
        let mut warmth = vec![0.0; means.len()];
        self.feeds().for_each(|(slot, bore, rate)| warmth[slot] += rate * mixed[bore]);
        warmth
    }

    /// Collective. For each inlet of all wells in turn: what it feeds its cell, and the temperature in its bore.
    pub fn exchanges(&self, means: &[f64]) -> Vec<[f64; 2]> {
        let of_bore = |(bore, mixed): (&Bore, f64)| {
            Vec::from_iter(bore.intakes.iter().map(|intake| [-intake.rate, mixed]))
        };
        self.bores.iter().zip(self.mixed(means, true)).flat_map(of_bore).collect()
    }

    /// The slots that pumped fluid reaches, with its temperature.
    pub fn injected(&self) -> impl Iterator<Item = (usize, f64)> {
        let pumping = self.feeds().filter(|&(_, bore, _)| self.bores[bore].pumped > 0.0);
        pumping.map(|(slot, bore, _)| (slot, self.bores[bore].temperature))
    }

    /// Collective. Power counts from the mean initial temperature at the wells, so that of all adds up.
    pub fn readings(&self, means: &[f64], fluid_capacity: f64) -> Vec<HeatReading> {
        let datum = self.bores.iter().map(|bore| bore.initial).sum::<f64>() / self.bores.len() as f64;
        let mixed = self.mixed(means, true);
        let around = self.sums(|intake| intake.share, means);
        let reading = |(index, bore): (usize, &Bore)| {
            let temperature = match bore.rate {
                rate if rate < 0.0 => bore.temperature,
                rate if rate > 0.0 => mixed[index],
                _ => around[index],
            };
            // Adding zero turns the −0 of a well that stands still into 0.
            HeatReading { temperature, power: fluid_capacity * bore.rate * (temperature - datum) + 0.0 }
        };
        self.bores.iter().enumerate().map(reading).collect()
    }
}
