//! Hooke's law in the rock that is there: its stiffness, and its stress in cells and at points.

use std::sync::{Arc, OnceLock};

use poroform::{Dynamic, Field, MatrixFree, Point, Space};
use poroform_kit::Result;
use poroform_kit::coupled::{At, difference};
use rayon::prelude::*;

use super::forms::momentum::{self, Moduli};
use super::forms::pore;
use super::initial_stress::InitialStress;
use crate::medium::forms::poroelasticity::Biot;
use crate::medium::tensor::Matrix;
use crate::medium::{DISPLACEMENT, Domain, FREE_STRAIN, Medium, PRESSURE, spaces};

/// Stresses have all three axes, also in 1D and 2D.
pub struct Elasticity {
    pub domain: Arc<Domain>,
    pub phase: usize,
    /// Zero in the cells that are not there.
    pub moduli: Moduli,
    biot: Biot,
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
        let (moduli, biot) = (moduli(domain, 0)?, domain.biot(0)?);
        Ok(Self {
            domain: domain.clone(),
            phase: 0,
            moduli,
            biot,
            initial_stress,
            initial_in_cells: OnceLock::new(),
        })
    }

    pub fn enter(&mut self, phase: usize) -> Result<()> {
        self.phase = phase;
        self.moduli = moduli(&self.domain, phase)?;
        self.biot = self.domain.biot(phase)?;
        Ok(())
    }

    /// From the pressure to the forces that it exerts.
    pub fn pore_force(&self) -> Result<poroform::Matrix> {
        let Domain { spaces, cells, .. } = &*self.domain;
        let (test, trial) = (&spaces.displacement, &spaces.pressure);
        Ok(pore::force { test, trial, geometry: &cells.geometry, biot: &self.biot }.assemble()?)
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
    pub fn free_strain_forces(&self, free_strain: &Field<Dynamic>) -> Result<Vec<f64>> {
        let (test, geometry) = (&self.domain.spaces.displacement, &self.domain.cells.geometry);
        Ok(momentum::free_strain_force { test, geometry, moduli: &self.moduli, free_strain }.assemble()?)
    }

    fn nodal(&self) -> Result<Space<Dynamic>> {
        spaces::nodal(self.domain.mesh(), &self.domain.medium.discretization)
    }

    pub fn free_strain(&self, at: &At) -> Result<Field<Dynamic>> {
        let nodal = self.nodal()?;
        Ok(at
            .offered(FREE_STRAIN)
            .map_or(Ok(nodal.zero()), |strain| nodal.field(strain.values().to_vec()))?)
    }

    /// The part of the pressure that adds to any initial stress.
    pub fn loading_pressure(&self, at: &At) -> Vec<f64> {
        match self.initial_stress {
            Some(_) => difference(at.values(PRESSURE), at.initial(PRESSURE)),
            None => at.values(PRESSURE).to_vec(),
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
            biot: &self.biot,
            test: tensors,
            geometry,
            moduli,
            displacement,
            pore_pressure,
            free_strain,
        };
        let lateral = momentum::mean_lateral_stress {
            biot: &self.biot,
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

    /// Any initial stress at the centre of each cell.
    pub fn initial_cell_stresses(&self) -> Option<&[Matrix]> {
        let initial = self.initial_stress.as_ref()?;
        let at_centre = |cell| initial.at(self.domain.medium.centre(cell));
        Some(
            self.initial_in_cells.get_or_init(|| {
                (0..self.domain.mesh().cell_count()).into_par_iter().map(at_centre).collect()
            }),
        )
    }

    /// Collective. What has been added to any initial stress at some points, each as its cell sees it.
    pub fn added_stresses_at(&self, at: &At, places: &[(usize, Point)]) -> Result<Vec<Matrix>> {
        let mesh = self.domain.mesh();
        let mut is_wanted = vec![false; mesh.cell_count()];
        places.iter().for_each(|&(cell, _)| is_wanted[cell] = true);
        let cells = &mesh.cells_where(|cell| is_wanted[cell]);
        let nodal = &self.nodal()?.restricted(0, cells)?;
        let causes = self.causes(at, at.values(DISPLACEMENT).to_vec(), self.loading_pressure(at), nodal)?;
        let Causes { displacement, pore_pressure, free_strain } = &causes;
        let (geometry, moduli) = (&self.domain.cells.geometry, &self.moduli);
        let space = &Space::new(mesh)?.restricted(0, cells)?;
        let in_plane = momentum::stress_at_nodes {
            biot: &self.biot,
            space,
            geometry,
            moduli,
            displacement,
            pore_pressure,
            free_strain,
        };
        let space = &Space::new(mesh)?.restricted(0, cells)?;
        let lateral = momentum::lateral_stress_at_nodes {
            biot: &self.biot,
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

fn moduli(domain: &Domain, phase: usize) -> Result<Moduli> {
    let Medium { mesh, rock, .. } = &domain.medium;
    let [cross_lambda, cross_shear, cross_modulus] =
        [0, 1, 2].map(|i| domain.where_present(phase, |cell| rock.cross_moduli(cell)[i]));
    Ok(Moduli {
        lambda: domain.where_present(phase, |cell| rock.lambda(cell)),
        shear_modulus: domain.where_present(phase, |cell| rock.shear(cell)),
        bedding: Space::new(mesh)?
            .per_cell(|cell| rock.bedding(cell).map_or([0.0; 3], |bedding| bedding.normal)),
        cross_lambda,
        cross_shear,
        cross_modulus,
    })
}

fn padded(dim: usize, in_plane: impl Fn(usize, usize) -> f64, lateral: f64) -> Matrix {
    let entry = |i: usize, j: usize| match (i < dim && j < dim, i == j) {
        (true, _) => in_plane(i, j),
        (false, true) => lateral,
        (false, false) => 0.0,
    };
    [0, 1, 2].map(|i| [0, 1, 2].map(|j| entry(i, j)))
}
