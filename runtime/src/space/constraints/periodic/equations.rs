//! Ties a periodic copy by sampling where one side's mesh matches or refines the other's, and else by mortar.

use std::collections::BTreeSet;

use super::mortar::Mortar;
use super::tie::Tie;
use crate::Result;
use crate::mesh::{Covered, IDENTITY, Mesh, Periodicity};
use crate::space::SpacePart;
use crate::space::constraints::relations::Combination;

/// The equations of a periodicity, for some components of a part.
pub(super) fn equations(
    part: &SpacePart,
    components: &[usize],
    periodicity: &Periodicity,
) -> Result<Vec<Combination>> {
    let periodicity = &periodicity.with_finer_copy();
    let mesh = periodicity.copy().mesh();
    let tie = Tie { mesh, part, components, rotation: periodicity.rotation() };
    let overlaps = if mesh.dim() > 1 { periodicity.overlaps()? } else { Vec::new() };
    if !overlaps.iter().all(Covered::is_nested) {
        return Mortar { mesh, part, periodicity, tie }.equations(&overlaps);
    }
    let mut seen = BTreeSet::new();
    let mut equations = Vec::new();
    for (cell, sampling) in part.samplings_on(periodicity.copy()) {
        if seen.insert(sampling.nodes[0]) {
            let sources = sampling.points.iter().map(|&at| periodicity.source(cell, at));
            equations.extend(tie.sampled(&sampling, &sources.collect::<Result<Vec<_>>>()?));
        }
    }
    Ok(equations)
}

/// The equations across seams, for all components of a part, on a mesh whose sides are joined.
pub(super) fn across_seams(mesh: &Mesh, part: &SpacePart) -> Vec<Combination> {
    let components = &Vec::from_iter(0..part.components);
    let tie = Tie { mesh, part, components, rotation: IDENTITY };
    let mut equations = Vec::new();
    for seam in mesh.seams().iter().filter(|seam| !part.is_cut_at(seam.facets[0])) {
        for (_, sampling) in part.samplings_at(mesh, &seam.facets[1..]) {
            let sources: Vec<_> = sampling.points.iter().map(|&at| mesh.source_across(seam, at)).collect();
            equations.extend(tie.sampled(&sampling, &sources));
        }
    }
    equations
}
