//! What the laws add to the stiffness in Newton's method.

use poroform::MatrixFree;
use poroform_kit::Result;
use poroform_kit::coupled::{At, Chain, Change, Jacobian};

use super::increment::Laws;
use super::points::{Hooke, Moduli, plus, square};
use crate::medium::{DISPLACEMENT, PRESSURE};

/// This share of the elastic stiffness stays, since a tangent is singular on an edge and zero at an apex.
const LEAST_STIFFNESS: f64 = 1e-7;
/// A tangent within this share of Hooke's is elastic.
const ELASTIC: f64 = 1e-9;

pub(super) struct Tangent {
    by_displacement: MatrixFree,
    /// For a factorisation.
    symmetric: Option<MatrixFree>,
    /// By the pressure at the nodes, if that compresses any grains.
    by_pressure: Option<MatrixFree>,
}

pub(super) fn is_elastic(tangent: &Moduli, hooke: Hooke) -> bool {
    let elastic = hooke.moduli();
    let excess: f64 =
        tangent.iter().zip(elastic).map(|(&own, elastic)| square(plus(own, -1.0, elastic))).sum();
    excess <= ELASTIC.powi(2) * square(elastic[0])
}

impl Laws {
    /// Collective. Makes the tangent of the iterate that they have last responded to.
    pub fn linearize(&mut self, at: &At) -> Result<Change> {
        let mut places =
            Vec::from_iter(self.present.iter().copied().filter(|&place| self.iterate.inelastic[place] > 0));
        let had_tangent = self.tangent.take().is_some();
        let is_factorised = at.factorises_tangents();
        if self.is_linear() || (at.ranks().max(places.len() as f64) == 0.0 && !(had_tangent && is_factorised))
        {
            return Ok(Change::None);
        } else if is_factorised {
            places.clone_from(&self.present);
        }
        let share = 1.0 - at.damping().max(LEAST_STIFFNESS);
        let moduli = self.at_iterate(at, &places, |spot, response| {
            let (own, elastic) = (response.tangent(), self.points.hooke(spot.place).moduli());
            std::array::from_fn(|column| {
                plus(own[column], -1.0, elastic[column]).map(|excess| share * excess)
            })
        })?;
        let rock = &self.domain.medium.rock;
        let has_grains = |&cell: &usize| rock.is_porous[cell] && rock.biot_coefficient[cell] < 1.0;
        let has_grains =
            at.solves(PRESSURE) && at.ranks().max(f64::from(self.points.cells.iter().any(has_grains))) > 0.0;

        let mut tangents = self.points.tangents(&places, moduli)?;
        let by_displacement = tangents.by_displacement()?;
        let by_pressure = has_grains.then(|| tangents.by_pressure()).transpose()?;
        let symmetric = is_factorised.then(|| {
            tangents.symmetrize();
            tangents.by_displacement()
        });
        self.tangent = Some(Tangent { by_displacement, by_pressure, symmetric: symmetric.transpose()? });
        Ok(if is_factorised { Change::Drifted } else { Change::None })
    }

    pub fn jacobian<'a>(&'a self, jacobian: &mut Jacobian<'a>) {
        let Some(Tangent { by_displacement, symmetric, by_pressure }) = &self.tangent else { return };
        jacobian.add_tangent(
            DISPLACEMENT,
            by_displacement,
            symmetric.as_ref().map(|symmetric| symmetric as _),
        );
        if let Some(by_pressure) = by_pressure {
            jacobian.add_product(
                DISPLACEMENT,
                [PRESSURE; 2],
                Chain::of(by_pressure).times(&self.points.embedding),
            );
        }
        if symmetric.is_some() {
            // A cell in which any point has changed sides wears a kept factorisation.
            jacobian.watch(DISPLACEMENT, self.iterate.inelastic.iter().map(|&count| 4f64.powi(count.into())));
        }
    }
}
