//! The initial pressure, as its L² projection.

use poroform::{DirectSolver, System};
use poroform_kit::Result;

use super::Kind;
use super::field::{FieldSolver, MAX_ITERATIONS, stalled};
use crate::biot::equations::{Equations, add_scaled};

pub fn initial_pressure(equations: &Equations, kind: Kind) -> Result<Vec<f64>> {
    let initial = &equations.problem.initial_pressure;
    let space = equations.forms.spaces().pressure;
    let mut pressure = vec![0.0; space.unknown_count()];
    if initial.is_uniform() {
        let first_part = space.part_ranges().next().unwrap_or_default();
        pressure[first_part].fill(initial.at(0, [0.0; 3]));
        return Ok(pressure);
    }
    let mass = equations.forms.mass(&equations.medium.cells.cellwise(|_| 1.0))?;
    let system = System::of(&mass, &equations.constraints.pressure)?;
    let mut solver = FieldSolver::of_scalars(kind, equations, DirectSolver::symmetric(), "projection_");
    solver.prepare(&system)?;
    let rhs = equations.forms.initial_pressure(&equations.medium, initial)?;
    // The second pass removes the round-off that the nearly dependent parts of EG magnify.
    for _ in 0..2 {
        let mut correction = rhs.clone();
        mass.add_product(-1.0, &pressure, &mut correction);
        let outcome =
            solver.solve(equations, &|x, y| system.apply(x, y), &mut correction, 1e-8, MAX_ITERATIONS)?;
        if !outcome.converged {
            return Err(stalled(outcome));
        }
        add_scaled(&mut pressure, 1.0, &correction);
        equations.constraints.pressure.recentre(&mut pressure);
    }
    Ok(pressure)
}
