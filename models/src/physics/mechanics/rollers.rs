//! Conditions on the normal displacement, sorted by whether an axis can stand for the normal.

use std::collections::HashMap;

use poroform::{FacetSet, Mesh};
use poroform_kit::{Condition, Input, InputError, Scalar};

use super::keys;
use crate::medium::geometry::is_on_axis;
use crate::medium::vectors::dot;

/// Facets that meet at a smaller angle, of 25°, are one curved surface. At a larger one they make an edge.
pub const SMOOTH_COSINE: f64 = 0.906;
/// A normal is along an axis if its other components are below this.
pub const ALIGNED: f64 = 1e-10;

#[derive(Clone, Debug, Default)]
pub struct Rollers {
    pub aligned: Vec<Aligned>,
    pub oblique: Vec<Condition>,
}

/// Rollers whose outward normal is `sign` times an axis.
#[derive(Clone, Debug)]
pub struct Aligned {
    pub facets: FacetSet,
    pub axis: usize,
    pub sign: f64,
    pub value: Scalar,
}

/// The rollers' facets that face along no axis, at each of their vertices.
pub struct ObliqueFacets<'a> {
    mesh: &'a Mesh,
    at_vertices: HashMap<usize, Vec<usize>>,
}

impl<'a> ObliqueFacets<'a> {
    pub fn of(mesh: &'a Mesh, rollers: &[Condition]) -> Self {
        let mut at_vertices = HashMap::<usize, Vec<usize>>::new();
        let facets = rollers.iter().flat_map(|roller| roller.facets.indices());
        for &facet in facets.filter(|&&facet| direction(mesh, facet).is_none()) {
            mesh.facet_vertices(facet).for_each(|vertex| at_vertices.entry(vertex).or_default().push(facet));
        }
        Self { mesh, at_vertices }
    }

    /// One that makes a smooth surface with a facet.
    pub fn continuing(&self, facet: usize) -> Option<usize> {
        let mesh = self.mesh;
        let touching = mesh.facet_vertices(facet).filter_map(|vertex| self.at_vertices.get(&vertex));
        let is_smooth =
            |&other: &usize| dot(mesh.facet_normal(facet), mesh.facet_normal(other)) > SMOOTH_COSINE;
        touching.flatten().copied().find(is_smooth)
    }
}

impl Rollers {
    /// An axis of revolution is a roller too.
    pub(super) fn read(input: &Input, is_axisymmetric: bool) -> Result<Self, InputError> {
        let mesh = input.mesh();
        let mut rollers = Self::default();
        let conditions = input.conditions(keys::DISPLACEMENT_NORMAL)?;
        let oblique = ObliqueFacets::of(mesh, &conditions);
        for condition in conditions {
            // A curved surface is oblique all over, or its flat facets would lock their neighbours.
            let is_oblique =
                |&facet: &usize| direction(mesh, facet).is_none() || oblique.continuing(facet).is_some();
            if condition.facets.indices().iter().any(is_oblique) {
                rollers.oblique.push(condition);
                continue;
            }
            for (axis, sign) in (0..mesh.dim()).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]) {
                let facets = condition.facets.filter(|facet| direction(mesh, facet) == Some((axis, sign)));
                rollers.add(Aligned { facets, axis, sign, value: condition.value.clone() });
            }
        }
        if is_axisymmetric {
            let facets = mesh.boundary().filter(|facet| is_on_axis(mesh, facet));
            rollers.add(Aligned { facets, axis: 0, sign: 1.0, value: Scalar::constant(0.0) });
        }
        Ok(rollers)
    }

    fn add(&mut self, aligned: Aligned) {
        if !aligned.facets.is_empty() {
            self.aligned.push(aligned);
        }
    }

    pub fn is_oblique_on(&self, facet: usize) -> bool {
        self.oblique.iter().any(|roller| roller.facets.contains(facet))
    }
}

/// The axis that a facet faces along, with the sign.
pub fn direction(mesh: &Mesh, facet: usize) -> Option<(usize, f64)> {
    let normal = mesh.facet_normal(facet);
    let axis = (0..3).find(|&axis| (0..3).all(|other| other == axis || normal[other].abs() < ALIGNED))?;
    Some((axis, normal[axis].signum()))
}
