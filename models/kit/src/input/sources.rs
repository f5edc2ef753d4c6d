//! A material's value that may vary in time, such as a source.

use std::sync::Arc;

use poroform::Mesh;

use super::digests::{Digest, Past, Place, Timed};
use super::layer::Layer;
use super::shared::Reading;
use super::{Input, display};
use crate::case::{CellReader, Result, Scalar};
use crate::keys::{Key, Presence};

/// A value on each cell that may vary in time. Formulas are taken at centroids.
#[derive(Clone, Debug)]
pub struct CellSchedule {
    mesh: Mesh,
    steady: Vec<f64>,
    varying: Vec<(Scalar, Vec<usize>)>,
}

impl CellSchedule {
    /// The value of each cell in a step, as [`Scalar::during`] has it.
    pub fn during(&self, start: f64, end: f64) -> Vec<f64> {
        self.taken(|scalar| scalar.during(start, end), end)
    }

    /// The value of each cell at a time, once what varies has been changed.
    pub(crate) fn taken(&self, change: impl Fn(&Scalar) -> Scalar, time: f64) -> Vec<f64> {
        let mut values = self.steady.clone();
        for (scalar, cells) in &self.varying {
            let scalar = change(scalar);
            cells.iter().for_each(|&cell| values[cell] = scalar.at(self.mesh.centroid(cell), time));
        }
        values
    }

    /// The value of each cell, with zero where it varies.
    pub fn steady(&self) -> &[f64] {
        &self.steady
    }

    /// Each value that varies, with its cells.
    pub fn varying(&self) -> impl Iterator<Item = (&Scalar, &[usize])> {
        self.varying.iter().map(|(scalar, cells)| (scalar, &cells[..]))
    }

    /// From the whole mesh to a rank's part of it.
    #[must_use]
    pub fn on_part(&self, part: &Mesh) -> Self {
        let wholes: Vec<_> = (0..part.cell_count()).map(|cell| part.whole_cell(cell)).collect();
        let here =
            |cells: &[usize]| cells.iter().filter_map(|cell| wholes.binary_search(cell).ok()).collect();
        Self {
            mesh: part.clone(),
            steady: wholes.iter().map(|&cell| self.steady[cell]).collect(),
            varying: self.varying().map(|(scalar, cells)| (scalar.clone(), here(cells))).collect(),
        }
    }
}

impl Input {
    /// A material's number that is declared [in time](Key::in_time) or as a [flow](Key::flow).
    pub fn cell_schedule(&self, key: Key) -> Result<CellSchedule> {
        self.reading(&key, "cell_schedule")?;
        let mesh = &self.shared.domain.mesh;
        let default = if let Presence::Default(value) = key.presence { value } else { 0.0 };
        let mut steady = vec![default; mesh.cell_count()];
        let mut varying = Vec::new();
        for Layer { item, cells, .. } in self.layers(key)? {
            let values = if CellReader::is_per_cell(&item) {
                self.shared.cell_reader.read(&item, key.measure, key.range, &cells)?
            } else {
                let scalar = self.scalar_of(&key, &item)?;
                let centroids = cells.iter().map(|&cell| mesh.centroid(cell));
                self.shared.sampler.check(&scalar, key.range, centroids.clone())?;
                if scalar.varies_in_time() && !cells.is_empty() {
                    varying.push((scalar.clone(), cells.clone()));
                }
                centroids.map(|x| if scalar.varies_in_time() { 0.0 } else { scalar.at(x, 0.0) }).collect()
            };
            cells.iter().zip(values).for_each(|(&cell, value)| steady[cell] = value);
        }
        let schedule = CellSchedule { mesh: mesh.clone(), steady, varying };
        if !schedule.varying.is_empty() || schedule.steady.iter().any(|&value| value != default) {
            self.note_schedule(key, &schedule, default);
        }
        Ok(if self.is_whole() { schedule } else { schedule.on_part(&self.mesh) })
    }

    /// A material's number as each cell has it written, for a model that takes formulas at other points than centroids.
    /// Cells of one entry share their value, unless that is given cell by cell.
    pub fn cell_scalars(&self, key: Key) -> Result<Vec<Option<Arc<Scalar>>>> {
        self.reading(&key, "cell_scalars")?;
        let mesh = &self.shared.domain.mesh;
        let mut scalars = vec![None; mesh.cell_count()];
        let mut digest = Digest::default();
        let mut timed = Timed::new(None);
        for Layer { item, cells, .. } in self.layers(key)? {
            // A model can tell which cells share an entry.
            let place = place_of(&cells).as_a_whole();
            digest = digest.words(cells.iter().map(|&cell| cell as u64));
            if CellReader::is_per_cell(&item) {
                let values = self.shared.cell_reader.read(&item, key.measure, key.range, &cells)?;
                digest = digest.numbers(values.iter().copied());
                timed.add(place, vec![Past::Fixed(Digest::default().numbers(values.iter().copied()))]);
                for (&cell, value) in cells.iter().zip(values) {
                    scalars[cell] = Some(Scalar::of_one_cell(value, item.origin()).into());
                }
                continue;
            }
            let scalar = Arc::new(self.scalar_of(&key, &item)?);
            let corners = cells
                .iter()
                .flat_map(|&cell| mesh.cell_vertices(cell))
                .map(|&vertex| mesh.vertices()[vertex]);
            self.shared.sampler.check(&scalar, key.range, corners)?;
            digest = digest.text(&scalar.canonical());
            timed.add(place, vec![Past::of(&scalar)]);
            cells.iter().for_each(|&cell| scalars[cell] = Some(scalar.clone()));
        }
        if scalars.iter().any(Option::is_some) {
            let at_end =
                |cell: usize| Some(scalars[cell].as_ref()?.at(mesh.centroid(cell), self.time().end()));
            let range = display::range((0..scalars.len()).filter_map(at_end), key.measure.symbol());
            self.keep(Reading {
                path: key.path,
                digest,
                timed: Some(timed),
                description: range + " at the end",
            });
        }
        Ok(self.on_part(scalars))
    }

    fn note_schedule(&self, key: Key, schedule: &CellSchedule, default: f64) {
        let mut digest = Digest::default().numbers(schedule.steady.iter().copied());
        let mut timed = Timed::new(Some(default));
        let mut is_steady = vec![true; schedule.steady.len()];
        for (scalar, cells) in schedule.varying() {
            digest = digest.text(&scalar.canonical()).words(cells.iter().map(|&cell| cell as u64));
            timed.add(place_of(cells), vec![Past::of(scalar)]);
            cells.iter().for_each(|&cell| is_steady[cell] = false);
        }
        for (cell, &value) in schedule.steady.iter().enumerate().filter(|&(cell, _)| is_steady[cell]) {
            timed.add(place_of(&[cell]), vec![Past::constant(value)]);
        }
        let end = self.time().end();
        let range = display::range(schedule.during(end, end), key.measure.symbol());
        let description = if schedule.varying.is_empty() { range } else { range + " at the end" };
        self.keep(Reading { path: key.path, digest, timed: Some(timed), description });
    }
}

fn place_of(cells: &[usize]) -> Place {
    Place::each_of(cells.iter().map(|&cell| cell as u64))
}
