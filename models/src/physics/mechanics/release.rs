//! The traction of the initial stress, which a face keeps until it is loaded, exposed or let go.

use std::collections::HashSet;

use poroform::{FacetSet, Point};
use poroform_kit::Result;

use super::boundaries::LoadedParts;
use super::forms::momentum;
use super::input::MechanicsInput;
use super::loads::Share;
use crate::medium::{Domain, Medium};

/// For a case that has an initial stress, in one phase.
pub struct Release<'a> {
    domain: &'a Domain,
    input: &'a MechanicsInput,
    phase: usize,
    /// The facets that have lost their traction by then: wholly, and in part.
    whole: HashSet<usize>,
    parts: Vec<LoadedParts<'a>>,
}

impl<'a> Release<'a> {
    pub fn new((domain, input, phase): (&'a Domain, &'a MechanicsInput, usize)) -> Self {
        let mut whole = exposed(&domain.medium, phase);
        let mut parts: Vec<LoadedParts> = Vec::new();
        for (index, boundaries) in input.boundaries[..=phase].iter().enumerate() {
            let (loaded, in_part) = boundaries.loaded();
            whole.extend(loaded);
            let earlier = parts.len();
            for mut part in in_part {
                let overlaps = |other: &&LoadedParts| {
                    other.facets.indices().iter().any(|&facet| part.facets.contains(facet))
                };
                let counted =
                    Vec::from_iter(parts[..earlier].iter().filter(overlaps).map(|other| other.value));
                part.counted.extend(counted);
                let is_same = |other: &LoadedParts| {
                    other.value.origin().key() == part.value.origin().key()
                        && other.facets.indices() == part.facets.indices()
                };
                if !parts.iter().any(is_same) {
                    parts.push(part);
                }
            }
            let Some(before) = index.checked_sub(1).map(|before| &input.boundaries[before]) else { continue };
            for axis in 0..domain.mesh().dim() {
                let held = before
                    .held(axis)
                    .map(|(facets, _)| facets)
                    .chain(before.rollers.oblique.iter().map(|roller| &roller.facets));
                whole.extend(
                    held.flat_map(FacetSet::indices).filter(|&&facet| !boundaries.holds(facet, axis)),
                );
            }
        }
        parts.iter_mut().for_each(|part| part.facets = part.facets.filter(|facet| !whole.contains(&facet)));
        Self { domain, input, phase, whole, parts }
    }

    /// Adds the forces that take those tractions away, on the facets that are `chosen`, and on a `share` of those in part.
    pub fn add_forces(&self, chosen: &dyn Fn(usize) -> bool, share: Share, forces: &mut [f64]) -> Result<()> {
        let whole = self.domain.mesh().facets_where(|facet| self.whole.contains(&facet) && chosen(facet));
        self.take_away(&whole, &|_| 1.0, forces)?;
        self.parts.iter().try_for_each(|LoadedParts { facets, value, counted }| {
            self.take_away(&share(facets, value), &|x| value.coverage(x, counted), forces)
        })
    }

    /// Adds the forces that take away some `coverage` of the initial traction on some facets.
    pub fn take_away(
        &self,
        facets: &FacetSet,
        coverage: &(dyn Fn(Point) -> f64 + Sync),
        forces: &mut [f64],
    ) -> Result<()> {
        let Some(stress) = &self.input.initial_stress else { return Ok(()) };
        let Domain { medium, spaces, cells, .. } = self.domain;
        let facets = &match medium.phases.moves_cells() {
            true => {
                facets.seen_from(&medium.mesh.cells_where(|cell| medium.has_always_had(self.phase, cell)))
            }
            false => facets.clone(),
        };
        let initial_stress = &|x| {
            let coverage = coverage(x);
            stress.at(x).map(|row| row.map(|entry| coverage * entry))
        };
        let (test, geometry) = (&spaces.displacement, &cells.geometry);
        Ok(momentum::stress_release { test, geometry, facets, initial_stress }.add_to(forces)?)
    }
}

/// The facets of the cells that have been removed by a phase.
fn exposed(Medium { mesh, phases, .. }: &Medium, phase: usize) -> HashSet<usize> {
    let removed = (0..mesh.cell_count()).filter(|&cell| phases.has_removed(phase, mesh, cell));
    removed.flat_map(|cell| mesh.cell_facets(cell)).collect()
}
