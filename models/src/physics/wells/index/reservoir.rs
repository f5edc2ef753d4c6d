//! The rock that wells draw on, as a mesh of its own. It ends where pores do, and at faults that seal.

use std::collections::HashMap;

use poroform::{CG, Mesh, MeshBuilder, Point, Space};
use poroform_kit::{Condition, Result};

use crate::medium::tensor::{self, Matrix};
use crate::medium::{Discretization, Leak, Medium};

/// A fault seals a bore from the rock beyond it if it lets through less than this share of what a cell would.
const SEALING: f64 = 0.3;

pub struct Reservoir<'a> {
    pub mesh: Mesh,
    /// The medium's own, and each cell's number there.
    pub whole: &'a Mesh,
    pub whole_cells: Vec<usize>,
    pub is_axisymmetric: bool,
    pub discretization: &'a Discretization,
    medium: &'a Medium,
    /// For each facet.
    pub is_drained: Vec<bool>,
}

impl<'a> Reservoir<'a> {
    pub fn new(medium: &'a Medium, drains: &[Condition]) -> Result<Option<Self>> {
        let whole = &medium.mesh;
        let whole_cells: Vec<_> =
            (0..whole.cell_count()).filter(|&cell| medium.rock.is_porous[cell]).collect();
        if whole_cells.is_empty() {
            return Ok(None);
        }
        let leaky = medium.pores.leaks_by_facet();
        let is_wall = |facet| medium.pores.is_cut(facet) && seals(medium, facet, leaky.get(&facet).copied());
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
                is_drained[facet] = drains.iter().any(|drain| drain.facets.contains(whole_facet));
            }
        }
        let Medium { is_axisymmetric, ref discretization, .. } = *medium;
        Ok(Some(Self { mesh, whole, whole_cells, is_axisymmetric, discretization, medium, is_drained }))
    }

    /// A cell's permeability over the viscosity.
    pub fn mobility(&self, cell: usize) -> Matrix {
        self.medium.mobility(self.whole_cells[cell])
    }

    /// What a cell stores around a well, in 1/Pa.
    pub fn storage(&self, cell: usize) -> f64 {
        self.medium.rock.uniaxial_storage(self.whole_cells[cell], &self.medium.fluid)
    }

    pub fn is_enriched(&self, cell: usize) -> bool {
        self.medium.deserves_enrichment(self.whole_cells[cell])
    }
}

fn seals(medium: &Medium, facet: usize, leak: Option<&Leak>) -> bool {
    let Medium { mesh, rock, .. } = medium;
    let (first, Some(second)) = mesh.facet_cells(facet) else { return false };
    let normal = mesh.facet_normal(facet);
    let of_cell = tensor::between(normal, &rock.permeability[first], normal) * mesh.facet_area(facet)
        / mesh.cell_volume(first);
    let leakance = leak.map(|leak| &leak.leakance);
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
