//! What a case says of one fault.

use std::collections::HashMap;

use poroform::FacetSet;
use poroform_kit::words::{clip, point};
use poroform_kit::{Input, InputError, Key, Scalar};

use super::keys;
use crate::medium::Medium;

type Result<T> = std::result::Result<T, InputError>;

/// A key, another without which it would mean nothing, and an example of that.
const NEEDS: [(Key, Key, &str); 6] = [
    (keys::COHESION, keys::FRICTION, "friction = 0.6"),
    (keys::PRESSURE, keys::FRICTION, "friction = 0.6"),
    (keys::DILATION_ANGLE, keys::FRICTION, "friction = 0.6"),
    (keys::DYNAMIC_FRICTION, keys::FRICTION, "friction = 0.6"),
    (keys::DYNAMIC_FRICTION, keys::SLIP_DISTANCE, "slip_distance = \"2 cm\""),
    (keys::SLIP_DISTANCE, keys::DYNAMIC_FRICTION, "dynamic_friction = 0.4"),
];

#[derive(Clone, Debug)]
pub struct Fault {
    pub name: String,
    pub facets: FacetSet,
    /// The fault's permeability over its thickness, in m. No facet has two.
    pub leakance: Option<Scalar>,
    pub strength: Option<Strength>,
    /// The fluid's, if that is given.
    pub pressure: Option<Scalar>,
}

/// The parameters of Coulomb's criterion.
#[derive(Clone, Debug)]
pub struct Strength {
    pub friction: Scalar,
    pub cohesion: Scalar,
    /// Whether the fault is only judged by it.
    pub is_locked: bool,
    pub weakening: Option<Weakening>,
    pub dilation_angle: Scalar,
}

/// Friction falls linearly with slip.
#[derive(Clone, Debug)]
pub struct Weakening {
    pub dynamic_friction: Scalar,
    pub slip_distance: Scalar,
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
        for (key, needed, example) in NEEDS {
            if entry.has(key) && !entry.has(needed) {
                let [has, lacks] =
                    [key, needed].map(|key| key.path().trim_start_matches("fault.").replace('_', " "));
                let error = entry.origin(key).error(format!("a fault with a {has} needs a {lacks}"));
                return Err(error.remedy(format!("add `{example}`, say")));
            }
        }
        let facets = entry.interior_facets()?;
        let on_facets = |entry: &Input, key| entry.scalar_on(key, &facets);
        let weakening = match entry.optional(keys::DYNAMIC_FRICTION, on_facets)? {
            Some(dynamic_friction) => {
                Some(Weakening { dynamic_friction, slip_distance: on_facets(entry, keys::SLIP_DISTANCE)? })
            }
            None => None,
        };
        let cohesion = on_facets(entry, keys::COHESION)?;
        let dilation_angle = on_facets(entry, keys::DILATION_ANGLE)?;
        let is_locked = entry.flag(keys::LOCKED)?;
        let strength = |friction| Strength { friction, cohesion, is_locked, weakening, dilation_angle };
        Ok(Self {
            name: entry.name(keys::FAULT_NAME)?,
            leakance: entry.optional(keys::LEAKANCE, on_facets)?,
            strength: entry.optional(keys::FRICTION, on_facets)?.map(strength),
            pressure: entry.optional(keys::PRESSURE, on_facets)?,
            facets,
        })
    }

    /// Its strength, if it may slide and open.
    pub fn sliding(&self) -> Option<&Strength> {
        self.strength.as_ref().filter(|strength| !strength.is_locked)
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
