//! Conditions on the facets that the `where` of an entry cuts, or within which its value jumps.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use poroform::Point;

use super::{Claim, Condition, Rival};
use crate::case::{Result, Scalar};
use crate::input::Input;
use crate::input::selection::holds;
use crate::input::shared::Shared;
use crate::keys::common::selecting::BOUNDARY;
use crate::keys::{Key, Timing};
use crate::values::formula::Formula;
use crate::values::parts::{Part, Parts};

impl Input {
    /// Whether the formula of its selection holds at a point, or it has none.
    fn covers(&self, x: Point) -> bool {
        self.selection()
            .and_then(|selection| selection.formula.as_ref())
            .is_none_or(|formula| holds(formula, x))
    }

    /// The claims of entries on the facets that their formulas cut. Where entries overlap there, one that has the whole
    /// facet counts, since the formula of its neighbour may have been padded.
    pub(super) fn claims_of_parts(
        &self,
        key: Key,
        entries: &[Input],
        rival: Option<&Rival>,
    ) -> Result<Vec<Claim>> {
        let Shared { domain, sampler, .. } = &*self.shared;
        let givers = || entries.iter().filter(|entry| entry.has(key));
        let mut owners = HashMap::<usize, Vec<&Input>>::new();
        for entry in givers() {
            entry.facets_covered_by(key).for_each(|facet| owners.entry(facet).or_default().push(entry));
        }
        let mut claims = Vec::new();
        for entry in givers() {
            let components = entry.components(&key)?;
            let edges = edges_of(&components);
            let mut by_facet = HashMap::new();
            for &facet in entry.cut_facets() {
                if rival.is_some_and(|rival| rival.givers.contains_key(&facet)) {
                    continue;
                }
                let earlier = owners.entry(facet).or_default();
                earlier.iter().try_for_each(|other| entry.require_agreement_in_part(key, other, facet))?;
                let is_own = |x| entry.covers(x) && !earlier.iter().any(|other| other.covers(x));
                let part =
                    Part::in_pieces(domain.patch(facet), &is_own, &edges, key.timing == Some(Timing::Mean));
                by_facet.extend(part.map(|part| (facet, part)));
                earlier.push(entry);
            }
            let facets = Vec::from_iter(
                entry.cut_facets().iter().copied().filter(|facet| by_facet.contains_key(facet)),
            );
            if facets.is_empty() {
                continue;
            }
            let points = Vec::from_iter(facets.iter().flat_map(|facet| by_facet[facet].points()));
            components
                .iter()
                .try_for_each(|value| sampler.check(value, key.range, points.iter().copied()))?;
            let region =
                entry.selection().and_then(|selection| selection.formula.as_ref()?.formula().cloned());
            let parts = Arc::new(Parts { mesh: domain.mesh.clone(), by_facet, region });
            let components = components.into_iter().map(|value| value.on_parts(&parts)).collect();
            claims.push(Claim { components, facets });
        }
        Ok(claims)
    }

    /// Takes from a claim the facets within which its values jump, since no rule of quadrature sees where they do.
    pub(super) fn split_at_jumps(&self, key: Key, claim: &mut Claim) -> Option<Claim> {
        let domain = &self.shared.domain;
        let edges = edges_of(&claim.components);
        if edges.is_empty() || domain.mesh.dim() == 1 {
            return None;
        }
        let exterior = claim.facets.iter().filter(|&&facet| domain.is_ever_on_surface(facet));
        let evenly = key.timing == Some(Timing::Mean);
        let divided = |&facet: &usize| {
            let patch = Some(domain.patch(facet)).filter(|patch| !patch.crossed_by(&edges).is_empty())?;
            Some((facet, Part::in_pieces(patch, &|_| true, &edges, evenly)?))
        };
        let by_facet = HashMap::from_iter(exterior.filter_map(divided));
        let facets = Vec::from_iter(claim.facets.extract_if(.., |facet| by_facet.contains_key(facet)));
        let parts = Arc::new(Parts { mesh: domain.mesh.clone(), by_facet, region: None });
        let components = claim.components.iter().map(|value| value.clone().on_parts(&parts)).collect();
        (!facets.is_empty()).then_some(Claim { components, facets })
    }

    /// Refuses an `other` entry that has another value on an overlapping part of a facet.
    fn require_agreement_in_part(&self, key: Key, other: &Input, facet: usize) -> Result<()> {
        let is_shared = |x| self.covers(x) && other.covers(x);
        if other.cut_facets().binary_search(&facet).is_err()
            || Part::find(self.shared.domain.patch(facet), &is_shared, true).is_none()
        {
            return Ok(());
        }
        let [new, old] = [self.components(&key)?, other.components(&key)?];
        new.iter().zip(&old).try_for_each(|(new, old)| self.require_agreement(key, new, old, &[facet]))
    }

    /// What a key's entries give on the facets that their formulas cut, and that no condition of the key holds. There it
    /// may still tell what a [distributed](Key::distributed) flow carries in.
    pub fn conditions_on_cut_facets(&self, key: Key) -> Result<Vec<Condition>> {
        self.reading(&key, "conditions")?;
        let entries = self.entries(BOUNDARY);
        let givers = || entries.iter().filter(|entry| entry.has(key));
        let mut taken: BTreeSet<_> = givers().flat_map(|entry| entry.whole_facets()).collect();
        let mut conditions = Vec::new();
        for entry in givers() {
            let facets =
                Vec::from_iter(entry.cut_facets().iter().filter(|&facet| taken.insert(facet)).copied());
            if !facets.is_empty() {
                conditions.push(Condition {
                    facets: self.facet_set(&facets),
                    value: entry.components(&key)?.remove(0),
                });
            }
        }
        Ok(conditions)
    }
}

fn edges_of(components: &[Scalar]) -> Vec<Formula> {
    components.iter().filter_map(Scalar::formula).flat_map(Formula::edges).collect()
}
