//! The rock around a bore that injected fluid has flushed. Most of the pressure is lost there, so its viscosity rules an
//! injector long before the mean of the cell has changed.
//!
//! Each such cell has rings from the bore out to where the pressure is the cell's. They carry and conduct heat between the
//! two, and serve only that viscosity: the cell's own balance has all the heat.

use std::collections::BTreeMap;

use poroform_kit::coupled::At;
use poroform_kit::{Result, State};

use super::bores::Bores;
use super::equation::{HeatEquation, TEMPERATURE};
use super::input::HeatInput;
use crate::medium::tensor;
use crate::physics::wells::{Wells, Zone};

/// Checkpoints hold two numbers for each.
const RINGS: usize = 32;
/// A stage takes so many steps of backward Euler in the rings.
const SUBSTEPS: usize = 16;

/// A ring's temperature is `warmth + (1 − share) · that of its cell`, and this holds the share and the warmth.
type Ring = [f64; 2];

/// Every rank has all of it.
pub struct Flushed {
    is_on: bool,
    cells: Vec<Perforated>,
    rings: Vec<[Ring; RINGS]>,
}

struct Perforated {
    /// Its slot, if it is this rank's own.
    own_slot: Option<usize>,
    /// Among those of all wells.
    inlets: Vec<usize>,
    zone: Zone,
    capacity: f64,
    conductivity: f64,
}

impl Flushed {
    /// From the input on the whole mesh.
    pub fn new(input: &HeatInput, wells: Option<&Wells>, dim: usize) -> Self {
        let mut cells = BTreeMap::new();
        let mut is_on = false;
        let inlets = wells.filter(|_| input.viscosity.is_some()).into_iter().flat_map(Wells::inlets);
        for (index, (inlet, own_slot)) in inlets.enumerate() {
            let Some(zone) = inlet.zone else { continue };
            let capacity = input.capacity[inlet.cell];
            let conductivity = tensor::trace(&input.conductivity[inlet.cell]) / dim as f64;
            let new = Perforated { own_slot, inlets: Vec::new(), zone, capacity, conductivity };
            cells.entry(inlet.cell).or_insert(new).inlets.push(index);
            is_on |= inlet.memory.is_some();
        }
        Self { is_on, rings: vec![[[0.0; 2]; RINGS]; cells.len()], cells: cells.into_values().collect() }
    }

    /// Collective. Takes the rings to the end of a stage, at the rates that its controls give in the last state. The
    /// viscosity depends only on the logarithm of those.
    pub fn begin(&mut self, heat: &HeatEquation, at: &At) -> Result<()> {
        if !self.is_on {
            return Ok(());
        }
        let bores = Bores::new(heat, at)?;
        let exchanges = bores.exchanges(&heat.means(at.values(TEMPERATURE)));
        for (cell, rings) in self.cells.iter().zip(&mut self.rings) {
            let own = || cell.inlets.iter().map(|&inlet| exchanges[inlet]);
            let fed: f64 = own().map(|[rate, _]| rate).sum();
            let [_, temperature] = own().max_by(|a, b| a[0].total_cmp(&b[0])).unwrap_or_default();
            if fed > 0.0 || rings.iter().any(|&[share, _]| share > 0.0) {
                cell.advance(rings, heat.input.fluid_capacity * fed, temperature, at.stage_length());
            }
        }
        Ok(())
    }

    /// Replaces the cellwise `values` that a `law` has at the cells' `means` by its mean on the way to their bores.
    pub fn average<E>(
        &self,
        law: &dyn Fn(f64) -> Result<f64, E>,
        means: &[f64],
        values: &mut [f64],
    ) -> Result<(), E> {
        for (cell, rings) in self.cells.iter().zip(&self.rings).filter(|_| self.is_on) {
            let Some(slot) = cell.own_slot else { continue };
            let in_cell = values[slot];
            let excess = |[share, warmth]: Ring| match share > 0.0 {
                true => law(warmth + (1.0 - share) * means[slot]).map(|value| value - in_cell),
                false => Ok(0.0),
            };
            let mut inner = excess(rings[0])?;
            values[slot] += cell.zone.skin_share * inner;
            let shells = cell.zone.shells::<RINGS>();
            let total: f64 = shells.iter().map(|shell| shell.resistance).sum();
            // Upwinding gives a ring the temperature of its outer edge.
            for (shell, &ring) in shells.iter().zip(rings) {
                let outer = excess(ring)?;
                values[slot] += cell.zone.own_share * shell.resistance / total * (inner + outer) / 2.0;
                inner = outer;
            }
        }
        Ok(())
    }

    /// A checkpoint that lacks it has rings that are as warm as their cells.
    pub fn state<'a>(&'a mut self, state: State<'a>) -> State<'a> {
        state.numbers("rings around bores", self.rings.as_flattened_mut().as_flattened_mut()).optional()
    }
}

impl Perforated {
    /// The bore feeds so many W/K at a `temperature`, or takes them if they are negative.
    fn advance(&self, rings: &mut [Ring; RINGS], fed: f64, temperature: f64, duration: f64) {
        let shells = self.zone.shells::<RINGS>();
        let conductance = |inner: usize| {
            let beyond = shells.get(inner + 1).map_or(0.0, |shell| shell.resistance);
            2.0 * self.conductivity / (shells[inner].resistance + beyond)
        };
        for _ in 0..SUBSTEPS {
            // Thomas's algorithm: each ring becomes a constant plus a share of the next.
            let mut shares = [0.0; RINGS];
            let mut inner = [1.0, temperature];
            for (ring, shell) in shells.iter().enumerate() {
                let storing = self.capacity * shell.volume * SUBSTEPS as f64 / duration;
                let [inner_share, conducted] =
                    ring.checked_sub(1).map_or([0.0; 2], |i| [shares[i], conductance(i)]);
                let from_inside = fed.max(0.0) + conducted;
                let from_outside = (-fed).max(0.0) + conductance(ring);
                let pivot = storing + from_inside * (1.0 - inner_share) + from_outside;
                shares[ring] = from_outside / pivot;
                inner = [0, 1].map(|i| (storing * rings[ring][i] + from_inside * inner[i]) / pivot);
                rings[ring] = inner;
            }
            for ring in (0..RINGS - 1).rev() {
                rings[ring] = [0, 1].map(|i| rings[ring][i] + shares[ring] * rings[ring + 1][i]);
            }
        }
    }
}
