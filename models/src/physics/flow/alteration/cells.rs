//! The law in every cell, and the values on cells that it takes and gives.

use std::sync::Arc;

use poroform_kit::{Error, Result};

use super::input::Alteration;
use super::law::{CellLaw, Factor, NotFinite};
use crate::medium::Domain;

/// The cellwise means of a state, or of a change of it.
pub struct CellMeans {
    /// Volumetric. That of a state counts from the reference.
    pub strain: Vec<f64>,
    /// Zero in the copies of other ranks' cells.
    pub pressure: Vec<f64>,
}

/// Cellwise values of k/k₀, or changes of them.
pub struct Ratios {
    pub cells: Vec<f64>,
    /// Between each cell and its drained facets.
    pub drains: Vec<f64>,
}

impl Ratios {
    pub fn alike(cells: Vec<f64>) -> Self {
        Self { drains: cells.clone(), cells }
    }
}

pub struct CellLaws {
    pub domain: Arc<Domain>,
    pub alteration: Alteration,
    /// Cellwise.
    pub cells: Vec<CellLaw>,
}

impl CellLaws {
    pub fn new(alteration: Alteration, domain: &Arc<Domain>, phase: usize) -> Self {
        let mut by_slot: Vec<_> = (0..domain.cells.slots.len()).collect();
        by_slot.sort_unstable_by_key(|&cell| domain.cells.slots[cell]);
        let medium = &domain.medium;
        let law = |cell| {
            if medium.has(phase, cell) { CellLaw::new(medium, &alteration, cell) } else { CellLaw::IDLE }
        };
        let cells = by_slot.into_iter().map(law).collect();
        Self { domain: domain.clone(), alteration, cells }
    }

    /// The law at a strain in each cell.
    pub fn at(&self, strains: &[f64]) -> Result<Vec<Factor>> {
        let at_strain = |(slot, cell): (usize, &CellLaw)| {
            cell.at(&self.alteration.law, strains[slot]).map_err(|fault| self.blame(fault, slot))
        };
        self.cells.iter().enumerate().map(at_strain).collect()
    }

    pub fn blame(&self, fault: NotFinite, slot: usize) -> Error {
        let mesh = self.domain.mesh();
        let cell = self.domain.cells.slots.iter().position(|&other| other == slot).unwrap_or_default();
        fault.in_cell(&self.alteration, mesh.whole_cell(cell), &mesh.centroid(cell)[..mesh.dim()])
    }

    /// Collective. Gives the copies of other ranks' cells their owners' values.
    pub fn synchronized(&self, mut ratios: Ratios) -> Ratios {
        self.domain.cells.space.synchronize(&mut ratios.cells);
        self.domain.cells.space.synchronize(&mut ratios.drains);
        ratios
    }
}
