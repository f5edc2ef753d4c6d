//! Estimates the peak memory of a run, from figures fitted to measured ones.

use poroform_kit::coupled::Method;

use crate::medium::Medium;

/// In bytes, for so many unknowns of displacement and of pressure.
pub fn peak(medium: &Medium, counts: [usize; 2], method: Method) -> f64 {
    const PROGRAM: f64 = 13e6;
    const PETSC: f64 = 90e6;
    let [displacements, pressures] = counts.map(|count| count as f64);
    let all = displacements + pressures;
    let dim = medium.mesh.dim();
    let degree = medium.discretization.degree as f64;
    let with_matrices = [500.0, 800.0, 1200.0 * degree][dim - 1];
    let factors = |unknowns: f64| factor_entries(medium, unknowns);
    PROGRAM
        + match method {
            Method::Multigrid => 1100.0 * displacements + [0.0, 1800.0, 2500.0][dim - 1] * pressures,
            Method::Split => {
                with_matrices * all
                    + [12.0, 12.0, 17.0][dim - 1] * factors(displacements)
                    + 4.0 * factors(pressures)
            }
            Method::Direct => with_matrices * all + 25.0 * factors(all),
            Method::Petsc => PETSC + [700.0, 1500.0, 3400.0][dim - 1] * degree.sqrt() * all,
        }
}

/// Nested dissection fills in with the thickness of a mesh, so this takes it for cubes of that thickness.
fn factor_entries(medium: &Medium, unknowns: f64) -> f64 {
    let mesh = &medium.mesh;
    let cells = mesh.cell_count() as f64;
    let per_division = if mesh.cell_kind().is_simplex() { [1.0, 2.0, 6.0][mesh.dim() - 1] } else { 1.0 };
    let sides = if mesh.cell_kind().is_simplex() { 2.0 } else { 2.0 * mesh.dim() as f64 };
    let divisions = sides * cells / mesh.boundary().len() as f64;
    let in_a_cube = unknowns / cells * per_division * divisions.powi(mesh.dim() as i32);
    unknowns * [6.0, 8.0 * in_a_cube.max(2.0).log2(), 14.0 * in_a_cube.cbrt()][mesh.dim() - 1]
}
