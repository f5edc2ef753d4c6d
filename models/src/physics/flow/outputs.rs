//! The results of flow: columns of the history, arrays of the fields, and pictures of the report.

use poroform::{Dynamic, Field, Space};
use poroform_kit::coupled::{At, difference};
use poroform_kit::{Fields, Input, Output, Result, Row, Summary};

use super::darcy::Darcy;
use super::forms::mass_balance;
use crate::medium::{self, Domain, Medium, tensor};

const OUTFLOW_RATE: Output = Output::new("outflow_rate", "Outflow rate", "kg/s").per_thickness().of_step();
pub const BOUNDARY_OUTFLOW: Output = Output::new("outflow", "Outflow", "kg/s").per_thickness().of_step();
const PRODUCED_MASS: Output = Output::new("produced_mass", "Produced mass", "kg").per_thickness();
const RECOVERY_FACTOR: Output = Output::new("recovery_factor", "Recovery factor", "");
const MAX_MASS_RESIDUAL: Output = Output::new("max_mass_residual", "Mass residual", "kg/s")
    .per_thickness()
    .of_solver()
    .logarithmic()
    .summary(Summary::Largest);
const MEAN_PRESSURE: Output = Output::new("mean_pressure", "Mean pressure", "Pa");
const MEAN_PERMEABILITY: Output =
    Output::new("mean_permeability", "Mean permeability", "m²").summary(Summary::Nothing);
const PROBED_PRESSURE: Output = Output::new("p", "Pressure", "Pa");
const PRESSURE: Output = Output::new("pressure", "Pressure", "Pa");
const PRESSURE_CHANGE: Output = Output::new("pressure_change", "Pressure change", "Pa");
const PERMEABILITY: Output = Output::new("permeability", "Permeability", "m²").logarithmic();
const PERMEABILITY_TENSOR: Output = Output::new("permeability_tensor", "Permeability", "m²");
const VELOCITY: Output = Output::new("darcy_velocity", "Darcy speed", "m/s");
const POROSITY: Output = Output::new("porosity", "Porosity", "");
const MASS_RESIDUAL: Output = Output::new("mass_residual", "Mass residual", "kg/s");

/// What flow passes from step to step.
pub struct Totals {
    /// In kg, and in kg/s as the mean since the row before.
    pub produced: f64,
    pub outflow_rate: f64,
    /// Cellwise, in volumes per second.
    pub imbalance: Vec<f64>,
}

/// Values on cells are in the mesh's order, with the components of each cell in turn.
pub struct Outputs<'a> {
    pub domain: &'a Domain,
    pub darcy: &'a Darcy,
    /// Cellwise: k/k₀.
    pub ratios: &'a [f64],
    pub totals: &'a Totals,
    pub pressure: &'a Field<Dynamic>,
    pub phase: usize,
}

impl Outputs<'_> {
    pub fn mean_pressures(&self) -> Vec<f64> {
        self.domain.cells.by_cell(&self.domain.cell_pressures(self.pressure.values()))
    }

    /// The trace of the present permeability over the dimension.
    pub fn permeabilities(&self) -> Vec<f64> {
        let Domain { medium, cells, .. } = self.domain;
        let mean =
            |(&slot, k): (&usize, _)| self.ratios[slot] * (tensor::trace(k) / medium.mesh.dim() as f64);
        cells.slots.iter().zip(&medium.rock.permeability).map(mean).collect()
    }

    pub fn permeability_tensors(&self) -> Vec<f64> {
        let altered = self.domain.medium.rock.permeability.iter().zip(self.domain.cells.by_cell(self.ratios));
        altered.flat_map(|(k, ratio)| k.as_flattened().iter().map(move |entry| ratio * entry)).collect()
    }

    /// Padded to three dimensions.
    pub fn velocities(&self) -> Result<Vec<f64>> {
        let mesh = self.domain.mesh();
        let conductor = &self.darcy.diffusion.conductor;
        let velocity =
            mass_balance::velocity { space: &Space::new(mesh)?, conductor, pressure: self.pressure }
                .evaluate()?;
        let component = |slot: usize, axis: usize| {
            if axis < mesh.dim() { velocity.values()[slot * mesh.dim() + axis] } else { 0.0 }
        };
        Ok(self
            .domain
            .cells
            .slots
            .iter()
            .flat_map(|&slot| [0, 1, 2].map(|axis| component(slot, axis)))
            .collect())
    }

    /// In kg/s.
    pub fn mass_residuals(&self) -> Vec<f64> {
        let Domain { medium, cells, .. } = self.domain;
        cells.slots.iter().map(|&slot| medium.fluid.density * self.totals.imbalance[slot]).collect()
    }

    /// Collective. The report of a dry case leaves out all of flow.
    fn is_dry(&self) -> bool {
        self.domain.ranks().max(f64::from(self.domain.medium.rock.is_porous.contains(&true))) == 0.0
    }

    pub fn row(&self, at: &At, row: &mut Row) {
        let Domain { medium: medium @ Medium { rock, fluid, .. }, cells, .. } = self.domain;
        let integral = |value: &dyn Fn(usize) -> f64| {
            cells.integral(self.domain.where_present(self.phase, value).values())
        };
        let pore_volume = integral(&|cell| rock.porosity[cell]);
        let porous_volume = integral(&|cell| f64::from(rock.is_porous[cell]));
        let over = |value: f64, total: f64| if total > 0.0 { value / total } else { 0.0 };
        let worst = self.totals.imbalance.iter().fold(0.0, |worst, cell| cell.abs().max(worst));
        let pressures = self.mean_pressures();
        let permeabilities = self.permeabilities();
        let is_dry = self.is_dry();
        let shown =
            |output: Output| if is_dry { output.without_figure().summary(Summary::Nothing) } else { output };
        let mut add = |output: Output, value| row.add(shown(output), value);
        add(OUTFLOW_RATE, self.totals.outflow_rate);
        add(PRODUCED_MASS, self.totals.produced);
        add(RECOVERY_FACTOR, over(self.totals.produced, fluid.density * pore_volume));
        add(MAX_MASS_RESIDUAL, fluid.density * self.domain.ranks().max(worst));
        add(MEAN_PRESSURE, over(integral(&|cell| pressures[cell]), porous_volume));
        add(MEAN_PERMEABILITY, over(integral(&|cell| permeabilities[cell]), porous_volume));
        let at_face = |cell: usize, x| {
            let porous = medium.exposed_at(self.phase, cell, x)?.filter(|&cell| rock.is_porous[cell]);
            Some(porous.map_or(0.0, |cell| self.pressure.in_cell(cell, x)))
        };
        let given =
            |cell, x| self.darcy.diffusion.given_at(at.interval().end, cell, x).or_else(|| at_face(cell, x));
        row.add_held_probes(self.pressure, shown(PROBED_PRESSURE), given);
    }

    pub fn arrays(&self, fields: &mut Fields) -> Result<()> {
        let Medium { mesh, rock, .. } = &self.domain.medium;
        fields.add(PRESSURE, self.pressure);
        fields.add_cells(PERMEABILITY, self.permeabilities());
        fields.add_cells(POROSITY, rock.porosity.clone());
        fields.add_cells(VELOCITY, self.velocities()?);
        fields.add_cells(MASS_RESIDUAL, self.mass_residuals());
        let has_anisotropy = !rock.permeability.iter().all(|k| tensor::is_isotropic(k, mesh.dim()));
        if self.domain.ranks().max(f64::from(has_anisotropy)) > 0.0 {
            fields.add_cells(PERMEABILITY_TENSOR, self.permeability_tensors());
        }
        Ok(())
    }

    pub fn pictures(&self, at: &At, fields: &mut Fields) -> Result<()> {
        if self.is_dry() {
            return Ok(());
        }
        let initial = at.initial(medium::PRESSURE);
        if at.ranks().max(f64::from(initial.iter().any(|&pressure| pressure != 0.0))) > 0.0 {
            let change = self.domain.spaces.pressure.field(difference(self.pressure.values(), initial))?;
            fields.add(PRESSURE_CHANGE, &change);
        }
        fields.add(PRESSURE, self.pressure);
        let unless_zero = |value: f64| if value == 0.0 { f64::NAN } else { value };
        fields.add_cells(PERMEABILITY, self.permeabilities().into_iter().map(unless_zero).collect());
        fields.add_cells(VELOCITY, self.velocities()?);
        let Medium { pores, phases, .. } = &self.domain.medium;
        pores.cells.iter().filter(|_| !phases.moves_cells()).for_each(|cells| fields.focus_on(cells));
        Ok(())
    }
}

pub fn show_derived(input: &Input, Medium { mesh, rock, fluid, .. }: &Medium) {
    let cells = (0..mesh.cell_count()).filter(|&cell| rock.is_porous[cell]);
    let consolidation = |cell: usize| {
        let storage = rock.storage(cell, fluid) + rock.compliance(cell);
        tensor::eigenvalue_range(rock.permeability[cell], mesh.dim()).map(|k| k / fluid.viscosity / storage)
    };
    input.show_derived("bulk modulus", rock.bulk_modulus.iter().copied(), "Pa");
    if !rock.is_porous.contains(&true) {
        return;
    }
    input.show_derived("Biot coefficient", cells.clone().map(|cell| rock.biot_coefficient[cell]), "");
    input.show_derived("storage", cells.clone().map(|cell| rock.storage(cell, fluid)), "1/Pa");
    input.show_derived("consolidation coefficient", cells.flat_map(consolidation), "m²/s");
}
