//! The rock that wells draw on, as a mesh of its own. It ends where pores do, and at faults that seal.

use std::collections::HashMap;

use poroform::{CG, Mesh, MeshBuilder, Point, Space};
use poroform_kit::Result;

use crate::biot::equations::medium;
use crate::biot::equations::tensor::{self, Matrix};
use crate::problem::{Discretization, Fault, Problem};

/// A fault seals a bore from the rock beyond it if it lets through less than this share of what a cell would.
const SEALING: f64 = 0.3;

pub struct Ground<'a> {
    pub mesh: Mesh,
    /// The problem's own, and each cell's number there.
    pub whole: &'a Mesh,
    pub whole_cells: Vec<usize>,
    pub is_axisymmetric: bool,
    pub discretization: &'a Discretization,
    problem: &'a Problem,
    /// For each facet.
    pub is_drained: Vec<bool>,
}

impl<'a> Ground<'a> {
    pub fn new(problem: &'a Problem) -> Result<Option<Self>> {
        let whole = &problem.mesh;
        let whole_cells: Vec<_> =
            (0..whole.cell_count()).filter(|&cell| problem.rock.is_porous[cell]).collect();
        if whole_cells.is_empty() {
            return Ok(None);
        }
        let leaky = Fault::by_leaky_facet(&problem.faults);
        let is_wall =
            |facet| problem.pores.is_cut(facet) && seals(problem, facet, leaky.get(&facet).copied());
        let walls = whole.facets_where(is_wall);
        let mesh = if walls.is_empty() && whole_cells.len() == whole.cell_count() {
            whole.clone()
        } else {
            let corners = Space::<CG<1>>::new(whole)?.cut_along(&walls)?;
            mesh_of(whole, &whole_cells, |cell| corners.cell_unknowns(0, cell).collect()).build()?
        };
        let mut is_drained = vec![false; mesh.facet_count()];
        for (cell, &whole_cell) in whole_cells.iter().enumerate() {
            for (facet, whole_facet) in mesh.cell_facets(cell).zip(whole.cell_facets(whole_cell)) {
                is_drained[facet] =
                    problem.boundaries.pressure.iter().any(|drain| drain.facets.contains(whole_facet));
            }
        }
        let Problem { is_axisymmetric, ref discretization, .. } = *problem;
        Ok(Some(Self { mesh, whole, whole_cells, is_axisymmetric, discretization, problem, is_drained }))
    }

    /// Over the viscosity.
    pub fn mobility(&self, cell: usize) -> Matrix {
        self.problem.rock.permeability[self.whole_cells[cell]]
            .map(|row| row.map(|k| k / self.problem.fluid.viscosity))
    }

    pub fn is_enriched(&self, cell: usize) -> bool {
        let contrast = self.discretization.enrich_contrast;
        contrast.is_none_or(|contrast| medium::has_contrast(self.problem, self.whole_cells[cell], contrast))
    }
}

fn seals(problem: &Problem, facet: usize, fault: Option<&Fault>) -> bool {
    let Problem { mesh, rock, .. } = problem;
    let (first, Some(second)) = mesh.facet_cells(facet) else { return false };
    let normal = mesh.facet_normal(facet);
    let of_cell = tensor::between(normal, &rock.permeability[first], normal) * mesh.facet_area(facet)
        / mesh.cell_volume(first);
    let leakance = fault.and_then(|fault| fault.leakance.as_ref());
    rock.is_porous[first] != rock.is_porous[second]
        || leakance.is_some_and(|leakance| leakance.at(mesh.facet_centroid(facet), 0.0) < SEALING * of_cell)
}

/// Some cells of a mesh, each with its vertices in the same order. They share those to which `names` gives one name.
pub fn mesh_of(whole: &Mesh, cells: &[usize], names: impl Fn(usize) -> Vec<usize>) -> MeshBuilder {
    let mut numbers = HashMap::new();
    let mut points: Vec<Point> = Vec::new();
    let mut corners = Vec::new();
    for &cell in cells {
        for (name, &vertex) in names(cell).into_iter().zip(whole.cell_vertices(cell)) {
            corners.push(*numbers.entry(name).or_insert_with(|| {
                points.push(whole.vertices()[vertex]);
                points.len() - 1
            }));
        }
    }
    MeshBuilder::new(whole.cell_kind(), points, corners)
}
