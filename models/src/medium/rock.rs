//! The rock of each cell.

use poroform::Point;
use poroform_kit::words::figure;
use poroform_kit::{CellValues, Input, InputError, Key, Measure};

use super::fluid::Fluid;
use super::keys;
use super::moduli::{Bedding, Moduli};

type Result<T> = std::result::Result<T, InputError>;

type Tensor = [[f64; 3]; 3];

const NOT_POROUS: &str = "its rock is not porous";
/// In m/s².
const STANDARD_GRAVITY: f64 = 9.80665;

/// One value for each cell, in the mesh's order. Rock that is not porous has zero for all that concerns the fluid.
#[derive(Clone, Debug)]
pub struct Rock {
    pub bulk_modulus: Vec<f64>,
    pub poisson_ratio: Vec<f64>,
    /// Empty if all rock is isotropic.
    pub bedding: Vec<Option<Bedding>>,
    pub is_porous: Vec<bool>,
    /// Where it is a tensor, a third of its trace.
    pub biot_coefficient: Vec<f64>,
    /// Positive if there is alteration. Otherwise some cells, but not all, may have none.
    pub porosity: Vec<f64>,
    /// Zero where neither given nor needed.
    pub grain_density: Vec<f64>,
    /// Symmetric and positive definite, padded with zeros.
    pub permeability: Vec<Tensor>,
}

impl Rock {
    pub(super) fn read(
        input: &Input,
        fluid: &Fluid,
        gravity: Point,
        is_porous: Vec<bool>,
        has_own_stiffness: &[bool],
    ) -> Result<Self> {
        let mut moduli = Moduli::read(input, has_own_stiffness)?;
        let porous = input.within(NOT_POROUS, |cell| is_porous[cell]);
        let coupling = porous.cell_values(keys::BIOT_COEFFICIENT)?;
        let porosity = input
            .within(NOT_POROUS, |cell| is_porous[cell] || has_own_stiffness[cell])
            .cell_values(keys::POROSITY)?;
        let first_porous = is_porous.iter().position(|&is_porous| is_porous);
        if let Some(cell) = first_porous.filter(|_| porosity.iter().all(|&porosity| porosity == 0.0)) {
            return Err(porosity
                .origin(cell)
                .error("the porosity is 0 in every cell")
                .remedy("give a positive porosity"));
        }
        if gravity != [0.0; 3] {
            input.require_in_all_cells(keys::GRAIN_DENSITY, "gravity needs it")?;
        }
        let rock = Self {
            biot_coefficient: biot_coefficients(input, &coupling, &mut moduli)?,
            bulk_modulus: moduli.bulk,
            poisson_ratio: moduli.poisson_ratio,
            bedding: moduli.bedding,
            porosity: porosity
                .iter()
                .zip(&is_porous)
                .map(|(&porosity, &is_porous)| f64::from(is_porous) * porosity)
                .collect(),
            grain_density: input.cell_values(keys::GRAIN_DENSITY)?.into_vec(),
            permeability: porous.cell_tensors(permeability_key(fluid))?,
            is_porous,
        };
        rock.check_storage(input, &coupling, fluid)?;
        Ok(rock)
    }

    /// The view that reads materials only in porous cells.
    pub fn porous_part(&self, input: &Input) -> Input {
        input.within(NOT_POROUS, |cell| self.is_porous[cell])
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

    pub fn bedding(&self, cell: usize) -> Option<&Bedding> {
        self.bedding.get(cell)?.as_ref()
    }

    /// Lamé's λ of a cell, within any bedding.
    pub fn lambda(&self, cell: usize) -> f64 {
        self.bedding(cell).map_or(self.lame_sum(cell) * self.poisson_ratio[cell], |bedding| bedding.c12)
    }

    /// The shear modulus G of a cell, within any bedding.
    pub fn shear(&self, cell: usize) -> f64 {
        self.bedding(cell)
            .map_or(self.lame_sum(cell) * (0.5 - self.poisson_ratio[cell]), |bedding| bedding.c66)
    }

    /// 2λ + 2G of isotropic rock.
    fn lame_sum(&self, cell: usize) -> f64 {
        3.0 * self.bulk_modulus[cell] / (1.0 + self.poisson_ratio[cell])
    }

    /// λ + 2G of a cell, or its like across the bedding, in Pa.
    pub fn constrained_modulus(&self, cell: usize) -> f64 {
        let ratio = self.poisson_ratio[cell];
        self.bedding(cell)
            .map_or(3.0 * self.bulk_modulus[cell] * (1.0 - ratio) / (1.0 + ratio), |bedding| bedding.c33)
    }

    /// What transverse isotropy adds to Hooke's law: to λ, to the shear modulus, and to the modulus across the bedding.
    pub fn cross_moduli(&self, cell: usize) -> [f64; 3] {
        let Some(&Bedding { c12, c13, c33, c44, c66, .. }) = self.bedding(cell) else { return [0.0; 3] };
        [c13 - c12, c44 - c66, c33 + c12 + 2.0 * c66 - 2.0 * c13 - 4.0 * c44]
    }

    /// The mean stress for a unit of volumetric strain that is the same along each of a mesh's axes.
    pub fn mean_modulus(&self, cell: usize, dim: usize) -> f64 {
        let dim = dim as f64;
        let [cross_lambda, cross_shear, cross_modulus] = self.cross_moduli(cell);
        let of_layers = (4.0 * cross_shear + cross_modulus) / (dim * dim);
        self.lambda(cell) + 2.0 * (self.shear(cell) + cross_lambda) / dim + of_layers
    }

    /// The fluid that a cell's strain makes room for when its pressure alone rises, in 1/Pa.
    pub fn compliance(&self, cell: usize) -> f64 {
        self.biot_coefficient[cell].powi(2) / self.constrained_modulus(cell)
    }

    /// What a cell stores where the pressure changes only in a thin layer, or around a well, in 1/Pa.
    pub fn uniaxial_storage(&self, cell: usize, fluid: &Fluid) -> f64 {
        self.storage(cell, fluid) + self.compliance(cell)
    }

    /// By how much Biot's coefficient across the bedding exceeds that along it. The tensor is I − C : I / (3 K_s).
    pub fn biot_excess(&self, cell: usize) -> f64 {
        let Some(bedding @ Bedding { grain_modulus: Some(grains), .. }) = self.bedding(cell) else {
            return 0.0;
        };
        let [along, across] = bedding.stress_of_dilation();
        (along - across) / (3.0 * grains)
    }

    /// The storage coefficient S of a cell, in 1/Pa.
    pub fn storage(&self, cell: usize, fluid: &Fluid) -> f64 {
        let alpha = self.biot_coefficient[cell];
        let phi = self.porosity[cell];
        let grain_modulus = self.bedding(cell).and_then(|bedding| bedding.grain_modulus);
        let of_grains = grain_modulus
            .map_or((alpha - phi) * (1.0 - alpha) / self.bulk_modulus[cell], |grains| (alpha - phi) / grains);
        phi * fluid.compressibility + of_grains
    }
}

/// A hydraulic conductivity K stands for the permeability K μ / (ρ g), whether or not the case has gravity.
fn permeability_key(fluid: &Fluid) -> Key {
    keys::PERMEABILITY.or_measured_as(Measure::SPEED, fluid.viscosity / (fluid.density * STANDARD_GRAVITY))
}

/// `coupling` has Biot's coefficient or the modulus of the grains.
fn biot_coefficients(input: &Input, coupling: &CellValues, moduli: &mut Moduli) -> Result<Vec<f64>> {
    let of_cell = |cell: usize| {
        if !coupling.is_from(cell, keys::GRAIN_MODULUS) {
            return Ok(coupling[cell]);
        }
        let grains = coupling[cell];
        let mut bulk = moduli.bulk[cell];
        if let Some(Some(bedding)) = moduli.bedding.get_mut(cell) {
            let [along, across] = bedding.stress_of_dilation();
            bulk = (2.0 * along + across) / 9.0;
            bedding.grain_modulus = Some(grains);
        }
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
