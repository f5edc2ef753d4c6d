//! Wells: what they take from the cells that they pass through, and what they report.

use super::medium::Medium;
use super::well_index::Perforation;
use crate::error::Result;
use crate::problem::{Control, Problem, Scalar, Well};

pub struct Wells(Vec<Vec<Perforation>>);

/// A well in a row of the history.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    /// In kg/s, positive producing.
    pub rate: f64,
    /// At the first point of the path.
    pub pressure: f64,
}

/// How much higher the pressure in the well is at a perforation than at its first point.
fn hydrostatic(well: &Well, perforation: &Perforation, medium: &Medium) -> f64 {
    let centroid = medium.mesh().centroid(perforation.cell);
    (0..3).map(|i| medium.head[i] * (centroid[i] - well.path[0][i])).sum()
}

/// The volume per second and pascal that a perforation lets through, at the present permeability.
fn productivity(perforation: &Perforation, medium: &Medium) -> f64 {
    perforation.index * medium.law.values()[medium.slots[perforation.cell]]
}

/// Its rate or its pressure in the present step.
fn setting(well: &Well, medium: &Medium) -> Scalar {
    match &well.control {
        Control::Rate(rate) => medium.flow(rate),
        Control::Pressure(pressure) => pressure.clone(),
    }
}

impl Wells {
    /// Keeps the perforations whose cells are `here`, and gives the medium the productivity of the wells that are driven by pressure.
    pub fn new(
        problem: &Problem,
        mut all: Vec<Vec<Perforation>>,
        here: &dyn Fn(usize) -> Option<usize>,
        medium: &mut Medium,
    ) -> Self {
        for perforations in &mut all {
            perforations.retain_mut(|perforation| {
                here(perforation.cell).map(|cell| perforation.cell = cell).is_some()
            });
        }
        for (_, perforations) in
            problem.wells.iter().zip(&all).filter(|(well, _)| matches!(well.control, Control::Pressure(_)))
        {
            for &Perforation { cell, index } in perforations {
                medium.productivity.values_mut()[medium.slots[cell]] +=
                    index / problem.mesh.cell_volume(cell);
            }
        }
        medium.perforated =
            problem.mesh.cells_where(|cell| medium.productivity.values()[medium.slots[cell]] > 0.0);
        Self(all)
    }

    /// Sets the medium's `drive`, and takes from its `source`, for its present time and permeability.
    pub fn apply(&self, problem: &Problem, medium: &mut Medium) -> Result<()> {
        medium.drive.values_mut().fill(0.0);
        for (well, perforations) in problem.wells.iter().zip(&self.0) {
            let value = setting(well, medium).finite_at(well.path[0], medium.time, problem.mesh.dim())?;
            let own = perforations.iter().filter(|perforation| problem.mesh.owns(perforation.cell));
            let total = problem
                .mesh
                .communicator()
                .sum(own.map(|perforation| productivity(perforation, medium)).sum());
            for perforation in perforations {
                let (slot, volume) =
                    (medium.slots[perforation.cell], problem.mesh.cell_volume(perforation.cell));
                let (share, pressure) = (
                    productivity(perforation, medium) / total,
                    value + hydrostatic(well, perforation, medium),
                );
                match well.control {
                    Control::Rate(_) => {
                        medium.source.values_mut()[slot] -= share * value / medium.density / volume
                    }
                    Control::Pressure(_) => {
                        medium.drive.values_mut()[slot] += perforation.index * pressure / volume
                    }
                }
            }
        }
        Ok(())
    }

    /// From the mean pressure of each cell. Before the first step no well flows.
    pub fn readings(&self, problem: &Problem, medium: &Medium, pressures: &[f64]) -> Vec<Reading> {
        let reading = |(well, perforations): (&Well, &Vec<Perforation>)| {
            let (mut total, mut weighted) = (0.0, 0.0);
            for perforation in perforations.iter().filter(|perforation| problem.mesh.owns(perforation.cell)) {
                let productivity = medium.density * productivity(perforation, medium);
                total += productivity;
                weighted += productivity
                    * (pressures[medium.slots[perforation.cell]] - hydrostatic(well, perforation, medium));
            }
            let [total, weighted] = problem.mesh.communicator().sums([total, weighted]);
            match (&well.control, setting(well, medium).at(well.path[0], medium.time)) {
                _ if medium.time == 0.0 => Reading { rate: 0.0, pressure: weighted / total },
                (Control::Rate(_), rate) => Reading { rate, pressure: (weighted - rate) / total },
                (Control::Pressure(_), pressure) => Reading { rate: weighted - total * pressure, pressure },
            }
        };
        problem.wells.iter().zip(&self.0).map(reading).collect()
    }
}
