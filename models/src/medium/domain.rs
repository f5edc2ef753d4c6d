//! The medium on one rank's part of the mesh, with the cells and the spaces on which all physics work.

use std::sync::Arc;

use poroform::{Communicator, DG, Matrix, Mesh, Space};
use poroform_kit::Result;
use poroform_kit::coupled::At;

use super::cells::{Cells, Cellwise};
use super::description::Medium;
use super::forms::poroelasticity::Biot;
use super::forms::{scalar, strain};
use super::part::Part;
use super::spaces::Spaces;

/// The names of the two fields that every case has.
pub const DISPLACEMENT: &str = "displacement";
pub const PRESSURE: &str = "pressure";
/// A field that a physics may offer: the linear strain, the same in all directions, that causes no stress. It lies in
/// the [nodal](super::spaces::nodal) space.
pub const FREE_STRAIN: &str = "free strain";
/// A field that a physics may offer: each cell's viscosity as a multiple of the fluid's reference.
pub const VISCOSITY_RATIO: &str = "viscosity ratio";
/// A field that a physics may offer: the multiple of the reference viscosity that a well meets in each cell.
pub const BORE_VISCOSITY_RATIO: &str = "bore viscosity ratio";
/// A field that a physics may offer: the multiple of its reference that the fluid weighs in each cell.
pub const DENSITY_RATIO: &str = "density ratio";
/// Fields that a physics may offer: each cell's mean effective stress, the same at t = 0, and its equivalent plastic strain.
pub const MEAN_STRESS: &str = "mean effective stress";
pub const INITIAL_MEAN_STRESS: &str = "initial mean effective stress";
pub const PLASTIC_STRAIN: &str = "plastic strain";

pub struct Domain {
    pub medium: Medium,
    pub cells: Arc<Cells>,
    pub spaces: Spaces,
    /// From the unknowns to the mean of each of this rank's own cells.
    pub mean_strain: Matrix,
    pub mean_pressure: Matrix,
}

impl Domain {
    /// From the medium and its spaces on the whole mesh.
    pub fn new(mut medium: Medium, mut spaces: Spaces, part: &Mesh) -> Result<Self> {
        if part.communicator().size() > 1 {
            medium.restrict(part);
            spaces.enriched.iter_mut().for_each(|cells| Part::of(part).cells(cells));
            spaces = Spaces::new(&medium, spaces.enriched)?;
        }
        let cells = Cells::new(&medium.mesh, medium.is_axisymmetric)?;
        let [mean_strain, mean_pressure] = means_on(&cells.space, &cells, &spaces)?;
        Ok(Self { medium, cells: Arc::new(cells), spaces, mean_strain, mean_pressure })
    }

    /// A number in each cell that is there in a phase, and zero in the others.
    pub fn where_present(&self, phase: usize, value: impl Fn(usize) -> f64) -> Cellwise {
        self.cells.space.per_cell(|cell| if self.medium.has(phase, cell) { value(cell) } else { 0.0 })
    }

    pub fn biot(&self, phase: usize) -> Result<Biot> {
        let rock = &self.medium.rock;
        Ok(Biot {
            biot_coefficient: self.where_present(phase, |cell| rock.biot_coefficient[cell]),
            biot_excess: self.where_present(phase, |cell| rock.biot_excess(cell)),
            biot_axis: Space::new(self.mesh())?
                .per_cell(|cell| rock.bedding(cell).map_or([0.0; 3], |bedding| bedding.normal)),
        })
    }

    /// The phase of a stage.
    pub fn phase(&self, at: &At) -> usize {
        at.phase(&self.medium.phases)
    }

    pub fn mesh(&self) -> &Mesh {
        &self.medium.mesh
    }

    pub fn ranks(&self) -> Communicator {
        self.mesh().communicator()
    }

    /// The matrices of the mean strain and the mean pressure, for some cells only.
    pub fn means_on(&self, test: &Space<DG<0>>) -> Result<[Matrix; 2]> {
        means_on(test, &self.cells, &self.spaces)
    }

    /// Collective. The mean volumetric strain of each cell.
    pub fn cell_strains(&self, displacement: &[f64]) -> Vec<f64> {
        let mut strains = self.mean_strain.product(displacement);
        self.cells.space.synchronize(&mut strains);
        strains
    }

    /// The mean pressure of each cell that is this rank's own, and zero in the others.
    pub fn cell_pressures(&self, pressure: &[f64]) -> Vec<f64> {
        self.mean_pressure.product(pressure)
    }
}

fn means_on(test: &Space<DG<0>>, Cells { geometry, .. }: &Cells, spaces: &Spaces) -> Result<[Matrix; 2]> {
    Ok([
        strain::cell_means { test, trial: &spaces.displacement, geometry }.assemble()?,
        scalar::cell_means { test, trial: &spaces.pressure, geometry }.assemble()?,
    ])
}
