//! Which linear solver a case gets.

use poroform::Petsc;

use super::method::Method;
use super::upgrade::Upgrade;
use crate::coupled::settings::{Linear, Settings};
use crate::error::Result;

/// For each dimension, the most unknowns for which factorising a vector field is as fast as multigrid.
const FACTORISE_UP_TO: [usize; 3] = [usize::MAX, 500_000, 0];
/// Below this, no iteration pays in any dimension.
const SMALL: usize = 3000;
/// For each dimension, the most unknowns for which it pays to factorise tangents again and again.
const FACTORISE_TANGENTS_UP_TO: [usize; 3] = [usize::MAX, 500_000, 15_000];

impl Settings {
    /// The method that `solver.linear` stands for, if so many unknowns are solved together.
    pub fn method(&self, unknowns: usize) -> Result<Method> {
        let refuse = |cause: &str, remedy: &str| Err(self.linear_origin.error(cause).remedy(remedy).into());
        let iterative =
            if unknowns < FACTORISE_UP_TO[self.dim - 1] { Method::Split } else { Method::Multigrid };
        match self.linear {
            Linear::Petsc if !Petsc::IS_AVAILABLE => refuse(
                "this build of Poroform has no PETSc",
                "install PETSc and MPI, and build with `cargo build --release --features petsc`",
            ),
            Linear::Petsc => Ok(Method::Petsc),
            Linear::Auto if self.ranks.size() > 1 => Ok(Method::Petsc),
            _ if self.ranks.size() > 1 => refuse(
                "this solver runs on one rank only",
                "use \"petsc\" or \"auto\", or run without mpirun",
            ),
            Linear::Direct => Ok(Method::Direct),
            Linear::Auto if self.is_direct_faster(unknowns, iterative) => Ok(Method::Direct),
            Linear::Auto | Linear::Iterative => Ok(iterative),
        }
    }

    /// The factorisation that a run may change to from a `first` method, if that proves faster.
    pub fn later_method(&self, unknowns: usize, first: Method) -> Option<Method> {
        Upgrade::of(self, unknowns, first).map(|upgrade| upgrade.method)
    }

    fn is_direct_faster(&self, unknowns: usize, iterative: Method) -> bool {
        let repays = |upgrade: Upgrade| upgrade.is_bound_to_repay(self.time);
        self.dim == 1
            || unknowns < SMALL
            || (self.has_tangents && unknowns < FACTORISE_TANGENTS_UP_TO[self.dim - 1])
            || (self.has_one_matrix && Upgrade::of(self, unknowns, iterative).is_some_and(repays))
    }
}
