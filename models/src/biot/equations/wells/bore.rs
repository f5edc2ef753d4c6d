//! One well: the flow between its bore and each cell, and the pressure in the bore.
//!
//! That pressure is an unknown of the step. Its equation, the sum of the flows, is solved here for each state
//! of the cells, so the linear systems never see it.

use poroform::{ErrorKind, Point};

use super::control::{Mode, Setting};
use crate::biot::equations::alteration::{CellLaw, NotFinite};
use crate::problem::{Alteration, Control, Problem, Well};
use poroform_kit::{Error, Result};

const MAX_ITERATIONS: usize = 200;

/// A cell that the well draws on.
pub struct Inlet {
    /// In the whole mesh.
    pub cell: usize,
    pub centroid: Point,
    /// In kg/(s Pa), before alteration and at the fluid's first viscosity.
    pub index: f64,
    /// The present viscosity as a multiple of that.
    pub thickening: f64,
    /// How much higher the pressure in the well is here than at its first point.
    pub hydrostatic: f64,
    pub law: Option<CellLaw>,
}

/// The state of an inlet's cell, or a change of it.
#[derive(Clone, Copy)]
pub struct Rock {
    /// The mean pressure, less the inlet's `hydrostatic`.
    pub head: f64,
    /// As the law takes it.
    pub strain: f64,
}

/// The rate of an inlet for each pascal of drawdown, and its derivatives by the drawdown and the strain.
#[derive(Clone, Copy)]
pub struct Conductance {
    pub value: f64,
    by_drawdown: f64,
    by_strain: f64,
}

pub struct Bore {
    pub inlets: Vec<Inlet>,
    /// Of each inlet.
    pub conductances: Vec<Conductance>,
    /// In place of that of the case.
    pub control: Option<Control>,
    pub setting: Setting,
    pub mode: Mode,
    /// A point with no radius has no bore to speak of, and only divides its rate among its cells.
    is_source: bool,
    /// Whether what each cell gives never depends on its pressure, so that the matrix needs nothing of the well.
    pub has_given_rates: bool,
    alteration: Option<Alteration>,
    dim: usize,
}

impl Inlet {
    /// The index at the present viscosity.
    pub fn unaltered(&self) -> f64 {
        self.index / self.thickening
    }
}

impl Conductance {
    pub fn constant(value: f64) -> Self {
        Self { value, by_drawdown: value, by_strain: 0.0 }
    }
}

impl Bore {
    pub fn new(problem: &Problem, well: &Well, inlets: Vec<Inlet>) -> Self {
        let is_always_rate = matches!(well.control, Control::Rate(_)) && well.pressure_limit.is_none();
        Self {
            conductances: inlets.iter().map(|inlet| Conductance::constant(inlet.index)).collect(),
            has_given_rates: well.is_source() || (is_always_rate && inlets.len() == 1),
            inlets,
            control: None,
            setting: Setting::default(),
            mode: Mode::Rate(0.0),
            is_source: well.is_source(),
            alteration: problem.alteration.clone(),
            dim: problem.mesh.dim(),
        }
    }

    /// Takes the next of some viscosities for each inlet.
    pub fn thicken(&mut self, values: &mut impl Iterator<Item = f64>) {
        for ((inlet, conductance), thickening) in
            self.inlets.iter_mut().zip(&mut self.conductances).zip(values)
        {
            let Conductance { value, by_drawdown, by_strain } = conductance;
            [value, by_drawdown, by_strain]
                .into_iter()
                .for_each(|part| *part *= inlet.thickening / thickening);
            inlet.thickening = thickening;
        }
    }

    pub fn is_linear_at_fixed_pressure(&self) -> bool {
        self.alteration.is_none() && matches!(self.mode, Mode::Pressure(_))
    }

    /// The pressure at the first point of the path, at the present conductances.
    pub fn pressure(&self, rocks: &[Rock]) -> f64 {
        match self.mode {
            Mode::Pressure(pressure) => pressure,
            Mode::Rate(rate) => self.resting_pressure(rocks) - rate / total(&self.conductances),
        }
    }

    /// The pressure at which as much flows in as out.
    fn resting_pressure(&self, rocks: &[Rock]) -> f64 {
        // Differences keep the digits of a small drawdown.
        let datum = rocks[0].head;
        datum + net_rate(&self.conductances, rocks, datum) / total(&self.conductances)
    }

    /// In kg/s. One that is given has no round-off.
    pub fn rate(&self, rocks: &[Rock]) -> f64 {
        match self.mode {
            Mode::Rate(rate) => rate,
            Mode::Pressure(_) => self.rates(rocks).iter().sum(),
        }
    }

    /// What each inlet takes from its cell, in kg/s.
    pub fn rates(&self, rocks: &[Rock]) -> Vec<f64> {
        let (level, drawdown) = match self.mode {
            Mode::Pressure(pressure) => (pressure, 0.0),
            Mode::Rate(rate) => (self.resting_pressure(rocks), rate / total(&self.conductances)),
        };
        let crossflow = |rock: &Rock| if self.is_source { 0.0 } else { rock.head - level };
        let inlets = self.conductances.iter().zip(rocks);
        inlets.map(|(conductance, rock)| conductance.value * (crossflow(rock) + drawdown)).collect()
    }

    /// The derivative of those rates in the direction of a change. Unless `is_newton`, conductances stay.
    pub fn rate_changes(&self, changes: &[Rock], is_newton: bool) -> Vec<f64> {
        if self.has_given_rates {
            return vec![0.0; changes.len()];
        }
        let slopes = || {
            self.conductances
                .iter()
                .map(|&full| if is_newton { full } else { Conductance::constant(full.value) })
        };
        let at_fixed_pressure = |(slope, change): (Conductance, &Rock)| {
            slope.by_drawdown * change.head + slope.by_strain * change.strain
        };
        let mut rates: Vec<_> = slopes().zip(changes).map(at_fixed_pressure).collect();
        if let Mode::Rate(_) = self.mode {
            let rise = rates.iter().sum::<f64>() / slopes().map(|slope| slope.by_drawdown).sum::<f64>();
            rates.iter_mut().zip(slopes()).for_each(|(rate, slope)| *rate -= slope.by_drawdown * rise);
        }
        rates
    }

    /// Takes a new setting, and the mode that suits it in a state.
    pub fn set(&mut self, setting: Setting, rocks: &[Rock]) -> Result<()> {
        self.setting = setting;
        self.mode = match (setting.only_mode(), setting.pressure) {
            (None, Some(pressure)) => setting.mode(self.free_rate(rocks, pressure)?),
            (only, _) => only.unwrap_or(self.mode),
        };
        if self.is_source {
            self.conductances = self.conductances_between(rocks, |rock| rock.head)?;
        }
        Ok(())
    }

    /// Changes the mode if a state calls for that by more than a relative `tolerance`. Tells whether it did.
    pub fn review(&mut self, rocks: &[Rock], tolerance: f64) -> Result<bool> {
        let (None, Some(pressure)) = (self.setting.only_mode(), self.setting.pressure) else {
            return Ok(false);
        };
        let scale = rocks.iter().fold(pressure.abs(), |scale, rock| scale.max(rock.head.abs()));
        let noise = tolerance * scale * total(&self.conductances);
        let next = self.setting.next_mode(self.mode, self.free_rate(rocks, pressure)?, noise);
        Ok(std::mem::replace(&mut self.mode, next) != next)
    }

    /// The rate that the well would have at a pressure.
    fn free_rate(&self, rocks: &[Rock], pressure: f64) -> Result<f64> {
        Ok(net_rate(&self.conductances_between(rocks, |_| pressure)?, rocks, pressure))
    }

    /// Gives each inlet the conductance of a state.
    pub fn follow(&mut self, rocks: &[Rock]) -> Result<()> {
        self.conductances = match self.mode {
            _ if self.is_source || self.alteration.is_none() => return Ok(()),
            Mode::Pressure(pressure) => self.conductances_between(rocks, |_| pressure)?,
            Mode::Rate(rate) => self.conductances_for(rate, rocks)?,
        };
        Ok(())
    }

    /// Between a cell and the bore the strain follows the pressure. The mean of the law over those strains
    /// makes steady flow exact, as a difference of Kirchhoff's potential.
    fn conductances_between(
        &self,
        rocks: &[Rock],
        in_bore: impl Fn(&Rock) -> f64,
    ) -> Result<Vec<Conductance>> {
        let conductance = |(inlet, rock): (&Inlet, &Rock)| {
            let (Some(alteration), Some(cell)) = (&self.alteration, &inlet.law) else {
                return Ok(Conductance::constant(inlet.unaltered()));
            };
            let blame = |fault: NotFinite| fault.in_cell(alteration, inlet.cell, &inlet.centroid[..self.dim]);
            let drawdown = rock.head - in_bore(rock);
            let at_wall = rock.strain - cell.strain_per_pressure * drawdown;
            let mean = cell.mean(&alteration.law, rock.strain, at_wall).map_err(blame)?;
            Ok(Conductance {
                value: inlet.unaltered() * mean.value,
                by_drawdown: inlet.unaltered() * cell.at(&alteration.law, at_wall).map_err(blame)?.value,
                by_strain: inlet.unaltered() * (mean.by_from + mean.by_to) * drawdown,
            })
        };
        self.inlets.iter().zip(rocks).map(conductance).collect()
    }

    /// At the pressure that gives a rate. The rate falls as the pressure rises, so Newton's method can be kept
    /// within a bracket.
    fn conductances_for(&self, rate: f64, rocks: &[Rock]) -> Result<Vec<Conductance>> {
        let start = self.resting_pressure(rocks);
        let mut too_low = f64::NEG_INFINITY;
        let mut too_high = f64::INFINITY;
        let mut pressure = start;
        let mut last_step = f64::INFINITY;
        let mut failure = None;
        for _ in 0..MAX_ITERATIONS {
            let step = match self.conductances_between(rocks, |_| pressure) {
                Ok(conductances) => {
                    let surplus = net_rate(&conductances, rocks, pressure) - rate;
                    let scale = rocks.iter().fold(pressure.abs(), |scale, rock| scale.max(rock.head.abs()));
                    let step = surplus / conductances.iter().map(|inlet| inlet.by_drawdown).sum::<f64>();
                    let is_narrow = failure.is_none() && too_high - too_low <= 1e-14 * scale;
                    if step.abs() <= 1e-14 * scale || surplus.abs() <= 1e-13 * rate.abs() || is_narrow {
                        return Ok(conductances);
                    }
                    step
                }
                Err(error) if pressure == start => return Err(error),
                // The law is not finite so far out, but the answer may lie nearer.
                Err(error) => {
                    failure = Some(error);
                    (start - pressure) * f64::INFINITY
                }
            };
            *(if step > 0.0 { &mut too_low } else { &mut too_high }) = pressure;
            let is_bracketed = (too_high - too_low).is_finite();
            let is_gaining =
                step.abs() <= last_step / 2.0 && (too_low..too_high).contains(&(pressure + step));
            let next = if is_bracketed && !is_gaining { (too_low + too_high) / 2.0 } else { pressure + step };
            last_step = (next - pressure).abs();
            pressure = next;
        }
        Err(failure
            .unwrap_or_else(|| Error::new(ErrorKind::NotConverged, "no pressure gives a well its rate")))
    }
}

fn total(conductances: &[Conductance]) -> f64 {
    conductances.iter().map(|conductance| conductance.value).sum()
}

fn net_rate(conductances: &[Conductance], rocks: &[Rock], pressure: f64) -> f64 {
    conductances.iter().zip(rocks).map(|(conductance, rock)| conductance.value * (rock.head - pressure)).sum()
}
