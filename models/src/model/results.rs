//! What a program can read from a simulation: fields, values on cells, and fluxes.

use poroform::{ErrorKind, Field, Mesh, RT, Space};
use poroform_kit::{Error, Result};

use super::biot::Biot;
use super::fluxes::MeanFluxes;
use crate::medium::sides::Sides;
use crate::physics::flow::Flow;
use crate::physics::mechanics::Mechanics;

/// Something with one value on each cell. All are in SI units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The mean pressure.
    Pressure,
    /// The mean of div(u).
    VolumetricStrain,
    /// The trace of the present permeability over the dimension.
    Permeability,
    /// The present permeability as a 3 × 3 matrix, row by row.
    PermeabilityTensor,
    /// The porosity, as the case gives it.
    Porosity,
    /// The mean effective stress as a 3 × 3 matrix, with the stresses along axes that the mesh lacks.
    EffectiveStress,
    /// The mean total stress as a 3 × 3 matrix: the effective stress less α p I.
    TotalStress,
    /// The mean Darcy velocity, with 3 components.
    DarcyVelocity,
    /// The imbalance of mass since the row before, in kg/s.
    MassResidual,
    /// The mean temperature, in a case with heat.
    Temperature,
    /// The imbalance of heat since the row before, in W, in a case with heat.
    HeatResidual,
}

/// The mass that has crossed each facet since the row before, in kg/s. With EG and DG it balances on every cell.
#[derive(Clone, Debug)]
pub struct FacetFluxes {
    mesh: Mesh,
    /// Out of the first and the second cell of each facet.
    outward: Vec<[f64; 2]>,
}

impl FacetFluxes {
    /// What leaves a cell through one of its facets. The two sides of a fracture each have their own;
    /// elsewhere they are opposite.
    ///
    /// # Panics
    /// If the facet is not one of the cell's.
    pub fn out_of(&self, cell: usize, facet: usize) -> f64 {
        let (first, second) = self.mesh.facet_cells(facet);
        assert!(cell == first || Some(cell) == second, "cell {cell} does not have facet {facet}");
        self.outward[facet][usize::from(cell != first)]
    }

    pub(crate) fn field(&self) -> Result<Field<RT<1>>> {
        let Self { mesh, outward } = self;
        let fractures = mesh.facets_where(|facet| outward[facet][0] != -outward[facet][1]).interior();
        let mut space = Space::<RT<1>>::new(mesh)?;
        if mesh.communicator().max(fractures.len() as f64) > 0.0 {
            space = space.cut_along(&fractures)?;
        }
        let mut field = space.per_facet(|cell, facet| self.out_of(cell, facet));
        space.synchronize(field.values_mut());
        Ok(field)
    }
}

impl Biot {
    /// The components of a quantity on each cell in turn.
    pub(crate) fn cell_values(&self, quantity: Quantity) -> Result<Vec<f64>> {
        let at = &self.coupled.at();
        let (flow, mechanics) = (Flow::of(at).outputs(), Mechanics::of(at).outputs(at));
        let of_heat = |name| {
            let cause = "the case has no heat, since it gives no initial.temperature";
            let field =
                self.coupled.offered(name).ok_or_else(|| Error::new(ErrorKind::InvalidInput, cause))?;
            Ok(self.domain.cells.by_cell(field.values()))
        };
        match quantity {
            Quantity::Pressure => Ok(flow.mean_pressures()),
            Quantity::VolumetricStrain => Ok(mechanics.volumetric_strains()),
            Quantity::Permeability => Ok(flow.permeabilities()),
            Quantity::PermeabilityTensor => Ok(flow.permeability_tensors()),
            Quantity::Porosity => Ok(self.domain.medium.rock.porosity.clone()),
            Quantity::EffectiveStress => mechanics.stresses(true),
            Quantity::TotalStress => mechanics.stresses(false),
            Quantity::DarcyVelocity => flow.velocities(),
            Quantity::MassResidual => Ok(flow.mass_residuals()),
            Quantity::Temperature => of_heat("mean temperature"),
            Quantity::HeatResidual => of_heat("heat residual"),
        }
    }

    pub(crate) fn keep_mean_fluxes(&mut self) {
        self.coupled.physics_mut::<MeanFluxes>().expect("it is always there").keep(&self.domain.cells);
    }

    pub(crate) fn facet_fluxes(&self) -> Result<FacetFluxes> {
        let at = &self.coupled.at();
        let (mesh, cells) = (self.domain.mesh(), &self.domain.cells);
        let mut outward = vec![[0.0; 2]; mesh.facet_count()];
        if at.step_size() == 0.0 {
            return Ok(FacetFluxes { mesh: mesh.clone(), outward });
        }
        let sides = Sides::new(cells);
        let volumes = at.physics::<MeanFluxes>().expect("it is always there").through(at, &sides)?;
        for (cell, &slot) in cells.slots.iter().enumerate() {
            for side in sides.of(slot) {
                let facet = sides.facets[side];
                let is_second = mesh.facet_cells(facet).0 != cell;
                outward[facet][usize::from(is_second)] = self.domain.medium.fluid.density * volumes[side];
            }
        }
        Ok(FacetFluxes { mesh: mesh.clone(), outward })
    }
}
