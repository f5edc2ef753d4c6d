//! Conditions on the normal displacement, sorted by whether an axis can stand for the normal.

use poroform::{FacetSet, Mesh};
use poroform_kit::words::point;
use poroform_kit::{Condition, Input, InputError, Scalar};

use super::keys;
use super::surfaces::{Curves, Fans};
use crate::medium::geometry::is_on_axis;

/// A normal is along an axis if its other components are below this.
pub const ALIGNED: f64 = 1e-10;

#[derive(Clone, Debug, Default)]
pub struct Rollers {
    pub aligned: Vec<Aligned>,
    pub oblique: Vec<Condition>,
    pub curves: Curves,
}

/// Rollers whose outward normal is `sign` times an axis.
#[derive(Clone, Debug)]
pub struct Aligned {
    pub facets: FacetSet,
    pub axis: usize,
    pub sign: f64,
    pub value: Scalar,
}

impl Rollers {
    /// An axis of revolution is a roller too.
    pub(super) fn read(input: &Input, is_axisymmetric: bool) -> Result<Self, InputError> {
        let mesh = input.mesh();
        let mut conditions = input.conditions(keys::DISPLACEMENT_NORMAL)?;
        for Condition { facets, value, .. } in &conditions {
            if let Some(&facet) = facets.interior().indices().first() {
                let cause = format!(
                    "a roller cannot hold a face that a stage exposes, as near {}",
                    point(&mesh.facet_centroid(facet)[..mesh.dim()])
                );
                return Err(value
                    .origin()
                    .error(cause)
                    .remedy("hold it along `x`, `y` or `z`, or keep the entry to the outer boundary"));
            }
        }
        let with_steps = Fans::of(mesh, &conditions);
        for condition in &mut conditions {
            condition.facets = condition.facets.filter(|facet| !with_steps.is_step(facet));
        }
        let fans = Fans::of(mesh, &conditions);
        let mut rollers = Self { curves: fans.curves(), ..Self::default() };
        for condition in conditions {
            // A curved surface is oblique all over, or its flat facets would lock their neighbours.
            let is_oblique = |&facet: &usize| rollers.slope_beside(mesh, &fans, facet).is_some();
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

    /// One of the facets of some `fans` that faces along no axis, and makes one surface with a facet.
    pub fn slope_beside(&self, mesh: &Mesh, fans: &Fans, facet: usize) -> Option<usize> {
        fans.around(facet)
            .find(|&other| direction(mesh, other).is_none() && self.curves.joins(mesh, facet, other))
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
