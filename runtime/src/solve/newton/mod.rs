//! Newton's method with a line search.

mod bounds;
mod residual;
mod stopping;
mod weights;

use std::panic::{RefUnwindSafe, UnwindSafe};

use super::vectors::{add_scaled, scale};
use super::{Automatic, Krylov, System, matrix_not_finite};
use crate::assembly::Matrix;
use crate::space::{AnyField, Constraints, Element, Field};
use crate::{Error, ErrorKind, Result};
use bounds::{Bounds, Limits, Linearised};
pub use residual::Residual;
use stopping::{Proposal, Stopping};
use weights::Weights;

/// How often the line search halves a step.
const MAX_HALVINGS: i32 = 20;

/// Solves `residual(field) = 0`. It keeps the Jacobian's pattern and analysis from one solve to the next.
pub struct Newton {
    tolerance: f64,
    max_iterations: usize,
    jacobian: Matrix,
    solver: Linear,
    limits: Limits,
}

// Every iteration prepares its preconditioner afresh.
impl UnwindSafe for Newton {}
impl RefUnwindSafe for Newton {}

enum Linear {
    Automatic(Box<Automatic>),
    Chosen(Krylov),
}

impl Linear {
    fn solve(&mut self, system: &System, vector: &mut [f64]) -> Result<()> {
        match self {
            Self::Automatic(solver) => solver.solve(system, vector),
            Self::Chosen(solver) => solver.prepare_and_solve(system, vector).map(drop),
        }
    }
}

impl Default for Newton {
    fn default() -> Self {
        Self::new()
    }
}

impl Newton {
    /// A solver with a tolerance of 1e-10 and at most 50 iterations.
    pub fn new() -> Self {
        Self {
            tolerance: 1e-10,
            max_iterations: 50,
            jacobian: Matrix::default(),
            solver: Linear::Automatic(Box::default()),
            limits: Limits::default(),
        }
    }

    /// Stops when a step is this fraction of each member of the field, and of each component of a vector of a stated
    /// length. It stops sooner if the residual has fallen by this factor, and so fast that the next step would be that
    /// small. Each equation counts relative to the size of its terms, so neither test depends on units.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Gives up after so many iterations.
    #[must_use]
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    /// Takes each step with this solver, or with GMRES and this [`Preconditioner`](crate::Preconditioner).
    /// The default chooses as [`solve`](crate::solve()) does.
    #[must_use]
    pub fn solver(self, solver: impl Into<Krylov>) -> Self {
        Self { solver: Linear::Chosen(solver.into()), ..self }
    }

    /// Keeps each unknown at or above that of a field, which may be −∞. Where a bound holds an unknown, it takes the
    /// place of its equation, as in contact with an obstacle. The forms are never evaluated out of bounds.
    #[must_use]
    pub fn at_least<E>(mut self, bound: &Field<E>) -> Self {
        self.limits.lower = Some(AnyField::clone(bound));
        self
    }

    /// Likewise at or below.
    #[must_use]
    pub fn at_most<E>(mut self, bound: &Field<E>) -> Self {
        self.limits.upper = Some(AnyField::clone(bound));
        self
    }

    /// Like [`solve`](Self::solve), from a residual form with its inputs, which its Jacobian takes too. The form's own
    /// unknown is the first guess. Returns the solution and the norms.
    pub fn solve_form<R: Residual>(
        &mut self,
        form: &R,
        constraints: &Constraints,
    ) -> Result<(Field<R::Element>, Vec<f64>)> {
        let mut field = form.guess().clone();
        let residual = |field: &_| form.residual_at(field);
        let norms =
            self.solve(&mut field, constraints, residual, |field, matrix| form.jacobian_at(field, matrix))?;
        Ok((field, norms))
    }

    /// Starts from `field`, which need not obey the constraints yet, and leaves the last iterate there.
    /// Returns the norm of the residual before the first iteration and after each.
    pub fn solve<E: Element>(
        &mut self,
        field: &mut Field<E>,
        constraints: &Constraints,
        mut residual: impl FnMut(&Field<E>) -> Result<Vec<f64>>,
        mut jacobian: impl FnMut(&Field<E>, &mut Matrix) -> Result<()>,
    ) -> Result<Vec<f64>> {
        constraints.check_field(field)?;
        let bounds = Bounds::new(&self.limits, constraints)?;
        let bounds = bounds.as_ref();
        if let Some(bounds) = bounds {
            bounds.clamp(field.values_mut());
        }
        let mut current = residual(field)?;
        field.space().check_len(current.len(), "the residual")?;
        if !constraints.free_norm(&current).is_finite() {
            return Err(Error::invalid(
                "the residual is not finite at the first guess; start from a field for which the form is defined",
            ));
        }
        let mut norms = Vec::new();
        let mut first_residual = None;
        let space = constraints.space();
        let mut stopping = Stopping::new(self.tolerance, space, field.values());
        for iteration in 0..self.max_iterations {
            jacobian(field, &mut self.jacobian)?;
            let step = self.step(field.values(), current, constraints, bounds)?;
            if norms.is_empty() {
                norms.push(constraints.free_norm(&step.residual));
            }
            let weights = Weights::new(&self.jacobian, constraints, &step.start, &step.change)?;
            let first = weights.norm(first_residual.get_or_insert_with(|| step.residual.clone()));
            let before = weights.norm(&step.residual);
            let [changes, sizes] = [&step.change, &step.start].map(|values| space.quantity_sizes(values));
            let proposal = Proposal { changes, sizes, residual: before };
            let is_last = stopping.is_last(&proposal);
            let needs_no_descent = is_last || stopping.is_negligible(&proposal) || !step.was_admissible;

            let is_good = |length: f64, residual: &[f64]| {
                let after = weights.norm(&step.unbalanced(residual));
                after <= (1.0 - 1e-4 * length) * before || (after.is_finite() && needs_no_descent)
            };
            let mut found = step.search(field, constraints, bounds, &mut residual, is_good)?;
            if found.is_none() && iteration == 0 {
                // A guess often lies on a kink, as on a yield surface, where the Jacobian is that of the wrong side.
                let is_finite = |_, residual: &[f64]| weights.norm(residual).is_finite();
                found = step.search(field, constraints, bounds, &mut residual, is_finite)?;
            }
            let Some((length, reached)) = found else {
                let before = constraints.free_norm(&step.residual);
                return Err(failure(format!("found no step that lowers the residual below {before:.2e}")));
            };
            current = reached;
            let left = step.unbalanced(&current);
            norms.push(constraints.free_norm(&left));
            let after = if weights.sees_all_of(&left) { weights.norm(&left) } else { f64::INFINITY };
            let sizes = space.quantity_sizes(field.values());
            let is_accurate = stopping.is_accurate_after(&proposal, &sizes, [first, after]);
            // Only a whole step reaches the boundary values, and the bounds that take up a residual.
            let has_arrived = length == 1.0 || (step.was_admissible && bounds.is_none());
            if has_arrived && (is_last || is_accurate) {
                return Ok(norms);
            }
        }
        Err(failure(format!("did not converge in {} iterations", self.max_iterations)))
    }

    /// Solves with the present Jacobian.
    fn step(
        &mut self,
        start: &[f64],
        mut residual: Vec<f64>,
        constraints: &Constraints,
        bounds: Option<&Bounds>,
    ) -> Result<Step> {
        let communicator = constraints.space().mesh().communicator();
        let system = System::of(&self.jacobian, constraints)?;
        // Moving the boundary alone could turn cells inside out, so its move is part of the step.
        let mut point = start.to_vec();
        constraints.impose(&mut point);
        let was_admissible = communicator.max(f64::from(point != start)) == 0.0;
        let mut change = point.clone();
        add_scaled(&mut change, -1.0, start);
        self.jacobian.add_product(1.0, &change, &mut residual);
        if communicator.max(f64::from(!self.jacobian.is_finite())) > 0.0 {
            return Err(matrix_not_finite());
        }

        if let Some(bounds) = bounds {
            let problem =
                Linearised { jacobian: &self.jacobian, constraints, point: &point, residual: &residual };
            let [mut change, reactions] = bounds.solve(&problem, &mut self.solver)?;
            bounds.check(constraints, &change)?;
            add_scaled(&mut change, -1.0, start);
            add_scaled(&mut residual, -1.0, &reactions);
            return Ok(Step { start: start.to_vec(), change, residual, reactions, was_admissible });
        }
        let mut correction = residual.clone();
        scale(&mut correction, -1.0);
        self.solver.solve(&system, &mut correction)?;
        add_scaled(&mut change, 1.0, &correction);
        Ok(Step { start: start.to_vec(), change, residual, reactions: Vec::new(), was_admissible })
    }
}

fn failure(cause: String) -> Error {
    Error::new(ErrorKind::NotConverged, format!("Newton's method {cause}; try a smaller load or time step"))
}

struct Step {
    start: Vec<f64>,
    change: Vec<f64>,
    /// What it cancels: the residual at the start, with the move of the boundary to first order.
    residual: Vec<f64>,
    /// What bounds take up of the residual at its end. Empty without bounds.
    reactions: Vec<f64>,
    /// Whether the start obeyed the constraints.
    was_admissible: bool,
}

impl Step {
    fn unbalanced(&self, residual: &[f64]) -> Vec<f64> {
        let mut left = residual.to_vec();
        add_scaled(&mut left, -1.0, &self.reactions);
        left
    }

    /// Halves it until `is_good` accepts its length and the residual there. It leaves the field there, and
    /// returns both. If none is good, it leaves the field at the start.
    fn search<E: Element>(
        &self,
        field: &mut Field<E>,
        constraints: &Constraints,
        bounds: Option<&Bounds>,
        residual: &mut impl FnMut(&Field<E>) -> Result<Vec<f64>>,
        is_good: impl Fn(f64, &[f64]) -> bool,
    ) -> Result<Option<(f64, Vec<f64>)>> {
        for length in (0..=MAX_HALVINGS).map(|halvings| 0.5f64.powi(halvings)) {
            field.values_mut().copy_from_slice(&self.start);
            add_scaled(field.values_mut(), length, &self.change);
            if let Some(bounds) = bounds {
                bounds.clamp(field.values_mut());
            }
            if length == 1.0 || self.was_admissible {
                constraints.impose(field.values_mut());
            }
            let reached = residual(field)?;
            if is_good(length, &reached) {
                return Ok(Some((length, reached)));
            }
        }
        field.values_mut().copy_from_slice(&self.start);
        Ok(None)
    }
}

impl std::fmt::Debug for Newton {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Newton").field("tolerance", &self.tolerance).finish_non_exhaustive()
    }
}
