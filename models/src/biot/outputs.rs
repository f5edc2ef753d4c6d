//! The columns of the history, the arrays of the fields, and the pictures of the report.

use std::collections::BTreeMap;

use poroform::Point;
use poroform_kit::{Fields, Output, Result, Row, Summary};

use super::equations::{Solution, difference, tensor};
use super::slip::FaultFacet;
use super::{Biot, Quantity};
use crate::keys::DisplacementFrom;
use crate::vectors::along;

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

const HEAT_ITERATIONS: Output = Output::iterations("heat_iterations", "Linear iterations for heat");
const MAX_HEAT_RESIDUAL: Output = Output::new("max_heat_residual", "Heat residual", "W")
    .per_thickness()
    .of_solver()
    .logarithmic()
    .summary(Summary::Largest);
const MEAN_TEMPERATURE: Output = Output::temperature("mean_temperature", "Mean temperature");
const TOTAL_POWER: Output =
    Output::new("well_power", "Thermal power of all wells", "W").per_thickness().of_step();

const PROBED_TEMPERATURE: Output = Output::temperature("T", "Temperature");
const PROBED_PRESSURE: Output = Output::new("p", "Pressure", "Pa");
const PROBED_DISPLACEMENT: [Output; 3] = [
    Output::new("ux", "Displacement in x", "m"),
    Output::new("uy", "Displacement in y", "m"),
    Output::new("uz", "Displacement in z", "m"),
];
/// With its row and column. A mesh has the first 3, 4 or 6.
const PROBED_STRESS: [(Output, usize, usize); 6] = [
    (Output::new("sxx", "Total stress xx", "Pa"), 0, 0),
    (Output::new("syy", "Total stress yy", "Pa"), 1, 1),
    (Output::new("szz", "Total stress zz", "Pa"), 2, 2),
    (Output::new("sxy", "Total stress xy", "Pa"), 0, 1),
    (Output::new("syz", "Total stress yz", "Pa"), 1, 2),
    (Output::new("sxz", "Total stress xz", "Pa"), 0, 2),
];
const SLIP_TENDENCY: Output = Output::new("slip_tendency", "Slip tendency", "");
const COULOMB_CHANGE: Output = Output::new("coulomb_change", "Coulomb change", "Pa");
const WELL_RATE: Output = Output::new("rate", "Production rate", "kg/s").per_thickness().of_step();
const WELL_PRESSURE: Output = Output::new("pressure", "Bottom-hole pressure", "Pa").of_step();
const WELL_TEMPERATURE: Output = Output::temperature("temperature", "Temperature").of_step();
const WELL_POWER: Output = Output::new("power", "Heat taken from the rock", "W").per_thickness().of_step();

const TEMPERATURE: Output = Output::temperature("temperature", "Temperature");
const HEAT_RESIDUAL: Output = Output::new("heat_residual", "Heat residual", "W");
const PRESSURE: Output = Output::new("pressure", "Pressure", "Pa");
const DISPLACEMENT: Output = Output::new("displacement", "Displacement", "m");
const TOTAL_STRESS: Output = Output::new("total_stress", "Mean total stress", "Pa");
const EFFECTIVE_STRESS: Output = Output::new("effective_stress", "Mean effective stress", "Pa");
const PERMEABILITY: Output = Output::new("permeability", "Permeability", "m²").logarithmic();
const VELOCITY: Output = Output::new("darcy_velocity", "Darcy speed", "m/s");
const ON_CELLS: [(Quantity, Output); 5] = [
    (Quantity::VolumetricStrain, Output::new("volumetric_strain", "Volumetric strain", "")),
    (Quantity::Permeability, PERMEABILITY),
    (Quantity::Porosity, Output::new("porosity", "Porosity", "")),
    (Quantity::DarcyVelocity, VELOCITY),
    (Quantity::MassResidual, Output::new("mass_residual", "Mass residual", "kg/s")),
];
const PERMEABILITY_TENSOR: Output = Output::new("permeability_tensor", "Permeability", "m²");

const PRESSURE_CHANGE: Output = Output::new("pressure_change", "Pressure change", "Pa");
const TEMPERATURE_CHANGE: Output = Output::new("temperature_change", "Temperature change", "K");
const MOVEMENT: Output = Output::new("movement", "Displacement change", "m");
const SUBSIDENCE: Output = Output::new("subsidence", "Subsidence", "m");
const STRESS_CHANGE: Output = Output::new("stress_change", "Effective stress change", "Pa");
const STRAIN_CHANGE: Output = Output::new("strain_change", "Volume change", "");

/// An array that is written for faults, and not pictured.
const fn on_faults(name: &'static str, unit: &'static str) -> Output {
    Output::new(name, name, unit).without_figure()
}

impl Biot {
    /// The fields since the start.
    fn change(&self) -> Result<Box<dyn Solution>> {
        self.equations.solution(&difference(&self.state.unknowns, &self.initial))
    }

    /// The same, if that is the displacement which the case asks for.
    fn wanted_change(&self) -> Result<Option<Box<dyn Solution>>> {
        let is_wanted = self.equations.problem.reporting.displacement_from == DisplacementFrom::Initial;
        is_wanted.then(|| self.change()).transpose()
    }

    pub(super) fn fill_row(&self, row: &mut Row) -> Result<()> {
        let problem = &self.equations.problem;
        self.add_totals(row);
        self.add_heat_totals(row);
        self.add_probes(row)?;
        for (index, (well, reading)) in problem.wells.iter().zip(&self.wells).enumerate() {
            row.add_for("Well", &well.name, WELL_RATE, reading.rate);
            if well.radius.is_some() {
                row.add_for("Well", &well.name, WELL_PRESSURE, reading.pressure);
            }
            if let Some(heat) = self.well_heat.get(index) {
                row.add_for("Well", &well.name, WELL_TEMPERATURE, heat.temperature);
                row.add_for("Well", &well.name, WELL_POWER, heat.power);
            }
        }
        for (index, fault) in problem.faults.iter().enumerate().filter(|(_, fault)| fault.strength.is_some())
        {
            let change = |facet: &FaultFacet| facet.coulomb_change(problem);
            row.add_for(
                "Fault",
                &fault.name,
                SLIP_TENDENCY,
                self.slip.largest(problem, index, FaultFacet::slip_tendency),
            );
            row.add_for("Fault", &fault.name, COULOMB_CHANGE, self.slip.largest(problem, index, change));
        }
        Ok(())
    }

    fn add_totals(&self, row: &mut Row) {
        let Self { equations, state, .. } = self;
        let cells = &equations.medium.cells;
        let density = equations.problem.fluid.density;
        let pore_volume = cells.integral(equations.medium.rock.porosity.values());
        let porous = cells.space.per_cell(|cell| f64::from(equations.problem.rock.is_porous[cell]));
        let porous_volume = cells.integral(porous.values());
        let over = |value: f64, total: f64| if total > 0.0 { value / total } else { 0.0 };
        let worst_imbalance = state.imbalance.iter().fold(0.0, |worst, cell| cell.abs().max(worst));
        row.add(ITERATIONS, self.work.nonlinear as f64);
        row.add(LINEAR_ITERATIONS, self.work.linear as f64);
        row.add(OUTFLOW_RATE, state.outflow_rate);
        row.add(PRODUCED_MASS, state.produced);
        row.add(RECOVERY_FACTOR, over(state.produced, density * pore_volume));
        row.add(MAX_MASS_RESIDUAL, density * equations.ranks.max(worst_imbalance));
        row.add(
            MEAN_PRESSURE,
            over(cells.integral(&equations.cell_pressures(&state.unknowns)), porous_volume),
        );
        row.add(MEAN_PERMEABILITY, over(cells.integral(&self.scalar_permeability()), porous_volume));
        row.add(MEAN_STRAIN, cells.mean(&equations.strain(&state.unknowns)));
    }

    fn add_heat_totals(&self, row: &mut Row) {
        let Ok((heat, state)) = self.heat() else { return };
        let worst_imbalance = state.imbalance.iter().fold(0.0, |worst, cell| cell.abs().max(worst));
        row.add(HEAT_ITERATIONS, self.work.heat as f64);
        row.add(MAX_HEAT_RESIDUAL, self.equations.ranks.max(worst_imbalance));
        row.add(MEAN_TEMPERATURE, self.equations.medium.cells.mean(&heat.means(&state.temperature)));
        if !self.well_heat.is_empty() {
            row.add(TOTAL_POWER, self.well_heat.iter().map(|well| well.power).sum());
        }
    }

    fn add_probes(&self, row: &mut Row) -> Result<()> {
        let dim = self.mesh().dim();
        let change = self.wanted_change()?;
        let displacement = change.as_ref().unwrap_or(&self.solution).displacement();
        let mut fields = vec![
            (self.solution.pressure(), &[PROBED_PRESSURE][..]),
            (displacement, &PROBED_DISPLACEMENT[..dim]),
        ];
        fields.extend(self.temperature().map(|temperature| (temperature, &[PROBED_TEMPERATURE][..])));
        row.add_probes(&fields);
        if self.equations.problem.reporting.probe_stress {
            let components = &PROBED_STRESS[..[3, 4, 6][dim - 1]];
            let stresses = self.total_stress_at(&row.probe_places())?;
            let values = stresses.iter().flat_map(|stress| components.iter().map(|&(_, i, j)| stress[i][j]));
            let outputs: Vec<_> = components.iter().map(|&(output, ..)| output).collect();
            row.add_probe_values(&outputs, &Vec::from_iter(values));
        }
        Ok(())
    }

    pub(super) fn fill_fields(&self, fields: &mut Fields) -> Result<()> {
        fields.add(PRESSURE, self.solution.pressure());
        fields.add(DISPLACEMENT, self.wanted_change()?.as_ref().unwrap_or(&self.solution).displacement());
        if let Some(temperature) = self.temperature() {
            fields.add(TEMPERATURE, temperature);
            fields.add_cells(HEAT_RESIDUAL, self.cell_values(Quantity::HeatResidual)?);
        }
        let stresses = self.mean_stresses()?;
        fields.add_cells(TOTAL_STRESS, stresses.total.as_flattened().concat());
        fields.add_cells(EFFECTIVE_STRESS, stresses.effective.as_flattened().concat());
        for (quantity, output) in ON_CELLS {
            fields.add_cells(output, self.cell_values(quantity)?);
        }
        let permeability = &self.equations.problem.rock.permeability;
        let has_anisotropy = !permeability.iter().all(|k| tensor::is_isotropic(k, self.mesh().dim()));
        if self.equations.ranks.max(f64::from(has_anisotropy)) > 0.0 {
            fields.add_cells(PERMEABILITY_TENSOR, self.cell_values(Quantity::PermeabilityTensor)?);
        }
        self.add_faults(fields);
        Ok(())
    }

    /// They show changes, since settlement under the initial loads would hide all else.
    pub(super) fn fill_pictures(&self, fields: &mut Fields) -> Result<()> {
        let Self { equations, state, .. } = self;
        let problem = &equations.problem;
        let since_start = difference(&state.unknowns, &self.initial);
        let change = self.change()?;
        if let Some((temperature, (heat, state))) = self.temperature().zip(self.heat().ok()) {
            fields.add(TEMPERATURE, temperature);
            if problem.heat.as_ref().is_some_and(|heat| !heat.initial.is_uniform()) {
                fields.add(TEMPERATURE_CHANGE, &heat.shown_change(state)?);
            }
        }
        let started_with_pressure =
            equations.split(&self.initial).pressure.iter().any(|&pressure| pressure != 0.0);
        if equations.ranks.max(f64::from(started_with_pressure)) > 0.0 {
            fields.add(PRESSURE_CHANGE, change.pressure());
        }
        fields.add(PRESSURE, self.solution.pressure());
        fields.add(MOVEMENT, change.displacement());
        let stress = self.elastic_stress(equations.split(&since_start).displacement)?;
        fields.add_cells(STRESS_CHANGE, stress.as_flattened().concat());
        fields.add_cells(STRAIN_CHANGE, equations.medium.cells.by_cell(&equations.strain(&since_start)));
        let mut permeability = self.cell_values(Quantity::Permeability)?;
        permeability.iter_mut().filter(|value| **value == 0.0).for_each(|value| *value = f64::NAN);
        fields.add_cells(PERMEABILITY, permeability);
        fields.add_cells(VELOCITY, self.cell_values(Quantity::DarcyVelocity)?);

        fields.set_map(SUBSIDENCE, change.displacement(), along(self.mesh().dim() - 1, -1.0));
        problem.pores.cells.iter().for_each(|cells| fields.focus_on(cells));
        problem.wells.iter().for_each(|well| fields.add_path(&well.name, &well.path));
        self.add_faults(fields);
        Ok(())
    }

    fn add_faults(&self, fields: &mut Fields) {
        let problem = &self.equations.problem;
        if problem.faults.is_empty() {
            return;
        }
        // Of two faults that share a facet, the later has it.
        let by_facet: BTreeMap<_, _> = self.slip.facets.iter().map(|facet| (facet.facet, facet)).collect();
        let scalars =
            |value: &dyn Fn(&FaultFacet) -> f64| by_facet.values().map(|facet| value(facet)).collect();
        let vectors =
            |value: fn(&FaultFacet) -> Point| by_facet.values().flat_map(|facet| value(facet)).collect();
        let has_friction = |facet: &FaultFacet| problem.faults[facet.fault].strength.is_some();
        let arrays = vec![
            (on_faults("fault", ""), scalars(&|facet| facet.fault as f64)),
            (on_faults("normal", ""), vectors(|facet| facet.normal)),
            (on_faults("traction", "Pa"), vectors(|facet| facet.present.traction)),
            (on_faults("pressure", "Pa"), scalars(&|facet| facet.present.pressure)),
            (
                on_faults("effective_normal_stress", "Pa"),
                scalars(&|facet| facet.effective_normal(facet.present)),
            ),
            (on_faults("shear_stress", "Pa"), scalars(&|facet| facet.shear(facet.present))),
            (
                on_faults("coulomb_stress", "Pa"),
                scalars(&|facet| facet.coulomb_stress(problem, facet.present)),
            ),
            (
                SLIP_TENDENCY,
                scalars(&|facet| if has_friction(facet) { facet.slip_tendency() } else { f64::NAN }),
            ),
            (COULOMB_CHANGE, scalars(&|facet| facet.coulomb_change(problem))),
        ];
        fields.set_facets(&problem.mesh.facets_where(|facet| by_facet.contains_key(&facet)), arrays);
    }
}
