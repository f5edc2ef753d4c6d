//! Refuses an integral that would take a field for continuous on a facet where its space is cut.

use super::Bound;
use super::kernel::Binding;
use crate::mesh::FacetSet;
use crate::space::AnySpace;
use crate::{Error, Result};

/// The first facet of a cut that an integral visits.
struct Crossing(Option<usize>);

impl Bound<'_> {
    pub(super) fn check_cuts_of_fields(&self) -> Result<()> {
        self.bindings.iter().try_for_each(|(_, binding)| match binding {
            Binding::Field(field) => self.check_cuts(field.space()),
            _ => Ok(()),
        })
    }

    pub(super) fn check_cuts(&self, space: &AnySpace) -> Result<()> {
        for part in space.parts().iter().filter(|part| part.part.family.is_continuous()) {
            let Some(cut) = &part.cut else { continue };
            for region in self.continuous_regions {
                let crossing = match region.map(|region| self.bindings[region].1) {
                    Some(Binding::Facets(set)) => {
                        let find = || Crossing(first_interior(cut, |facet| set.contains(facet)));
                        set.memo().get_for(&part.nodes.life, part.nodes.id, find).0
                    }
                    _ => first_interior(cut, |_| true),
                };
                crossing.map_or(Ok(()), |facet| Err(self.crossing_error(facet)))?;
            }
        }
        Ok(())
    }

    fn crossing_error(&self, facet: usize) -> Error {
        let near = &self.mesh.facet_centroid(facet)[..self.mesh.dim()];
        Error::invalid(format!(
            "`{}` has `dS` over facets along which a space is cut, as near {near:?}; give it a region without them, \
             or write `dS(continuous = false)`",
            self.name
        ))
    }
}

fn first_interior(facets: &FacetSet, is_visited: impl Fn(usize) -> bool) -> Option<usize> {
    let is_interior = |facet| facets.mesh().facet_cells(facet).1.is_some();
    facets.indices().iter().copied().find(|&facet| is_interior(facet) && is_visited(facet))
}
