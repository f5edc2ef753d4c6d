//! The fluid source of each cell, which unlike the rock may vary in time.

use poroform::Mesh;

use super::rock::Materials;
use super::sampling::Sampler;
use crate::case::{CellReader, Range, Result, Scalar};
use crate::values::units::Measure;

/// In kg/(m³ s), positive inward, taken at centroids.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    mesh: Mesh,
    /// Zero in the cells whose source varies.
    pub(super) steady: Vec<f64>,
    pub(super) varying: Vec<(Scalar, Vec<usize>)>,
}

impl Source {
    pub(super) fn read(materials: &Materials, reader: &mut CellReader, sampler: &Sampler) -> Result<Self> {
        let mesh = &materials.domain.mesh;
        let scope = materials.domain.scope.with_time();
        let mut source =
            Self { mesh: mesh.clone(), steady: vec![0.0; mesh.cell_count()], varying: Vec::new() };
        for layer in materials.layers(&["source"])? {
            let values = if CellReader::is_per_cell(&layer.item) {
                reader.read(&layer.item, Measure::SOURCE, Range::ANY, &layer.cells)?
            } else {
                let scalar = layer.item.scalar(Measure::SOURCE, scope)?;
                let centroids = layer.cells.iter().map(|&cell| mesh.centroid(cell));
                sampler.check(&scalar, centroids.clone(), false)?;
                if scalar.varies_in_time() {
                    source.varying.extend((!layer.cells.is_empty()).then_some((scalar, layer.cells)));
                    continue;
                }
                centroids.map(|x| scalar.at(x, 0.0)).collect()
            };
            layer.cells.iter().zip(values).for_each(|(&cell, value)| source.steady[cell] = value);
        }
        Ok(source)
    }

    pub(super) fn restrict(&mut self, part: &Mesh) {
        let mut here = vec![None; self.mesh.cell_count()];
        (0..part.cell_count()).for_each(|cell| here[part.whole_cell(cell)] = Some(cell));
        self.varying
            .iter_mut()
            .for_each(|(_, cells)| *cells = cells.iter().filter_map(|&cell| here[cell]).collect());
        self.steady = super::part::on_cells(part, &self.steady);
        self.mesh = part.clone();
    }

    /// The source of each cell in a step.
    pub fn during(&self, start: f64, end: f64) -> Vec<f64> {
        let mut values = self.steady.clone();
        for (scalar, cells) in &self.varying {
            let scalar = scalar.during(start, end);
            cells.iter().for_each(|&cell| values[cell] = scalar.at(self.mesh.centroid(cell), end));
        }
        values
    }

    /// The formulas and tables that vary in time.
    pub fn varying(&self) -> impl Iterator<Item = &Scalar> {
        self.varying.iter().map(|(scalar, _)| scalar)
    }
}
