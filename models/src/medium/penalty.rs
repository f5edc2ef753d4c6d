//! The penalty on jumps of a scalar that the trace inequality needs on each cell, times h, and a quarter more.
//!
//! A formula gives it on a simplex. On other cells, and about an axis, it is the largest eigenvalue of the flux
//! around the cell against the energy inside it.

use poroform::sprs::CsMat;
use poroform::{DG, Mesh, Space, Tensor, dense};
use poroform_kit::Result;
use rayon::prelude::*;

use super::cells::{Cells, Cellwise};
use super::discretization::Discretization;
use super::forms::trace;
use super::spaces;
use super::tensor::{self, Matrix};

const SAFETY: f64 = 1.25;
/// The constant of a rectangle. It stands in where round-off hides a cell's weakest direction.
const LEAST: f64 = 2.0;
/// This share of the energy's trace makes it definite.
const REGULARISATION: f64 = 1e-13;

/// Zero if the user gives the penalty, and in cells with no conductivity.
pub fn penalties(
    cells: &Cells,
    conductivities: &[Matrix],
    discretization: &Discretization,
) -> Result<Cellwise> {
    let mesh = cells.space.mesh();
    let degree = discretization.degree;
    if discretization.penalty.is_some() {
        return Ok(cells.space.zero());
    }
    let constants = if cells.is_axisymmetric || !mesh.cell_kind().is_simplex() {
        measured(cells, conductivities, discretization)?
    } else {
        let of_cell = |(cell, conductivity)| of_simplex(mesh, cell, conductivity, degree);
        conductivities.par_iter().enumerate().map(of_cell).collect()
    };
    let mut field = cells.space.per_cell(|cell| SAFETY * constants[cell]);
    cells.space.synchronize(field.values_mut());
    Ok(field)
}

fn of_simplex(mesh: &Mesh, cell: usize, conductivity: &Matrix, degree: usize) -> f64 {
    if tensor::trace(conductivity) == 0.0 {
        return 0.0;
    }
    let dim = mesh.dim();
    let root = tensor::cholesky(conductivity, dim);
    let mut sum = [[0.0; 3]; 3];
    for normal in mesh.cell_facets(cell).map(|facet| mesh.facet_normal(facet)) {
        let m = [0, 1, 2].map(|j| (0..3).map(|i| root[i][j] * normal[i]).sum::<f64>());
        let square: f64 = m.iter().map(|entry| entry * entry).sum();
        sum = [0, 1, 2].map(|i| [0, 1, 2].map(|j| sum[i][j] + m[i] * m[j] / square));
    }
    (degree * (degree + dim - 1)) as f64 / dim as f64 * tensor::eigenvalue_range(sum, dim)[1]
}

/// Right in this rank's own cells.
fn measured(cells: &Cells, conductivities: &[Matrix], discretization: &Discretization) -> Result<Vec<f64>> {
    let mesh = cells.mesh();
    let conducts = |cell: usize| tensor::trace(&conductivities[cell]) > 0.0;
    let test = &spaces::nodal(mesh, discretization)?.restricted(0, &mesh.cells_where(conducts))?;
    let geometry = &cells.geometry;
    let conductivity = &Space::<Tensor<DG<0>>>::new(mesh)?.per_cell(|cell| conductivities[cell]);
    let facets = &mesh.facets_where(|_| true).both_sides();
    let inside = trace::inside { test, trial: test, conductivity, geometry }.assemble()?.to_sprs();
    let around = trace::around { test, trial: test, facets, conductivity, geometry }.assemble()?.to_sprs();
    let of_cell = |cell: usize| {
        let unknowns: Vec<_> = test.cell_unknowns(0, cell).collect();
        let entry = |matrix: &CsMat<f64>, i: usize, j: usize| {
            matrix.get(unknowns[i], unknowns[j]).copied().unwrap_or(0.0)
        };
        // Both matrices give nothing for constants.
        let shift = REGULARISATION * (0..unknowns.len()).map(|i| entry(&inside, i, i)).sum::<f64>();
        let energy = |i, j| entry(&inside, i, j) + shift * f64::from(i == j);
        let ratios = dense::eigenvalues(unknowns.len(), &|i, j| entry(&around, i, j), &energy);
        ratios.into_iter().flatten().fold(LEAST, f64::max)
    };
    let is_wanted = |cell: usize| mesh.owns(cell) && conducts(cell);
    Ok((0..mesh.cell_count())
        .into_par_iter()
        .map(|cell| if is_wanted(cell) { of_cell(cell) } else { 0.0 })
        .collect())
}
