//! The conditions that rollers whose normals lie along no axis put on their nodes. Each node is held along one direction
//! for each smooth surface that meets there.

use std::collections::BTreeMap;

use poroform::{AnySpace, Constraints, Point};
use poroform_kit::coupled::Hold;

use super::rollers::Rollers;
use super::surfaces::SMOOTH_COSINE;
use crate::medium::Domain;
use crate::medium::vectors::{across, dot, norm, plus, unit};

/// At the edge of a wedge, a second side holds if it differs from the first by more than this angle.
const THINNEST_WEDGE: f64 = 1e-4;

/// Where a hold takes its value from: the index of its roller, and the position of its node.
pub type Source = (usize, Point);

/// The facets at a node that face about the same way.
struct Surface {
    /// The sum of the facets' normals times their areas, so that a uniform pressure pushes a node along the sum.
    area: Point,
    roller: usize,
    facets: Vec<usize>,
}

/// The holds of some rollers, with values of zero. `supports` has the conditions along axes.
pub fn find(domain: &Domain, rollers: &Rollers, supports: &Constraints) -> (Vec<Hold>, Vec<Source>) {
    let space = &domain.spaces.displacement;
    let positions = space.interpolate(|x| x);
    let mut is_free = vec![1.0; space.unknown_count()];
    supports.condense(&mut is_free);
    let dim = space.mesh().dim();
    let at = |values: &[f64], first: usize| {
        [0, 1, 2].map(|axis| if axis < dim { values[first + axis] } else { 0.0 })
    };
    let mut holds: Vec<Hold> = Vec::new();
    let mut sources = Vec::new();
    let nodes = surfaces(rollers, space);
    let facings = facings(space, &nodes);
    for (first_unknown, surfaces) in nodes {
        let first_hold = holds.len();
        for Surface { area, roller, .. } in surfaces {
            let normal = unit(area);
            let free = at(&is_free, first_unknown);
            let loose = [0, 1, 2].map(|axis| if free[axis] == 0.0 { 0.0 } else { normal[axis] });
            let rest = holds[first_hold..].iter().fold(loose, |rest, hold| across(rest, hold.direction));
            // What is left of a normal that the node's other conditions all but hold would lock it, unless they come from
            // the other side of a wedge.
            let is_of_wedge =
                facings[&first_unknown].iter().any(|&other| dot(other, normal) < -SMOOTH_COSINE);
            let least = if is_of_wedge { THINNEST_WEDGE } else { (1.0 - SMOOTH_COSINE.powi(2)).sqrt() };
            if norm(rest) > least {
                holds.push(Hold { first_unknown, normal, direction: unit(rest), value: 0.0 });
                sources.push((roller, at(positions.values(), first_unknown)));
            }
        }
    }
    (holds, sources)
}

/// The surfaces at each node, by its first unknown.
fn surfaces(rollers: &Rollers, space: &AnySpace) -> BTreeMap<usize, Vec<Surface>> {
    let mesh = space.mesh();
    let mut nodes = BTreeMap::<usize, Vec<Surface>>::new();
    for (roller, condition) in rollers.oblique.iter().enumerate() {
        // In the order of the whole mesh, so that any number of ranks groups them alike.
        let mut facets = condition.facets.indices().to_vec();
        facets.sort_unstable_by_key(|&facet| mesh.whole_facet(facet));
        for facet in facets {
            let normal = mesh.facet_normal(facet);
            for first_unknown in space.facet_unknowns(0, facet).step_by(mesh.dim()) {
                let surfaces = nodes.entry(first_unknown).or_default();
                let joins = |surface: &Surface| {
                    surface.facets.iter().any(|&other| rollers.curves.joins(mesh, facet, other))
                };
                let index = surfaces.iter().position(joins).unwrap_or(surfaces.len());
                let new = || Surface { area: [0.0; 3], roller, facets: Vec::new() };
                surfaces.resize_with(surfaces.len().max(index + 1), new);
                surfaces[index].area = plus(surfaces[index].area, mesh.facet_area(facet), normal);
                surfaces[index].facets.push(facet);
            }
        }
    }
    nodes
}

/// The normals of all exterior facets at each of some nodes.
fn facings<T>(space: &AnySpace, nodes: &BTreeMap<usize, T>) -> BTreeMap<usize, Vec<Point>> {
    let mesh = space.mesh();
    let mut facings = BTreeMap::from_iter(nodes.keys().map(|&node| (node, Vec::new())));
    for &facet in mesh.boundary().indices() {
        for first_unknown in space.facet_unknowns(0, facet).step_by(mesh.dim()) {
            facings.entry(first_unknown).and_modify(|normals| normals.push(mesh.facet_normal(facet)));
        }
    }
    facings
}
