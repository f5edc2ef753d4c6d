//! The stress in cells and at points: any initial stress, Hooke's, and what the laws add to that.

use poroform::Point;
use poroform_kit::Result;
use poroform_kit::coupled::{At, add_scaled, difference};

use super::elasticity::Elasticity;
use super::laws::Laws;
use crate::medium::tensor::Matrix;
use crate::medium::{DISPLACEMENT, PRESSURE};

/// It is zero in cells that are not there. Every method is collective.
#[derive(Clone, Copy)]
pub struct Stress<'a> {
    pub elasticity: &'a Elasticity,
    pub laws: Option<&'a Laws>,
}

impl Stress<'_> {
    /// The mean in each cell, less the initial stress of those that still have theirs.
    fn caused_by(self, at: &At, displacement: Vec<f64>, pressure: Vec<f64>) -> Result<Vec<Matrix>> {
        let mut stresses = self.elasticity.mean_stresses(at, displacement, pressure)?;
        if let Some(laws) = self.laws {
            stresses
                .iter_mut()
                .zip(laws.mean_corrections()?)
                .for_each(|(stress, correction)| add(stress, 1.0, &correction));
        }
        Ok(stresses)
    }

    /// The mean total stress of each cell, or the effective one.
    pub fn in_cells(self, at: &At, is_effective: bool) -> Result<Vec<Matrix>> {
        let Elasticity { domain, phase, .. } = self.elasticity;
        let mut pressure = self.elasticity.loading_pressure(at);
        if is_effective {
            add_scaled(&mut pressure, -1.0, at.values(PRESSURE));
        }
        let mut stresses = self.caused_by(at, at.values(DISPLACEMENT).to_vec(), pressure)?;
        for (cell, initial) in self.elasticity.initial_cell_stresses().unwrap_or_default().iter().enumerate()
        {
            add(&mut stresses[cell], f64::from(domain.medium.has_always_had(*phase, cell)), initial);
        }
        Ok(stresses)
    }

    /// The mean of each cell, without any initial stress.
    pub fn added_in_cells(self, at: &At) -> Result<Vec<Matrix>> {
        self.caused_by(at, at.values(DISPLACEMENT).to_vec(), self.elasticity.loading_pressure(at))
    }

    /// The mean change of the effective stress in each cell since t = 0, or since it was placed.
    pub fn effective_changes(self, at: &At) -> Result<Vec<Matrix>> {
        let Elasticity { domain, phase, .. } = self.elasticity;
        let change = difference(at.values(DISPLACEMENT), at.initial(DISPLACEMENT));
        let mut changes = self.caused_by(at, change, vec![0.0; at.values(PRESSURE).len()])?;
        let Some(laws) = self.laws else { return Ok(changes) };
        changes
            .iter_mut()
            .zip(laws.initial_corrections())
            .for_each(|(change, initial)| add(change, -1.0, initial));
        if domain.medium.phases.moves_cells() {
            let placed = self.in_cells(at, true)?.into_iter().enumerate();
            placed
                .filter(|(cell, _)| !domain.medium.has_always_had(*phase, *cell))
                .for_each(|(cell, stress)| changes[cell] = stress);
        }
        Ok(changes)
    }

    /// The total stress at some points as their cells see it, less any initial stress there.
    pub fn added_at(self, at: &At, places: &[(usize, Point)]) -> Result<Vec<Matrix>> {
        let Elasticity { domain, phase, .. } = self.elasticity;
        let mut stresses = self.elasticity.added_stresses_at(at, places)?;
        let of_laws =
            self.laws.map_or(Ok(vec![None; places.len()]), |laws| laws.total_stresses_at(at, places))?;
        for ((stress, &(cell, point)), of_law) in stresses.iter_mut().zip(places).zip(of_laws) {
            if of_law.is_some() || !domain.medium.has_always_had(*phase, cell) {
                *stress = of_law.unwrap_or(*stress);
                add(stress, -1.0, &self.elasticity.initial_stress_at(point));
            }
        }
        Ok(stresses)
    }
}

fn add(sum: &mut Matrix, factor: f64, other: &Matrix) {
    if factor != 0.0 {
        add_scaled(sum.as_flattened_mut(), factor, other.as_flattened());
    }
}
