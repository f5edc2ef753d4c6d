//! Eigenpairs of symmetric generalised problems.
//!
//! `shift` factorises A − σB, whose inverse has the wanted eigenvalues as its largest, and `iteration` finds those.

mod iteration;
mod shift;

use super::System;
use super::vectors::{dot, scale};
use crate::assembly::Matrix;
use crate::space::{Constraints, Element, Field, Space};
use crate::warnings::warn_once;
use crate::{Error, Result};
use iteration::too_few;
use shift::{Pencil, Shifted};

/// An eigenvalue of which round-off is the first share counts as zero, and from the second on it is doubtful.
const AS_ZERO: f64 = 0.1;
const DOUBTFUL: f64 = 1e-3;

/// Finds some solutions of `A x = λ B x`, where A is symmetric, and B symmetric and not negative.
///
/// Repeated eigenvalues are found as often as they occur. It factorises a matrix of the size of A, on one rank.
///
/// ```
/// use poroform::{CellKind, Constraints, Eigensolver, Mesh, Space, forms};
///
/// forms! {
///     mod string for Interval {
///         trial u: CG<3>;
///         test v: CG<3>;
///         form stiffness = dot(grad(u), grad(v)) * dx;
///         form mass = u * v * dx;
///     }
/// }
///
/// fn main() -> poroform::Result<()> {
///     let mesh = Mesh::unit_box(CellKind::Interval, 20)?;
///     let space = &Space::new(&mesh)?;
///     let mut ends = Constraints::new(space);
///     ends.fix(&mesh.boundary(), |_| 0.0)?;
///     let a = string::stiffness { test: space, trial: space }.assemble()?;
///     let b = string::mass { test: space, trial: space }.assemble()?;
///     let modes = Eigensolver::lowest(3).solve(space, &a, &b, &ends)?;
///     assert!((modes[2].value.sqrt() - 3.0 * std::f64::consts::PI).abs() < 1e-5);
///     Ok(())
/// }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Eigensolver {
    count: usize,
    target: Option<f64>,
}

/// An eigenvalue with its field.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Eigenpair<E> {
    /// λ.
    pub value: f64,
    /// x, with xᵀBx = 1. It is zero where unknowns are prescribed.
    pub field: Field<E>,
}

impl Eigensolver {
    /// A solver for the `count` lowest eigenvalues. A may be singular or indefinite, but no saddle point.
    pub fn lowest(count: usize) -> Self {
        Self { count, target: None }
    }

    /// A solver for the `count` eigenvalues nearest to a `shift`.
    pub fn near(shift: f64, count: usize) -> Self {
        Self { count, target: Some(shift) }
    }

    /// The pairs under some constraints, in ascending order.
    pub fn solve<E: Element>(
        &self,
        space: &Space<E>,
        a: &Matrix,
        b: &Matrix,
        constraints: &Constraints,
    ) -> Result<Vec<Eigenpair<E>>> {
        constraints.check_field(&space.zero())?;
        let pairs = self.pairs(a, b, constraints)?.into_iter();
        pairs.map(|(value, vector)| Ok(Eigenpair { value, field: space.field(vector)? })).collect()
    }

    fn pairs(&self, a: &Matrix, b: &Matrix, constraints: &Constraints) -> Result<Vec<(f64, Vec<f64>)>> {
        if constraints.space().mesh().distribution().is_some() {
            return Err(Error::invalid("eigenpairs are not available on a distributed mesh"));
        }
        if let Some(shift) = self.target.filter(|shift| !shift.is_finite()) {
            return Err(Error::invalid(format!("the shift is {shift}, which is not finite")));
        }
        for (name, matrix) in [("A", a), ("B", b)] {
            let system = System::of(matrix, constraints)?;
            if !matrix.is_finite() || !system.is_symmetric() {
                return Err(Error::invalid(format!(
                    "the matrix {name} of `A x = λ B x` is not symmetric, or not finite"
                )));
            }
        }
        let (_, free) = System::new([constraints]).free_numbers();
        if self.count > free {
            return Err(too_few(free, self.count));
        }
        if self.count == 0 {
            return Ok(Vec::new());
        }
        let pencil = Pencil::new(a, b, constraints)?;
        let shifted = match self.target {
            Some(target) => Shifted::near(&pencil, target)?,
            None => Shifted::below_all(&pencil)?,
        };
        let with_value = |mut vector: Vec<f64>| {
            let largest = vector.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs()));
            scale(&mut vector, largest.unwrap_or(1.0).signum());
            (dot(&vector, &a.product(&vector)), vector)
        };
        let mut pairs: Vec<_> =
            iteration::dominant(&shifted, self.count)?.into_iter().map(with_value).collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        warn_of_round_off(&pencil, &pairs);
        Ok(pairs)
    }
}

/// A zero is always lost in round-off, so the first eigenvalue that stands out from it is judged.
fn warn_of_round_off(pencil: &Pencil, pairs: &[(f64, Vec<f64>)]) {
    let shares = pairs.iter().map(|(value, vector)| pencil.round_off(vector) / value.abs());
    match shares.filter(|&share| share < AS_ZERO).max_by(f64::total_cmp) {
        Some(share) if share < DOUBTFUL => {}
        Some(_) => warn_once("round-off leaves some eigenvalues fewer than three digits; the problem is too ill-conditioned, as a very slender body is".into()),
        None => warn_once("round-off is as large as all the eigenvalues found; they are zeros, or the problem is too ill-conditioned".into()),
    }
}
