//! Krylov methods: iterations that need only products with an operator, and a preconditioner.

mod conjugate;
mod gmres;
mod problem;
mod sizes;

pub(super) use conjugate::conjugate_gradients;
pub use problem::LinearProblem;

use super::constrained::solve_by;
use super::errors::{check_finite, singular};
use super::vectors::add_scaled;
use super::{Convergence, Operator, Petsc, Preconditioner, System};
use crate::space::{AnyField, Constraints};
use crate::{Error, ErrorKind, Result};
use gmres::Gmres;
use problem::Prepared;
use sizes::Members;

/// GMRES starts again if a member of the solution proves this much smaller than was first estimated.
const OVERESTIMATE: f64 = 10.0;

/// An iterative solver with any [`Preconditioner`].
///
/// ```
/// use poroform::{CellKind, Constraints, Krylov, Mesh, Multigrid, Space, forms};
///
/// forms! {
///     mod poisson for Tetrahedron {
///         trial u: CG<2>;
///         test v: CG<2>;
///         operator a = dot(grad(u), grad(v)) * dx;
///         form l = v * dx;
///     }
/// }
///
/// fn main() -> poroform::Result<()> {
///     let mesh = Mesh::unit_box(CellKind::Tetrahedron, 8)?;
///     let space = &Space::new(&mesh)?;
///     let mut walls = Constraints::new(space);
///     walls.fix(&mesh.boundary(), |_| 0.0)?;
///
///     let operator = poisson::a { test: space, trial: space }.matrix_free()?;
///     let rhs = poisson::l { test: space }.assemble()?;
///     let mut u = space.zero();
///     let iterations = Krylov::conjugate_gradients(Multigrid::new()).solve(&operator, &mut u, &rhs, &walls)?;
///     assert!(iterations < 20 && (u.at([0.5; 3])? - 0.0562).abs() < 1e-4);
///     Ok(())
/// }
/// ```
pub struct Krylov {
    method: Method,
    tolerance: f64,
    max_iterations: usize,
    prepared: Prepared,
    /// Whether a system has been found to leave no motion free, since the last one was prepared.
    is_checked: bool,
}

enum Method {
    ConjugateGradients(Box<dyn Preconditioner>),
    Gmres(Box<dyn Preconditioner>, Gmres),
    Petsc(Box<Petsc>),
}

impl Method {
    fn preconditioner(&mut self) -> &mut dyn Preconditioner {
        match self {
            Self::ConjugateGradients(preconditioner) | Self::Gmres(preconditioner, _) => preconditioner,
            Self::Petsc(petsc) => &mut **petsc,
        }
    }
}

impl Krylov {
    /// Conjugate gradients, for a system and a preconditioner that are both symmetric and definite.
    pub fn conjugate_gradients(preconditioner: impl Preconditioner + 'static) -> Self {
        Self::new(Method::ConjugateGradients(Box::new(preconditioner)))
    }

    /// Restarted GMRES, for any system.
    pub fn gmres(preconditioner: impl Preconditioner + 'static) -> Self {
        Self::new(Method::Gmres(Box::new(preconditioner), Gmres::default()))
    }

    /// PETSc's own method: GMRES, unless `PETSC_OPTIONS` chooses another. Those options also limit its iterations.
    pub fn petsc(preconditioner: Petsc) -> Self {
        Self::new(Method::Petsc(Box::new(preconditioner)))
    }

    fn new(method: Method) -> Self {
        Self {
            method,
            tolerance: 1e-10,
            max_iterations: 1000,
            prepared: Prepared::default(),
            is_checked: false,
        }
    }

    /// Stops when the preconditioner estimates the error to be this fraction of the solution. GMRES judges
    /// each field, and each member of a mixed one, by its own size. The default is 1e-10.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Gives up after so many iterations. The default is 1000.
    #[must_use]
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    /// Solves `operator * field = rhs` under constraints, with the preconditioner prepared from that operator.
    /// Returns the number of iterations; a solve that does not converge is an error.
    pub fn solve(
        &mut self,
        operator: &dyn Operator,
        field: &mut AnyField,
        rhs: &[f64],
        constraints: &Constraints,
    ) -> Result<usize> {
        solve_by(operator, field, rhs, constraints, |system, vector| self.prepare_and_solve(system, vector))
    }

    /// Looks for a free motion first, which a preconditioner would blame on something else.
    pub(super) fn prepare_and_solve(&mut self, system: &System, vector: &mut [f64]) -> Result<usize> {
        system.check_is_held()?;
        self.prepare(system)?;
        self.is_checked = true;
        self.solve_prepared(system, vector)
    }

    /// Prepares the preconditioner, for any number of calls of [`solve_prepared`](Self::solve_prepared).
    pub fn prepare(&mut self, system: &System) -> Result<()> {
        self.is_checked = false;
        self.prepared = Prepared::of(system);
        self.method.preconditioner().prepare(system)
    }

    /// Prepares it for a system that is the last one but for the diagonal blocks of some fields, which may be faster.
    pub fn renew(&mut self, system: &System, changed_fields: &[usize]) -> Result<()> {
        self.is_checked = false;
        self.prepared = Prepared::of(system);
        self.method.preconditioner().renew(system, changed_fields)
    }

    /// The preconditioner, as for its [cost](Preconditioner::cost_in_iterations).
    pub fn preconditioner(&mut self) -> &mut dyn Preconditioner {
        self.method.preconditioner()
    }

    /// Gives the preconditioner back, as it was last prepared.
    pub fn into_preconditioner(self) -> Box<dyn Preconditioner> {
        match self.method {
            Method::ConjugateGradients(preconditioner) | Method::Gmres(preconditioner, _) => preconditioner,
            Method::Petsc(petsc) => petsc,
        }
    }

    /// Replaces a residual by its correction, or by the best found in `max_iterations`, for an operator and a stopping
    /// test of your own. The preconditioner must have been [prepared](Self::prepare) from a system that resembles the
    /// operator. The method is GMRES, or PETSc's.
    pub fn solve_problem(
        &mut self,
        problem: &dyn LinearProblem,
        vector: &mut [f64],
        max_iterations: usize,
    ) -> Result<Convergence> {
        self.prepared.check(vector)?;
        match &mut self.method {
            Method::Gmres(preconditioner, gmres) => {
                self.prepared.solve(problem, (gmres, preconditioner), vector, max_iterations)
            }
            Method::Petsc(petsc) => {
                petsc.solve(vector, &mut |x, y| problem.apply(x, y), &|first| problem.allowed_errors(first))
            }
            Method::ConjugateGradients(_) => {
                Err(Error::invalid("a `LinearProblem` needs `Krylov::gmres` or `Krylov::petsc`"))
            }
        }
    }

    /// Replaces a residual by the correction that cancels it, and returns the number of iterations. The system
    /// need only resemble the prepared one, with the same constraints.
    pub fn solve_prepared(&mut self, system: &System, vector: &mut [f64]) -> Result<usize> {
        super::preconditioner::check_len(vector, system.unknown_count())?;
        check_finite(vector)?;
        if !(self.tolerance > 0.0 && self.tolerance < 1.0) {
            return Err(Error::invalid(format!(
                "the tolerance is {}; it must be between 0 and 1",
                self.tolerance
            )));
        }
        if !self.is_checked {
            system.check_is_held()?;
            self.is_checked = true;
        }
        let outcome = self.iterate(system, vector)?;
        if outcome.converged {
            return Ok(outcome.iterations);
        }
        let Convergence { iterations, reduction, .. } = outcome;
        let remedy = match self.method {
            Method::ConjugateGradients(_) if iterations < self.max_iterations => {
                "conjugate gradients need a symmetric definite system and preconditioner; try `Krylov::gmres`"
            }
            _ => "check that the problem is not singular, or try a stronger preconditioner",
        };
        Err(Error::new(
            ErrorKind::NotConverged,
            format!(
                "the solver stopped after {iterations} iterations, at {reduction:.1e} of its first error; {remedy}"
            ),
        ))
    }

    fn iterate(&mut self, system: &System, vector: &mut [f64]) -> Result<Convergence> {
        let Self { method, tolerance, max_iterations, prepared, .. } = self;
        if let Method::Petsc(petsc) = method {
            let allowed = |first: &[f64]| Vec::from_iter(prepared.sizes(first).map(|size| *tolerance * size));
            return petsc.solve(vector, &mut |x, y| system.apply(x, y), &allowed);
        }
        let is_symmetric = matches!(method, Method::ConjugateGradients(_));
        let preconditioner = method.preconditioner();
        let mut failure = Ok(());
        let mut precondition = |vector: &mut [f64]| {
            if let Err(error) = preconditioner.precondition(vector) {
                // This ends either method at once.
                vector.fill(f64::NAN);
                failure = Err(error);
            }
            system.admit(vector);
        };
        let members = Members::new(system, &mut precondition);
        system.condense(vector);
        let rhs = vector.to_vec();
        let outcome = match is_symmetric {
            true => {
                let apply = |x: &[f64], y: &mut [f64]| system.apply(x, y);
                conjugate_gradients(
                    vector,
                    apply,
                    precondition,
                    *tolerance,
                    *max_iterations,
                    system.communicator(),
                )
            }
            false => gmres_by_members(system, &members, vector, precondition, *tolerance, *max_iterations),
        };
        failure?;
        if outcome.converged && members.is_lost_in_round_off(vector, &rhs) {
            return Err(singular());
        }
        Ok(outcome)
    }
}

/// GMRES, with the error allowed in each member in proportion to its size.
fn gmres_by_members(
    system: &System,
    members: &Members,
    vector: &mut [f64],
    mut precondition: impl FnMut(&mut [f64]),
    tolerance: f64,
    max_iterations: usize,
) -> Convergence {
    let mut gmres = Gmres::default();
    gmres.communicator = system.communicator();
    let rhs = vector.to_vec();
    let mut step = rhs.clone();
    let solution = vector;
    solution.fill(0.0);
    let mut sizes = Vec::new();
    let mut total = Convergence { converged: false, iterations: 0, reduction: 1.0 };
    loop {
        let allowed = |first: &[f64]| {
            if sizes.is_empty() {
                sizes = members.sizes(first);
            }
            sizes.iter().map(|size| tolerance * size).collect()
        };
        let apply = |x: &[f64], y: &mut [f64]| system.apply(x, y);
        let outcome =
            gmres.solve(&mut step, apply, &mut precondition, allowed, max_iterations - total.iterations);
        add_scaled(solution, 1.0, &step);
        total.iterations += outcome.iterations;
        total.reduction *= outcome.reduction;

        let estimates = std::mem::replace(&mut sizes, members.sizes(solution));
        let was_lax = estimates.iter().zip(&sizes).any(|(estimate, size)| *estimate > OVERESTIMATE * size);
        total.converged = outcome.converged && !was_lax;
        if total.converged || !outcome.converged || total.iterations >= max_iterations {
            return total;
        }
        step.copy_from_slice(&rhs);
        system.add_product(-1.0, solution, &mut step);
        system.condense(&mut step);
    }
}

/// GMRES with that preconditioner.
impl<P: Preconditioner + 'static> From<P> for Krylov {
    fn from(preconditioner: P) -> Self {
        Self::gmres(preconditioner)
    }
}

impl std::fmt::Debug for Krylov {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut fields = f.debug_struct("Krylov");
        fields.field("tolerance", &self.tolerance).finish_non_exhaustive()
    }
}
