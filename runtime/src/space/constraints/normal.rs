//! Prescribes the normal component of `RT` and `BDM` from a scalar.

use std::panic::Location;

use poroform_elements::{Mapping, Point};

use super::statements::warn_if_empty;
use super::{Constraints, Subspace};
use crate::mesh::FacetSet;
use crate::{Error, Result};

impl Constraints {
    /// Prescribes the outward flux on some facets. See [`Subspace::fix_normal`].
    #[track_caller]
    pub fn fix_normal(&mut self, on: &FacetSet, flux: impl FnMut(Point) -> f64) -> Result<()> {
        self.whole().fix_normal(on, flux)
    }
}

impl Subspace<'_> {
    /// Prescribes the component of an [`RT`](crate::RT) or [`BDM`](crate::BDM) field along the outward normal of some
    /// facets. On an interior facet the normal leaves the `'+'` cell, which the set must choose unless the flux is zero.
    #[track_caller]
    pub fn fix_normal(self, on: &FacetSet, mut flux: impl FnMut(Point) -> f64) -> Result<()> {
        warn_if_empty(on.mesh(), on.len(), "fix_normal", Location::caller());
        if self.path.is_empty() && self.constraints.space.members().count() > 1 {
            return Err(Error::invalid(
                "`fix_normal` takes one member of a mixed space; choose it with `sub`",
            ));
        }
        let part = self.on_facets(on)?.part;
        let family = part.part.family;
        if family.mapping() != Mapping::Contravariant {
            return Err(Error::invalid(format!(
                "`fix_normal` needs `RT` or `BDM`, and `{}` has no unknowns for a normal flux; use `fix`",
                family.name()
            )));
        }
        let mut moments = Vec::new();
        for &facet in on.indices() {
            let vector_at = &mut |point| normal_vector(on, facet, point, flux(point));
            for (cell, sampling) in part.samplings_at(on.mesh(), &[facet]) {
                let points = sampling.points.iter().map(|&at| on.mesh().to_physical(cell, at));
                let vectors = points.map(&mut *vector_at).collect::<Result<Vec<_>>>()?;
                moments.extend(sampling.moments(&vectors));
            }
        }
        self.constraints.change(|constraints| {
            moments
                .iter()
                .for_each(|&(node, moment)| constraints.prescribe(part.start + node as usize, moment));
            Ok(())
        })
    }
}

fn normal_vector(facets: &FacetSet, facet: usize, point: Point, flux: f64) -> Result<Point> {
    let mesh = facets.mesh();
    let point = &point[..mesh.dim()];
    if !flux.is_finite() {
        return Err(Error::invalid(format!("the flux at {point:?} is {flux}, which is not finite")));
    }
    if flux != 0.0 && !facets.has_chosen_side(facet) {
        return Err(Error::invalid(format!(
            "the facet at {point:?} is interior, so its flux has no direction; choose one with `with_plus_side`"
        )));
    }
    let sign = if facets.sides(facet).0 == mesh.sides(facet).0 { 1.0 } else { -1.0 };
    Ok(mesh.facet_normal(facet).map(|entry| sign * flux * entry))
}
