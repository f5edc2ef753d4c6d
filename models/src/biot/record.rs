//! One row of the history.

use std::sync::Arc;

use super::model::{Fields, Model, Reading, tensor};
use crate::problem::Problem;

/// The quantities reported after a step, under the names of the columns of `history.csv`.
#[derive(Clone, Debug, Default)]
pub struct Record {
    columns: Arc<[String]>,
    values: Vec<f64>,
}

/// What a step adds to the state.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub iterations: usize,
    pub linear_iterations: usize,
    pub outflow_rate: f64,
    pub produced_mass: f64,
    pub max_mass_residual: f64,
}

const COLUMNS: [&str; 10] = [
    "time",
    "iterations",
    "linear_iterations",
    "outflow_rate",
    "produced_mass",
    "recovery_factor",
    "max_mass_residual",
    "mean_pressure",
    "mean_permeability",
    "mean_volumetric_strain",
];

pub(crate) fn columns(problem: &Problem) -> Vec<String> {
    let mut columns = COLUMNS.map(String::from).to_vec();
    for (name, _) in &problem.output.probes {
        columns.extend(
            ["p", "ux", "uy", "uz"][..=problem.mesh.dim()].iter().map(|suffix| format!("{name}.{suffix}")),
        );
    }
    for well in &problem.wells {
        columns.extend(
            [Some("rate"), well.radius.map(|_| "pressure")]
                .into_iter()
                .flatten()
                .map(|suffix| format!("{}.{suffix}", well.name)),
        );
    }
    columns
}

impl Record {
    pub(super) fn new(
        model: &Model,
        unknowns: &[f64],
        fields: &dyn Fields,
        totals: Totals,
        wells: &[Reading],
    ) -> Self {
        let Model { problem, medium, .. } = model;
        let dim = model.problem.mesh.dim();
        let pore_volume = medium.integral(medium.porosity.values());
        let mut permeability = medium.law.values().to_vec();
        medium
            .slots
            .iter()
            .zip(&problem.rock.permeability)
            .for_each(|(&slot, k)| permeability[slot] *= tensor::trace(k) / dim as f64);
        let mut values = vec![
            medium.time,
            totals.iterations as f64,
            totals.linear_iterations as f64,
            totals.outflow_rate,
            totals.produced_mass,
            totals.produced_mass / (medium.density * pore_volume),
            totals.max_mass_residual,
            medium.mean(&model.cell_pressures(unknowns)),
            medium.mean(&permeability),
            medium.mean(&model.strain(unknowns)),
        ];
        let mut probed = Vec::new();
        for (&(_, point), cell) in problem.output.probes.iter().zip(&model.probes) {
            let (displacement, pressure) = cell.map_or(([0.0; 3], 0.0), |cell| fields.in_cell(cell, point));
            probed.extend([pressure].iter().chain(&displacement[..dim]));
        }
        values.extend(model.ranks.sums(probed));
        for (well, reading) in problem.wells.iter().zip(wells) {
            values.extend([reading.rate].into_iter().chain(well.radius.map(|_| reading.pressure)));
        }
        Self { columns: columns(problem).into(), values }
    }

    /// The names, such as `"mean_pressure"` or `"upper.p"`.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The values, in SI units and in the same order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The value in a column, if there is one of that name.
    pub fn get(&self, column: &str) -> Option<f64> {
        self.columns.iter().position(|name| name == column).map(|index| self.values[index])
    }

    /// The time in seconds.
    pub fn time(&self) -> f64 {
        self.values.first().copied().unwrap_or(0.0)
    }
}

/// `record["outflow_rate"]`, which panics if there is no such column.
impl std::ops::Index<&str> for Record {
    type Output = f64;

    fn index(&self, column: &str) -> &f64 {
        let index = self.columns.iter().position(|name| name == column);
        &self.values[index.unwrap_or_else(|| panic!("no column `{column}` among {:?}", self.columns))]
    }
}
