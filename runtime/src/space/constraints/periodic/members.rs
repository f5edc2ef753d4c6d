//! Chooses the members of a space that a periodicity ties, and refuses those that equations cannot make periodic.

use poroform_elements::Continuity;

use super::equations::{across_seams, equations};
use crate::mesh::Periodicity;
use crate::space::{Constraints, SpacePart, Subspace};
use crate::{Error, Result};

impl Subspace<'_> {
    /// Makes these components repeat on the copy what they are on the original. Vectors and tensors turn with it,
    /// unless their length is stated. Where the two sides' meshes do not match, they are tied by the mortar method.
    ///
    /// A whole mixed space passes over its members that have no unknowns on facets. One with `dS` terms needs
    /// [`Mesh::periodic`](crate::Mesh::periodic), and solvers refuse it.
    pub fn periodic(self, periodicity: &Periodicity) -> Result<()> {
        let is_whole_mixed = self.path.is_empty() && self.constraints.space.members().count() > 1;
        self.constraints.space.mesh().check_same(periodicity.copy().mesh(), "the periodicity")?;
        let paths = match is_whole_mixed {
            true => (0..self.constraints.space.members().count()).map(|member| vec![member]).collect(),
            false => vec![self.path],
        };
        let mut changed = self.constraints.clone();
        for path in paths {
            let member = Subspace { constraints: &mut changed, path };
            let family = member.select()?.part.part.family;
            if is_whole_mixed && matches!(family.continuity(), Continuity::None | Continuity::Global) {
                changed.passes_over_members = true;
                continue;
            }
            if member.is_broken()? {
                return Err(Error::invalid(
                    "a discontinuous or enriched space cannot be periodic by constraints, since `dS` must reach across; \
                     join the sides with `mesh.periodic(..)`, and make the space on that mesh",
                ));
            }
            let selected = member.on_facets(periodicity.copy())?;
            check_turning(&selected.part, selected.is_whole, periodicity)?;
            let components = selected.components(&member);
            changed.add_equations(equations(&selected.part, &components, periodicity)?)?;
        }
        *self.constraints = changed;
        Ok(())
    }
}

impl Constraints {
    /// Ties the unknowns on the two sides of each seam of the mesh.
    pub(in crate::space) fn close_seams(&mut self) {
        let space = self.space.clone();
        let has_facet_unknowns = |part: &&SpacePart| {
            matches!(part.part.family.continuity(), Continuity::Full | Continuity::Partial)
        };
        let parts = space.parts().iter().filter(has_facet_unknowns);
        let equations: Vec<_> = parts.flat_map(|part| across_seams(space.mesh(), part)).collect();
        if !equations.is_empty() {
            self.add_equations(equations).expect("equations that zero meets cannot contradict each other");
        }
    }

    /// Refuses terms over `dS` in a member that a periodicity has passed over.
    pub(crate) fn check_facet_terms(&self) -> Result<()> {
        if !self.passes_over_members {
            return Ok(());
        }
        self.space.mark_solved_as_periodic();
        self.space.check_facet_terms()
    }
}

/// Refuses to guess how a part, or some components of it, turn with the copy.
fn check_turning(part: &SpacePart, is_whole: bool, periodicity: &Periodicity) -> Result<()> {
    match part.part.shape.stated_len() {
        _ if !periodicity.is_rotated() => Ok(()),
        None if !is_whole => Err(Error::invalid(
            "a rotation mixes components, so a rotated periodicity needs the whole vector",
        )),
        Some(len) if is_whole && len == periodicity.copy().mesh().dim() => Err(Error::invalid(
            "a vector or tensor of a stated length does not turn with a rotated copy; leave the length out if it \
             should, or else make each component periodic with `sub`",
        )),
        _ => Ok(()),
    }
}
