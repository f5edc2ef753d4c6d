//! The rock and the fluid as the coefficients and regions that the forms take. None changes during a run.

use std::collections::HashSet;

use poroform::{CellSet, DG, FacetSet, Field, Mesh, Point, Space, Tensor, Vector};
use poroform_kit::{Condition, Result, Scalar};

use super::cells::{Cells, Cellwise};
use super::penalty::stabilities;
use super::tensor;
use crate::problem::{Bedding, Problem, Rock};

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
    pub layers: Layers,
    pub alpha: Cellwise,
    pub storage: Cellwise,
}

/// What transverse isotropy adds to Hooke's law. It is zero in other rock.
pub struct Layers {
    /// On any rank.
    pub are_present: bool,
    pub bedding: Field<Vector<DG<0>>>,
    pub cross_lambda: Cellwise,
    pub cross_shear: Cellwise,
    pub cross_modulus: Cellwise,
}

/// Where and how easily the fluid moves. The forms explain each.
pub struct Flow {
    pub density: f64,
    pub viscosity: f64,
    pub head: Point,
    pub size: Cellwise,
    pub mobility: Field<Tensor<DG<0>>>,
    pub solved: Cellwise,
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
    /// The facets of each fault that fluid leaks through, with its leakance.
    pub leaks: Vec<(FacetSet, Scalar)>,
    /// The facets of all those faults together.
    pub leaking: HashSet<usize>,
    pub perforated: CellSet,
}

impl Medium {
    pub fn new(problem: &Problem, perforated: CellSet) -> Result<Self> {
        let cells = Cells::new(&problem.mesh, problem.is_axisymmetric)?;
        Ok(Self {
            rock: Solid::new(problem, &cells.space)?,
            flow: Flow::new(problem, &cells, perforated)?,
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
        let Layers { cross_lambda, cross_shear, cross_modulus, .. } = &self.rock.layers;
        let bulk_modulus = |slot: usize| {
            let of_layers = (4.0 * cross_shear.values()[slot] + cross_modulus.values()[slot]) / (dim * dim);
            lambda.values()[slot]
                + 2.0 * (shear.values()[slot] + cross_lambda.values()[slot]) / dim
                + of_layers
        };
        self.cells.cellwise(|slot| alpha.values()[slot].powi(2) / bulk_modulus(slot))
    }
}

impl Solid {
    fn new(Problem { rock, fluid, .. }: &Problem, cells: &Space<DG<0>>) -> Result<Self> {
        Ok(Self {
            porosity: cells.per_cell(|cell| rock.porosity[cell]),
            lambda: cells.per_cell(|cell| rock.lambda(cell)),
            shear: cells.per_cell(|cell| rock.shear(cell)),
            layers: Layers::new(rock, cells)?,
            alpha: cells.per_cell(|cell| rock.biot_coefficient[cell]),
            storage: cells.per_cell(|cell| rock.storage(cell, fluid)),
        })
    }
}

impl Layers {
    fn new(rock: &Rock, cells: &Space<DG<0>>) -> Result<Self> {
        let field = |value: fn(&Bedding) -> f64| cells.per_cell(|cell| rock.bedding(cell).map_or(0.0, value));
        let normal = |cell| rock.bedding(cell).map_or([0.0; 3], |bedding| bedding.normal);
        Ok(Self {
            are_present: !rock.bedding.is_empty(),
            bedding: Space::<Vector<DG<0>>>::new(cells.mesh())?.per_cell(normal),
            cross_lambda: field(|c| c.c13 - c.c12),
            cross_shear: field(|c| c.c44 - c.c66),
            cross_modulus: field(|c| c.c33 + c.c12 + 2.0 * c.c66 - 2.0 * c.c13 - 4.0 * c.c44),
        })
    }
}

impl Flow {
    fn new(problem: &Problem, cells: &Cells, perforated: CellSet) -> Result<Self> {
        let Problem { mesh, rock, pores, fluid, boundaries, discretization, .. } = problem;
        let (drains, drained) = from_both_sides(mesh, &boundaries.pressure)?;
        let joins_pores = |facet: usize| {
            let (first, Some(second)) = mesh.facet_cells(facet) else { return false };
            let are_porous = rock.is_porous[first] && rock.is_porous[second];
            are_porous && (pores.is_free(first) || pores.is_free(second)) && !drained.contains(facet)
        };
        let open = mesh.facets_where(|facet| joins_pores(facet) && !pores.is_cut(facet));
        let leaky = problem.faults.iter().filter(|fault| !fault.seals());
        let leaks: Vec<_> = leaky
            .filter_map(|fault| Some((fault.facets.filter(joins_pores), fault.leakance.clone()?)))
            .collect();
        let mobilities: Vec<_> =
            rock.permeability.iter().map(|k| k.map(|row| row.map(|k| k / fluid.viscosity))).collect();
        Ok(Self {
            density: fluid.density,
            viscosity: fluid.viscosity,
            head: problem.gravity.map(|g| fluid.density * g),
            size: cells.size.clone(),
            mobility: Space::<Tensor<DG<0>>>::new(mesh)?.per_cell(|cell| mobilities[cell]),
            solved: cells.space.per_cell(|cell| f64::from(pores.is_free(cell))),
            stability: stabilities(cells, &mobilities, discretization)?,
            beta_interior: discretization.penalty.as_ref().map_or(0.0, |penalty| penalty.interior),
            beta_boundary: discretization.penalty.as_ref().map_or(0.0, |penalty| penalty.boundary),
            // The forms divide by the sum of two of these, so none may be zero.
            compliance: cells.space.per_cell(|cell| rock.compliance(cell).max(1e-100)),
            stabilized: mesh.facets_where(|facet| discretization.stabilize && open.contains(facet)),
            open,
            drains,
            drained,
            outflows: boundaries.outflow.clone(),
            leaking: leaks.iter().flat_map(|(facets, _)| facets.indices()).copied().collect(),
            leaks,
            perforated,
        })
    }

    /// Whether what leaves one cell through a facet enters the other.
    pub fn joins(&self, facet: usize) -> bool {
        self.open.contains(facet) || self.leaking.contains(&facet)
    }
}

/// Conditions whose interior facets are seen from both sides, and all their facets together.
pub fn from_both_sides(mesh: &Mesh, conditions: &[Condition]) -> Result<(Vec<Condition>, FacetSet)> {
    let mut conditions = conditions.to_vec();
    let mut all = mesh.facets_where(|_| false);
    for condition in &mut conditions {
        condition.facets = condition.facets.both_sides();
        all = all.union(&condition.facets)?;
    }
    Ok((conditions, all.both_sides()))
}

/// Whether a cell has a facet across which the normal permeability differs by `contrast` or more.
pub fn has_contrast(problem: &Problem, cell: usize, contrast: f64) -> bool {
    let mesh = &problem.mesh;
    let jumps = |facet| {
        let (first, Some(second)) = mesh.facet_cells(facet) else { return false };
        let normal = mesh.facet_normal(facet);
        let [a, b] =
            [first, second].map(|cell| tensor::between(normal, &problem.rock.permeability[cell], normal));
        // A contrast that is typed exactly must not be lost to round-off.
        a.min(b) > 0.0 && a.max(b) >= contrast * (1.0 - 1e-12) * a.min(b)
    };
    contrast <= 1.0 || mesh.cell_facets(cell).any(jumps)
}
