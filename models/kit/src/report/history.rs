//! The sections that plot the history: the totals, each kind of place, and the solver's work.

use super::units::Unit;
use super::{History, html};
use crate::output::{Output, Scale};
use crate::plot::{Axis, Chart, Figure, Series, extent};

/// The places in a chart: as many as there are colours.
const MAX_LINES: usize = 8;

impl History<'_> {
    pub(super) fn sections(&self, dim: usize) -> String {
        let Some(plots) = Plots::new(self, dim) else { return String::new() };
        let mut text = html::section("History", &plots.totals(|output| !output.is_of_solver));
        for kind in distinct(self.columns.iter().filter_map(|column| Some(column.place.as_ref()?.kind))) {
            text += &html::section(&format!("{kind}s"), &plots.places(&Places::new(self, kind)));
        }
        text + &html::section("Solver", &plots.totals(|output| output.is_of_solver))
    }
}

/// In the order in which they first come.
fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = std::collections::HashSet::new();
    names.filter(|name| seen.insert(*name)).collect()
}

/// The columns of all the places of one kind.
struct Places<'a> {
    kind: &'a str,
    names: Vec<&'a str>,
    /// Each with the column that each place has for it.
    outputs: Vec<(Output, Vec<Option<usize>>)>,
}

impl<'a> Places<'a> {
    fn new(history: &History<'a>, kind: &'a str) -> Self {
        let mut own = Vec::new();
        for (index, column) in history.columns.iter().enumerate().filter(|(_, column)| column.output.is_shown)
        {
            let place = column.place.as_ref().filter(|place| place.kind == kind);
            own.extend(place.map(|place| (index, place.name.as_str(), column.output)));
        }
        let names = distinct(own.iter().map(|&(_, name, _)| name));
        let mut outputs: Vec<(Output, Vec<_>)> = Vec::new();
        for (index, name, output) in own {
            let known =
                outputs.iter().position(|(other, _)| other.name == output.name).unwrap_or(outputs.len());
            if known == outputs.len() {
                outputs.push((output, vec![None; names.len()]));
            }
            let place = names.iter().position(|&other| other == name).unwrap_or_default();
            outputs[known].1[place] = Some(index);
        }
        Self { kind, names, outputs }
    }
}

struct Plots<'a> {
    history: &'a History<'a>,
    rows: &'a [Vec<f64>],
    dim: usize,
    times: Vec<f64>,
    time_axis: Axis,
}

impl<'a> Plots<'a> {
    fn new(history: &'a History<'a>, dim: usize) -> Option<Self> {
        let times: Vec<_> = values(history.rows, 0).collect();
        let &end = times.last()?;
        let middle = times[times.len() / 2];
        // Steps that grow fast would crowd against the start of a linear axis.
        let log = times.len() > 5 && middle < 0.03 * end;
        let unit = Unit::fit("s", [if log { middle } else { end }]);
        let times = times.into_iter().map(|time| unit.convert(time)).collect();
        Some(Self {
            history,
            rows: history.rows,
            dim,
            times,
            time_axis: Axis::new("Time", unit.name).log(log),
        })
    }

    /// A chart for each chosen column that belongs to no place.
    fn totals(&self, is_chosen: impl Fn(&Output) -> bool) -> String {
        let chart = |index: usize| {
            let column = &self.history.columns[index];
            let output = Some(column.output)
                .filter(|output| output.is_shown && column.place.is_none() && is_chosen(output))?;
            let [low, high] = extent(values(self.rows, index).skip(usize::from(output.is_of_step)))?;
            let si = output.unit(self.dim);
            let unit = Unit::fit(&si, [low, high]);
            let axis = Axis::new(output.title, unit.name);
            let axis = match output.scale {
                Scale::Whole if high == 0.0 => return None,
                Scale::Whole => axis.whole(),
                Scale::Logarithmic => axis.log(true),
                Scale::Automatic => axis.log(low > 0.0 && high > 100.0 * low),
            };
            Some(self.figure(&output, axis, &unit, &[("", Some(index))]))
        };
        grid((0..self.history.columns.len()).filter_map(chart).collect())
    }

    /// A chart for each output with a line for each place, and a table of their last values.
    fn places(&self, places: &Places) -> String {
        let last = |column: Option<usize>| column.and_then(|column| self.rows.last()?.get(column).copied());
        let sis: Vec<_> = places.outputs.iter().map(|(output, _)| output.unit(self.dim)).collect();
        let mut figures = String::new();
        let mut headings = vec![format!("{}, at the last step", places.kind)];
        let mut table: Vec<_> = places.names.iter().map(|name| vec![name.to_string()]).collect();
        for ((output, columns), si) in places.outputs.iter().zip(&sis) {
            if self.rows.len() <= usize::from(output.is_of_step) {
                continue;
            }
            // Components share a unit, and one that is only round-off shows as zero.
            let alike = || {
                places
                    .outputs
                    .iter()
                    .zip(&sis)
                    .filter(|(_, other)| *other == si)
                    .map(|((_, columns), _)| columns)
            };
            let plotted = alike().flat_map(|columns| columns.iter().take(MAX_LINES).flatten());
            let finals = alike().flatten().filter_map(|&column| last(column));
            let unit = Unit::fit(si, plotted.flat_map(|&column| values(self.rows, column)).chain(finals));

            let lines: Vec<_> =
                places.names.iter().copied().zip(columns.iter().copied()).take(MAX_LINES).collect();
            if lines.iter().any(|(_, column)| column.is_some()) {
                figures += &self.figure(output, Axis::new(output.title, unit.name), &unit, &lines);
            }
            headings.push(if si.is_empty() {
                output.title.into()
            } else {
                format!("{} ({})", output.title, unit.name)
            });
            for (row, &column) in table.iter_mut().zip(columns) {
                row.push(unit.number(last(column).unwrap_or(f64::NAN)));
            }
        }
        if headings.len() == 1 {
            return String::new();
        }
        let note = match places.names.len() {
            ..=MAX_LINES => String::new(),
            count => {
                format!("<p>The first {MAX_LINES} of {count} are plotted; history.csv has them all.</p>")
            }
        };
        note + &grid(figures) + &html::numbers(&headings, table.into_iter(), 60_000)
    }

    /// A line keeps the style of its place in `lines`, even if one before it has no column.
    fn figure(&self, output: &Output, axis: Axis, unit: &Unit, lines: &[(&str, Option<usize>)]) -> String {
        let series = |(place, &(name, column)): (usize, &(&str, Option<usize>))| {
            let values = values(self.rows, column?).map(|value| unit.convert(value));
            // The row without a value still takes the time axis back to the start.
            let values = values
                .enumerate()
                .map(|(row, value)| if row == 0 && output.is_of_step { f64::NAN } else { value });
            let series = Series::new(name, self.times.iter().copied().zip(values)).style(place, place);
            Some(if self.rows.len() <= 12 { series.marked() } else { series })
        };
        let chart = Chart::new(self.time_axis.clone(), axis.noise(unit.noise()));
        let chart = lines.iter().enumerate().filter_map(series).fold(chart, Chart::series);
        format!(
            "<figure>{}</figure>\n",
            Figure::new(1).panel_size(464.0, 260.0).panel(output.title, chart).svg()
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
