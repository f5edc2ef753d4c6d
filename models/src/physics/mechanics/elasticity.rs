//! Hooke's law in the rock of a case: its stiffness, and the stress in cells and at points.

use std::sync::{Arc, OnceLock};

use poroform::{Dynamic, Field, MatrixFree, Point, Space};
use poroform_kit::Result;
use poroform_kit::coupled::{At, add_scaled, difference};
use rayon::prelude::*;

use super::forms::momentum::{self, Moduli};
use super::forms::pore;
use super::initial_stress::InitialStress;
use crate::medium::tensor::Matrix;
use crate::medium::{DISPLACEMENT, Domain, FREE_STRAIN, Medium, PRESSURE, spaces};

/// Stresses have all three axes, also in 1D and 2D.
pub struct Elasticity {
    domain: Arc<Domain>,
    pub moduli: Moduli,
    pub initial_stress: Option<InitialStress>,
    /// The initial stress in each cell, once it is asked for.
    initial_in_cells: OnceLock<Vec<Matrix>>,
}

/// The fields that a stress follows from.
struct Causes {
    displacement: Field<Dynamic<Point>>,
    pore_pressure: Field<Dynamic>,
    free_strain: Field<Dynamic>,
}

impl Elasticity {
    pub fn new(domain: &Arc<Domain>, initial_stress: Option<InitialStress>) -> Result<Self> {
        let Medium { mesh, rock, .. } = &domain.medium;
        let cells = &domain.cells.space;
        let [cross_lambda, cross_shear, cross_modulus] =
            [0, 1, 2].map(|i| cells.per_cell(|cell| rock.cross_moduli(cell)[i]));
        let moduli = Moduli {
            lambda: cells.per_cell(|cell| rock.lambda(cell)),
            shear_modulus: cells.per_cell(|cell| rock.shear(cell)),
            bedding: Space::new(mesh)?
                .per_cell(|cell| rock.bedding(cell).map_or([0.0; 3], |bedding| bedding.normal)),
            cross_lambda,
            cross_shear,
            cross_modulus,
        };
        Ok(Self { domain: domain.clone(), moduli, initial_stress, initial_in_cells: OnceLock::new() })
    }

    pub fn stiffness(&self) -> Result<MatrixFree> {
        let (test, geometry, moduli) =
            (&self.domain.spaces.displacement, &self.domain.cells.geometry, &self.moduli);
        Ok(match self.domain.medium.rock.bedding.is_empty() {
            true => momentum::stiffness { test, trial: test, geometry, moduli }.matrix_free()?,
            false => momentum::layered_stiffness { test, trial: test, geometry, moduli }.matrix_free()?,
        })
    }

    /// The forces of any free strain that another physics offers.
    pub fn free_strain_forces(&self, at: &At) -> Result<Option<Vec<f64>>> {
        if at.offered(FREE_STRAIN).is_none() {
            return Ok(None);
        }
        let (test, geometry) = (&self.domain.spaces.displacement, &self.domain.cells.geometry);
        let free_strain = &self.free_strain(at)?;
        Ok(Some(
            momentum::free_strain_force { test, geometry, moduli: &self.moduli, free_strain }.assemble()?,
        ))
    }

    fn nodal(&self) -> Result<Space<Dynamic>> {
        spaces::nodal(self.domain.mesh(), &self.domain.medium.discretization)
    }

    fn free_strain(&self, at: &At) -> Result<Field<Dynamic>> {
        let nodal = self.nodal()?;
        Ok(at
            .offered(FREE_STRAIN)
            .map_or(Ok(nodal.zero()), |strain| nodal.field(strain.values().to_vec()))?)
    }

    /// The part of a field's unknowns that adds to any initial stress.
    fn loading(&self, at: &At, field: &str) -> Vec<f64> {
        match self.initial_stress {
            Some(_) => difference(at.values(field), at.initial(field)),
            None => at.values(field).to_vec(),
        }
    }

    /// The pressure is taken in a `nodal` space, which may have some cells only.
    fn causes(
        &self,
        at: &At,
        displacement: Vec<f64>,
        pressure: Vec<f64>,
        nodal: &Space<Dynamic>,
    ) -> Result<Causes> {
        let spaces = &self.domain.spaces;
        Ok(Causes {
            displacement: spaces.displacement.field(displacement)?,
            pore_pressure: pore::at_nodes { space: nodal, pressure: &spaces.pressure.field(pressure)? }
                .evaluate()?,
            free_strain: self.free_strain(at)?,
        })
    }

    /// Collective. The mean stress in each cell that a displacement, a pressure and the present free strain cause.
    pub fn mean_stresses(&self, at: &At, displacement: Vec<f64>, pressure: Vec<f64>) -> Result<Vec<Matrix>> {
        let Causes { displacement, pore_pressure, free_strain } =
            &self.causes(at, displacement, pressure, &self.nodal()?)?;
        let Self { domain, moduli, .. } = self;
        let (cells, geometry) = (&domain.cells.space, &domain.cells.geometry);
        let tensors = &Space::new(domain.mesh())?;
        let in_plane = momentum::mean_stress {
            biot: &self.domain.biot,
            test: tensors,
            geometry,
            moduli,
            displacement,
            pore_pressure,
            free_strain,
        };
        let lateral = momentum::mean_lateral_stress {
            biot: &self.domain.biot,
            test: cells,
            geometry,
            moduli,
            displacement,
            pore_pressure,
            free_strain,
        };
        let (mut in_plane, mut lateral) = (in_plane.assemble()?, lateral.assemble()?);
        tensors.synchronize(&mut in_plane);
        cells.synchronize(&mut lateral);
        let dim = domain.mesh().dim();
        let of_slot = |&slot: &usize| padded(dim, |i, j| in_plane[(slot * dim + i) * dim + j], lateral[slot]);
        Ok(domain.cells.slots.iter().map(of_slot).collect())
    }

    /// Collective. The mean total stress of each cell, or the effective one.
    pub fn cell_stresses(&self, at: &At, is_effective: bool) -> Result<Vec<Matrix>> {
        let mut pressure = self.loading(at, PRESSURE);
        if is_effective {
            add_scaled(&mut pressure, -1.0, at.values(PRESSURE));
        }
        let mut stresses = self.mean_stresses(at, self.loading(at, DISPLACEMENT), pressure)?;
        if let Some(initial) = &self.initial_stress {
            let at_centre = |cell| initial.at(self.domain.medium.centre(cell));
            let initial = self
                .initial_in_cells
                .get_or_init(|| (0..stresses.len()).into_par_iter().map(at_centre).collect());
            add_scaled(
                stresses.as_flattened_mut().as_flattened_mut(),
                1.0,
                initial.as_flattened().as_flattened(),
            );
        }
        Ok(stresses)
    }

    /// Collective. What has been added to any initial stress, as the mean of each cell.
    pub fn added_cell_stresses(&self, at: &At) -> Result<Vec<Matrix>> {
        self.mean_stresses(at, self.loading(at, DISPLACEMENT), self.loading(at, PRESSURE))
    }

    /// Collective. What has been added to any initial stress at some points, each as its cell sees it.
    pub fn added_stresses_at(&self, at: &At, places: &[(usize, Point)]) -> Result<Vec<Matrix>> {
        let mesh = self.domain.mesh();
        let mut is_wanted = vec![false; mesh.cell_count()];
        places.iter().for_each(|&(cell, _)| is_wanted[cell] = true);
        let cells = &mesh.cells_where(|cell| is_wanted[cell]);
        let nodal = &self.nodal()?.restricted(0, cells)?;
        let causes = self.causes(at, self.loading(at, DISPLACEMENT), self.loading(at, PRESSURE), nodal)?;
        let Causes { displacement, pore_pressure, free_strain } = &causes;
        let (geometry, moduli) = (&self.domain.cells.geometry, &self.moduli);
        let space = &Space::new(mesh)?.restricted(0, cells)?;
        let in_plane = momentum::stress_at_nodes {
            biot: &self.domain.biot,
            space,
            geometry,
            moduli,
            displacement,
            pore_pressure,
            free_strain,
        };
        let space = &Space::new(mesh)?.restricted(0, cells)?;
        let lateral = momentum::lateral_stress_at_nodes {
            biot: &self.domain.biot,
            space,
            geometry,
            moduli,
            displacement,
            pore_pressure,
            free_strain,
        };
        let (in_plane, lateral) = (in_plane.evaluate()?, lateral.evaluate()?);
        let at_place = |&(cell, point): &(usize, Point)| {
            let in_plane = in_plane.in_cell(cell, point);
            padded(mesh.dim(), |i, j| in_plane[i][j], lateral.in_cell(cell, point))
        };
        Ok(places.iter().map(at_place).collect())
    }

    /// Zero without one.
    pub fn initial_stress_at(&self, point: Point) -> Matrix {
        self.initial_stress.as_ref().map(|stress| stress.at(point)).unwrap_or_default()
    }
}

fn padded(dim: usize, in_plane: impl Fn(usize, usize) -> f64, lateral: f64) -> Matrix {
    let entry = |i: usize, j: usize| match (i < dim && j < dim, i == j) {
        (true, _) => in_plane(i, j),
        (false, true) => lateral,
        (false, false) => 0.0,
    };
    [0, 1, 2].map(|i| [0, 1, 2].map(|j| entry(i, j)))
}
