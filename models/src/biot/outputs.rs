//! The columns of the history, and the arrays of the fields.

use poroform_kit::{Fields, Output, Result, Row, Summary};

use super::equations::tensor;
use super::{Biot, Quantity};

const ITERATIONS: Output = Output::iterations("iterations", "Nonlinear iterations");
const LINEAR_ITERATIONS: Output = Output::iterations("linear_iterations", "Linear iterations");
const OUTFLOW_RATE: Output = Output::new("outflow_rate", "Outflow rate", "kg/s").per_thickness().of_step();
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
const MEAN_STRAIN: Output =
    Output::new("mean_volumetric_strain", "Mean volumetric strain", "").summary(Summary::Nothing);

const PROBED_PRESSURE: Output = Output::new("p", "Pressure", "Pa");
const PROBED_DISPLACEMENT: [Output; 3] = [
    Output::new("ux", "Displacement in x", "m"),
    Output::new("uy", "Displacement in y", "m"),
    Output::new("uz", "Displacement in z", "m"),
];
const WELL_RATE: Output = Output::new("rate", "Production rate", "kg/s").per_thickness().of_step();
const WELL_PRESSURE: Output = Output::new("pressure", "Bottom-hole pressure", "Pa").of_step();

const PRESSURE: Output = Output::new("pressure", "Pressure", "Pa");
const DISPLACEMENT: Output = Output::new("displacement", "Displacement magnitude", "m");
const ON_CELLS: [(Quantity, Output); 7] = [
    (Quantity::TotalStress, Output::new("total_stress", "Mean total stress", "Pa").without_figure()),
    (Quantity::EffectiveStress, Output::new("effective_stress", "Mean effective stress", "Pa")),
    (Quantity::VolumetricStrain, Output::new("volumetric_strain", "Volumetric strain", "")),
    (Quantity::Permeability, Output::new("permeability", "Permeability", "m²").logarithmic()),
    (Quantity::Porosity, Output::new("porosity", "Porosity", "").without_figure()),
    (Quantity::DarcyVelocity, Output::new("darcy_velocity", "Darcy speed", "m/s")),
    (Quantity::MassResidual, Output::new("mass_residual", "Mass residual", "kg/s").without_figure()),
];
const PERMEABILITY_TENSOR: Output = Output::new("permeability_tensor", "Permeability", "m²").without_figure();

impl Biot {
    pub(super) fn fill_row(&self, row: &mut Row) {
        let Self { equations, state, .. } = self;
        let cells = &equations.medium.cells;
        let density = equations.problem.fluid.density;
        let pore_volume = cells.integral(equations.medium.rock.porosity.values());
        let worst_imbalance = state.imbalance.iter().fold(0.0, |worst, cell| cell.abs().max(worst));
        row.add(ITERATIONS, self.work.nonlinear as f64);
        row.add(LINEAR_ITERATIONS, self.work.linear as f64);
        row.add(OUTFLOW_RATE, state.outflow_rate);
        row.add(PRODUCED_MASS, state.produced);
        row.add(RECOVERY_FACTOR, state.produced / (density * pore_volume));
        row.add(MAX_MASS_RESIDUAL, density * equations.ranks.max(worst_imbalance));
        row.add(MEAN_PRESSURE, cells.mean(&equations.cell_pressures(&state.unknowns)));
        row.add(MEAN_PERMEABILITY, cells.mean(&self.scalar_permeability()));
        row.add(MEAN_STRAIN, cells.mean(&equations.strain(&state.unknowns)));
        row.add_probes(&[
            (self.solution.pressure(), &[PROBED_PRESSURE]),
            (self.solution.displacement(), &PROBED_DISPLACEMENT[..self.mesh().dim()]),
        ]);
        for (well, reading) in equations.problem.wells.iter().zip(&self.wells) {
            row.add_for("Well", &well.name, WELL_RATE, reading.rate);
            if well.radius.is_some() {
                row.add_for("Well", &well.name, WELL_PRESSURE, reading.pressure);
            }
        }
    }

    pub(super) fn fill_fields(&self, fields: &mut Fields) -> Result<()> {
        fields.add(PRESSURE, self.solution.pressure());
        fields.add(DISPLACEMENT, self.solution.displacement());
        for (quantity, output) in ON_CELLS {
            fields.add_cells(output, self.cell_values(quantity)?);
        }
        let permeability = &self.equations.problem.rock.permeability;
        let has_anisotropy = !permeability.iter().all(|k| tensor::is_isotropic(k, self.mesh().dim()));
        if self.equations.ranks.max(f64::from(has_anisotropy)) > 0.0 {
            fields.add_cells(PERMEABILITY_TENSOR, self.cell_values(Quantity::PermeabilityTensor)?);
        }
        Ok(())
    }
}
