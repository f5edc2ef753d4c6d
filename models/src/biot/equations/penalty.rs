//! The penalty on jumps of pressure that the trace inequality needs on each cell, times h, and a quarter more.
//!
//! A formula gives it on a simplex. On other cells, and about an axis, it is the largest eigenvalue of the flux
//! around the cell against the energy inside it.

use faer::{Mat, Side};
use poroform::{DG, Field, Mesh, Space, Tensor};
use poroform_biot_forms::trace;
use poroform_kit::Result;
use rayon::prelude::*;

use super::cells::{Cells, Cellwise};
use super::spaces::{Girth, Plane, Revolved};
use super::tensor::{self, Matrix};
use crate::problem::Discretization;

const SAFETY: f64 = 1.25;
/// The constant of a rectangle. It stands in where round-off hides a cell's weakest direction.
const LEAST: f64 = 2.0;
/// This share of the energy's trace makes it definite.
const REGULARISATION: f64 = 1e-13;

/// Zero if the user gives the penalty, and in cells with no mobility.
pub fn stabilities(
    cells: &Cells,
    mobilities: &[Matrix],
    discretization: &Discretization,
) -> Result<Cellwise> {
    let mesh = cells.space.mesh();
    let degree = discretization.degree;
    if discretization.penalty.is_some() {
        return Ok(cells.space.zero());
    }
    let constants = match (cells.is_axisymmetric, degree) {
        (true, 1) => measured::<DG<1>, Revolved>(cells, mobilities)?,
        (true, _) => measured::<DG<2>, Revolved>(cells, mobilities)?,
        _ if !mesh.cell_kind().is_simplex() => measured::<DG<1>, Plane>(cells, mobilities)?,
        _ => mobilities
            .par_iter()
            .enumerate()
            .map(|(cell, mobility)| of_simplex(mesh, cell, mobility, degree))
            .collect(),
    };
    let mut field = cells.space.per_cell(|cell| SAFETY * constants[cell]);
    cells.space.synchronize(field.values_mut());
    Ok(field)
}

fn of_simplex(mesh: &Mesh, cell: usize, mobility: &Matrix, degree: usize) -> f64 {
    if tensor::trace(mobility) == 0.0 {
        return 0.0;
    }
    let dim = mesh.dim();
    let root = tensor::cholesky(mobility, dim);
    let mut sum = [[0.0; 3]; 3];
    for normal in mesh.cell_facets(cell).map(|facet| mesh.facet_normal(facet)) {
        let m = [0, 1, 2].map(|j| (0..3).map(|i| root[i][j] * normal[i]).sum::<f64>());
        let square: f64 = m.iter().map(|entry| entry * entry).sum();
        sum = [0, 1, 2].map(|i| [0, 1, 2].map(|j| sum[i][j] + m[i] * m[j] / square));
    }
    (degree * (degree + dim - 1)) as f64 / dim as f64 * tensor::eigenvalue_range(sum, dim)[1]
}

/// Right in this rank's own cells.
fn measured<P: trace::P, W: Girth + trace::W>(cells: &Cells, mobilities: &[Matrix]) -> Result<Vec<f64>>
where
    (P, W): trace::PW,
{
    let mesh = cells.space.mesh();
    let is_wanted = |cell: usize| mesh.owns(cell) && tensor::trace(&mobilities[cell]) > 0.0;
    let test = &Space::<P>::new(mesh)?
        .restricted(0, &mesh.cells_where(|cell| tensor::trace(&mobilities[cell]) > 0.0))?;
    let trial = test;
    let girth: &Field<W> = &W::on(mesh)?;
    let mobility = &Space::<Tensor<DG<0>>>::new(mesh)?.per_cell(|cell| mobilities[cell]);
    let facets = &mesh.facets_where(|_| true).both_sides();
    let inside = trace::inside { test, trial, mobility, girth }.assemble()?.to_sprs();
    let around =
        trace::around { test, trial, facets, mobility, size: &cells.size, girth }.assemble()?.to_sprs();
    let of_cell = |cell: usize| {
        let unknowns: Vec<_> = test.cell_unknowns(0, cell).collect();
        let [inside, around] = [&inside, &around].map(|matrix| {
            Mat::from_fn(unknowns.len(), unknowns.len(), |i, j| {
                matrix.get(unknowns[i], unknowns[j]).copied().unwrap_or(0.0)
            })
        });
        largest_ratio(around, inside).unwrap_or(LEAST).max(LEAST)
    };
    Ok((0..mesh.cell_count())
        .into_par_iter()
        .map(|cell| if is_wanted(cell) { of_cell(cell) } else { 0.0 })
        .collect())
}

/// The largest xᵀAx / xᵀBx, for two matrices that both give nothing for constants.
fn largest_ratio(mut a: Mat<f64>, mut b: Mat<f64>) -> Option<f64> {
    let shift = REGULARISATION * b.diagonal().column_vector().sum();
    b.diagonal_mut().column_vector_mut().iter_mut().for_each(|entry| *entry += shift);
    let factors = b.llt(Side::Lower).ok()?;
    factors.L().solve_lower_triangular_in_place(&mut a);
    factors.L().solve_lower_triangular_in_place(a.transpose_mut());
    a.self_adjoint_eigenvalues(Side::Lower).ok()?.last().copied()
}
