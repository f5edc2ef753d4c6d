//! Linear and nonlinear solvers.

mod anderson;
mod direct;
mod gmres;
mod newton;
mod petsc;
mod projection;
mod renewal;
mod system;
mod two_level;
mod vectors;

pub use anderson::Anderson;
pub use direct::DirectSolver;
pub use gmres::{Convergence, Gmres};
pub use newton::Newton;
pub use petsc::PetscSolver;
pub use renewal::Renewal;
pub use system::System;
pub use two_level::TwoLevel;

use crate::assembly::Matrix;
use crate::space::{AnyField, AnySpace, Constraints};
use crate::{Error, ErrorKind, Result};
use vectors::norm;

/// Solves `matrix * field = rhs` under constraints, by a sparse factorisation, or on a distributed mesh
/// by a [`PetscSolver`].
///
/// The answer is checked, so a singular problem is an error. To solve with one matrix many times, keep
/// a [`DirectSolver`].
pub fn solve(matrix: &Matrix, field: &mut AnyField, rhs: &[f64], constraints: &Constraints) -> Result<()> {
    constraints.check_field(field)?;
    field.space().check_len(rhs.len(), "the right-hand side")?;
    let system = System::of(matrix, constraints)?;
    let (mut start, mut residual) = (vec![0.0; rhs.len()], rhs.to_vec());
    constraints.impose(&mut start);
    matrix.add_product(-1.0, &start, &mut residual);
    let correction = Automatic::default().solve(&system, &residual)?;
    field
        .values_mut()
        .iter_mut()
        .zip(start)
        .zip(correction)
        .for_each(|((value, start), correction)| *value = start + correction);
    Ok(())
}

/// The symmetric solver for as long as it gives good answers, and then the general one.
#[derive(Default)]
struct Automatic {
    solver: Option<DirectSolver>,
}

impl Automatic {
    fn solve(&mut self, system: &System, rhs: &[f64]) -> Result<Vec<f64>> {
        if !rhs.iter().all(|value| value.is_finite()) {
            return Err(Error::invalid(
                "the right-hand side is not finite; check the form's coefficients and functions",
            ));
        }
        if system.communicator().size() > 1 {
            let (mut solution, space) = (rhs.to_vec(), system.fields[0].space());
            let allowed = |first: &[f64]| {
                vec![
                    1e-12 * space.norm(first)
                        / system.communicator().sum(space.own_unknowns().count() as f64).sqrt(),
                ]
            };
            return PetscSolver::new("", system, &[("field", 1.0)])?
                .solve(&mut solution, |x, y| system.apply(x, y), allowed)
                .map(|_| solution);
        }
        let solver = self.solver.get_or_insert_with(|| {
            if system.is_symmetric() { DirectSolver::symmetric() } else { DirectSolver::general() }
        });
        match solver.factor(system).and_then(|()| refine(solver, system, rhs)) {
            Err(error) if error.kind() == ErrorKind::Singular && solver.is_symmetric() => {
                *solver = DirectSolver::general();
                self.solve(system, rhs)
            }
            result => result,
        }
    }
}

/// Iterative refinement, until the residual is round-off or stops falling.
fn refine(solver: &DirectSolver, system: &System, rhs: &[f64]) -> Result<Vec<f64>> {
    let (mut solution, mut residual) = (vec![0.0; rhs.len()], rhs.to_vec());
    let (first, mut last) = (solver.residual_norm(rhs), f64::INFINITY);
    loop {
        let size = solver.residual_norm(&residual);
        if size <= 1e-14 * first || (size > 0.1 * last && size <= 1e-4 * first) {
            return Ok(solution);
        } else if size > 0.1 * last || size.is_nan() {
            return Err(direct::singular());
        }
        last = size;
        solver.solve(&mut residual);
        vectors::add_scaled(&mut solution, 1.0, &residual);
        system.apply(&solution, &mut residual);
        residual.iter_mut().zip(rhs).for_each(|(product, rhs)| *product = rhs - *product);
    }
}

impl Constraints {
    fn check_field(&self, field: &AnyField) -> Result<()> {
        if self.space().is(field.space()) {
            Ok(())
        } else {
            Err(Error::invalid("the constraints and the field belong to different spaces"))
        }
    }

    fn free_norm(&self, residual: &[f64]) -> f64 {
        let (mut free, communicator) = (residual.to_vec(), self.space().mesh().communicator());
        // A tie's residual is the sum of its shares on all ranks.
        let ties = if communicator.size() > 1 { self.shared_ties().unwrap_or_default() } else { Vec::new() };
        let sums = communicator.sums(Vec::from_iter(
            ties.iter().map(|tie| tie.iter().map(|&member| std::mem::take(&mut free[member])).sum::<f64>()),
        ));
        self.condense(&mut free);
        self.space().norm(&free).hypot(norm(&sums))
    }
}

impl AnySpace {
    /// The Euclidean norm of the unknowns of all ranks.
    fn norm(&self, values: &[f64]) -> f64 {
        self.mesh()
            .communicator()
            .sum(self.own_unknowns().map(|unknown| values[unknown].powi(2)).sum())
            .sqrt()
    }
}
