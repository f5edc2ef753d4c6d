//! The boundaries that have a name, and so have columns in the history.

use poroform::FacetSet;
use poroform_kit::{Input, InputError, Key, Scalar, keys};

use super::part::Part;

/// The kind of place that they are in a row.
pub const KIND: &str = "Boundary";

keys! {
    /// Gives the history the force that these facets exert on the rock, as `NAME.fx` and so on, and `NAME.outflow`.
    NAME = Key::name("boundary.name").optional("none").example("\"footing\"");
}

/// One of them in one phase. It has no facets while its entry does not act.
#[derive(Clone, Debug)]
pub struct NamedBoundary {
    pub name: String,
    pub facets: FacetSet,
    /// The facets that its formula cuts. There only its own conditions count.
    pub in_part: FacetSet,
    /// How the keys of its entry begin.
    prefix: String,
}

impl NamedBoundary {
    /// Those of a case, as the `view` of a phase has them.
    pub fn read_all(input: &Input, view: &Input) -> Result<Vec<Self>, InputError> {
        let acting = view.boundary_entries();
        let none = input.mesh().facets_where(|_| false);
        let read = |entry: &Input| {
            let origin = entry.own_origin();
            let own = acting.iter().find(|other| other.own_origin().key() == origin.key());
            Ok(Self {
                name: entry.name(NAME)?,
                facets: own.map_or(none.clone(), Input::facets),
                in_part: own.map_or(none.clone(), Input::facets_in_part),
                prefix: format!("{}.", origin.key()),
            })
        };
        input.boundary_entries().iter().filter(|entry| entry.has(NAME)).map(read).collect()
    }

    pub fn restrict(&mut self, part: Part) {
        part.facets(&mut self.facets);
        part.facets(&mut self.in_part);
    }

    /// Those among the facets of a condition on which its `value` counts for this boundary.
    pub fn share_of(&self, facets: &FacetSet, value: &Scalar) -> FacetSet {
        let is_own = value.origin().key().starts_with(&self.prefix);
        facets.filter(|facet| self.facets.contains(facet) || (is_own && self.in_part.contains(facet)))
    }
}
