//! The state that a case starts from.

mod balance;
mod stress;
mod undersides;
mod weight;

use poroform::{Mesh, Point};
use poroform_kit::{Input, Scalar};

pub(crate) use stress::InitialStress;

use super::{Fluid, Result, Rock, geometry};
use crate::keys;
use crate::vectors::dot;

/// A pressure or a temperature. In each cell it is a formula plus that cell's level plus any hydrostatic gradient.
#[derive(Clone, Debug)]
pub(crate) struct InitialField {
    pub formula: Scalar,
    /// Empty unless it is given for each cell.
    pub levels: Vec<f64>,
    /// Zero without levels.
    pub gradient: Point,
}

impl InitialField {
    /// A cell's own number is its mean. Within the cell the fluid is at rest.
    pub(super) fn pressure(
        input: &Input,
        rock: &Rock,
        fluid: &Fluid,
        gravity: Point,
        is_axisymmetric: bool,
    ) -> Result<Self> {
        if !input.is_per_cell(keys::INITIAL_PRESSURE) {
            return Ok(Self::of(input.scalar(keys::INITIAL_PRESSURE)?));
        }
        let porous = input.within("no rock is porous", |cell| rock.is_porous[cell]);
        let mut levels = porous.cell_values(keys::INITIAL_PRESSURE)?.into_vec();
        let gradient = gravity.map(|component| fluid.density * component);
        for (cell, level) in levels.iter_mut().enumerate() {
            *level -= dot(gradient, geometry::centre(input.mesh(), cell, is_axisymmetric));
        }
        Ok(Self { formula: Scalar::constant(0.0), levels, gradient })
    }

    /// None in a case without heat.
    pub(super) fn temperature(input: &Input) -> Result<Option<Self>> {
        let key = keys::INITIAL_TEMPERATURE;
        if !input.is_per_cell(key) {
            return Ok(input.optional(key, Input::scalar)?.map(Self::of));
        }
        Ok(Some(Self { levels: input.cell_values(key)?.into_vec(), ..Self::of(Scalar::constant(0.0)) }))
    }

    pub(super) fn of(formula: Scalar) -> Self {
        Self { formula, levels: Vec::new(), gradient: [0.0; 3] }
    }

    pub fn is_uniform(&self) -> bool {
        self.levels.is_empty() && !self.formula.varies_in_space()
    }

    pub fn level(&self, cell: usize) -> f64 {
        self.levels.get(cell).copied().unwrap_or(0.0)
    }

    pub fn at(&self, cell: usize, x: Point) -> f64 {
        self.formula.at(x, 0.0) + self.level(cell) + dot(self.gradient, x)
    }

    pub fn at_centroids(&self, mesh: &Mesh) -> impl Iterator<Item = f64> + Clone {
        (0..mesh.cell_count()).map(|cell| self.at(cell, mesh.centroid(cell)))
    }
}
