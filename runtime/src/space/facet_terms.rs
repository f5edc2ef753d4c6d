//! Refuses a discontinuous member that has `dS` terms in a space that constraints alone make periodic.
//!
//! Forms and constraints never meet, so each leaves a mark with the space, and whichever comes second finds the other.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::AnySpace;
use crate::{Error, Result};

#[derive(Default)]
struct Marks {
    has_facet_terms: AtomicBool,
    is_solved_as_periodic: AtomicBool,
}

impl AnySpace {
    /// A discontinuous member has terms on the facets between its cells.
    pub(crate) fn mark_facet_terms(&self) {
        self.marks().has_facet_terms.store(true, Ordering::Relaxed);
    }

    /// A system has constraints whose periodicity passes over the discontinuous members.
    pub(crate) fn mark_solved_as_periodic(&self) {
        self.marks().is_solved_as_periodic.store(true, Ordering::Relaxed);
    }

    pub(crate) fn check_facet_terms(&self) -> Result<()> {
        let marks = self.marks();
        if marks.has_facet_terms.load(Ordering::Relaxed)
            && marks.is_solved_as_periodic.load(Ordering::Relaxed)
        {
            return Err(Error::invalid(
                "a discontinuous member has `dS` terms, so it cannot be periodic by constraints; join the sides with \
                 `mesh.periodic(..)`, and make the space on that mesh",
            ));
        }
        Ok(())
    }

    fn marks(&self) -> Arc<Marks> {
        let mut hasher = DefaultHasher::new();
        self.parts().iter().for_each(|part| (part.nodes.id, part.components).hash(&mut hasher));
        self.mesh().memo().get_for(&self.parts()[0].nodes.life, hasher.finish(), Marks::default)
    }
}
