//! A preconditioner for high-order continuous elements: smoothing around a direct solve of degree one.

mod smoother;
mod transfer;

use super::{DirectSolver, System};
use crate::assembly::Matrix;
use crate::space::Constraints;
use crate::{Error, Result};
use smoother::{Smooth, Smoother};
use transfer::Transfer;

/// One cycle of symmetric Gauss–Seidel around a direct solve with linear elements on the same mesh.
///
/// It is for symmetric positive definite matrices on `CG` or `Vector<CG>`, such as elasticity. Iteration
/// counts do not grow with the mesh, but do on stretched cells and near incompressibility.
pub struct TwoLevel {
    smoother: Box<dyn Smooth>,
    transfer: Transfer,
    coarse: DirectSolver,
    constraints: Constraints,
}

impl TwoLevel {
    /// Prepares the cycle. It keeps its own copy of what it needs.
    pub fn new(matrix: &Matrix, constraints: &Constraints) -> Result<Self> {
        System::of(matrix, constraints)?;
        let (block, part) = match (&matrix.blocks[..], constraints.space().parts()) {
            ([block], [part]) if part.part.continuous && part.part.rank <= 1 => (block, part),
            _ => return Err(Error::invalid("`TwoLevel` needs a matrix on a `CG` or `Vector<CG>` space")),
        };
        let transfer = Transfer::new(constraints.space())?;
        let leaders = constraints.leaders();
        let is_free = |unknown: usize| leaders[unknown].is_some() && !constraints.is_tied(unknown);
        let smoother = || -> Result<Box<dyn Smooth>> {
            Ok(match part.components {
                1 => Box::new(Smoother::<1>::new(block, &is_free)?),
                2 => Box::new(Smoother::<2>::new(block, &is_free)?),
                _ => Box::new(Smoother::<3>::new(block, &is_free)?),
            })
        };
        let coarse = || {
            let (mut solver, inherited) = (
                DirectSolver::approximate(),
                constraints.inherited(&transfer.coarse, &transfer.vertex_unknowns),
            );
            solver.factor(&System::of(&transfer.galerkin(block), &inherited)?).map(|()| solver)
        };
        let (coarse, smoother) = rayon::join(coarse, smoother);
        Ok(Self { smoother: smoother?, coarse: coarse?, transfer, constraints: constraints.clone() })
    }

    /// Replaces a residual by an approximate correction, as [`DirectSolver::solve`] does by an exact one.
    ///
    /// # Panics
    /// If the length is not that of the space.
    pub fn solve(&self, vector: &mut [f64]) {
        assert_eq!(
            vector.len(),
            self.constraints.space().unknown_count(),
            "the vector does not fit the space"
        );
        self.constraints.condense(vector);
        let (mut guess, residual) = self.smoother.forward(vector);
        let mut coarse = self.transfer.restrict(&residual);
        self.coarse.solve(&mut coarse);
        self.transfer.add_interpolated(&coarse, &mut guess);
        self.smoother.backward(&guess, vector);
    }
}

impl std::fmt::Debug for TwoLevel {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("TwoLevel").finish_non_exhaustive()
    }
}
