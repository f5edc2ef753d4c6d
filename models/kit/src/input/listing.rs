//! What a case means, in SI, as `check` prints it.

use poroform::Group;

use super::display::range;
use super::given::{Given, Meaning};
use super::output::FieldTimes;
use super::{Input, Pairs};
use crate::case::{Result, Scalar};
use crate::keys::{Key, Kind};
use crate::values::words::{count, figure, point, rounded};

/// A path with more points is shown by its ends.
const MAX_POINTS: usize = 5;

impl Input {
    /// Titled sections. Call it once the model has read its keys.
    pub(crate) fn listing(&self) -> Result<Vec<(String, Pairs)>> {
        let given = self.all_given()?;
        let mut sections = vec![("Groups".into(), self.groups())];
        for table in self.schema().tables() {
            let given: Vec<_> = given.iter().filter(|value| value.key.table_name() == table).collect();
            let lines = match table {
                "mesh" | "time" | "output" => continue,
                "material" => self.material_lines(),
                "boundary" => given.into_iter().map(condition_line).collect(),
                _ if self.schema().is_list(table) => entry_lines(&given),
                _ => self.table_lines(table, &given),
            };
            sections.push((title(table), lines));
        }
        sections.push(("Derived".into(), self.shared.derived.borrow().clone()));
        sections.push(("Time and output".into(), self.time_lines()));
        Ok(sections)
    }

    /// The size of the whole mesh along each axis.
    pub(crate) fn extent_line(&self) -> (String, String) {
        let extents: Vec<_> = self.shared.domain.extents().into_iter().map(figure).collect();
        ("extent".into(), format!("{} m", extents.join(" × ")))
    }

    fn groups(&self) -> Pairs {
        let mesh = &self.shared.domain.mesh;
        let line =
            |group: &Group, what| (group.to_string(), format!("{} {what}", count(group.members().len())));
        let cells = mesh.cell_groups().map(|group| line(group, "cells"));
        cells.chain(mesh.facet_groups().map(|group| line(group, "facets"))).collect()
    }

    fn material_lines(&self) -> Pairs {
        let readings = self.shared.readings.borrow();
        let line = |key: &Key| {
            let reading = readings.iter().find(|reading| reading.path == key.path)?;
            Some((key.inner_path().into(), reading.description.clone()))
        };
        self.schema().keys_of("material").filter_map(line).collect()
    }

    /// With the defaults, but for those of a table that is left out, and of a key whose rival is given.
    fn table_lines(&self, table: &str, given: &[&Given]) -> Pairs {
        let is_left_out = |key: &Key| {
            let lacks_table = self.schema().get(key.parent()).is_some_and(|&table| !self.has(table));
            lacks_table || self.schema().rival_of(key).is_some_and(|&rival| self.has(rival))
        };
        let centroids = || (0..self.mesh.cell_count()).map(|cell| self.mesh.centroid(cell));
        let readings = self.shared.readings.borrow();
        let line = |key: &Key| {
            if let Some(reading) = readings.iter().find(|reading| reading.path == key.path) {
                return Some((key.inner_path().into(), reading.description.clone()));
            }
            let text = match given.iter().find(|value| value.key.path == key.path) {
                Some(value) => self.describe(key, &value.meaning, &centroids),
                None => self.describe(key, &Meaning::default_of(key)?, &centroids) + " (default)",
            };
            Some((key.inner_path().into(), text))
        };
        self.schema()
            .keys_of(table)
            .filter(|key| !is_left_out(key) && key.path != "version")
            .filter_map(line)
            .collect()
    }

    /// A value at the end of the run, with its range over some points.
    fn describe<I: Iterator<Item = [f64; 3]>>(
        &self,
        key: &Key,
        meaning: &Meaning,
        points: &dyn Fn() -> I,
    ) -> String {
        let numbers = match meaning {
            Meaning::Text { shown, .. } => return shown.clone(),
            Meaning::Numbers(numbers) => numbers,
        };
        let end = self.time().end();
        let component = |number: &Scalar| match number.varies_in_space() {
            true => range(points().map(|x| number.at(x, end)), ""),
            false => figure(number.at([0.0; 3], end)),
        };
        let components: Vec<_> = numbers.iter().map(component).collect();
        let vectors: Vec<_> =
            components.chunks(self.mesh.dim()).map(|vector| format!("({})", vector.join(", "))).collect();
        let value = match (key.kind, &vectors[..]) {
            (Kind::Polyline, [first, .., last]) if vectors.len() > MAX_POINTS => {
                format!("{} points from {first} to {last}", vectors.len())
            }
            (Kind::Vector | Kind::Point | Kind::Polyline, _) => vectors.join(" to "),
            _ => components.concat(),
        };
        let when = if numbers.iter().any(Scalar::varies_in_time) { " at the end" } else { "" };
        format!("{value} {}", key.measure.symbol()).trim_end().to_owned() + when
    }

    fn time_lines(&self) -> Pairs {
        let time = self.time();
        let first = duration(time.step());
        let steps = match time.tolerance() {
            Some(tolerance) => format!("chosen for an error of {}, from {first}", figure(tolerance)),
            None if !time.has_step() => "chosen by their error".into(),
            None if time.growth() > 1.0 => {
                format!(
                    "{}, from {first} and growing by {}",
                    count(time.planned().count()),
                    figure(time.growth())
                )
            }
            None => format!("{} of {first}", count((time.end() / time.step() - 1e-7).ceil() as usize)),
        };
        let fields = match &self.shared.field_times {
            FieldTimes::Every(0) => "never".into(),
            FieldTimes::Every(1) => "at every step".into(),
            FieldTimes::Every(every) => format!("every {every} steps, and at the last"),
            FieldTimes::Listed(times) => format!("at {} times", times.len()),
        };
        let mut lines =
            vec![("end".into(), duration(time.end())), ("steps".into(), steps), ("fields".into(), fields)];
        lines.extend(
            self.probes().iter().map(|(name, at)| (format!("probe {name}"), point(&at[..self.mesh.dim()]))),
        );
        lines
    }
}

fn condition_line(Given { key, view, meaning }: &Given) -> (String, String) {
    let mesh = &view.shared.domain.mesh;
    let facets = view.main_facets();
    let value = view.describe(key, meaning, &|| facets.iter().map(|&facet| mesh.facet_centroid(facet)));
    let is_within = |group: &&Group| group.members().iter().all(|facet| facets.binary_search(facet).is_ok());
    let groups: Vec<_> = mesh.facet_groups().filter(is_within).map(Group::to_string).collect();
    let colon = if groups.is_empty() { "" } else { ": " };
    (
        key.inner_path().into(),
        format!("{value} on {} facets{colon}{}", count(facets.len()), groups.join(", ")),
    )
}

/// A line for each entry of a list. Formulas are taken at its first point, if it has one.
fn entry_lines(given: &[&Given]) -> Pairs {
    let mut given = given.to_vec();
    given.sort_by_key(|value| value.view.entry);
    let line = |values: &[&Given]| {
        let mut place = [0.0; 3];
        let located = values.iter().find(|value| matches!(value.key.kind, Kind::Point | Kind::Polyline));
        if let Some(Given { meaning: Meaning::Numbers(numbers), view, .. }) = located {
            let coordinates = numbers.iter().take(view.mesh.dim()).map(|number| number.at([0.0; 3], 0.0));
            place.iter_mut().zip(coordinates).for_each(|(entry, coordinate)| *entry = coordinate);
        }
        let part = |Given { key, view, meaning }: &Given| {
            format!("{} {}", key.inner_path(), view.describe(key, meaning, &|| std::iter::once(place)))
        };
        let parts =
            values.iter().filter(|value| !matches!(value.key.kind, Kind::Name)).map(|value| part(value));
        (values[0].view.label(), Vec::from_iter(parts).join(", "))
    };
    given.chunk_by(|a, b| a.view.entry == b.view.entry).map(line).collect()
}

fn title(table: &str) -> String {
    let mut letters = table.chars();
    letters.next().map_or("Top level".into(), |first| first.to_uppercase().chain(letters).collect())
}

/// In seconds, and in a larger unit where that helps.
fn duration(seconds: f64) -> String {
    let units = [("years", 31_557_600.0), ("days", 86_400.0), ("hours", 3600.0)];
    let larger = units.iter().find(|(_, size)| seconds >= 2.0 * size);
    let larger =
        larger.map_or(String::new(), |(name, size)| format!(" ({} {name})", rounded(seconds / size, 4)));
    format!("{} s{larger}", figure(seconds))
}
