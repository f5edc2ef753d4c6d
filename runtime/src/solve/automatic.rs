//! Chooses a solver for a system, and changes it when it does not serve.

use super::constrained::solve_by;
use super::errors::{check_finite, singular};
use super::krylov::conjugate_gradients;
use super::vectors::{add_scaled, dot};
use super::{DirectSolver, Multigrid, Operator, Petsc, Preconditioner, System};
use crate::assembly::Matrix;
use crate::space::{AnyField, Constraints};
use crate::warnings::warn_once;
use crate::{ErrorKind, Result};

/// From these numbers of unknowns on, in two and three dimensions, multigrid is faster than factorising.
const MULTIGRID_FROM: [usize; 2] = [100_000, 8_000];
/// Each tie costs multigrid a solve of its own.
const MAX_TIES: usize = 8;
/// About the error that a factorisation leaves.
const TOLERANCE: f64 = 1e-13;
/// The most that round-off may have parted the true residual from the one that was iterated on.
const DRIFT: f64 = 1e-8;
/// The iterations that multigrid gets before a factorisation is tried, and if none fits in memory.
const PATIENCE: usize = 250;
const LAST_RESORT: usize = 10_000;
/// A residual that stops falling is accepted below this fraction of the first. On a fine mesh round-off leaves a
/// larger one, and then the next correction must be a small fraction of the solution.
const SMALL_RESIDUAL: f64 = 1e-10;
const LARGEST_RESIDUAL: f64 = 1e-4;
const SMALL_ERROR: f64 = 1e-7;
/// An ill-conditioned system, as of a slender beam, leaves more of both. Up to these it is solved, with a warning.
const ROUGH_RESIDUAL: f64 = 1e-2;
const ROUGH_ERROR: f64 = 1e-4;
/// Only a singular matrix leaves this error under any load.
const NULL_ERROR: f64 = 3e-3;

/// Solves `matrix * field = rhs` under constraints, to round-off.
///
/// A large symmetric definite problem goes to conjugate gradients with [`Multigrid`]. Any other, and one on
/// which that does not serve, is factorised. On a distributed mesh, [`Petsc`] solves it.
///
/// The answer is checked, so a problem that has none, or many, is an error. To solve with one matrix many times, keep
/// a [`DirectSolver`] or a [`Krylov`](super::Krylov) solver.
pub fn solve(matrix: &Matrix, field: &mut AnyField, rhs: &[f64], constraints: &Constraints) -> Result<()> {
    solve_by(matrix, field, rhs, constraints, |system, vector| Automatic::default().solve(system, vector))
}

/// Multigrid for as long as it serves, then the symmetric factorisation, and then the general one.
#[derive(Default)]
pub struct Automatic {
    has_left_multigrid: bool,
    factors: Option<DirectSolver>,
}

impl Automatic {
    /// Replaces a residual by the correction that cancels it.
    pub fn solve(&mut self, system: &System, vector: &mut [f64]) -> Result<()> {
        check_finite(vector)?;
        system.check_is_held()?;
        if system.communicator().size() > 1 {
            return by_petsc(system, vector);
        }
        let may_iterate = is_large(system) && Multigrid::suits(system) && system.is_symmetric();
        if may_iterate && !self.has_left_multigrid && by_multigrid(system, vector, PATIENCE) {
            return Ok(());
        }
        self.has_left_multigrid = true;
        match self.by_factors(system, vector) {
            Err(error) if error.kind() == ErrorKind::TooLarge && may_iterate => {
                self.factors = None;
                if by_multigrid(system, vector, LAST_RESORT) { Ok(()) } else { Err(error) }
            }
            outcome => outcome,
        }
    }

    fn by_factors(&mut self, system: &System, vector: &mut [f64]) -> Result<()> {
        let factors = self.factors.get_or_insert_with(|| {
            if system.is_symmetric() { DirectSolver::symmetric() } else { DirectSolver::general() }
        });
        let outcome = factors.prepare(system).and_then(|()| check_regular(factors, system));
        match outcome.and_then(|()| refine(factors, system, vector)) {
            Err(error) if error.kind() == ErrorKind::Singular && factors.is_symmetric() => {
                *factors = DirectSolver::general();
                self.by_factors(system, vector)
            }
            outcome => outcome.map(|solution| vector.copy_from_slice(&solution)),
        }
    }
}

fn is_large(system: &System) -> bool {
    let has_few_ties = system.fields.iter().all(|field| field.tie_count() <= MAX_TIES);
    system.dim() >= 2 && system.unknown_count() >= MULTIGRID_FROM[system.dim() - 2] && has_few_ties
}

/// Whether it found the solution. If not, the vector is left as it was.
fn by_multigrid(system: &System, vector: &mut [f64], max_iterations: usize) -> bool {
    let mut multigrid = Multigrid::new();
    if multigrid.prepare(system).is_err() {
        return false;
    }
    let mut precondition =
        |vector: &mut [f64]| multigrid.precondition(vector).unwrap_or_else(|_| vector.fill(f64::NAN));
    let mut residual = vector.to_vec();
    system.condense(&mut residual);
    let mut solution = residual.clone();
    let apply = |x: &[f64], y: &mut [f64]| system.apply(x, y);
    let communicator = system.communicator();
    if !conjugate_gradients(&mut solution, apply, &mut precondition, TOLERANCE, max_iterations, communicator)
        .converged
    {
        return false;
    }

    let energy = dot(&residual, &solution).abs();
    system.add_product(-1.0, &solution, &mut residual);
    system.condense(&mut residual);
    let mut error = residual.clone();
    precondition(&mut error);
    let is_accurate = dot(&residual, &error).abs() <= DRIFT * DRIFT * energy;
    if is_accurate {
        vector.copy_from_slice(&solution);
    }
    is_accurate
}

fn by_petsc(system: &System, vector: &mut [f64]) -> Result<()> {
    let space = system.fields[0].space();
    let allowed = |first: &[f64]| {
        let count = system.communicator().sum(space.own_unknowns().count() as f64);
        vec![1e-12 * space.norm(first) / count.sqrt()]
    };
    let mut solver = Petsc::new("");
    solver.prepare(system)?;
    solver.solve(vector, &mut |x, y| system.apply(x, y), &allowed).map(drop)
}

/// A load that happens to balance hides a mechanism, so it tries one with no pattern. That excites any null vector, of
/// which a second solve then finds about as much again.
fn check_regular(factors: &DirectSolver, system: &System) -> Result<()> {
    let mut residual = factors.noisy_residual();
    let mut solution = residual.clone();
    factors.solve(&mut solution);
    system.add_product(-1.0, &solution, &mut residual);
    factors.solve(&mut residual);
    let is_regular = factors.solution_norm(&residual) <= NULL_ERROR * factors.solution_norm(&solution);
    if is_regular { Ok(()) } else { Err(singular()) }
}

/// Iterative refinement, until the residual is round-off or stops falling.
fn refine(factors: &DirectSolver, system: &System, rhs: &[f64]) -> Result<Vec<f64>> {
    let mut solution = vec![0.0; rhs.len()];
    // Loads on tied unknowns may cancel, and their round-off must not come back with each residual.
    let rhs = &mut rhs.to_vec();
    system.condense(rhs);
    let mut residual = rhs.clone();
    let first = factors.residual_norm(rhs);
    let mut last = f64::INFINITY;
    loop {
        let size = factors.residual_norm(&residual);
        let has_stalled = size > 0.1 * last || size.is_nan();
        if size <= 1e-14 * first || (has_stalled && size <= SMALL_RESIDUAL * first) {
            return Ok(solution);
        }
        last = size;
        factors.solve(&mut residual);
        if has_stalled {
            let error = factors.solution_norm(&residual) / factors.solution_norm(&solution);
            return judge(factors, size / first, error).map(|()| solution);
        }
        add_scaled(&mut solution, 1.0, &residual);
        system.apply(&solution, &mut residual);
        residual.iter_mut().zip(&*rhs).for_each(|(product, rhs)| *product = rhs - *product);
    }
}

/// Whether a solution will do, from the relative residual and error at which refinement has stalled.
fn judge(factors: &DirectSolver, residual: f64, error: f64) -> Result<()> {
    if error <= SMALL_ERROR && residual <= LARGEST_RESIDUAL {
        return Ok(());
    }
    // Without pivoting, an indefinite matrix may lose digits that pivoting keeps.
    let is_stable = factors.negative_eigenvalues().is_none_or(|count| count == 0);
    if !(is_stable && error <= ROUGH_ERROR && residual <= ROUGH_RESIDUAL) {
        return Err(singular());
    }
    // The entries were rounded too, which the correction does not show.
    let power = error.max(residual).log10().ceil() + 1.0;
    warn_once(format!(
        "the matrix is ill-conditioned, so round-off may be as much as 1e{power} of the solution"
    ));
    Ok(())
}
