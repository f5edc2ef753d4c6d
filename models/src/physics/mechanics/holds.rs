//! The conditions that rollers whose normals lie along no axis put on their nodes. Each node is held along one direction
//! for each smooth surface that meets there.

use std::collections::BTreeMap;

use poroform::{AnySpace, Constraints, Point};
use poroform_kit::coupled::Hold;

use super::rollers::{Rollers, SMOOTH_COSINE};
use crate::medium::Domain;
use crate::medium::vectors::{across, dot, norm, plus, unit};

/// Where a hold takes its value from: the index of its roller, and the position of its node.
pub type Source = (usize, Point);

/// The facets at a node that face about the same way.
struct Surface {
    /// The sum of the facets' normals times their areas, so that a uniform pressure pushes a node along the sum.
    area: Point,
    roller: usize,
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
    for (first_unknown, surfaces) in surfaces(rollers, space) {
        let first_hold = holds.len();
        for Surface { area, roller } in surfaces {
            let normal = unit(area);
            let free = at(&is_free, first_unknown);
            let loose = [0, 1, 2].map(|axis| if free[axis] == 0.0 { 0.0 } else { normal[axis] });
            let rest = holds[first_hold..].iter().fold(loose, |rest, hold| across(rest, hold.direction));
            // What is left of a normal that the node's other conditions all but hold would lock it.
            if norm(rest).powi(2) > 1.0 - SMOOTH_COSINE.powi(2) {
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
                let known =
                    surfaces.iter().position(|surface| dot(unit(surface.area), normal) > SMOOTH_COSINE);
                let index = known.unwrap_or(surfaces.len());
                surfaces.resize_with(surfaces.len().max(index + 1), || Surface { area: [0.0; 3], roller });
                surfaces[index].area = plus(surfaces[index].area, mesh.facet_area(facet), normal);
            }
        }
    }
    nodes
}
