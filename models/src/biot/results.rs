//! What can be read from a simulation: fields, values on cells, and fluxes.

use std::path::Path;

use poroform::io::Vtu;
use poroform::{AnyField, Mesh, Point};

use super::Simulation;
use super::model::tensor;
use crate::error::{Error, Result};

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
    /// The mean effective stress as a 3 × 3 matrix, with the stresses that keep unused axes unstrained.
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

impl Simulation {
    /// The mesh. Cells are numbered as in its file.
    pub fn mesh(&self) -> &Mesh {
        &self.model.problem.mesh
    }

    /// The displacement, in m.
    pub fn displacement(&self) -> &AnyField {
        self.fields.displacement()
    }

    /// The pressure, in Pa.
    pub fn pressure(&self) -> &AnyField {
        self.fields.pressure()
    }

    /// The displacement and the pressure at a point of the mesh.
    pub fn at(&self, point: Point) -> Result<(Point, f64)> {
        let outside = || {
            Error::new(poroform::ErrorKind::InvalidInput, format!("the point {point:?} is outside the mesh"))
        };
        Ok(self.in_cell(self.mesh().locate(point).ok_or_else(outside)?, point))
    }

    /// The same as one cell sees them, which matters where pressure jumps.
    pub fn in_cell(&self, cell: usize, point: Point) -> (Point, f64) {
        self.fields.in_cell(cell, point)
    }

    /// The components of a quantity on each cell in turn.
    pub fn cell_values(&self, quantity: Quantity) -> Result<Vec<f64>> {
        let model = &self.model;
        let medium = &self.model.medium;
        let dim = self.mesh().dim();
        let altered = || model.problem.rock.permeability.iter().zip(medium.by_cell(medium.law.values()));
        Ok(match quantity {
            Quantity::Pressure => medium.by_cell(&model.cell_pressures(&self.state.unknowns)),
            Quantity::VolumetricStrain => medium.by_cell(&model.strain(&self.state.unknowns)),
            Quantity::Permeability => altered().map(|(k, law)| law * tensor::trace(k) / dim as f64).collect(),
            Quantity::PermeabilityTensor => {
                altered().flat_map(|(k, law)| k.as_flattened().iter().map(move |entry| law * entry)).collect()
            }
            Quantity::Porosity => model.problem.rock.porosity.clone(),
            Quantity::EffectiveStress => self.stress(None)?,
            Quantity::TotalStress => self.stress(Some(&model.cell_pressures(&self.state.unknowns)))?,
            Quantity::DarcyVelocity => {
                let velocity = self.fields.velocity(medium)?;
                let component = |slot: usize, axis: usize| {
                    if axis < dim { velocity.values()[slot * dim + axis] } else { 0.0 }
                };
                medium.slots.iter().flat_map(|&slot| [0, 1, 2].map(|axis| component(slot, axis))).collect()
            }
            Quantity::MassResidual => {
                medium.by_cell(&self.imbalance).iter().map(|volume| medium.density * volume).collect()
            }
        })
    }

    fn stress(&self, pressures: Option<&[f64]>) -> Result<Vec<f64>> {
        let medium = &self.model.medium;
        let dim = self.mesh().dim();
        let strains = self.fields.strain()?;
        let of_cell = |&slot: &usize| {
            let strain = |i: usize, j: usize| {
                if i.max(j) < dim { strains.values()[(slot * dim + i) * dim + j] } else { 0.0 }
            };
            let pore = pressures.map_or(0.0, |pressures| medium.alpha.values()[slot] * pressures[slot]);
            let normal = medium.lambda.values()[slot] * (0..dim).map(|i| strain(i, i)).sum::<f64>() - pore;
            std::array::from_fn::<_, 9, _>(|k| {
                2.0 * medium.shear.values()[slot] * strain(k / 3, k % 3)
                    + if k % 4 == 0 { normal } else { 0.0 }
            })
        };
        Ok(medium.slots.iter().flat_map(of_cell).collect())
    }

    /// The numerical fluxes of the last step; zero before the first.
    pub fn facet_fluxes(&self) -> Result<FacetFluxes> {
        let mesh = self.mesh();
        let medium = &self.model.medium;
        let mut outward = vec![[0.0; 2]; mesh.facet_count()];
        if self.state.position.steps == 0 {
            return Ok(FacetFluxes { mesh: mesh.clone(), outward });
        }
        // A cellwise field for each of a cell's facets, so that ranks can tell each other theirs.
        let mut by_cells = vec![vec![0.0; mesh.cell_count()]; mesh.dim() + 1];
        let [_, rate] = self.model.split(&self.state.rate);
        for part in self.model.forms.facet_outflows(medium, self.pressure().values(), rate)? {
            if let Some(local) = mesh.cell_facets(part.cell).position(|facet| Some(facet) == part.facet) {
                by_cells[local][medium.slots[part.cell]] += medium.density * part.value;
            }
        }
        by_cells.iter_mut().for_each(|values| medium.cells.synchronize(values));
        for (cell, &slot) in medium.slots.iter().enumerate() {
            for (facet, values) in mesh.cell_facets(cell).zip(&by_cells) {
                let side = usize::from(mesh.facet_cells(facet).0 != cell);
                outward[facet][side] += values[slot];
                if medium.open.contains(facet) {
                    outward[facet][1 - side] -= values[slot];
                }
            }
        }
        Ok(FacetFluxes { mesh: mesh.clone(), outward })
    }

    /// Writes all fields to a `.vtu` file.
    pub fn write_fields(&self, path: impl AsRef<Path>) -> Result<()> {
        self.with_fields(|file| file.write(path))
    }

    pub(crate) fn with_fields(&self, write: impl FnOnce(&Vtu) -> poroform::Result<()>) -> Result<()> {
        let is_isotropic = |k: &tensor::Matrix| {
            (0..9).all(|i| {
                k[i / 3][i % 3] == if i % 4 == 0 && i / 3 < self.mesh().dim() { k[0][0] } else { 0.0 }
            })
        };
        let mut quantities = vec![
            ("total_stress", Quantity::TotalStress),
            ("effective_stress", Quantity::EffectiveStress),
            ("volumetric_strain", Quantity::VolumetricStrain),
            ("permeability", Quantity::Permeability),
            ("porosity", Quantity::Porosity),
            ("darcy_velocity", Quantity::DarcyVelocity),
            ("mass_residual", Quantity::MassResidual),
        ];
        if self.model.ranks.max(f64::from(!self.model.problem.rock.permeability.iter().all(is_isotropic)))
            > 0.0
        {
            quantities.push(("permeability_tensor", Quantity::PermeabilityTensor));
        }
        let arrays = quantities
            .into_iter()
            .map(|(name, quantity)| Ok((name, self.cell_values(quantity)?)))
            .collect::<Result<Vec<_>>>()?;
        let file = Vtu::new(self.mesh())
            .field("displacement", self.displacement())
            .field("pressure", self.pressure());
        Ok(write(&arrays.iter().fold(file, |file, (name, values)| file.cell_values(name, values)))?)
    }
}
