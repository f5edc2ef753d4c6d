//! The rock of each cell.

use poroform::Point;
use poroform_kit::words::figure;
use poroform_kit::{CellValues, Input};

use super::{Fluid, Result};
use crate::keys;

type Tensor = [[f64; 3]; 3];

/// One value for each cell, in the mesh's order.
#[derive(Clone, Debug)]
pub(crate) struct Rock {
    pub bulk_modulus: Vec<f64>,
    pub poisson_ratio: Vec<f64>,
    pub biot_coefficient: Vec<f64>,
    /// Positive if there is alteration. Otherwise some cells, but not all, may have none.
    pub porosity: Vec<f64>,
    /// Zero where neither given nor needed.
    pub grain_density: Vec<f64>,
    /// Symmetric and positive definite, padded with zeros.
    pub permeability: Vec<Tensor>,
}

impl Rock {
    pub(super) fn read(input: &Input, fluid: &Fluid, gravity: Point) -> Result<Self> {
        let stiffness = input.cell_values(keys::BULK_MODULUS)?;
        let poisson_ratio = input.cell_values(keys::POISSON_RATIO)?.into_vec();
        let coupling = input.cell_values(keys::BIOT_COEFFICIENT)?;
        let porosity = input.cell_values(keys::POROSITY)?;
        if porosity.iter().all(|&porosity| porosity == 0.0) {
            return Err(porosity
                .origin(0)
                .error("the porosity is 0 in every cell")
                .remedy("give a positive porosity"));
        }
        if gravity != [0.0; 3] {
            input.require_in_all_cells(keys::GRAIN_DENSITY, "gravity needs it")?;
        }
        let bulk_modulus = bulk_moduli(&stiffness, &poisson_ratio);
        let rock = Self {
            biot_coefficient: biot_coefficients(input, &coupling, &bulk_modulus)?,
            bulk_modulus,
            poisson_ratio,
            porosity: porosity.into_vec(),
            grain_density: input.cell_values(keys::GRAIN_DENSITY)?.into_vec(),
            permeability: input.cell_tensors(keys::PERMEABILITY)?,
        };
        rock.check_storage(input, &coupling, fluid)?;
        Ok(rock)
    }

    fn check_storage(&self, input: &Input, coupling: &CellValues, fluid: &Fluid) -> Result<()> {
        let is_negative = |&cell: &usize| self.storage(cell, fluid) < -1e-12 / self.bulk_modulus[cell];
        let Some(cell) = (0..coupling.len()).find(is_negative) else { return Ok(()) };
        let cause = format!(
            "in {}, the storage is negative: Biot's coefficient {} is below the porosity {}",
            input.describe_cell(cell),
            figure(self.biot_coefficient[cell]),
            figure(self.porosity[cell])
        );
        Err(coupling.origin(cell).error(cause).remedy("Biot's coefficient lies between the porosity and 1"))
    }

    /// Of a cell with its fluid, in kg/m³.
    pub fn bulk_density(&self, cell: usize, fluid: &Fluid) -> f64 {
        self.porosity[cell] * fluid.density + (1.0 - self.porosity[cell]) * self.grain_density[cell]
    }

    /// λ + 2G of a cell, in Pa.
    pub fn constrained_modulus(&self, cell: usize) -> f64 {
        let ratio = self.poisson_ratio[cell];
        3.0 * self.bulk_modulus[cell] * (1.0 - ratio) / (1.0 + ratio)
    }

    /// The fluid that a cell's strain makes room for when its pressure alone rises, in 1/Pa.
    pub fn compliance(&self, cell: usize) -> f64 {
        self.biot_coefficient[cell].powi(2) / self.constrained_modulus(cell)
    }

    /// The storage coefficient S of a cell, in 1/Pa.
    pub fn storage(&self, cell: usize, fluid: &Fluid) -> f64 {
        let alpha = self.biot_coefficient[cell];
        let phi = self.porosity[cell];
        phi * fluid.compressibility + (alpha - phi) * (1.0 - alpha) / self.bulk_modulus[cell]
    }
}

/// `stiffness` has the bulk modulus or Young's.
fn bulk_moduli(stiffness: &CellValues, poisson_ratio: &[f64]) -> Vec<f64> {
    let of_cell = |cell: usize| match stiffness.is_from(cell, keys::YOUNG_MODULUS) {
        true => stiffness[cell] / (3.0 * (1.0 - 2.0 * poisson_ratio[cell])),
        false => stiffness[cell],
    };
    (0..stiffness.len()).map(of_cell).collect()
}

/// `coupling` has Biot's coefficient or the modulus of the grains.
fn biot_coefficients(input: &Input, coupling: &CellValues, bulk_modulus: &[f64]) -> Result<Vec<f64>> {
    let of_cell = |cell: usize| {
        if !coupling.is_from(cell, keys::GRAIN_MODULUS) {
            return Ok(coupling[cell]);
        }
        let grains = coupling[cell];
        let bulk = bulk_modulus[cell];
        if grains < bulk {
            let cause = format!(
                "in {}, the grain modulus {} Pa is below the bulk modulus {} Pa",
                input.describe_cell(cell),
                figure(grains),
                figure(bulk)
            );
            return Err(coupling
                .origin(cell)
                .error(cause)
                .remedy("grains are stiffer than the rock that they make"));
        }
        Ok(1.0 - bulk / grains)
    };
    (0..coupling.len()).map(of_cell).collect()
}
