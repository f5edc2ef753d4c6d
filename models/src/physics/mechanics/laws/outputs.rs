//! The results of the laws: stresses, plastic strains, and the share of strength.

use poroform::Point;
use poroform_kit::coupled::At;
use poroform_kit::{Fields, Output, Result, Row};

use super::increment::Laws;
use super::memory::{EQUIVALENT, SHARE, VOLUMETRIC};
use super::points::Six;
use crate::medium::PRESSURE;
use crate::medium::cells::Cellwise;
use crate::medium::fit::linear_fit;
use crate::medium::tensor::Matrix;

const YIELDED_VOLUME: Output = Output::new("yielded_volume", "Yielded volume", "m³").per_thickness();
const PLASTIC_STRAIN: Output = Output::new("plastic_strain", "Plastic strain", "");
const PLASTIC_DILATION: Output = Output::new("plastic_volumetric_strain", "Plastic volume change", "");
const SHARE_OF_STRENGTH: Output = Output::new("share_of_strength", "Share of strength in use", "");

fn matrix([xx, yy, zz, xy, yz, xz]: Six) -> Matrix {
    [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]
}

impl Laws {
    /// Collective. In each cell of the mesh, at the last iterate.
    pub fn mean_corrections(&self) -> Result<Vec<Matrix>> {
        Ok(self.points.means(&self.iterate.correction)?.into_iter().map(matrix).collect())
    }

    /// Collective. The equivalent one, at the last iterate.
    pub fn plastic_strains(&self) -> Result<Cellwise> {
        let mut means = self.points.means(&self.memory.numbers[0])?;
        self.points
            .cells
            .iter()
            .zip(&self.iterate.flow)
            .for_each(|(&cell, flow)| means[cell][EQUIVALENT] += flow);
        Ok(self.domain.cells.space.per_cell(|cell| means[cell][EQUIVALENT]))
    }

    /// The place of a cell, if it is there and its stress is not Hooke's.
    fn corrected_place(&self, cell: usize) -> Option<usize> {
        let place = self.points.place_of(cell).filter(|_| self.points.present.contains(cell))?;
        self.memory.correction.all()[self.points.of(place)]
            .iter()
            .any(|six| *six != Six::default())
            .then_some(place)
    }

    /// Whether a cell has yielded or crept.
    pub fn has_flowed(&self, cell: usize) -> bool {
        let has_yielded = |place| self.largest(place, EQUIVALENT) > 0.0;
        self.corrected_place(cell)
            .is_some_and(|place| self.input.cells.of(cell).creeps(cell) || has_yielded(place))
    }

    /// Collective. For each of some points of cells whose stress is not Hooke's, a linear fit to the points of its cell.
    pub fn total_stresses_at(&self, at: &At, places: &[(usize, Point)]) -> Result<Vec<Option<Matrix>>> {
        let Self { domain, points, memory, .. } = self;
        let corrected = Vec::from_iter(places.iter().map(|&(cell, _)| self.corrected_place(cell)));
        if at.ranks().max(corrected.iter().flatten().count() as f64) == 0.0 {
            return Ok(vec![None; places.len()]);
        }
        let positions = points.positions(at.values(PRESSURE))?;
        let weights = points.weights()?;
        let pressure = domain.spaces.pressure.field(at.values(PRESSURE).to_vec())?;
        let fitted = |place: usize, (cell, x): (usize, Point)| {
            matrix(std::array::from_fn(|i| {
                let data = Vec::from_iter(
                    points
                        .of(place)
                        .map(|point| (positions[point].0, weights[point], memory.stress.all()[point][i])),
                );
                linear_fit(&data, x, domain.mesh().dim()).unwrap_or(f64::NAN)
                    - if i < 3 { pressure.in_cell(cell, x) } else { 0.0 }
            }))
        };
        Ok(corrected.into_iter().zip(places).map(|(place, &wanted)| Some(fitted(place?, wanted))).collect())
    }

    /// The largest of a number in the cell at a place.
    pub(super) fn largest(&self, place: usize, index: usize) -> f64 {
        self.points.of(place).map(|point| self.memory.number(point, index)).fold(0.0, f64::max)
    }

    /// Collective.
    pub fn row(&self, row: &mut Row) {
        if self.input.yields() {
            let root = self
                .points
                .norm(&self.present, |_, point| f64::from(self.memory.number(point, EQUIVALENT) > 0.0));
            row.add(YIELDED_VOLUME, root * root);
        }
    }

    /// Collective. Pictures leave out the rock that cannot yield.
    pub fn fields(&self, fields: &mut Fields) -> Result<()> {
        if !self.input.yields() {
            return Ok(());
        }
        let means = self.points.means(&self.memory.numbers[0])?;
        let elsewhere = if fields.is_for_report() { f64::NAN } else { 0.0 };
        let in_cells = |value: &dyn Fn(usize, usize) -> f64| {
            let mut values = vec![elsewhere; means.len()];
            for &place in &self.present {
                let cell = self.points.cells[place];
                if self.input.cells.of(cell).yields {
                    values[cell] = value(place, cell);
                }
            }
            values
        };
        fields.add_cells(SHARE_OF_STRENGTH, in_cells(&|place, _| self.largest(place, SHARE)));
        fields.add_cells(PLASTIC_STRAIN, in_cells(&|_, cell| means[cell][EQUIVALENT]));
        if !fields.is_for_report() {
            fields.add_cells(PLASTIC_DILATION, in_cells(&|_, cell| means[cell][VOLUMETRIC]));
        }
        Ok(())
    }
}
