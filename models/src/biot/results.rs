//! What can be read from a simulation: fields, values on cells, and fluxes.

use poroform::Mesh;
use poroform_kit::Result;

use super::Biot;
use super::equations::{Solution, tensor};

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
                let altered = rock.permeability.iter().zip(cells.by_cell(equations.now.law.values()));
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
        })
    }

    /// Cellwise: its trace over the dimension.
    pub(super) fn scalar_permeability(&self) -> Vec<f64> {
        let equations = &self.equations;
        let mut permeability = equations.now.law.values().to_vec();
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
        let mesh = self.mesh();
        let medium = &self.equations.medium;
        let mut outward = vec![[0.0; 2]; mesh.facet_count()];
        if self.state.last_size == 0.0 {
            return Ok(FacetFluxes { mesh: mesh.clone(), outward });
        }
        let by_cells = self.outflows_by_cells()?;
        for (cell, &slot) in medium.cells.slots.iter().enumerate() {
            for (facet, values) in mesh.cell_facets(cell).zip(&by_cells) {
                let side = usize::from(mesh.facet_cells(facet).0 != cell);
                outward[facet][side] += values[slot];
                if medium.flow.joins(facet) {
                    outward[facet][1 - side] -= values[slot];
                }
            }
        }
        Ok(FacetFluxes { mesh: mesh.clone(), outward })
    }

    /// A cellwise field for each of a cell's facets, so that ranks can tell each other theirs.
    fn outflows_by_cells(&self) -> Result<Vec<Vec<f64>>> {
        let Self { equations, state, .. } = self;
        let mesh = self.mesh();
        let medium = &equations.medium;
        let mut by_cells = vec![vec![0.0; mesh.cell_count()]; mesh.cell_facets(0).len()];
        let pressure = equations.split(&state.unknowns).pressure;
        let rate = equations.split(&state.rate).pressure;
        for part in equations.forms.facet_outflows(medium, &equations.now, pressure, rate)? {
            if let Some(local) = mesh.cell_facets(part.cell).position(|facet| Some(facet) == part.facet) {
                by_cells[local][medium.cells.slots[part.cell]] += medium.flow.density * part.value;
            }
        }
        by_cells.iter_mut().for_each(|values| medium.cells.space.synchronize(values));
        Ok(by_cells)
    }
}
