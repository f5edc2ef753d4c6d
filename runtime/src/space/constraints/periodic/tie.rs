//! The equations by which unknowns on a periodic copy follow values on the original.

use std::collections::BTreeMap;

use poroform_elements::{Mapping, Point, Shape};

use crate::mesh::{MATCHING, Mesh, Rotation};
use crate::space::SpacePart;
use crate::space::constraints::relations::{CANCELLED, Combination};
use crate::space::on_cell::Sampling;

/// Some components of a part, whose unknowns on a copy are to follow those on an original.
pub(super) struct Tie<'a> {
    pub mesh: &'a Mesh,
    pub part: &'a SpacePart,
    pub components: &'a [usize],
    pub rotation: Rotation,
}

impl Tie<'_> {
    /// Gives a group of unknowns on the copy, from the cell and the reference point that each of its points repeats.
    pub fn sampled(&self, sampling: &Sampling, sources: &[(usize, Point)]) -> Vec<Combination> {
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
    pub fn weights_at(&self, (cell, at): (usize, Point)) -> Vec<(u32, f64)> {
        let nodes = &self.part.nodes;
        rounded_if_whole(nodes.of(cell).iter().copied().zip(nodes.basis.values([0; 3], at)).collect())
    }

    /// For each component, equates a weighted sum over nodes of the copy with one over nodes of the original.
    pub fn of_values(&self, on_copy: &[(u32, f64)], on_original: &[(u32, f64)]) -> Vec<Combination> {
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

pub(super) fn rounded_if_whole<T>(mut terms: Vec<(T, f64)>) -> Vec<(T, f64)> {
    if terms.iter().all(|(_, weight)| (weight - weight.round()).abs() < MATCHING) {
        terms.iter_mut().for_each(|(_, weight)| *weight = weight.round());
    }
    terms.retain(|&(_, weight)| weight != 0.0);
    terms
}
