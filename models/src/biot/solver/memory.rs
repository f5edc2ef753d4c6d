//! Estimates the peak memory of a run, from figures fitted to measured ones.

use super::Kind;
use super::upgrade::Upgrade;
use crate::biot::equations::{ByField, Plan};
use crate::problem::Problem;

/// In bytes.
pub struct Memory {
    pub expected: f64,
    /// If the solver may choose to change to a factorisation.
    pub after_a_change: Option<f64>,
}

impl Memory {
    pub fn of(problem: &Problem, plan: &Plan, kind: Kind) -> Self {
        let counts = plan.counts();
        let heat = of_heat(problem, plan.temperature_count);
        let upgrade = Upgrade::of(problem, counts.total(), kind);
        Self {
            expected: heat + peak(problem, counts, kind),
            after_a_change: upgrade.map(|upgrade| heat + peak(problem, counts, upgrade.kind)),
        }
    }
}

/// The matrices of advection, which join the nodes of neighbouring cells, and those on the unknowns.
fn of_heat(problem: &Problem, unknowns: usize) -> f64 {
    let mesh = &problem.mesh;
    let corners = mesh.cell_kind().vertex_count();
    let nodes = if problem.discretization.degree == 1 { corners } else { corners * (corners + 1) / 2 };
    let entries = mesh.cell_count() * nodes * nodes * (1 + mesh.cell_facets(0).len());
    if problem.heat.is_some() { 25.0 * entries as f64 + 2300.0 * unknowns as f64 } else { 0.0 }
}

fn peak(problem: &Problem, counts: ByField<usize>, kind: Kind) -> f64 {
    const PROGRAM: f64 = 13e6;
    const PETSC: f64 = 90e6;
    let ByField { displacement: displacements, pressure: pressures } = counts.map(|count| count as f64);
    let all = displacements + pressures;
    let dim = problem.mesh.dim();
    let degree = problem.discretization.degree as f64;
    let with_matrices = [500.0, 800.0, 1200.0 * degree][dim - 1];
    let factors = |unknowns: f64| factor_entries(problem, unknowns);
    PROGRAM
        + match kind {
            Kind::Multigrid => 1100.0 * displacements + [0.0, 1800.0, 2500.0][dim - 1] * pressures,
            Kind::Split => {
                with_matrices * all
                    + [12.0, 12.0, 17.0][dim - 1] * factors(displacements)
                    + 4.0 * factors(pressures)
            }
            Kind::Coupled => with_matrices * all + 25.0 * factors(all),
            Kind::Petsc => PETSC + [700.0, 1500.0, 3400.0][dim - 1] * degree.sqrt() * all,
        }
}

/// Nested dissection fills in with the thickness of a mesh, so this takes it for cubes of that thickness.
fn factor_entries(problem: &Problem, unknowns: f64) -> f64 {
    let mesh = &problem.mesh;
    let cells = mesh.cell_count() as f64;
    let per_division = if mesh.cell_kind().is_simplex() { [1.0, 2.0, 6.0][mesh.dim() - 1] } else { 1.0 };
    let sides = if mesh.cell_kind().is_simplex() { 2.0 } else { 2.0 * mesh.dim() as f64 };
    let divisions = sides * cells / mesh.boundary().len() as f64;
    let in_a_cube = unknowns / cells * per_division * divisions.powi(mesh.dim() as i32);
    unknowns * [6.0, 8.0 * in_a_cube.max(2.0).log2(), 14.0 * in_a_cube.cbrt()][mesh.dim() - 1]
}
