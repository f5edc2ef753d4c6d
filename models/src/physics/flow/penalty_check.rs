//! Refuses a user's penalty that lets the pressure grow without bound.

use std::sync::Arc;

use poroform::{Constraints, DirectSolver, ErrorKind, Krylov, Matrix, Multigrid, System};
use poroform_kit::Result;

use super::darcy::Darcy;
use super::input::FlowInput;
use crate::medium::cells::Cells;
use crate::medium::spaces::Spaces;
use crate::medium::{Medium, tensor};

/// A larger flow operator is factorised only if iterating on it raises a doubt.
const FACTORISE_UP_TO: usize = 10_000;

/// On the whole mesh.
pub fn check(input: &FlowInput, medium: &Medium, spaces: &Spaces) -> Result<()> {
    (0..input.conditions.len()).try_for_each(|phase| check_phase((input, phase), medium, spaces))
}

fn check_phase(input: (&FlowInput, usize), medium: &Medium, spaces: &Spaces) -> Result<()> {
    let Some(penalty) = &medium.discretization.penalty else { return Ok(()) };
    let cells = Arc::new(Cells::new(&medium.mesh, medium.is_axisymmetric)?);
    let diffusion = Darcy::new(input, medium, &cells, &spaces.pressure)?.diffusion;
    // A slight mass lifts the zero eigenvalue of a sealed domain.
    let width = medium.extents.iter().copied().fold(0.0, f64::max);
    let slight = cells.space.per_cell(|cell| 1e-4 * tensor::trace(&medium.mobility(cell)) / width.powi(2));
    let mass = diffusion.mass(&slight)?;
    let mut conduction = Matrix::default();
    diffusion.assemble(&mut conduction)?;
    let mut constraints = Constraints::new(&spaces.pressure);
    let given = medium.mesh.cells_where(|cell| medium.pores.given_in(cell).is_some());
    if !given.is_empty() {
        constraints.fix_in_cells(&given, |_, _| 0.0)?;
    }
    let system = System::of(&conduction, &constraints)?.with([0, 0], 1.0, &mass)?;
    if system.unknown_count() > FACTORISE_UP_TO && recovers_noise(&system) {
        return Ok(());
    }
    let mut solver = DirectSolver::approximate();
    match solver.factor(&system) {
        Ok(()) if solver.negative_eigenvalues() == Some(0) => Ok(()),
        Err(error) if error.kind() != ErrorKind::Singular => Err(error.into()),
        _ => {
            let cause = "this penalty is too small: the flow operator is indefinite, and pressure would grow \
                             without bound";
            let remedy = "remove it to get the automatic penalty, which is stable on any mesh, or raise it";
            Err(penalty.origin.error(cause).remedy(remedy).into())
        }
    }
}

/// Whether conjugate gradients find a solution that has a share of every eigenvector. They cannot if an
/// eigenvalue is negative.
fn recovers_noise(system: &System) -> bool {
    let noise: Vec<_> = (0..system.unknown_count()).map(|unknown| (unknown as f64).powi(2).sin()).collect();
    let mut rhs = vec![0.0; noise.len()];
    system.apply(&noise, &mut rhs);
    let mut solver = Krylov::conjugate_gradients(Multigrid::new()).tolerance(1e-8).max_iterations(300);
    solver.prepare(system).is_ok() && solver.solve_prepared(system, &mut rhs).is_ok()
}
