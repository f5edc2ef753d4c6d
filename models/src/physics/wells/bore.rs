//! One well: the flow between its bore and each cell, and the pressure in the bore.
//!
//! The pressure in the bore is an unknown of the step. A steep law would throw it about, so it is also solved for by itself at each
//! iterate of the cells, within a bracket.

use poroform::{ErrorKind, Point};
use poroform_kit::coupled::At;
use poroform_kit::{Error, Result};

use super::control::{Mode, Setting};
use super::index::Perforation;
use super::memory::{Leads, Memory, Response};
use super::well::{Control, Well};
use super::zone::Zone;
use crate::medium::Medium;
use crate::medium::vectors::{dot, minus};
use crate::physics::flow::alteration::{Alteration, CellLaw, NotFinite};

const MAX_ITERATIONS: usize = 200;

/// A cell that the well draws on.
pub struct Inlet {
    /// In the whole mesh.
    pub cell: usize,
    pub centroid: Point,
    /// In kg/(s Pa), before alteration and at the fluid's first viscosity.
    pub index: f64,
    /// The present viscosity as a multiple of that.
    pub viscosity_ratio: f64,
    /// How much higher the pressure in the well is here than at its first point.
    pub hydrostatic: f64,
    pub law: Option<CellLaw>,
    pub zone: Option<Zone>,
    /// None if the index is steady.
    pub memory: Option<Memory>,
    pub response: Response,
}

/// The state of an inlet's cell.
#[derive(Clone, Copy)]
pub struct CellState {
    /// The mean pressure, less the inlet's `hydrostatic`.
    pub potential: f64,
    /// As the law takes it.
    pub strain: f64,
    /// What earlier flow takes from the rate, in kg/s.
    pub recall: f64,
}

/// The rate of an inlet for each pascal of drawdown, and its derivatives by the drawdown and the strain.
#[derive(Clone, Copy)]
pub struct Conductance {
    pub value: f64,
    pub by_drawdown: f64,
    pub by_strain: f64,
}

pub struct Bore {
    pub inlets: Vec<Inlet>,
    /// Of each inlet.
    pub conductances: Vec<Conductance>,
    pub setting: Setting,
    pub mode: Mode,
    /// A point with no radius has no bore to speak of, and only divides its rate among its cells.
    is_source: bool,
    /// Whether it draws on one cell, at a rate that hardly ever gives way to a pressure.
    is_one_rate: bool,
    /// Until it is, no fluid passes through it from cell to cell.
    pub is_drilled: bool,
    /// The largest size of the initial pressure in its cells.
    level: f64,
    alteration: Option<Alteration>,
    dim: usize,
}

impl Inlet {
    /// The index in the present stage, at the present viscosity.
    pub fn unaltered(&self) -> f64 {
        self.response.gain * self.index / self.viscosity_ratio
    }
}

impl Conductance {
    pub fn constant(value: f64) -> Self {
        Self { value, by_drawdown: value, by_strain: 0.0 }
    }

    fn scale(&mut self, factor: f64) {
        [&mut self.value, &mut self.by_drawdown, &mut self.by_strain]
            .into_iter()
            .for_each(|part| *part *= factor);
    }

    /// What the inlet takes from a cell at a pressure in the bore, in kg/s.
    fn rate(&self, cell: &CellState, pressure: f64) -> f64 {
        self.value * (cell.potential - pressure) - cell.recall
    }
}

impl Bore {
    /// From the medium on the whole mesh.
    pub fn new(
        medium: &Medium,
        alteration: Option<&Alteration>,
        well: &Well,
        perforations: &[Perforation],
    ) -> Self {
        let inlet = |&Perforation { cell, index, zone }: &Perforation| Inlet {
            cell,
            centroid: medium.centre(cell),
            index: medium.fluid.density * index,
            viscosity_ratio: 1.0,
            hydrostatic: dot(medium.specific_weight(), minus(medium.centre(cell), well.path[0])),
            law: alteration.map(|alteration| CellLaw::new(medium, alteration, cell)),
            memory: zone.as_ref().filter(|_| medium.discretization.has_subgrid_models).map(Memory::new),
            response: Response::STEADY,
            zone,
        };
        let inlets: Vec<_> = perforations.iter().map(inlet).collect();
        let is_always_rate = matches!(well.control, Control::Rate(_)) && well.pressure_limit.is_none();
        Self {
            conductances: inlets.iter().map(|inlet| Conductance::constant(inlet.index)).collect(),
            is_one_rate: is_always_rate && inlets.len() == 1,
            is_drilled: true,
            level: inlets
                .iter()
                .map(|inlet| medium.initial_pressure.at(inlet.cell, inlet.centroid).abs())
                .fold(0.0, f64::max),
            inlets,
            setting: Setting::default(),
            mode: Mode::Rate(0.0),
            is_source: well.is_source(),
            alteration: alteration.cloned(),
            dim: medium.mesh.dim(),
        }
    }

    /// Takes the next of some viscosities for each inlet.
    pub fn set_viscosity(&mut self, values: &mut impl Iterator<Item = f64>) {
        for ((inlet, conductance), viscosity_ratio) in
            self.inlets.iter_mut().zip(&mut self.conductances).zip(values)
        {
            conductance.scale(inlet.viscosity_ratio / viscosity_ratio);
            inlet.viscosity_ratio = viscosity_ratio;
        }
    }

    /// Gives each inlet the response of a stage, from the next of some leads.
    pub fn recall<'a>(&mut self, at: &At, leads: &mut impl Iterator<Item = &'a Leads>) {
        for ((inlet, conductance), leads) in self.inlets.iter_mut().zip(&mut self.conductances).zip(leads) {
            let Some(memory) = &mut inlet.memory else { continue };
            let response =
                memory.response(at, leads, conductance.value / (inlet.response.gain * inlet.index));
            conductance.scale(response.gain / inlet.response.gain);
            inlet.response = response;
        }
    }

    /// Lets each inlet remember its rate in a state, in the next of some leads.
    pub fn remember<'a>(
        &mut self,
        at: &At,
        cells: &[CellState],
        leads: &mut impl Iterator<Item = &'a mut Leads>,
    ) {
        for ((rate, inlet), leads) in self.rates(cells).into_iter().zip(&mut self.inlets).zip(leads) {
            inlet.memory.iter_mut().for_each(|memory| memory.commit(at, leads, rate));
        }
    }

    /// Whether what each cell gives does not depend on its pressure, so that the matrix needs nothing of the well.
    pub fn has_given_rates(&self) -> bool {
        self.is_source || !self.is_drilled || (self.is_one_rate && matches!(self.mode, Mode::Rate(_)))
    }

    pub fn is_linear(&self) -> bool {
        self.alteration.is_none()
    }

    /// What is wrong with a pressure in the bore: by how much it misses the given one, or its rate the given rate.
    pub fn residual(&self, cells: &[CellState], pressure: f64) -> f64 {
        match self.mode {
            Mode::Pressure(given) => pressure - given,
            Mode::Rate(given) => net_rate(&self.conductances, cells, pressure) - given,
        }
    }

    /// What each inlet takes from its cell at a pressure in the bore, in kg/s.
    pub fn rates_at(&self, cells: &[CellState], pressure: f64) -> Vec<f64> {
        if self.has_given_rates() {
            return self.rates(cells);
        }
        self.conductances
            .iter()
            .zip(cells)
            .map(|(conductance, cell)| conductance.rate(cell, pressure))
            .collect()
    }

    /// The pressure at the first point of the path, at the present conductances.
    pub fn pressure(&self, cells: &[CellState]) -> f64 {
        match self.mode {
            Mode::Pressure(pressure) => pressure,
            Mode::Rate(rate) => self.resting_pressure(cells) - rate / total(&self.conductances),
        }
    }

    /// The pressure at which as much flows in as out.
    fn resting_pressure(&self, cells: &[CellState]) -> f64 {
        // Differences keep the digits of a small drawdown.
        let datum = cells[0].potential;
        datum + net_rate(&self.conductances, cells, datum) / total(&self.conductances)
    }

    /// In kg/s. One that is given has no round-off.
    pub fn rate(&self, cells: &[CellState]) -> f64 {
        match self.mode {
            Mode::Rate(rate) => rate,
            Mode::Pressure(_) => self.rates(cells).iter().sum(),
        }
    }

    /// What each inlet takes from its cell while the bore meets its control, in kg/s. Their sum keeps all its digits.
    pub fn rates(&self, cells: &[CellState]) -> Vec<f64> {
        let inlets = self.conductances.iter().zip(cells);
        let total = total(&self.conductances);
        let rate = match self.mode {
            Mode::Pressure(pressure) => {
                return inlets.map(|(conductance, cell)| conductance.rate(cell, pressure)).collect();
            }
            Mode::Rate(rate) if self.has_given_rates() => {
                return inlets.map(|(conductance, _)| conductance.value / total * rate).collect();
            }
            Mode::Rate(rate) => rate,
        };
        let datum = cells[0].potential;
        let drawdown = (rate - net_rate(&self.conductances, cells, datum)) / total;
        inlets
            .map(|(conductance, cell)| conductance.rate(cell, datum) + conductance.value * drawdown)
            .collect()
    }

    /// Takes a new setting, and the mode that suits it in a state.
    pub fn set(&mut self, setting: Setting, cells: &[CellState]) -> Result<()> {
        self.setting = setting;
        self.mode = match (setting.only_mode(), setting.pressure) {
            (None, Some(pressure)) => setting.mode(self.free_rate(cells, pressure)?),
            (only, _) => only.unwrap_or(self.mode),
        };
        if self.is_source {
            self.conductances = self.conductances_between(cells, |cell| cell.potential)?;
        }
        Ok(())
    }

    /// Changes the mode if a state calls for that by more than a relative `tolerance`. Tells whether it did.
    pub fn review(&mut self, cells: &[CellState], tolerance: f64) -> Result<bool> {
        let (None, Some(pressure)) = (self.setting.only_mode(), self.setting.pressure) else {
            return Ok(false);
        };
        let scale = cells.iter().fold(pressure.abs(), |scale, cell| scale.max(cell.potential.abs()));
        let noise = tolerance * scale * total(&self.conductances);
        let next = self.setting.next_mode(self.mode, self.free_rate(cells, pressure)?, noise);
        Ok(std::mem::replace(&mut self.mode, next) != next)
    }

    /// Whether it stands still since the rock is beyond its pressure, by more than a relative `tolerance`.
    pub fn is_stopped(&self, cells: &[CellState], tolerance: f64) -> bool {
        let is_beyond =
            |given: f64| (self.pressure(cells) - given).abs() > tolerance * self.level.max(given.abs());
        self.mode == Mode::Rate(0.0) && self.setting.pressure.is_some_and(is_beyond)
    }

    /// The rate that the well would have at a pressure.
    fn free_rate(&self, cells: &[CellState], pressure: f64) -> Result<f64> {
        Ok(net_rate(&self.conductances_between(cells, |_| pressure)?, cells, pressure))
    }

    /// Gives each inlet the conductance of a state.
    pub fn follow(&mut self, cells: &[CellState]) -> Result<()> {
        self.conductances = match self.mode {
            _ if self.is_source || self.alteration.is_none() => return Ok(()),
            Mode::Pressure(pressure) => self.conductances_between(cells, |_| pressure)?,
            Mode::Rate(rate) => self.conductances_for(rate, cells)?,
        };
        Ok(())
    }

    /// Between a cell and the bore the strain follows the pressure. The mean of the law over those strains
    /// makes steady flow exact, as a difference of Kirchhoff's potential.
    fn conductances_between(
        &self,
        cells: &[CellState],
        in_bore: impl Fn(&CellState) -> f64,
    ) -> Result<Vec<Conductance>> {
        let conductance = |(inlet, cell): (&Inlet, &CellState)| {
            let (Some(alteration), Some(law)) = (&self.alteration, &inlet.law) else {
                return Ok(Conductance::constant(inlet.unaltered()));
            };
            let blame = |fault: NotFinite| fault.in_cell(alteration, inlet.cell, &inlet.centroid[..self.dim]);
            let drawdown = cell.potential - in_bore(cell);
            let at_wall = cell.strain - law.strain_per_pressure * drawdown;
            let mean = law.mean(&alteration.law, cell.strain, at_wall).map_err(blame)?;
            Ok(Conductance {
                value: inlet.unaltered() * mean.value,
                by_drawdown: inlet.unaltered() * law.at(&alteration.law, at_wall).map_err(blame)?.value,
                by_strain: inlet.unaltered() * (mean.by_from + mean.by_to) * drawdown,
            })
        };
        self.inlets.iter().zip(cells).map(conductance).collect()
    }

    /// At the pressure that gives a rate. The rate falls as the pressure rises, so Newton's method can be kept
    /// within a bracket.
    fn conductances_for(&self, rate: f64, cells: &[CellState]) -> Result<Vec<Conductance>> {
        let start = self.resting_pressure(cells);
        let mut too_low = f64::NEG_INFINITY;
        let mut too_high = f64::INFINITY;
        let mut pressure = start;
        let mut last_step = f64::INFINITY;
        let mut failure = None;
        for _ in 0..MAX_ITERATIONS {
            let step = match self.conductances_between(cells, |_| pressure) {
                Ok(conductances) => {
                    let surplus = net_rate(&conductances, cells, pressure) - rate;
                    let scale =
                        cells.iter().fold(pressure.abs(), |scale, cell| scale.max(cell.potential.abs()));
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

fn net_rate(conductances: &[Conductance], cells: &[CellState], pressure: f64) -> f64 {
    conductances.iter().zip(cells).map(|(conductance, cell)| conductance.rate(cell, pressure)).sum()
}
