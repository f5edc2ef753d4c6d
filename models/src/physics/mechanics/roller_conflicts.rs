//! Finds rollers that displacement components contradict or disturb.

use poroform_kit::words::point;
use poroform_kit::{Condition, Input, InputError, Scalar};

use super::rollers::{ALIGNED, ObliqueFacets, Rollers, SMOOTH_COSINE, direction};

type Result<T> = std::result::Result<T, InputError>;

const TRIED_TIMES: usize = 97;

impl Rollers {
    /// Refuses a roller whose facets are given another normal displacement by components. Where such facets only
    /// continue its surface, the components win at the shared nodes, with a notice.
    pub fn check_beside(&self, components: &[Vec<Condition>; 3], input: &Input) -> Result<()> {
        let mesh = input.mesh();
        let aligned = self.aligned.iter().map(|roller| (&roller.facets, &roller.value));
        let oblique = self.oblique.iter().map(|roller| (&roller.facets, &roller.value));
        for (facets, value) in aligned.chain(oblique) {
            for &facet in facets.indices() {
                check_agreement(input, facet, value, components)?;
            }
        }
        let slopes = ObliqueFacets::of(mesh, &self.oblique);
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
