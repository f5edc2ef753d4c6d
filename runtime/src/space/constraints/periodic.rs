//! Turns a periodicity into equations: each unknown on the copy samples the field on the original.

use std::collections::{BTreeMap, BTreeSet};

use poroform_elements::{Mapping, Point, Shape};

use super::relations::{CANCELLED, Combination};
use crate::mesh::{Mesh, Periodicity};
use crate::space::SpacePart;
use crate::space::on_cell::Sampling;
use crate::{Error, Result};

/// Weights that are all this near to whole numbers come from meshes that match, up to the digits of their files.
const MATCHING: f64 = 1e-3;

/// Refuses to guess how a part, or some components of it, turn with the copy.
pub fn check_turning(part: &SpacePart, is_whole: bool, periodicity: &Periodicity) -> Result<()> {
    match part.part.shape.stated_len() {
        _ if !periodicity.is_rotated() => Ok(()),
        None if !is_whole => Err(Error::invalid(
            "a rotation mixes components, so a rotated periodicity needs the whole vector",
        )),
        Some(len) if is_whole && len == periodicity.copy().mesh().dim() => Err(Error::invalid(
            "a vector or tensor of a stated length does not turn with a rotated copy; leave the length out if it \
             should, or else make each component periodic with `sub`",
        )),
        _ => Ok(()),
    }
}

/// For some components of a part.
pub fn equations(
    part: &SpacePart,
    components: &[usize],
    periodicity: &Periodicity,
) -> Result<Vec<Combination>> {
    let mesh = periodicity.copy().mesh();
    let mut seen = BTreeSet::new();
    let mut equations = Vec::new();
    for (cell, sampling) in part.samplings_on(periodicity.copy()) {
        if !seen.insert(sampling.nodes[0]) {
            continue;
        }
        let source = |&at: &Point| periodicity.source(cell, at);
        let sources = sampling.points.iter().map(source).collect::<Result<Vec<_>>>()?;
        match &sampling.weights {
            Some(weights) => {
                equations.extend(of_moments(mesh, part, periodicity, &sampling, weights, &sources))
            }
            None => {
                let of_component =
                    |&component| of_value(mesh, part, periodicity, sampling.nodes[0], component, sources[0]);
                equations.extend(components.iter().map(of_component));
            }
        }
    }
    // These are the round-off of a basis or of a rotation.
    equations.iter_mut().for_each(|equation| equation.terms.retain(|term| term.1.abs() > CANCELLED));
    Ok(equations)
}

fn of_value(
    mesh: &Mesh,
    part: &SpacePart,
    periodicity: &Periodicity,
    node: u32,
    component: usize,
    (cell, at): (usize, Point),
) -> Combination {
    let weights = rounded_if_whole(
        part.nodes.of(cell).iter().copied().zip(part.nodes.basis.values([0; 3], at)).collect(),
    );
    let mut terms = Vec::from_iter(part.unknown(node, component).map(|unknown| (unknown, 1.0)));
    for (other, factor) in turned(mesh, part, periodicity, component) {
        let term = |&(node, weight): &(u32, f64)| Some((part.unknown(node, other)?, -factor * weight));
        terms.extend(weights.iter().filter_map(term));
    }
    Combination { terms, constant: 0.0 }
}

/// The components on the original that make up one on the copy. Only those along the axes of space turn.
fn turned(mesh: &Mesh, part: &SpacePart, periodicity: &Periodicity, component: usize) -> Vec<(usize, f64)> {
    let kind = mesh.cell_kind();
    let dim = mesh.dim();
    let rotation = periodicity.rotation();
    let entries = 0..part.part.entries(kind);
    let own = entries.clone().find(|&entry| part.part.component_of(kind, entry) == component).unwrap_or(0);
    let factor = |other: usize| match part.part.shape {
        Shape::Vector(None) => rotation[own][other],
        Shape::Tensor(None) | Shape::Symmetric(None) => {
            rotation[own / dim][other / dim] * rotation[own % dim][other % dim]
        }
        _ => f64::from(own == other),
    };
    let terms = entries.map(|other| (part.part.component_of(kind, other), factor(other)));
    terms.filter(|&(_, factor)| factor != 0.0).collect()
}

fn of_moments(
    mesh: &Mesh,
    part: &SpacePart,
    periodicity: &Periodicity,
    sampling: &Sampling,
    weights: &[Vec<Point>],
    sources: &[(usize, Point)],
) -> Vec<Combination> {
    let equation = |(&node, weights): (&u32, &Vec<Point>)| {
        let mut sums = BTreeMap::new();
        for (&weight, &(cell, at)) in weights.iter().zip(sources) {
            // The rows of the rotation are the images of its transpose, which takes the weight back.
            let weight = Mapping::apply(&periodicity.rotation(), weight);
            part.on_cell(mesh, cell).each_term(&part.tabulate([0; 3], at), |entry, unknown, value| {
                *sums.entry(unknown).or_insert(0.0) -= weight[entry] * value;
            });
        }
        let mut terms = vec![(part.start + node as usize, 1.0)];
        terms.extend(rounded_if_whole(sums.into_iter().collect()));
        Combination { terms, constant: 0.0 }
    };
    sampling.nodes.iter().zip(weights).map(equation).collect()
}

fn rounded_if_whole<T>(mut terms: Vec<(T, f64)>) -> Vec<(T, f64)> {
    if terms.iter().all(|(_, weight)| (weight - weight.round()).abs() < MATCHING) {
        terms.iter_mut().for_each(|(_, weight)| *weight = weight.round());
    }
    terms.retain(|&(_, weight)| weight != 0.0);
    terms
}
