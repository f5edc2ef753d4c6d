//! `output.lines`: straight lines along which the probes' values are sampled.

use std::collections::HashMap;

use poroform::Point;

use super::domain::Domain;
use super::names::check_name;
use super::reader::Reader;
use crate::case::{Item, Result};
use crate::keys::Range;
use crate::keys::common::trailing::LINES;
use crate::values::units::Measure;
use crate::values::words::clip;

const DEFAULT_POINTS: u64 = 101;
const MAX_LINE_POINTS: u64 = 100_000;

/// A point of a line.
#[derive(Clone)]
pub(crate) struct Station {
    pub line: String,
    /// From the line's start.
    pub distance: f64,
    pub point: Point,
    /// A line may cross a hole.
    pub is_inside: bool,
}

pub(super) fn read(reader: &Reader, domain: &Domain) -> Result<Vec<Station>> {
    let Some(table) = reader.find(&LINES) else { return Ok(Vec::new()) };
    let mut seen = HashMap::new();
    let mut stations = Vec::new();
    for (name, item) in table.entries()? {
        check_name(name, &item, &mut seen)?;
        stations.extend(read_line(name, &item, domain)?);
    }
    Ok(stations)
}

fn read_line(name: &str, item: &Item, domain: &Domain) -> Result<Vec<Station>> {
    if !item.is_table() {
        return Err(item.mismatch("a table", "write `NAME = { from = [x, y], to = [x, y] }`"));
    }
    item.allow_only(&["from", "to", "points"])?;
    let end = |key| item.require(key, "[0, 0]")?.vector(domain.scope.dim, Measure::LENGTH, Range::ANY);
    let from = end("from")?;
    let to = end("to")?;
    let count = item.optional("points", |points| points.count(2))?.unwrap_or(DEFAULT_POINTS);
    if count > MAX_LINE_POINTS {
        let cause = format!("the line has more points than MAX_LINE_POINTS = {MAX_LINE_POINTS}");
        return Err(item.error(cause, "use fewer"));
    }
    let length = (0..3).map(|axis| (to[axis] - from[axis]).powi(2)).sum::<f64>().sqrt();
    let station = |index: u64| {
        let between = |a: f64, b: f64| a + (b - a) * index as f64 / (count - 1) as f64;
        let point = [0, 1, 2].map(|axis| between(from[axis], to[axis]));
        let is_inside = domain.mesh.locate(point).is_some();
        Station { line: name.into(), distance: between(0.0, length), point, is_inside }
    };
    let stations: Vec<_> = (0..count).map(station).collect();
    match stations.iter().filter(|station| !station.is_inside).count() as u64 {
        0 => {}
        outside if outside == count => {
            return Err(item.error(format!("line `{}` is outside the mesh", clip(name)), domain.span()));
        }
        outside => item.notify(format!(
            "{outside} of the {count} points of line `{}` are outside the mesh, and have no values",
            clip(name)
        )),
    }
    Ok(stations)
}
