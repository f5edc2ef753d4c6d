//! Turns a periodicity into equations. Where one side's mesh matches or refines the other's, it samples that.

mod members;
mod mortar;

use std::collections::{BTreeMap, BTreeSet};

use poroform_elements::{Mapping, Point, Shape};

use super::relations::{CANCELLED, Combination};
use crate::Result;
use crate::mesh::{Covered, IDENTITY, MATCHING, Mesh, Periodicity, Rotation};
use crate::space::SpacePart;
use crate::space::on_cell::Sampling;
use mortar::Mortar;

/// Some components of a part, whose unknowns on a copy are to follow those on an original.
struct Tie<'a> {
    mesh: &'a Mesh,
    part: &'a SpacePart,
    components: &'a [usize],
    rotation: Rotation,
}

/// For some components of a part.
fn equations(part: &SpacePart, components: &[usize], periodicity: &Periodicity) -> Result<Vec<Combination>> {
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

/// For all components of a part, on a mesh whose sides are joined.
fn across_seams(mesh: &Mesh, part: &SpacePart) -> Vec<Combination> {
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

impl Tie<'_> {
    /// Gives a group of unknowns on the copy, from the cell and the reference point that each of its points repeats.
    fn sampled(&self, sampling: &Sampling, sources: &[(usize, Point)]) -> Vec<Combination> {
        let mut equations = match &sampling.weights {
            Some(weights) => self.of_moments(sampling, weights, sources),
            None => self.of_values(&[(sampling.nodes[0], 1.0)], &self.weights_at(sources[0])),
        };
        // These are the round-off of a basis or of a rotation.
        for equation in &mut equations {
            equation.terms.retain(|term| term.1.abs() > CANCELLED);
        }
        equations
    }

    /// The nodes that make up the value at a reference point of a cell.
    fn weights_at(&self, (cell, at): (usize, Point)) -> Vec<(u32, f64)> {
        let nodes = &self.part.nodes;
        rounded_if_whole(nodes.of(cell).iter().copied().zip(nodes.basis.values([0; 3], at)).collect())
    }

    /// For each component, equates a weighted sum over nodes of the copy with one over nodes of the original.
    fn of_values(&self, on_copy: &[(u32, f64)], on_original: &[(u32, f64)]) -> Vec<Combination> {
        let terms = |nodes: &[(u32, f64)], component: usize, factor: f64| {
            let term =
                |&(node, weight): &(u32, f64)| Some((self.part.unknown(node, component)?, factor * weight));
            Vec::from_iter(nodes.iter().filter_map(term))
        };
        let equation = |&component: &usize| {
            let mut all = terms(on_copy, component, 1.0);
            for (other, factor) in self.turned(component) {
                all.extend(terms(on_original, other, -factor));
            }
            Combination { terms: all, constant: 0.0, is_interpolation: on_copy.len() + on_original.len() > 2 }
        };
        self.components.iter().map(equation).collect()
    }

    /// The components on the original that make up one on the copy. Only those along the axes of space turn.
    fn turned(&self, component: usize) -> Vec<(usize, f64)> {
        let part = self.part.part;
        if part.family.is_mapped() {
            return vec![(component, 1.0)];
        }
        let kind = self.mesh.cell_kind();
        let dim = self.mesh.dim();
        let rotation = self.rotation;
        let entries = 0..part.entries(kind);
        let own = entries.clone().find(|&entry| part.component_of(kind, entry) == component).unwrap_or(0);
        let factor = |other: usize| match part.shape {
            Shape::Vector(None) => rotation[own][other],
            Shape::Tensor(None) | Shape::Symmetric(None) => {
                rotation[own / dim][other / dim] * rotation[own % dim][other % dim]
            }
            _ => f64::from(own == other),
        };
        let terms = entries.map(|other| (part.component_of(kind, other), factor(other)));
        terms.filter(|&(_, factor)| factor.abs() > CANCELLED).collect()
    }

    fn of_moments(
        &self,
        sampling: &Sampling,
        weights: &[Vec<Point>],
        sources: &[(usize, Point)],
    ) -> Vec<Combination> {
        let part = self.part;
        let equation = |(&node, weights): (&u32, &Vec<Point>)| {
            let mut sums = BTreeMap::new();
            for (&weight, &(cell, at)) in weights.iter().zip(sources) {
                // The rows of the rotation are the images of its transpose, which takes the weight back.
                let weight = Mapping::apply(&self.rotation, weight);
                part.on_cell(self.mesh, cell).each_term(
                    &part.tabulate([0; 3], at),
                    |entry, unknown, value| {
                        *sums.entry(unknown).or_insert(0.0) -= weight[entry] * value;
                    },
                );
            }
            let mut terms = vec![(part.start + node as usize, 1.0)];
            terms.extend(rounded_if_whole(sums.into_iter().collect()));
            let is_interpolation = terms.iter().any(|term| term.1.abs() != 1.0);
            Combination { terms, constant: 0.0, is_interpolation }
        };
        sampling.nodes.iter().zip(weights).map(equation).collect()
    }
}

fn rounded_if_whole<T>(mut terms: Vec<(T, f64)>) -> Vec<(T, f64)> {
    if terms.iter().all(|(_, weight)| (weight - weight.round()).abs() < MATCHING) {
        terms.iter_mut().for_each(|(_, weight)| *weight = weight.round());
    }
    terms.retain(|&(_, weight)| weight != 0.0);
    terms
}
