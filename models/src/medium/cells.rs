//! Fields with one number for each cell, which the runtime keeps in an order of its own.

use std::f64::consts::TAU;

use poroform::{CG, DG, Dynamic, Field, Mesh, Space};
use poroform_kit::Result;

use super::forms::geometry::Geometry;
use super::geometry;

/// One number for each cell, in the order of [`Cells::slots`].
pub type Cellwise = Field<DG<0>>;

pub struct Cells {
    pub space: Space<DG<0>>,
    /// For each cell, its place in a cellwise field.
    pub slots: Vec<usize>,
    pub is_axisymmetric: bool,
    pub geometry: Geometry<Dynamic>,
    /// The volume of each, or of its ring. It is zero for the copies of other ranks' cells, so that sums count each once.
    pub volume: Cellwise,
}

impl Cells {
    pub fn new(mesh: &Mesh, is_axisymmetric: bool) -> Result<Self> {
        let space = Space::<DG<0>>::new(mesh)?;
        let volumes: Vec<_> =
            (0..mesh.cell_count()).map(|cell| geometry::volume(mesh, cell, is_axisymmetric)).collect();
        Ok(Self {
            slots: (0..mesh.cell_count()).flat_map(|cell| space.cell_unknowns(0, cell)).collect(),
            geometry: Geometry {
                circumference: match is_axisymmetric {
                    true => Space::<CG<1>>::new(mesh)?.interpolate(|[x, ..]| TAU * x.max(0.0)).erased(),
                    false => space.per_cell(|_| 1.0).erased(),
                },
                size: space.per_cell(|cell| mesh.cell_volume(cell)),
                inverse_volume: space.per_cell(|cell| 1.0 / volumes[cell]),
            },
            volume: space.per_cell(|cell| if mesh.owns(cell) { volumes[cell] } else { 0.0 }),
            is_axisymmetric,
            space,
        })
    }

    pub fn mesh(&self) -> &Mesh {
        self.space.mesh()
    }

    /// Cellwise, and also for the copies of other ranks' cells.
    pub fn inverse_volumes(&self) -> &[f64] {
        self.geometry.inverse_volume.values()
    }

    /// Whether the cell at a place in cellwise fields is this rank's own.
    pub fn owns(&self, slot: usize) -> bool {
        self.volume.values()[slot] > 0.0
    }

    /// A cellwise field from a function of the place in such fields.
    pub fn cellwise(&self, value: impl Fn(usize) -> f64) -> Cellwise {
        let mut field = self.space.zero();
        field.values_mut().iter_mut().enumerate().for_each(|(slot, entry)| *entry = value(slot));
        field
    }

    /// Cellwise values in the mesh's order.
    pub fn by_cell(&self, values: &[f64]) -> Vec<f64> {
        self.slots.iter().map(|&slot| values[slot]).collect()
    }

    /// The integral of cellwise values over the whole mesh.
    pub fn integral(&self, values: &[f64]) -> f64 {
        let own = self.volume.values().iter().zip(values).map(|(volume, value)| volume * value).sum();
        self.space.mesh().communicator().sum(own)
    }

    /// The volume mean of cellwise values.
    pub fn mean(&self, values: &[f64]) -> f64 {
        self.integral(values) / self.space.mesh().communicator().sum(self.volume.values().iter().sum())
    }
}
