//! What the laws add to the stiffness in Newton's method.

use poroform::MatrixFree;
use poroform_kit::Result;
use poroform_kit::coupled::{At, Chain, Change, Jacobian};

use super::increment::{Laws, Tangent};
use super::points::Moduli;
use crate::medium::{DISPLACEMENT, PRESSURE};

/// This share of the elastic stiffness stays, since a tangent is singular on an edge and zero at an apex.
const LEAST_STIFFNESS: f64 = 1e-7;

impl Laws {
    /// Collective. Makes the tangent of the iterate that they have last responded to.
    pub fn linearize(&mut self, at: &At) -> Result<Change> {
        let places =
            Vec::from_iter(self.present.iter().copied().filter(|&place| self.iterate.inelastic[place] > 0));
        let is_factorised = at.factorises_tangents();
        let change = if is_factorised { Change::Drifted } else { Change::None };
        let had_tangent = self.tangent.take().is_some();
        if self.is_linear() || at.damping() == 1.0 || at.ranks().max(places.len() as f64) == 0.0 {
            return Ok(if had_tangent { change } else { Change::None });
        }
        let share = 1.0 - at.damping().max(LEAST_STIFFNESS);
        let moduli = self.at_iterate(at, &places, |spot, response| {
            let mut excess = self.points.hooke(spot.place).excess(response.tangent());
            excess.as_flattened_mut().iter_mut().for_each(|entry| *entry *= share);
            excess
        })?;
        let symmetric = is_factorised.then(|| self.symmetric(&moduli)).transpose()?;

        let rock = &self.domain.medium.rock;
        let has_grains = |&cell: &usize| rock.is_porous[cell] && rock.biot_coefficient[cell] < 1.0;
        let has_grains =
            at.solves(PRESSURE) && at.ranks().max(f64::from(self.points.cells.iter().any(has_grains))) > 0.0;
        let tangents = self.points.tangents(&places, moduli)?;
        let by_pressure = has_grains.then(|| tangents.by_pressure()).transpose()?;
        self.tangent = Some(Tangent { by_displacement: tangents.by_displacement()?, by_pressure, symmetric });
        Ok(change)
    }

    /// It has zeros in the elastic cells, since a factorisation keeps its pattern.
    fn symmetric(&self, of_inelastic: &[Moduli]) -> Result<MatrixFree> {
        let per_cell = self.points.per_cell;
        let mut all = vec![Moduli::default(); self.present.len() * per_cell];
        let inelastic = all
            .chunks_mut(per_cell)
            .zip(&self.present)
            .filter(|&(_, &place)| self.iterate.inelastic[place] > 0);
        for ((own, &place), found) in inelastic.zip(of_inelastic.chunks(per_cell)) {
            let hooke = self.points.hooke(place);
            own.iter_mut().zip(found).for_each(|(own, found)| *own = hooke.symmetric(found));
        }
        self.points.tangents(&self.present, all)?.by_displacement()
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
