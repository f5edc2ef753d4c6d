//! The rock and the fluid as the coefficients and regions that the forms take.

use poroform::{CellSet, DG, FacetSet, Field, Mesh, Point, Space, Tensor};
use rayon::prelude::*;

use super::tensor::{self, Matrix};
use crate::error::Result;
use crate::problem::{Condition, Problem, Scalar};

/// One number for each cell, in the order of [`Medium::slots`].
pub type Cellwise = Field<DG<0>>;

pub struct Medium {
    pub cells: Space<DG<0>>,
    /// For each cell, its place in a cellwise field.
    pub slots: Vec<usize>,
    /// Zero for the copies of other ranks' cells, so that sums count each cell once.
    pub volume: Cellwise,
    pub porosity: Cellwise,
    pub lambda: Cellwise,
    pub shear: Cellwise,
    pub alpha: Cellwise,
    pub storage: Cellwise,
    pub mobility: Field<Tensor<DG<0>>>,
    pub stability: Cellwise,
    pub beta_interior: f64,
    pub beta_boundary: f64,
    pub head: Point,
    pub open: FacetSet,
    /// Each pressure condition, and all of them together, seen from both sides.
    pub drains: Vec<Condition>,
    pub drained: FacetSet,
    pub outflows: Vec<Condition>,
    pub density: f64,
    pub perforated: CellSet,
    /// The open facets if the pressure is stabilised, and else none.
    pub stabilized: FacetSet,
    pub compliance: Cellwise,

    // What changes from step to step, or within one.
    /// The end of the step, and its start.
    pub time: f64,
    pub step_start: f64,
    pub law: Cellwise,
    pub drain_law: Cellwise,
    pub source: Cellwise,
    pub productivity: Cellwise,
}

impl Medium {
    pub fn new(problem: &Problem) -> Result<Self> {
        let Problem { mesh, rock, fluid, boundaries, discretization, .. } = problem;
        let cells = Space::<DG<0>>::new(mesh)?;
        let modulus = |cell: usize| 3.0 * rock.bulk_modulus[cell] / (1.0 + rock.poisson_ratio[cell]);
        let drains: Vec<_> = boundaries
            .pressure
            .iter()
            .map(|drain| Condition { facets: drain.facets.both_sides(), ..drain.clone() })
            .collect();
        let drained = drains
            .iter()
            .try_fold(mesh.facets_where(|_| false), |all, drain| all.union(&drain.facets))?
            .both_sides();
        let stability: Vec<_> = match discretization.penalty {
            Some(_) => vec![0.0; mesh.cell_count()],
            None => rock
                .permeability
                .par_iter()
                .enumerate()
                .map(|(cell, k)| stability(mesh, cell, k, discretization.degree))
                .collect(),
        };
        let open = mesh.facets_where(|facet| mesh.facet_cells(facet).1.is_some() && !drained.contains(facet));
        // The forms divide by the sum of two of these, so none may be zero.
        let compliance = |cell: usize| rock.compliance(cell).max(1e-100);
        Ok(Self {
            slots: (0..mesh.cell_count()).flat_map(|cell| cells.cell_unknowns(0, cell)).collect(),
            volume: cells.per_cell(|cell| if mesh.owns(cell) { mesh.cell_volume(cell) } else { 0.0 }),
            porosity: cells.per_cell(|cell| rock.porosity[cell]),
            lambda: cells.per_cell(|cell| modulus(cell) * rock.poisson_ratio[cell]),
            shear: cells.per_cell(|cell| modulus(cell) * (0.5 - rock.poisson_ratio[cell])),
            alpha: cells.per_cell(|cell| rock.biot_coefficient[cell]),
            storage: cells.per_cell(|cell| rock.storage(cell, fluid)),
            mobility: Space::<Tensor<DG<0>>>::new(mesh)?
                .per_cell(|cell| rock.permeability[cell].map(|row| row.map(|k| k / fluid.viscosity))),
            stability: cells.per_cell(|cell| stability[cell]),
            beta_interior: discretization.penalty.as_ref().map_or(0.0, |penalty| penalty.interior),
            beta_boundary: discretization.penalty.as_ref().map_or(0.0, |penalty| penalty.boundary),
            head: problem.gravity.map(|g| fluid.density * g),
            stabilized: mesh.facets_where(|facet| discretization.stabilize && open.contains(facet)),
            compliance: cells.per_cell(compliance),
            open,
            drains,
            drained,
            outflows: boundaries.outflow.clone(),
            density: fluid.density,
            time: 0.0,
            step_start: 0.0,
            law: cells.per_cell(|_| 1.0),
            drain_law: cells.per_cell(|_| 1.0),
            source: cells.zero(),
            perforated: mesh.cells_where(|_| false),
            productivity: cells.zero(),
            cells,
        })
    }

    /// What a rate, a source or an outflow is in the present step.
    pub fn flow(&self, value: &Scalar) -> Scalar {
        value.during(self.step_start, self.time)
    }

    pub fn mesh(&self) -> &Mesh {
        self.cells.mesh()
    }

    /// Whether the cell at a place in cellwise fields is this rank's own.
    pub fn owns(&self, slot: usize) -> bool {
        self.volume.values()[slot] > 0.0
    }

    /// A cellwise field from a function of the place in such fields.
    pub fn cellwise(&self, value: impl Fn(usize) -> f64) -> Cellwise {
        let mut field = self.cells.zero();
        field.values_mut().iter_mut().enumerate().for_each(|(slot, entry)| *entry = value(slot));
        field
    }

    /// Cellwise values in the mesh's order.
    pub fn by_cell(&self, values: &[f64]) -> Vec<f64> {
        self.slots.iter().map(|&slot| values[slot]).collect()
    }

    /// The integral of cellwise values over the whole mesh.
    pub fn integral(&self, values: &[f64]) -> f64 {
        self.mesh()
            .communicator()
            .sum(self.volume.values().iter().zip(values).map(|(volume, value)| volume * value).sum())
    }

    /// Their volume mean.
    pub fn mean(&self, values: &[f64]) -> f64 {
        self.integral(values) / self.mesh().communicator().sum(self.volume.values().iter().sum())
    }

    /// The storage that the rock adds when its mean stress is held fixed.
    pub fn fixed_stress(&self) -> Cellwise {
        let [alpha, lambda, shear] = [&self.alpha, &self.lambda, &self.shear].map(|field| field.values());
        let dim = self.mesh().dim() as f64;
        self.cellwise(|slot| alpha[slot].powi(2) / (lambda[slot] + 2.0 * shear[slot] / dim))
    }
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
