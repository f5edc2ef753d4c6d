//! Conditions on the normal displacement, sorted by whether an axis can stand for the normal.

use std::collections::HashMap;

use poroform::{FacetSet, Mesh};
use poroform_kit::words::point;
use poroform_kit::{Condition, Input, Scalar};

use super::Result;
use super::geometry::is_on_axis;
use crate::keys;
use crate::vectors::dot;

/// Facets that meet at a smaller angle, of 25°, are one curved surface. At a larger one they make an edge.
pub(crate) const SMOOTH_COSINE: f64 = 0.906;
/// A normal is along an axis if its other components are below this.
const ALIGNED: f64 = 1e-10;
const TRIED_TIMES: usize = 97;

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

/// The rollers' facets that face along no axis, at each of their vertices.
struct Slopes<'a> {
    mesh: &'a Mesh,
    at_vertices: HashMap<usize, Vec<usize>>,
}

impl<'a> Slopes<'a> {
    fn of(mesh: &'a Mesh, rollers: &[Condition]) -> Self {
        let mut at_vertices = HashMap::<usize, Vec<usize>>::new();
        let facets = rollers.iter().flat_map(|roller| roller.facets.indices());
        for &facet in facets.filter(|&&facet| direction(mesh, facet).is_none()) {
            mesh.facet_vertices(facet).for_each(|vertex| at_vertices.entry(vertex).or_default().push(facet));
        }
        Self { mesh, at_vertices }
    }

    /// One that makes a smooth surface with a facet.
    fn continuing(&self, facet: usize) -> Option<usize> {
        let mesh = self.mesh;
        let touching = mesh.facet_vertices(facet).filter_map(|vertex| self.at_vertices.get(&vertex));
        let is_smooth =
            |&other: &usize| dot(mesh.facet_normal(facet), mesh.facet_normal(other)) > SMOOTH_COSINE;
        touching.flatten().copied().find(is_smooth)
    }
}

impl Rollers {
    /// An axis of revolution is a roller too.
    pub(super) fn read(input: &Input, is_axisymmetric: bool) -> Result<Self> {
        let mesh = input.mesh();
        let mut rollers = Self::default();
        let conditions = input.conditions(keys::DISPLACEMENT_NORMAL)?;
        let slopes = Slopes::of(mesh, &conditions);
        for condition in conditions {
            // A curved surface is oblique all over, or its flat facets would lock their neighbours.
            let is_oblique =
                |&facet: &usize| direction(mesh, facet).is_none() || slopes.continuing(facet).is_some();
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

    /// Refuses a roller whose facets are given another normal displacement by components. Where such facets only
    /// continue its surface, the components win at the shared nodes, with a notice.
    pub(super) fn check_beside(&self, components: &[Vec<Condition>; 3], input: &Input) -> Result<()> {
        let mesh = input.mesh();
        let aligned = self.aligned.iter().map(|roller| (&roller.facets, &roller.value));
        let oblique = self.oblique.iter().map(|roller| (&roller.facets, &roller.value));
        for (facets, value) in aligned.chain(oblique) {
            for &facet in facets.indices() {
                check_agreement(input, facet, value, components)?;
            }
        }
        let slopes = Slopes::of(mesh, &self.oblique);
        for (axis, conditions) in components.iter().enumerate() {
            for Condition { facets, value, .. } in conditions {
                let stands_for_a_roller = |&facet: &usize| {
                    let is_clamped = components[..mesh.dim()].iter().all(|given| on(given, facet).is_some());
                    !is_clamped && direction(mesh, facet).is_some_and(|(normal, _)| normal == axis)
                };
                let mut flat = facets.indices().iter().copied().filter(stands_for_a_roller);
                if let Some(slope) = flat.find_map(|facet| slopes.continuing(facet)) {
                    input.notify(format!(
                        "{} meets a sloping roller near {}, and alone holds the nodes between them, which disturbs \
                         the stress there; write it as `displacement.normal` too",
                        value.origin().key(),
                        point(&mesh.facet_centroid(slope)[..mesh.dim()])
                    ));
                }
            }
        }
        Ok(())
    }

    pub fn is_oblique_on(&self, facet: usize) -> bool {
        self.oblique.iter().any(|roller| roller.facets.contains(facet))
    }
}

fn on(conditions: &[Condition], facet: usize) -> Option<&Scalar> {
    conditions.iter().find(|condition| condition.facets.contains(facet)).map(|condition| &condition.value)
}

/// Components that all but fix a facet's normal displacement must give the roller's, at the times that are tried.
fn check_agreement(
    input: &Input,
    facet: usize,
    roller: &Scalar,
    components: &[Vec<Condition>; 3],
) -> Result<()> {
    let mesh = input.mesh();
    let normal = mesh.facet_normal(facet);
    let along = |axis: usize| Some((normal[axis], on(&components[axis], facet)?));
    let given: Vec<_> = (0..3).filter(|&axis| normal[axis].abs() >= ALIGNED).filter_map(along).collect();
    let fixed_share: f64 = given.iter().map(|(share, _)| share * share).sum();
    if fixed_share <= SMOOTH_COSINE.powi(2) {
        return Ok(());
    }
    let x = mesh.facet_centroid(facet);
    let agrees = |time: f64| {
        let terms = given.iter().map(|(share, value)| share * value.at(x, time));
        let size: f64 = terms.clone().map(f64::abs).sum();
        (terms.sum::<f64>() - roller.at(x, time)).abs() <= 1e-9 * size
    };
    let mut times = (1..=TRIED_TIMES).map(|index| input.time().end() * index as f64 / TRIED_TIMES as f64);
    // A roller that the components leave a little freedom would be dropped for them.
    if fixed_share > 1.0 - 1e-12 && times.all(agrees) {
        return Ok(());
    }
    let cause =
        format!("the normal displacement near {} is given by components too", point(&x[..mesh.dim()]));
    let error = roller.origin().error(cause).note(given[0].1.origin(), "a component is here");
    Err(error.remedy("keep one of the two off these facets"))
}

fn direction(mesh: &Mesh, facet: usize) -> Option<(usize, f64)> {
    let normal = mesh.facet_normal(facet);
    let axis = (0..3).find(|&axis| (0..3).all(|other| other == axis || normal[other].abs() < ALIGNED))?;
    Some((axis, normal[axis].signum()))
}
