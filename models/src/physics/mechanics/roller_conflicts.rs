//! Finds rollers that displacement components contradict or continue.

use poroform::Mesh;
use poroform_kit::words::point;
use poroform_kit::{Condition, Input, InputError, Scalar};

use super::rollers::{ALIGNED, Rollers, direction};
use super::surfaces::{Fans, SMOOTH_COSINE};

type Result<T> = std::result::Result<T, InputError>;

const TRIED_TIMES: usize = 97;

impl Rollers {
    /// Refuses a roller whose facets are given another normal displacement by components.
    pub fn check_beside(&self, components: &[Vec<Condition>; 3], input: &Input) -> Result<()> {
        let aligned = self.aligned.iter().map(|roller| (&roller.facets, &roller.value));
        let oblique = self.oblique.iter().map(|roller| (&roller.facets, &roller.value));
        for (facets, value) in aligned.chain(oblique) {
            for &facet in facets.indices() {
                check_agreement(input, facet, value, components)?;
            }
        }
        Ok(())
    }

    /// Takes over the components that hold a flat continuation of a sloping roller along its normal. They would
    /// otherwise hold the shared nodes alone.
    pub fn take_continuations(&mut self, components: &mut [Vec<Condition>; 3], mesh: &Mesh) -> Result<()> {
        let slopes = Fans::of(mesh, &self.oblique);
        let given = components.clone();
        let is_clamped = |facet| given[..mesh.dim()].iter().all(|conditions| on(conditions, facet).is_some());
        for (axis, conditions) in components.iter_mut().enumerate() {
            for (index, sign) in (0..conditions.len()).flat_map(|index| [(index, -1.0), (index, 1.0)]) {
                let condition = &mut conditions[index];
                let mut roller = condition.clone();
                roller.facets = roller
                    .facets
                    .filter(|facet| !is_clamped(facet) && direction(mesh, facet) == Some((axis, sign)));
                let mut flat = roller.facets.indices().iter();
                let Some(slope) = flat.find_map(|&facet| self.slope_beside(mesh, &slopes, facet)) else {
                    continue;
                };
                if roller.value.varies_in_space() || roller.value.varies_in_time() {
                    let place = point(&mesh.facet_centroid(slope)[..mesh.dim()]);
                    let error = roller
                        .value
                        .origin()
                        .error(format!("these facets continue a sloping roller near {place}"));
                    return Err(error.remedy("give their displacement as `normal` too"));
                }
                roller.value = Scalar::constant(sign * roller.value.at([0.0; 3], 0.0));
                condition.facets = condition.facets.filter(|facet| !roller.facets.contains(facet));
                self.oblique.push(roller);
            }
            conditions.retain(|condition| !condition.facets.is_empty());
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
