//! An initial pressure or temperature, as its L² projection.

use poroform::{Constraints, DirectSolver, System};
use poroform_kit::Result;

use super::Kind;
use super::field::{FieldSolver, MAX_ITERATIONS, stalled};
use crate::biot::equations::{Discrete, Equations, add_scaled};
use crate::problem::InitialField;

/// Into the scalar space of some `forms`.
pub fn project(
    equations: &Equations,
    kind: Kind,
    forms: &dyn Discrete,
    constraints: &Constraints,
    initial: &InitialField,
) -> Result<Vec<f64>> {
    let space = forms.spaces().pressure;
    let mut values = vec![0.0; space.unknown_count()];
    if initial.is_uniform() {
        let first_part = space.part_ranges().next().unwrap_or_default();
        values[first_part].fill(initial.at(0, [0.0; 3]));
        return Ok(values);
    }
    let mass = forms.mass(&equations.medium.cells.cellwise(|_| 1.0))?;
    let system = System::of(&mass, constraints)?;
    let mut solver = FieldSolver::of_scalars(kind, equations, DirectSolver::symmetric(), "projection_");
    solver.prepare(&system)?;
    let rhs = forms.initial_load(&equations.medium, initial)?;
    // The second pass removes the round-off that the nearly dependent parts of EG magnify.
    for _ in 0..2 {
        let mut correction = rhs.clone();
        mass.add_product(-1.0, &values, &mut correction);
        let outcome =
            solver.solve(equations, &|x, y| system.apply(x, y), &mut correction, 1e-8, MAX_ITERATIONS)?;
        if !outcome.converged {
            return Err(stalled(outcome));
        }
        add_scaled(&mut values, 1.0, &correction);
        constraints.recentre(&mut values);
    }
    Ok(values)
}
