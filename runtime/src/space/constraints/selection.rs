//! Follows a path of `sub`s to some components of a part, and checks that they can take a constraint.

use std::collections::BTreeMap;
use std::ops::Range;

use poroform_elements::{Continuity, Point, Shape};

use super::Constraints;
use crate::mesh::FacetSet;
use crate::space::SpacePart;
use crate::space::on_cell::Sampling;
use crate::{Error, Result};

/// Some components of a space, to constrain. See [`Constraints::sub`].
#[must_use]
pub struct Subspace<'a> {
    pub(super) constraints: &'a mut Constraints,
    pub(super) path: Vec<usize>,
}

/// Appends the entries of a value at a point.
pub type Flat<'a> = &'a mut dyn FnMut(Point, &mut Vec<f64>);

/// What a path leads to.
pub struct Selected {
    pub part: SpacePart,
    /// Of the part's values.
    entries: Range<usize>,
    pub is_whole: bool,
}

impl Subspace<'_> {
    pub(super) fn select(&self) -> Result<Selected> {
        let space = &self.constraints.space;
        let is_mixed = space.members().count() > 1;
        let (member, path) = match &self.path[..] {
            [member, path @ ..] if is_mixed => (*member, path),
            path => (0, path),
        };
        let missing = || Error::invalid(format!("the space has no subspace {:?}", self.path));
        let part = space.parts().iter().find(|part| part.member == member).ok_or_else(missing)?;
        if part.part.shape == Shape::Single && part.part.rank() > 0 && !path.is_empty() {
            return Err(Error::invalid(format!(
                "the unknowns of `{}` are not components; give the whole vector, of which it takes its own part",
                part.part.family.name()
            )));
        }
        let kind = space.mesh().cell_kind();
        let len = part.part.axis_len(kind);
        if path.len() > part.part.rank() || path.iter().any(|&axis| axis >= len) {
            return Err(missing());
        }
        let count = part.part.entries(kind) / len.pow(path.len() as u32);
        let first = path.iter().fold(0, |first, axis| first * len + axis) * count;
        Ok(Selected { part: part.clone(), entries: first..first + count, is_whole: path.is_empty() })
    }

    pub(super) fn is_broken(&self) -> Result<bool> {
        let member = self.select()?.part.member;
        let mut parts = self.constraints.space.parts().iter().filter(|part| part.member == member);
        Ok(parts.any(|part| part.part.family.is_broken()))
    }

    /// The selected components, if their unknowns are values at points.
    pub(super) fn with_point_values(&self, purpose: &str) -> Result<Selected> {
        let selected = self.select()?;
        let family = selected.part.part.family;
        if family.is_mapped() {
            return Err(Error::invalid(format!(
                "`{}` has no values at nodes to {purpose}; use `fix` on facets",
                family.name()
            )));
        }
        Ok(selected)
    }

    /// The selected components, if the unknowns on a facet are all that the member has there.
    pub(super) fn on_facets(&self, facets: &FacetSet) -> Result<Selected> {
        let space = &self.constraints.space;
        space.mesh().check_same(facets.mesh(), "the set of facets")?;
        let selected = self.select()?;
        if self.is_broken()? {
            return Err(Error::invalid(
                "a discontinuous or enriched space has no values on facets to fix; impose the condition weakly, with a `ds` term",
            ));
        }
        if selected.part.part.family.continuity() == Continuity::Global {
            return Err(Error::invalid(
                "`Real` has no unknowns on facets; choose other members with `sub`, or use `fix_near`",
            ));
        }
        Ok(selected)
    }
}

impl Selected {
    /// In the order in which [`SpacePart::store`] gives them.
    pub(super) fn components(&self, within: &Subspace) -> Vec<usize> {
        let kind = within.constraints.space.mesh().cell_kind();
        match self.is_whole {
            true => (0..self.part.components).collect(),
            false => self.entries.clone().map(|entry| self.part.part.component_of(kind, entry)).collect(),
        }
    }

    pub(super) fn nodes_on(&self, facets: &FacetSet) -> BTreeMap<u32, Point> {
        let mut found = BTreeMap::new();
        for (cell, Sampling { nodes, points, .. }) in self.part.samplings_on(facets) {
            found.entry(nodes[0]).or_insert_with(|| facets.mesh().to_physical(cell, points[0]));
        }
        found
    }

    /// Sets `entries` to those of a value, which must fit and be finite.
    pub(super) fn evaluate(
        &self,
        value: Flat,
        point: Point,
        dim: usize,
        entries: &mut Vec<f64>,
    ) -> Result<()> {
        entries.clear();
        value(point, entries);
        let given = entries.len();
        let wanted = self.entries.len();
        if given != wanted {
            let remedy = if self.part.part.family.is_mapped() {
                "give the whole vector"
            } else {
                "choose some with `sub`"
            };
            return Err(Error::invalid(format!(
                "the value has {given} components, but {wanted} are being fixed; {remedy}"
            )));
        }
        if entries.iter().any(|entry| !entry.is_finite()) {
            return Err(Error::invalid(format!(
                "the value at {:?} is {entries:?}, which is not finite",
                &point[..dim]
            )));
        }
        Ok(())
    }
}
