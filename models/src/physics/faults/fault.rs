//! What a case says of one fault.

use std::collections::HashMap;

use poroform::FacetSet;
use poroform_kit::words::{clip, point};
use poroform_kit::{Input, InputError, Scalar};

use super::keys;
use crate::medium::Medium;

type Result<T> = std::result::Result<T, InputError>;

#[derive(Clone, Debug)]
pub struct Fault {
    pub name: String,
    pub facets: FacetSet,
    /// The fault's permeability over its thickness, in m. No facet has two.
    pub leakance: Option<Scalar>,
    pub strength: Option<Strength>,
}

/// The parameters of Coulomb's criterion.
#[derive(Clone, Debug)]
pub struct Strength {
    pub friction: Scalar,
    pub cohesion: Scalar,
}

impl Fault {
    pub(super) fn read_all(input: &Input) -> Result<Vec<Self>> {
        let mut faults: Vec<Self> = Vec::new();
        let mut owners = HashMap::new();
        for entry in input.entries(keys::FAULT) {
            let fault = Self::read(&entry)?;
            for &facet in fault.leaky_facets() {
                if let Some(earlier) = owners.insert(facet, faults.len()) {
                    fault.check_overlap(&faults[earlier])?;
                }
            }
            faults.push(fault);
        }
        Ok(faults)
    }

    pub(super) fn require_lasting_rock(
        &self,
        Medium { mesh, phases, .. }: &Medium,
        entry: &Input,
    ) -> Result<()> {
        let moves = |&&facet: &&usize| {
            let (first, second) = mesh.facet_cells(facet);
            second.into_iter().chain([first]).any(|cell| phases.moves(mesh, cell))
        };
        let Some(&facet) = self.facets.indices().iter().find(moves) else { return Ok(()) };
        let place = point(&mesh.facet_centroid(facet)[..mesh.dim()]);
        let cause =
            format!("near {place} fault `{}` touches a cell that is placed or removed", clip(&self.name));
        Err(entry.own_origin().error(cause).remedy("keep it to the rock that stays, with `where`"))
    }

    fn leaky_facets(&self) -> &[usize] {
        if self.leakance.is_some() { self.facets.indices() } else { &[] }
    }

    fn read(entry: &Input) -> Result<Self> {
        if entry.has(keys::COHESION) && !entry.has(keys::FRICTION) {
            let error = entry.origin(keys::COHESION).error("a fault with a cohesion needs a friction");
            return Err(error.remedy("add `friction = 0.6`, say"));
        }
        let facets = entry.interior_facets()?;
        let on_facets = |entry: &Input, key| entry.scalar_on(key, &facets);
        let friction = entry.optional(keys::FRICTION, on_facets)?;
        let cohesion = on_facets(entry, keys::COHESION)?;
        Ok(Self {
            name: entry.name(keys::FAULT_NAME)?,
            leakance: entry.optional(keys::LEAKANCE, on_facets)?,
            strength: friction.map(|friction| Strength { friction, cohesion }),
            facets,
        })
    }

    fn check_overlap(&self, other: &Self) -> Result<()> {
        let Some((own, others)) = self.leakance.as_ref().zip(other.leakance.as_ref()) else { return Ok(()) };
        let Some(&facet) = self.facets.indices().iter().find(|&&facet| other.facets.contains(facet)) else {
            return Ok(());
        };
        let mesh = self.facets.mesh();
        let place = point(&mesh.facet_centroid(facet)[..mesh.dim()]);
        let cause = format!("the facet at {place} has a leakance from fault `{}` too", clip(&other.name));
        Err(own
            .origin()
            .error(cause)
            .note(others.origin(), "the other is here")
            .remedy("narrow one with `where`"))
    }
}
