//! Multigrid for definite problems, in time and memory that grow only as the mesh does.
//!
//! `finest` smooths on the user's space, and corrects in the `subspaces` of low order. Each of those has an
//! `algebraic` hierarchy. Matrices are stored in single precision, but all arithmetic is in double, so a
//! cycle is linear to round-off, as Krylov methods assume.

mod algebraic;
mod cholesky;
mod cycle;
mod dense;
mod finest;
mod operators;
mod smoothers;
mod sparse;
mod spectrum;
mod subspaces;

use poroform_elements::Shape;

use super::errors::indefinite;
use super::krylov::conjugate_gradients;
use super::preconditioner::{check_len, unprepared};
use super::reduced::{Dependence, Reduced};
use super::vectors::{add_scaled, copy_scaled, dot, noise};
use super::{Preconditioner, System};
use crate::parallel::Communicator;
use crate::space::Constraints;
use crate::{Error, Result};
use finest::Scaled;

/// About how many cycles it costs to prepare one.
const SETUP_IN_CYCLES: f64 = 12.0;
/// How closely the other unknowns follow a tie, and the most iterations spent on that.
const TIE_TOLERANCE: f64 = 1e-4;
const TIE_ITERATIONS: usize = 100;
/// A cycle on a definite matrix lowers the energy of any error. One that raises it so much is useless.
const MAX_GROWTH: f64 = 10.0;

/// One cycle of multigrid, as a [`Preconditioner`] for a symmetric definite problem such as diffusion or
/// elasticity. It is symmetric, so it suits conjugate gradients.
///
/// It takes a scalar or vector field of `CG`, `DG`, `CR` or an enriched element, in any degree, from matrices or [matrix-free](crate::MatrixFree)
/// operators. Iterations grow neither with the mesh nor with the flatness of cells that lie in layers. They do
/// near incompressibility.
#[derive(Default)]
pub struct Multigrid {
    prepared: Option<Prepared>,
    dependence: Dependence,
}

struct Prepared {
    scaled: Scaled,
    rhs: Vec<f64>,
    /// The cycle holds tied unknowns, and each tie moves by one of these. They are orthogonal in energy.
    ties: Vec<TieMotion>,
}

struct TieMotion {
    shape: Vec<f64>,
    energy: f64,
}

impl Multigrid {
    /// A preconditioner that is not prepared yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether it can take the fields of a system.
    pub(super) fn suits(system: &System) -> bool {
        let is_plain = |field: &Constraints| {
            let space = field.space();
            space.has_low_order_subspaces()
                && matches!(space.parts()[0].part.shape, Shape::Single | Shape::Vector(None))
        };
        matches!(system.fields[..], [field] if is_plain(field))
    }
}

impl Preconditioner for Multigrid {
    fn prepare(&mut self, system: &System) -> Result<()> {
        self.prepared = None;
        if system.communicator().size() > 1 {
            return Err(Error::invalid("a system on a distributed mesh needs `Petsc`"));
        }
        if !Self::suits(system) {
            return Err(Error::invalid(
                "`Multigrid` takes one scalar or vector field of `CG`, `DG` or `CR`; divide a mixed one with `FieldSplit`, and factorise others",
            ));
        }
        self.dependence = Dependence::of(system);
        self.prepared = Some(match Reduced::of(system)? {
            Some(reduced) => Prepared::new(&reduced.system()?)?,
            None => Prepared::new(system)?,
        });
        Ok(())
    }

    fn precondition(&mut self, vector: &mut [f64]) -> Result<()> {
        let prepared = self.prepared.as_mut().ok_or_else(unprepared)?;
        check_len(vector, prepared.rhs.len())?;
        self.dependence.condense(vector);
        prepared.correct(vector);
        self.dependence.spread(vector);
        Ok(())
    }

    fn cost_in_iterations(&self) -> f64 {
        SETUP_IN_CYCLES
    }
}

impl Prepared {
    fn new(system: &System) -> Result<Self> {
        system.check_entries()?;
        let constraints = system.fields[0];
        let space = constraints.space();
        let leaders = constraints.leaders();
        let is_held: Vec<_> = (0..leaders.len())
            .map(|unknown| leaders[unknown].is_none() || constraints.is_tied(unknown))
            .collect();
        let scaled = match space.parts()[0].components {
            1 => finest::cycle::<1>(system, space, &is_held),
            2 => finest::cycle::<2>(system, space, &is_held),
            _ => finest::cycle::<3>(system, space, &is_held),
        }?;
        let mut prepared = Self { scaled, rhs: vec![0.0; is_held.len()], ties: Vec::new() };
        for first in
            (0..leaders.len()).filter(|&unknown| is_held[unknown] && leaders[unknown] == Some(unknown))
        {
            prepared
                .add_tie(system, leaders.iter().map(|&leader| f64::from(leader == Some(first))).collect());
        }
        prepared.check_stable(system)?;
        Ok(prepared)
    }

    fn correct(&mut self, vector: &mut [f64]) {
        let moves: Vec<_> = self.ties.iter().map(|tie| dot(&tie.shape, vector) / tie.energy).collect();
        copy_scaled(&mut self.rhs, 1.0 / self.scaled.unit, vector);
        self.scaled.cycle.solve(&self.rhs, vector);
        self.ties.iter().zip(moves).for_each(|(tie, distance)| add_scaled(vector, distance, &tie.shape));
    }

    /// Krylov methods take a correction as an estimate of the error, so a cycle that magnifies errors must
    /// not be used.
    fn check_stable(&mut self, system: &System) -> Result<()> {
        let constraints = system.fields[0];
        let mut error: Vec<_> = noise(0).take(self.rhs.len()).collect();
        constraints.condense(&mut error);
        constraints.spread(&mut error);
        let mut work = vec![0.0; error.len()];
        system.apply(&error, &mut work);
        let before = dot(&error, &work).abs();
        self.correct(&mut work);
        add_scaled(&mut error, -1.0, &work);
        system.apply(&error, &mut work);
        if dot(&error, &work).abs() <= MAX_GROWTH * before { Ok(()) } else { Err(indefinite()) }
    }

    /// Takes a unit move of a tie's own unknowns, and lets the free ones and the earlier ties follow it.
    fn add_tie(&mut self, system: &System, mut shape: Vec<f64>) {
        let mut force = vec![0.0; shape.len()];
        system.apply(&shape, &mut force);
        // However far this gets, the cycle stays symmetric and definite.
        let _ = conjugate_gradients(
            &mut force,
            |x, y| system.apply(x, y),
            |residual| self.correct(residual),
            TIE_TOLERANCE,
            TIE_ITERATIONS,
            Communicator::ALONE,
        );
        add_scaled(&mut shape, -1.0, &force);
        system.apply(&shape, &mut force);
        self.ties.push(TieMotion { energy: dot(&shape, &force), shape });
    }
}

impl std::fmt::Debug for Multigrid {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Multigrid").field("is_ready", &self.prepared.is_some()).finish_non_exhaustive()
    }
}
