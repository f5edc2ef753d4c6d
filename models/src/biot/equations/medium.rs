//! The rock and the fluid as the coefficients and regions that the forms take. None changes during a run.

use poroform::{CellSet, DG, FacetSet, Field, Mesh, Point, Space, Tensor};
use poroform_kit::{Condition, Result};
use rayon::prelude::*;

use super::cells::{Cells, Cellwise};
use super::tensor::{self, Matrix};
use crate::problem::Problem;

pub struct Medium {
    pub cells: Cells,
    pub rock: Solid,
    pub flow: Flow,
}

/// What the rock bears and stores.
pub struct Solid {
    pub porosity: Cellwise,
    pub lambda: Cellwise,
    pub shear: Cellwise,
    pub alpha: Cellwise,
    pub storage: Cellwise,
}

/// Where and how easily the fluid moves. The forms explain each.
pub struct Flow {
    pub density: f64,
    pub head: Point,
    pub mobility: Field<Tensor<DG<0>>>,
    pub stability: Cellwise,
    pub beta_interior: f64,
    pub beta_boundary: f64,
    pub compliance: Cellwise,
    pub open: FacetSet,
    /// The open facets if the pressure is stabilised, and else none.
    pub stabilized: FacetSet,
    /// Each pressure condition, and all of them together, seen from both sides.
    pub drains: Vec<Condition>,
    pub drained: FacetSet,
    pub outflows: Vec<Condition>,
    pub perforated: CellSet,
}

impl Medium {
    pub fn new(problem: &Problem, perforated: CellSet) -> Result<Self> {
        let cells = Cells::new(&problem.mesh)?;
        Ok(Self {
            rock: Solid::new(problem, &cells.space),
            flow: Flow::new(problem, &cells.space, perforated)?,
            cells,
        })
    }

    pub fn mesh(&self) -> &Mesh {
        self.cells.space.mesh()
    }

    /// The storage that the rock adds when its mean stress is held fixed.
    pub fn fixed_stress(&self) -> Cellwise {
        let Solid { alpha, lambda, shear, .. } = &self.rock;
        let dim = self.mesh().dim() as f64;
        let bulk_modulus = |slot: usize| lambda.values()[slot] + 2.0 * shear.values()[slot] / dim;
        self.cells.cellwise(|slot| alpha.values()[slot].powi(2) / bulk_modulus(slot))
    }
}

impl Solid {
    fn new(Problem { rock, fluid, .. }: &Problem, cells: &Space<DG<0>>) -> Self {
        let modulus = |cell: usize| 3.0 * rock.bulk_modulus[cell] / (1.0 + rock.poisson_ratio[cell]);
        Self {
            porosity: cells.per_cell(|cell| rock.porosity[cell]),
            lambda: cells.per_cell(|cell| modulus(cell) * rock.poisson_ratio[cell]),
            shear: cells.per_cell(|cell| modulus(cell) * (0.5 - rock.poisson_ratio[cell])),
            alpha: cells.per_cell(|cell| rock.biot_coefficient[cell]),
            storage: cells.per_cell(|cell| rock.storage(cell, fluid)),
        }
    }
}

impl Flow {
    fn new(problem: &Problem, cells: &Space<DG<0>>, perforated: CellSet) -> Result<Self> {
        let Problem { mesh, rock, fluid, boundaries, discretization, .. } = problem;
        let mut drains = boundaries.pressure.clone();
        let mut drained = mesh.facets_where(|_| false);
        for drain in &mut drains {
            drain.facets = drain.facets.both_sides();
            drained = drained.union(&drain.facets)?;
        }
        let open = mesh.facets_where(|facet| mesh.facet_cells(facet).1.is_some() && !drained.contains(facet));
        let stability = stabilities(problem);
        let mobility = |cell: usize| rock.permeability[cell].map(|row| row.map(|k| k / fluid.viscosity));
        Ok(Self {
            density: fluid.density,
            head: problem.gravity.map(|g| fluid.density * g),
            mobility: Space::<Tensor<DG<0>>>::new(mesh)?.per_cell(mobility),
            stability: cells.per_cell(|cell| stability[cell]),
            beta_interior: discretization.penalty.as_ref().map_or(0.0, |penalty| penalty.interior),
            beta_boundary: discretization.penalty.as_ref().map_or(0.0, |penalty| penalty.boundary),
            // The forms divide by the sum of two of these, so none may be zero.
            compliance: cells.per_cell(|cell| rock.compliance(cell).max(1e-100)),
            stabilized: mesh.facets_where(|facet| discretization.stabilize && open.contains(facet)),
            open,
            drains,
            drained: drained.both_sides(),
            outflows: boundaries.outflow.clone(),
            perforated,
        })
    }
}

/// Zero if the user gives the penalty.
fn stabilities(Problem { mesh, rock, discretization, .. }: &Problem) -> Vec<f64> {
    if discretization.penalty.is_some() {
        return vec![0.0; mesh.cell_count()];
    }
    let of_cell = |(cell, permeability)| stability(mesh, cell, permeability, discretization.degree);
    rock.permeability.par_iter().enumerate().map(of_cell).collect()
}

/// The penalty, times h, that the trace inequality needs on a cell, and a quarter more.
pub fn stability(mesh: &Mesh, cell: usize, permeability: &Matrix, degree: usize) -> f64 {
    let dim = mesh.dim();
    let root = tensor::cholesky(permeability, mesh.dim());
    let mut sum = [[0.0; 3]; 3];
    for normal in mesh.cell_facets(cell).map(|facet| mesh.facet_normal(facet)) {
        let m = [0, 1, 2].map(|j| (0..3).map(|i| root[i][j] * normal[i]).sum::<f64>());
        let square: f64 = m.iter().map(|entry| entry * entry).sum();
        sum = [0, 1, 2].map(|i| [0, 1, 2].map(|j| sum[i][j] + m[i] * m[j] / square));
    }
    1.25 * (degree * (degree + dim - 1)) as f64 / dim as f64 * tensor::eigenvalue_range(sum, dim)[1]
}

/// The cells with a facet across which the normal permeability differs by `contrast` or more.
pub fn contrasting_cells(problem: &Problem, contrast: f64) -> CellSet {
    problem.mesh.cells_where(|cell| has_contrast(problem, cell, contrast))
}

pub fn has_contrast(problem: &Problem, cell: usize, contrast: f64) -> bool {
    let mesh = &problem.mesh;
    let jumps = |facet| {
        let (first, Some(second)) = mesh.facet_cells(facet) else { return false };
        let normal = mesh.facet_normal(facet);
        let [a, b] =
            [first, second].map(|cell| tensor::between(normal, &problem.rock.permeability[cell], normal));
        // A contrast that is typed exactly must not be lost to round-off.
        a.max(b) >= contrast * (1.0 - 1e-12) * a.min(b)
    };
    contrast <= 1.0 || mesh.cell_facets(cell).any(jumps)
}
