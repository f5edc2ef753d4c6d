//! The Krylov solver that each method has, for one field or for several.

use std::ops::Range;

use poroform::{DirectSolver, FieldSplit, Krylov, Multigrid, Petsc, Preconditioner};

use super::method::Method;
use crate::coupled::unknown::{Kind, Layout};

/// Without storage or outflow a balance's own block is singular, and LDLᵀ does not pivot. So it gets this share of the
/// stand-in for the Schur complement.
const REGULARISATION: f64 = 1e-10;
/// The share of an iteration that goes to the fields that are renewed: in a split, and with one factorisation.
const SPLIT_SHARE: f64 = 0.25;
const DIRECT_SHARE: f64 = 0.7;

impl Method {
    /// The share of the stand-ins for Schur complements that its preconditioner takes.
    pub(super) fn schur_share(self) -> f64 {
        if self == Self::Direct { REGULARISATION } else { 1.0 }
    }

    /// Turns the cost of a renewal, in applications of what is renewed, into iterations on so many fields.
    pub(super) fn cost_share(self, field_count: usize) -> f64 {
        match self {
            _ if field_count == 1 => 1.0,
            Self::Direct => DIRECT_SHARE,
            _ => SPLIT_SHARE,
        }
    }

    /// Collective. Our own preconditioner for one field. A scalar one is factorised by `factors` if it is small.
    fn of_field(self, layout: &Layout, field: usize, factors: DirectSolver) -> Box<dyn Preconditioner> {
        let dim = layout.fields[field].space.as_ref().map_or(1, |space| space.mesh().dim());
        match (layout.fields[field].kind, self) {
            (Kind::Equilibrium, Self::Multigrid) => Box::new(Multigrid::new()),
            (Kind::Equilibrium, Self::Direct) => Box::new(DirectSolver::symmetric()),
            _ if self.factorises_scalars(dim, layout.whole_count(field)) => Box::new(factors),
            _ => Box::new(Multigrid::new()),
        }
    }

    /// Collective. For a system on one field, or on its constants, whose PETSc options have a prefix.
    pub(in crate::coupled) fn for_one(
        self,
        layout: &Layout,
        field: usize,
        prefix: &str,
        factors: DirectSolver,
    ) -> Krylov {
        match self {
            Self::Petsc => Krylov::petsc(Petsc::new(prefix)),
            _ => Krylov::gmres(self.of_field(layout, field, factors)),
        }
    }

    /// Collective. For some fields on the mesh. A split takes the preconditioner of its first field if that is `ready`.
    pub(super) fn for_all(
        self,
        layout: &Layout,
        fields: Range<usize>,
        ready: &mut Option<Box<dyn Preconditioner>>,
    ) -> Krylov {
        let first = &layout.fields[fields.start];
        match (self, first.apart) {
            // PETSc's own methods would leave out the first stage.
            (Self::Petsc, Some(apart)) => Krylov::gmres(Petsc::new(apart.petsc_prefix)),
            _ if fields.len() == 1 => {
                let prefix = if fields == layout.on_mesh(&layout.together()) { "" } else { "equilibrium_" };
                self.for_one(layout, fields.start, prefix, DirectSolver::approximate())
            }
            (Self::Petsc, None) => {
                let named = |petsc: Petsc, field: usize| {
                    petsc.field(layout.fields[field].name, layout.fields[field].unit)
                };
                Krylov::petsc(fields.fold(Petsc::new(""), named))
            }
            (Self::Direct, _) => Krylov::gmres(DirectSolver::symmetric()),
            (Self::Split | Self::Multigrid, _) => {
                let mut own = |field| {
                    ready.take().unwrap_or_else(|| self.of_field(layout, field, DirectSolver::approximate()))
                };
                Krylov::gmres(fields.fold(FieldSplit::new(), |split, field| split.field(own(field))))
            }
        }
    }
}
