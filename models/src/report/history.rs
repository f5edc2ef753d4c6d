//! The sections that plot the history, the probes and the wells.

use std::collections::HashMap;

use super::units::Unit;
use super::{History, html};
use crate::plot::{Axis, Chart, Figure, Series, extent};

/// The probes or wells in a chart: as many as there are colours.
const MAX_LINES: usize = 8;

/// What a column holds.
struct Quantity<'a> {
    /// The column's name, or for a probe or well the part after its name.
    key: &'a str,
    name: &'a str,
    unit: &'a str,
    /// 1 if it belongs to a step, so that the initial row has none; otherwise 0.
    first_row: usize,
}

fn state<'a>(key: &'a str, name: &'a str, unit: &'a str) -> Quantity<'a> {
    Quantity { key, name, unit, first_row: 0 }
}

fn of_step<'a>(key: &'a str, name: &'a str, unit: &'a str) -> Quantity<'a> {
    Quantity { key, name, unit, first_row: 1 }
}

impl History<'_> {
    pub(super) fn sections(&self, dim: usize) -> String {
        let Some(plots) = Plots::new(self) else { return String::new() };
        let [mass, rate] = ["kg", "kg/s"].map(|unit| unit.to_owned() + [" per m²", " per m", ""][dim - 1]);
        let totals = [
            state("mean_pressure", "Mean pressure", "Pa"),
            of_step("outflow_rate", "Outflow rate", &rate),
            state("produced_mass", "Produced mass", &mass),
            state("recovery_factor", "Recovery factor", ""),
            state("mean_volumetric_strain", "Mean volumetric strain", ""),
            state("mean_permeability", "Mean permeability", "m²"),
        ];
        let probes = [
            state("p", "Pressure", "Pa"),
            state("ux", "Displacement in x", "m"),
            state("uy", "Displacement in y", "m"),
            state("uz", "Displacement in z", "m"),
        ];
        let wells =
            [of_step("rate", "Production rate", &rate), of_step("pressure", "Bottom-hole pressure", "Pa")];
        let solver = [
            of_step("max_mass_residual", "Mass residual", &rate),
            of_step("iterations", "Nonlinear iterations", ""),
            of_step("linear_iterations", "Linear iterations", ""),
        ];
        html::section("History", &plots.totals(&totals))
            + &html::section("Probes", &plots.places("Probe", self.probes, &probes))
            + &html::section("Wells", &plots.places("Well", self.wells, &wells))
            + &html::section("Solver", &plots.totals(&solver))
    }
}

struct Plots<'a> {
    rows: &'a [Vec<f64>],
    columns: HashMap<&'a str, usize>,
    times: Vec<f64>,
    time_axis: Axis,
}

impl<'a> Plots<'a> {
    fn new(history: &History<'a>) -> Option<Self> {
        let columns: HashMap<_, _> = history.columns.iter().map(String::as_str).zip(0..).collect();
        let times: Vec<_> = values(history.rows, *columns.get("time")?).collect();
        let &end = times.last()?;
        let middle = times[times.len() / 2];
        // Steps that grow fast would crowd against the start of a linear axis.
        let log = times.len() > 5 && middle < 0.03 * end;
        let unit = Unit::fit("s", [if log { middle } else { end }]);
        let times = times.into_iter().map(|time| unit.convert(time)).collect();
        Some(Self { rows: history.rows, columns, times, time_axis: Axis::new("Time", unit.name).log(log) })
    }

    /// A chart for each quantity that has a column of its own.
    fn totals(&self, quantities: &[Quantity]) -> String {
        let chart = |quantity: &Quantity| {
            let column = *self.columns.get(quantity.key)?;
            let values = values(self.rows, column).skip(quantity.first_row);
            let [low, high] = extent(values.clone())?;
            let unit = Unit::fit(quantity.unit, [low, high]);
            let axis = Axis::new(quantity.name, unit.name);
            let axis = match quantity.key {
                "linear_iterations" if high == 0.0 => return None,
                "iterations" | "linear_iterations" => axis.whole(),
                "max_mass_residual" => axis.log(true),
                "outflow_rate" | "mean_permeability" => axis.log(low > 0.0 && high > 100.0 * low),
                _ => axis,
            };
            Some(self.figure(quantity, axis, &unit, &[("", Some(column))]))
        };
        grid(quantities.iter().filter_map(chart).collect())
    }

    /// A chart for each quantity with a line for each probe or well, and a table of their last values.
    fn places(&self, kind: &str, names: &[String], quantities: &[Quantity]) -> String {
        let column =
            |name: &str, quantity: &Quantity| self.columns.get(&*format!("{name}.{}", quantity.key)).copied();
        let last_row = &self.rows[self.rows.len() - 1..];
        let last = |name: &str, quantity: &Quantity| values(last_row, column(name, quantity)?).next();
        let plotted = &names[..names.len().min(MAX_LINES)];
        let mut figures = String::new();
        let mut shown = Vec::new();
        for quantity in quantities {
            if self.rows.len() <= quantity.first_row
                || names.iter().all(|name| column(name, quantity).is_none())
            {
                continue;
            }
            // Components share a unit, and one that is only round-off shows as zero.
            let alike = || quantities.iter().filter(|other| other.unit == quantity.unit);
            let columns = alike().flat_map(|other| plotted.iter().filter_map(|name| column(name, other)));
            let finals = alike().flat_map(|other| names.iter().filter_map(|name| last(name, other)));
            let unit = Unit::fit(quantity.unit, columns.flat_map(|c| values(self.rows, c)).chain(finals));
            let lines: Vec<_> = plotted.iter().map(|name| (name.as_str(), column(name, quantity))).collect();
            if lines.iter().any(|(_, column)| column.is_some()) {
                figures += &self.figure(quantity, Axis::new(quantity.name, unit.name), &unit, &lines);
            }
            shown.push((quantity, unit));
        }
        if shown.is_empty() {
            return String::new();
        }
        let headings = shown.iter().map(|(quantity, unit)| format!("{} ({})", quantity.name, unit.name));
        let headings: Vec<_> = [format!("{kind}, at the last step")].into_iter().chain(headings).collect();
        let row = |name: &String| {
            let cells =
                shown.iter().map(|(quantity, unit)| unit.number(last(name, quantity).unwrap_or(f64::NAN)));
            [name.clone()].into_iter().chain(cells).collect()
        };
        let note = match names.len() {
            ..=MAX_LINES => String::new(),
            count => {
                format!("<p>The first {MAX_LINES} of {count} are plotted; history.csv has them all.</p>")
            }
        };
        note + &grid(figures) + &html::numbers(&headings, names.iter().map(row), 60_000)
    }

    /// A line keeps the style of its place in `lines`, even if one before it has no column.
    fn figure(
        &self,
        quantity: &Quantity,
        axis: Axis,
        unit: &Unit,
        lines: &[(&str, Option<usize>)],
    ) -> String {
        let series = |(place, &(name, column)): (usize, &(&str, Option<usize>))| {
            let values = values(self.rows, column?).map(|value| unit.convert(value));
            // The row without a value still takes the time axis back to the start.
            let values = values
                .enumerate()
                .map(|(row, value)| if row < quantity.first_row { f64::NAN } else { value });
            let series = Series::new(name, self.times.iter().copied().zip(values)).style(place, place);
            Some(if self.rows.len() <= 12 { series.marked() } else { series })
        };
        let chart = Chart::new(self.time_axis.clone(), axis.noise(unit.noise()));
        let chart = lines.iter().enumerate().filter_map(series).fold(chart, Chart::series);
        format!(
            "<figure>{}</figure>\n",
            Figure::new(1).panel_size(464.0, 260.0).panel(quantity.name, chart).svg()
        )
    }
}

/// A column, with NaN where a row does not reach it.
fn values(rows: &[Vec<f64>], column: usize) -> impl Iterator<Item = f64> + Clone {
    rows.iter().map(move |row| row.get(column).copied().unwrap_or(f64::NAN))
}

fn grid(figures: String) -> String {
    if figures.is_empty() { figures } else { format!("<div class=\"grid\">{figures}</div>\n") }
}
