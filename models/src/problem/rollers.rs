//! Conditions on the normal displacement, sorted by whether an axis can stand for the normal.

use poroform::{FacetSet, Mesh};
use poroform_kit::{Condition, Input, Scalar};

use super::Result;
use super::geometry::is_on_axis;
use crate::keys;

/// Facets that meet at a smaller angle, of 25°, are one curved surface. At a larger one they make an edge.
pub(crate) const SMOOTH_COSINE: f64 = 0.906;
/// A normal is along an axis if its other components are below this.
const ALIGNED: f64 = 1e-10;

#[derive(Clone, Debug, Default)]
pub(crate) struct Rollers {
    pub aligned: Vec<Aligned>,
    pub oblique: Vec<Condition>,
}

/// Rollers whose outward normal is `sign` times an axis.
#[derive(Clone, Debug)]
pub(crate) struct Aligned {
    pub facets: FacetSet,
    pub axis: usize,
    pub sign: f64,
    pub value: Scalar,
}

impl Rollers {
    /// An axis of revolution is a roller too.
    pub(super) fn read(input: &Input, is_axisymmetric: bool) -> Result<Self> {
        let mesh = input.mesh();
        let mut rollers = Self::default();
        for condition in input.conditions(keys::DISPLACEMENT_NORMAL)? {
            // One that is curved anywhere is oblique all over, or its flat facets would lock their neighbours.
            if condition.facets.indices().iter().any(|&facet| direction(mesh, facet).is_none()) {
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

fn direction(mesh: &Mesh, facet: usize) -> Option<(usize, f64)> {
    let normal = mesh.facet_normal(facet);
    let axis = (0..3).find(|&axis| (0..3).all(|other| other == axis || normal[other].abs() < ALIGNED))?;
    Some((axis, normal[axis].signum()))
}
