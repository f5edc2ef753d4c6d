//! A scalar field as a case gives it at t = 0.

use std::collections::VecDeque;

use poroform::{Mesh, Point};
use poroform_kit::{Input, InputError, Key, Scalar};

use super::fluid::Fluid;
use super::rock::Rock;
use super::vectors::dot;
use super::{geometry, keys};

type Result<T> = std::result::Result<T, InputError>;

/// In each cell it is a formula plus that cell's level plus any hydrostatic gradient.
#[derive(Clone, Debug)]
pub struct InitialField {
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
        if !input.has(keys::INITIAL_PRESSURE) && !rock.is_porous.contains(&true) {
            return Ok(Self::of(Scalar::constant(0.0)));
        } else if !input.is_per_cell(keys::INITIAL_PRESSURE) {
            return Ok(Self::of(input.scalar(keys::INITIAL_PRESSURE)?));
        }
        let mut is_known = input.cells_with_values(keys::INITIAL_PRESSURE)?;
        is_known.iter_mut().zip(&rock.is_porous).for_each(|(is_known, is_porous)| *is_known &= is_porous);
        let porous = input.within("no rock is porous", |cell| is_known[cell]);
        let mut levels = porous.cell_values(keys::INITIAL_PRESSURE)?.into_vec();
        let gradient = gravity.map(|component| fluid.density * component);
        for (cell, level) in levels.iter_mut().enumerate() {
            *level -= dot(gradient, geometry::centre(input.mesh(), cell, is_axisymmetric));
        }
        extend(input.mesh(), &mut levels, is_known);
        Ok(Self { formula: Scalar::constant(0.0), levels, gradient })
    }

    /// None if the case does not have the key.
    pub fn read(input: &Input, key: Key) -> Result<Option<Self>> {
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

/// Gives each cell whose level is not known that of the nearest cell whose level is, so that its fluid rests on that.
fn extend(mesh: &Mesh, levels: &mut [f64], mut is_known: Vec<bool>) {
    let mut front = VecDeque::from_iter((0..levels.len()).filter(|&cell| is_known[cell]));
    while let Some(cell) = front.pop_front() {
        for other in mesh.cell_facets(cell).filter_map(|facet| geometry::neighbour(mesh, cell, facet)) {
            if !std::mem::replace(&mut is_known[other], true) {
                levels[other] = levels[cell];
                front.push_back(other);
            }
        }
    }
}
