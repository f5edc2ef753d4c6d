//! The matrices of flow in one phase.

use poroform::Matrix;
use poroform_kit::Result;
use poroform_kit::coupled::At;

use super::darcy::Darcy;
use super::forms::mass_balance;
use crate::medium::cells::Cellwise;
use crate::medium::diffusion::Diffusion;
use crate::medium::forms::strain;
use crate::medium::{Domain, Medium, PRESSURE};

/// A cell that is not there keeps this share of its compliance in preconditioners, so that they have no empty row.
const OF_ABSENT: f64 = 1e-6;

pub struct Matrices {
    /// Zero in the cells that are not there.
    pub biot_coefficient: Cellwise,
    pub storage_coefficient: Cellwise,
    pub coupling: Matrix,
    /// The coupling for each cell, unless that follows from its mean strain.
    pub room: Option<Matrix>,
    pub storage: Matrix,
    /// The storage that the rock adds when its mean stress is held fixed.
    pub fixed_stress: Matrix,
    pub conduction: Matrix,
    /// Whether the conduction has other factors than the present ones.
    pub is_stale: bool,
    /// The derivative of the flow by each cell's factor, and for each drain by its boundary factor.
    pub by_factor: Matrix,
    pub by_boundary_factor: Vec<Matrix>,
}

impl Matrices {
    pub fn new(
        domain: &Domain,
        Darcy { diffusion, stabilization, .. }: &Darcy,
        phase: usize,
    ) -> Result<Self> {
        let Domain { medium, cells, spaces, .. } = domain;
        let Medium { mesh, rock, fluid, .. } = medium;
        let (test, geometry, conductor) = (&spaces.pressure, &cells.geometry, &diffusion.conductor);
        let biot = &domain.biot(phase)?;
        let has_tensor = !rock.bedding.is_empty();
        let room = strain::room_in_cells { test: &cells.space, trial: &spaces.displacement, geometry, biot };
        let storage_coefficient = &domain.where_present(phase, |cell| rock.storage(cell, fluid));
        let storage = mass_balance::storage {
            test,
            trial: test,
            geometry,
            conductor,
            stabilization,
            storage_coefficient,
        };
        let fixed_stress = |cell: usize| {
            let share = if medium.has(phase, cell) { rock.biot_coefficient[cell].powi(2) } else { OF_ABSENT };
            share / rock.mean_modulus(cell, mesh.dim())
        };
        Ok(Self {
            biot_coefficient: biot.biot_coefficient.clone(),
            storage_coefficient: storage_coefficient.clone(),
            coupling: mass_balance::coupling { test, trial: &spaces.displacement, geometry, biot }
                .assemble()?,
            room: has_tensor.then(|| room.assemble()).transpose()?,
            storage: storage.assemble()?,
            fixed_stress: diffusion.mass(&cells.space.per_cell(fixed_stress))?,
            conduction: Matrix::default(),
            is_stale: true,
            by_factor: Matrix::default(),
            by_boundary_factor: vec![Matrix::default(); diffusion.boundary.held.len()],
        })
    }

    pub fn assemble_derivatives(&mut self, diffusion: &Diffusion, at: &At) -> Result<()> {
        let (test, trial) = (&diffusion.space, &diffusion.cells.space);
        let (geometry, conductor) = (&diffusion.cells.geometry, &diffusion.conductor);
        let pressure = &test.field(at.values(PRESSURE).to_vec())?;
        let interior = mass_balance::interior_by_factor { test, trial, geometry, conductor, pressure };
        interior.assemble_into(&mut self.by_factor)?;
        let mut matrices = self.by_boundary_factor.iter_mut();
        diffusion.boundary.each_held(at.interval(), &mut |facets, data| {
            let held =
                mass_balance::held_by_factor { test, trial, geometry, conductor, pressure, facets, data };
            matrices.next().map_or(Ok(()), |matrix| held.assemble_into(matrix))
        })
    }
}
