//! What can be read from a simulation: fields, values on cells, and fluxes.

use poroform::{AnyField, ErrorKind, Field, Mesh, RT, Space};
use poroform_kit::{Error, Result};

use super::Biot;
use super::equations::heat::{HeatEquation, HeatState};
use super::equations::{Sides, Solution, tensor};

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
    /// As the case gives it.
    Porosity,
    /// The mean effective stress as a 3 × 3 matrix, with the stresses along axes that the mesh lacks.
    EffectiveStress,
    /// The same, less α p I.
    TotalStress,
    /// The mean Darcy velocity, with 3 components.
    DarcyVelocity,
    /// The imbalance of mass in the last step, in kg/s.
    MassResidual,
    /// The mean temperature, in a case with heat.
    Temperature,
    /// The imbalance of heat in the last step, in W, in a case with heat.
    HeatResidual,
}

/// The mass that crosses each facet in the last step, in kg/s. With EG and DG it balances on every cell.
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
    pub fn mesh(&self) -> &Mesh {
        &self.equations.problem.mesh
    }

    pub fn solution(&self) -> &dyn Solution {
        &*self.solution
    }

    /// The components of a quantity on each cell in turn.
    pub fn cell_values(&self, quantity: Quantity) -> Result<Vec<f64>> {
        let Self { equations, state, .. } = self;
        let cells = &equations.medium.cells;
        let rock = &equations.problem.rock;
        Ok(match quantity {
            Quantity::Pressure => cells.by_cell(&equations.cell_pressures(&state.unknowns)),
            Quantity::VolumetricStrain => cells.by_cell(&equations.strain(&state.unknowns)),
            Quantity::Permeability => cells.by_cell(&self.scalar_permeability()),
            Quantity::PermeabilityTensor => {
                let altered = rock.permeability.iter().zip(cells.by_cell(equations.now.alteration()));
                altered.flat_map(|(k, law)| k.as_flattened().iter().map(move |entry| law * entry)).collect()
            }
            Quantity::Porosity => rock.porosity.clone(),
            Quantity::EffectiveStress => self.mean_stresses()?.effective.as_flattened().concat(),
            Quantity::TotalStress => self.mean_stresses()?.total.as_flattened().concat(),
            Quantity::DarcyVelocity => self.velocity()?,
            Quantity::MassResidual => {
                let density = equations.problem.fluid.density;
                cells.by_cell(&state.imbalance).iter().map(|volume| density * volume).collect()
            }
            Quantity::Temperature => {
                cells.by_cell(&self.heat().map(|(heat, state)| heat.means(&state.temperature))?)
            }
            Quantity::HeatResidual => cells.by_cell(&self.heat()?.1.imbalance),
        })
    }

    /// The temperature as it is written.
    pub fn temperature(&self) -> Option<&AnyField> {
        self.temperature.as_ref()
    }

    pub(super) fn heat(&self) -> Result<(&HeatEquation, &HeatState)> {
        let none = || {
            Error::new(ErrorKind::InvalidInput, "the case has no heat, since it gives no initial.temperature")
        };
        self.equations.heat.as_ref().zip(self.state.heat.as_ref()).ok_or_else(none)
    }

    /// Cellwise: its trace over the dimension.
    pub(super) fn scalar_permeability(&self) -> Vec<f64> {
        let equations = &self.equations;
        let mut permeability = equations.now.alteration().to_vec();
        for (&slot, k) in equations.medium.cells.slots.iter().zip(&equations.problem.rock.permeability) {
            permeability[slot] *= tensor::trace(k) / self.mesh().dim() as f64;
        }
        permeability
    }

    /// Padded to three dimensions.
    fn velocity(&self) -> Result<Vec<f64>> {
        let dim = self.mesh().dim();
        let velocity = self.solution.velocity(&self.equations.medium, &self.equations.now)?;
        let padded = |&slot: &usize| {
            [0, 1, 2].map(|axis| if axis < dim { velocity.values()[slot * dim + axis] } else { 0.0 })
        };
        Ok(self.equations.medium.cells.slots.iter().flat_map(padded).collect())
    }

    pub fn facet_fluxes(&self) -> Result<FacetFluxes> {
        let Self { equations, state, .. } = self;
        let mesh = self.mesh();
        let medium = &equations.medium;
        let mut outward = vec![[0.0; 2]; mesh.facet_count()];
        if state.last_size == 0.0 {
            return Ok(FacetFluxes { mesh: mesh.clone(), outward });
        }
        let [pressure, rate] = [&state.unknowns, &state.rate].map(|values| equations.split(values).pressure);
        let shares = equations.forms.facet_outflows(&medium.flow, &equations.now, pressure, rate)?;
        let sides = Sides::new(&medium.cells);
        let volumes = sides.outflows(&medium.cells, &shares, &sides.which(|facet| medium.flow.joins(facet)));
        for (cell, &slot) in medium.cells.slots.iter().enumerate() {
            for side in sides.of(slot) {
                let facet = sides.facets[side];
                outward[facet][usize::from(mesh.facet_cells(facet).0 != cell)] =
                    medium.flow.density * volumes[side];
            }
        }
        Ok(FacetFluxes { mesh: mesh.clone(), outward })
    }
}
