//! Names, and the points and lines that must lie in the mesh.

use std::collections::HashMap;

use poroform::Point;

use super::Input;
use super::domain::Domain;
use super::names::check_name;
use super::reader::Reader;
use crate::case::{Item, Result};
use crate::keys::common::trailing::PROBES;
use crate::keys::{Key, Kind, Presence, Range};
use crate::values::units::Measure;
use crate::values::words::{clip, point};

/// Into how many parts a segment is cut, to find where it leaves a mesh that is not convex.
const SAMPLES: usize = 32;

impl Input {
    /// A [point](Key::point), padded with zeros.
    pub fn point(&self, key: Key) -> Result<Point> {
        self.reading(&key, "point")?;
        read_point(&self.reader().require(&key)?, &self.label(), &self.shared.domain)
    }

    /// A [polyline](Key::polyline), with no segment of zero length.
    pub fn polyline(&self, key: Key) -> Result<Vec<Point>> {
        self.reading(&key, "polyline")?;
        let domain = &self.shared.domain;
        let what = self.label();
        let item = self.reader().require(&key)?;
        let items = item.one_or_many();
        if items.len() < 2 || !items[0].is_list() {
            return Err(item.error("a path needs two points or more", "write [[x, y, z], [x, y, z]]"));
        }
        let mut points =
            items.iter().map(|point| read_point(point, &what, domain)).collect::<Result<Vec<_>>>()?;
        points.dedup();
        if points.len() == 1 {
            return Err(item.error("the path has no length", "give distinct points"));
        }
        for ends in points.windows(2) {
            for sample in 1..SAMPLES {
                let along = sample as f64 / SAMPLES as f64;
                let between = [0, 1, 2].map(|i| ends[0][i] + along * (ends[1][i] - ends[0][i]));
                require_inside(between, &item, &what, domain)?;
            }
        }
        Ok(points)
    }

    pub(super) fn check_names(&self) -> Result<()> {
        for key in self.schema().keys().iter().filter(|key| matches!(key.kind, Kind::Name)) {
            let mut seen = HashMap::new();
            for entry in self
                .views_of(key)
                .iter()
                .filter(|entry| key.presence == Presence::Required || entry.has(*key))
            {
                let item = entry.reader().require(key)?;
                check_name(&item.text()?, &item, &mut seen)?;
            }
        }
        Ok(())
    }
}

pub(super) fn read_probes(reader: &Reader, domain: &Domain) -> Result<Vec<(String, Point)>> {
    let Some(table) = reader.find(&PROBES) else { return Ok(Vec::new()) };
    let mut seen = HashMap::new();
    let mut probes = Vec::new();
    for (name, item) in table.entries()? {
        check_name(name, &item, &mut seen)?;
        if item.is_table() {
            return Err(
                item.error("a probe is a point", "write `NAME = [x, y]`, and quote a name that has a dot")
            );
        }
        probes.push((name.to_owned(), read_point(&item, &format!("probe `{}`", clip(name)), domain)?));
    }
    Ok(probes)
}

fn read_point(item: &Item, what: &str, domain: &Domain) -> Result<Point> {
    let x = item.vector(domain.scope.dim, Measure::LENGTH, Range::ANY)?;
    require_inside(x, item, what, domain).map(|()| x)
}

fn require_inside(x: Point, item: &Item, what: &str, domain: &Domain) -> Result<()> {
    let outside = || {
        item.error(format!("{what} is outside the mesh at {}", point(&x[..domain.scope.dim])), domain.span())
    };
    domain.mesh.locate(x).map(drop).ok_or_else(outside)
}
