//! Rollers whose normals lie along no axis.
//!
//! Each node on them is held along one direction for each smooth surface that meets there. With P the projection that
//! removes those directions, and Q the rest, a step solves with P A P + Q S Q in place of A. S is a bed of springs on
//! the rollers. The solution then has no part in Q, and A + S is a good preconditioner for any solver.

use std::collections::BTreeMap;

use poroform::{AnySpace, Constraints, MatrixFree, Point};
use poroform_kit::Result;

use super::discrete::Discrete;
use super::medium::Medium;
use crate::problem::{Problem, SMOOTH_COSINE};
use crate::vectors::{across, dot, norm, plus, unit};

/// The springs are so many times as stiff as the cells that they hold.
pub const STIFFNESS: f64 = 30.0;

pub struct Rollers {
    space: AnySpace,
    pub springs: MatrixFree,
    /// Those of a node follow each other.
    holds: Vec<Hold>,
}

/// One condition on one node.
struct Hold {
    first_unknown: usize,
    position: Point,
    normal: Point,
    /// The unit vector along which the node moves to meet it, without upsetting its other conditions.
    direction: Point,
    /// The index of its roller, and the value that this has now.
    roller: usize,
    value: f64,
}

/// The facets at a node that face about the same way.
struct Surface {
    /// Their normals times their areas, so that a uniform pressure pushes a node along the sum.
    area: Point,
    roller: usize,
}

impl Rollers {
    /// None if there are none. `supports` has the conditions along axes.
    pub fn new(
        problem: &Problem,
        forms: &dyn Discrete,
        medium: &Medium,
        supports: &Constraints,
    ) -> Result<Option<Self>> {
        let mesh = &problem.mesh;
        let rollers = &problem.boundaries.rollers;
        if rollers.oblique.is_empty() {
            return Ok(None);
        }
        let space = forms.spaces().displacement;
        let positions = forms.positions();
        let mut is_free = vec![1.0; positions.len()];
        supports.condense(&mut is_free);
        let at = |values: &[f64], first: usize| vector(values, first, mesh.dim());

        let mut holds: Vec<Hold> = Vec::new();
        for (first_unknown, surfaces) in surfaces(problem, space) {
            let first_hold = holds.len();
            for Surface { area, roller } in surfaces {
                let normal = unit(area);
                let free = at(&is_free, first_unknown);
                let loose = [0, 1, 2].map(|axis| if free[axis] == 0.0 { 0.0 } else { normal[axis] });
                let rest = holds[first_hold..].iter().fold(loose, |rest, hold| across(rest, hold.direction));
                // What is left of a normal that the node's other conditions all but hold would lock it.
                if norm(rest).powi(2) > 1.0 - SMOOTH_COSINE.powi(2) {
                    let position = at(&positions, first_unknown);
                    holds.push(Hold {
                        first_unknown,
                        position,
                        normal,
                        direction: unit(rest),
                        roller,
                        value: 0.0,
                    });
                }
            }
        }
        let facets = mesh.boundary().filter(|facet| rollers.is_oblique_on(facet));
        Ok(Some(Self { space: space.clone(), springs: forms.springs(medium, &facets)?, holds }))
    }

    /// Takes their values at a time.
    pub fn load(&mut self, problem: &Problem, time: f64) -> Result<()> {
        for hold in &mut self.holds {
            let value = &problem.boundaries.rollers.oblique[hold.roller].value;
            hold.value = value.finite_at(hold.position, time, problem.mesh.dim())?;
        }
        Ok(())
    }

    /// Collective. Moves the nodes until they meet their conditions.
    pub fn impose(&self, displacement: &mut [f64]) {
        for hold in &self.holds {
            let gap = hold.value - dot(hold.normal, self.of_node(hold, displacement));
            self.shift(hold, gap / dot(hold.normal, hold.direction), displacement);
        }
        self.space.synchronize(displacement);
    }

    /// P, on the rows that this rank owns.
    pub fn release(&self, forces: &mut [f64]) {
        for hold in &self.holds {
            self.shift(hold, -dot(hold.direction, self.of_node(hold, forces)), forces);
        }
    }

    /// Collective. P, on a change of displacement.
    pub fn admit(&self, change: &mut [f64]) {
        self.release(change);
        self.space.synchronize(change);
    }

    /// Collective. Sets `y` to the product with `x`, where `product` gives that of the system without rollers. Both
    /// start with displacement.
    pub fn apply(&self, x: &[f64], y: &mut [f64], product: impl FnOnce(&[f64], &mut [f64])) {
        let mut sliding = x.to_vec();
        self.admit(&mut sliding);
        product(&sliding, y);
        let count = self.space.unknown_count();
        let pressing = super::difference(&x[..count], &sliding[..count]);
        let reactions = self.springs.product(&pressing);
        for hold in &self.holds {
            let wanted = STIFFNESS * dot(hold.direction, self.of_node(hold, &reactions));
            self.shift(hold, wanted - dot(hold.direction, self.of_node(hold, y)), y);
        }
    }

    fn of_node(&self, hold: &Hold, values: &[f64]) -> Point {
        vector(values, hold.first_unknown, self.space.mesh().dim())
    }

    fn shift(&self, hold: &Hold, distance: f64, values: &mut [f64]) {
        let own = &mut values[hold.first_unknown..][..self.space.mesh().dim()];
        own.iter_mut().zip(hold.direction).for_each(|(value, component)| *value += distance * component);
    }
}

fn vector(values: &[f64], first: usize, dim: usize) -> Point {
    [0, 1, 2].map(|axis| if axis < dim { values[first + axis] } else { 0.0 })
}

/// Those at each node, by its first unknown.
fn surfaces(problem: &Problem, space: &AnySpace) -> BTreeMap<usize, Vec<Surface>> {
    let mesh = &problem.mesh;
    let mut nodes = BTreeMap::<usize, Vec<Surface>>::new();
    for (roller, condition) in problem.boundaries.rollers.oblique.iter().enumerate() {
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
