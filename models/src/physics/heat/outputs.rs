//! The results of heat: columns of the history, arrays of the fields, and pictures of the report.

use poroform_kit::coupled::{At, RowMeans, difference};
use poroform_kit::{Fields, Input, Output, Result, Row, Summary};

use super::bores::Bores;
use super::bounds::Shown;
use super::equation::{self, HeatEquation};
use super::input::HeatInput;
use crate::medium::cells::Cellwise;
use crate::medium::{Domain, Medium, tensor};
use crate::physics::wells::Wells;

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
const WELL_TEMPERATURE: Output = Output::temperature("temperature", "Temperature").of_step();
const WELL_POWER: Output = Output::new("power", "Heat taken from the rock", "W").per_thickness().of_step();
const TEMPERATURE: Output = Output::temperature("temperature", "Temperature");
const TEMPERATURE_CHANGE: Output = Output::new("temperature_change", "Temperature change", "K");
const HEAT_RESIDUAL: Output = Output::new("heat_residual", "Heat residual", "W");

/// What the last step has left.
pub struct Results {
    pub shown: Shown,
    /// In W.
    pub imbalance: Cellwise,
    pub means: Cellwise,
    /// For each well: the temperature in its bore, and the heat that it takes.
    temperatures: Vec<f64>,
    pub powers: RowMeans,
}

impl Results {
    pub fn new(heat: &HeatEquation) -> Self {
        let zeros = heat.domain.cells.space.zero();
        let shown = Shown { field: heat.nodal.zero(), warming: [(); 2].map(|()| zeros.values().to_vec()) };
        Self {
            shown,
            imbalance: zeros.clone(),
            means: zeros,
            temperatures: Vec::new(),
            powers: RowMeans::new(heat.input.injected.len()),
        }
    }

    /// Collective. Works out all that follows from the unknowns.
    pub fn follow(&mut self, heat: &HeatEquation, at: &At) -> Result<()> {
        self.means.values_mut().copy_from_slice(&heat.means(at.values(equation::TEMPERATURE)));
        let bores = Bores::new(heat, at)?;
        let readings = bores.readings(self.means.values(), heat.input.fluid_capacity);
        self.temperatures = readings.iter().map(|reading| reading.temperature).collect();
        self.powers.follow(at, readings.iter().map(|reading| reading.power).collect());
        Ok(())
    }

    pub fn row(&self, heat: &HeatEquation, at: &At, row: &mut Row) {
        let worst = self.imbalance.values().iter().fold(0.0, |worst, cell| cell.abs().max(worst));
        row.add(HEAT_ITERATIONS, at.iterations(equation::TEMPERATURE) as f64);
        row.add(MAX_HEAT_RESIDUAL, at.ranks().max(worst));
        let Domain { medium, cells, .. } = &*heat.domain;
        let present = heat.domain.where_present(heat.phase, |cell| self.means.values()[cells.slots[cell]]);
        row.add(MEAN_TEMPERATURE, cells.mean(present.values()) / cells.mean(heat.presence().values()));
        let at_face = |cell, x| {
            medium
                .exposed_at(heat.phase, cell, x)
                .map(|cell| cell.map_or(0.0, |cell| self.shown.field.in_cell(cell, x)))
        };
        let given = |cell, x| {
            heat.conduction.diffusion.given_at(at.interval().end, cell, x).or_else(|| at_face(cell, x))
        };
        row.add_held_probes(&self.shown.field, PROBED_TEMPERATURE, given);
        let Some(wells) = at.physics::<Wells>() else { return };
        row.add(TOTAL_POWER, self.powers.means().sum());
        for ((well, &temperature), power) in
            wells.wells.iter().zip(&self.temperatures).zip(self.powers.means())
        {
            row.add_for("Well", &well.name, WELL_TEMPERATURE, temperature);
            row.add_for("Well", &well.name, WELL_POWER, power);
        }
    }

    pub fn fields(&self, heat: &HeatEquation, fields: &mut Fields) -> Result<()> {
        let temperature = &self.shown.field;
        if !fields.is_for_report() {
            fields.add(TEMPERATURE, temperature);
            fields.add_cells(HEAT_RESIDUAL, heat.domain.cells.by_cell(self.imbalance.values()));
            return Ok(());
        }
        if !heat.input.initial.is_uniform() {
            let change = heat.nodal.field(difference(temperature.values(), &heat.entering))?;
            fields.add_first(TEMPERATURE_CHANGE, &change);
        }
        fields.add_first(TEMPERATURE, temperature);
        Ok(())
    }
}

pub fn show_derived(heat: &HeatInput, input: &Input, Medium { mesh, fluid, .. }: &Medium) {
    let diffusivity = |(conductivity, capacity): (_, &f64)| {
        tensor::eigenvalue_range(conductivity, mesh.dim()).map(|k| k / capacity)
    };
    input.show_derived("heat capacity", heat.capacity.iter().copied(), "J/(m³ K)");
    input.show_derived(
        "thermal diffusivity",
        heat.conductivity.iter().copied().zip(&heat.capacity).flat_map(diffusivity),
        "m²/s",
    );
    if heat.viscosity.is_some() {
        input.show_derived("viscosity at the mean initial temperature", [fluid.viscosity], "Pa s");
    }
}
