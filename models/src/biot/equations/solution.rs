//! A displacement and a pressure, and what the forms derive from them on each cell.

use poroform::{AnyField, DG, Field, Point, Space, Tensor, Vector};
use poroform_biot_forms::biot;
use poroform_kit::Result;

use super::cells::Cellwise;
use super::medium::{Flow, Medium, Solid};
use super::present::Present;

pub trait Solution: Send + Sync {
    fn displacement(&self) -> &AnyField;
    fn pressure(&self) -> &AnyField;
    fn in_cell(&self, cell: usize, point: Point) -> (Point, f64);
    fn strain(&self) -> Result<Field<Tensor<DG<0>>>>;
    fn stress(&self, medium: &Medium) -> Result<Stress>;
    fn velocity(&self, medium: &Medium, now: &Present) -> Result<Field<Vector<DG<0>>>>;
}

/// Means on cells.
pub struct Stress {
    /// Along the axes of the mesh.
    pub effective: Field<Tensor<DG<0>>>,
    /// The effective stress that keeps any other axis unstrained.
    pub lateral: Cellwise,
    /// What the fluid carries.
    pub pore: Cellwise,
}

pub(super) struct Fields<V, Q> {
    pub displacement: Field<V>,
    pub pressure: Field<Q>,
}

impl<V: biot::V, Q: biot::Q> Solution for Fields<V, Q> {
    fn displacement(&self) -> &AnyField {
        &self.displacement
    }

    fn pressure(&self) -> &AnyField {
        &self.pressure
    }

    fn in_cell(&self, cell: usize, point: Point) -> (Point, f64) {
        (self.displacement.in_cell(cell, point), self.pressure.in_cell(cell, point))
    }

    fn strain(&self) -> Result<Field<Tensor<DG<0>>>> {
        let space = &Space::new(self.displacement.space().mesh())?;
        Ok(biot::strain { space, displacement: &self.displacement }.evaluate()?)
    }

    fn stress(&self, medium: &Medium) -> Result<Stress> {
        let Self { displacement, pressure } = self;
        let Solid { lambda, shear, alpha, .. } = &medium.rock;
        let tensors = &Space::new(medium.mesh())?;
        let space = &medium.cells.space;
        Ok(Stress {
            effective: biot::effective_stress { space: tensors, displacement, lambda, shear }.evaluate()?,
            lateral: biot::lateral_stress { space, displacement, lambda }.evaluate()?,
            pore: biot::pore_stress { space, pressure, alpha }.evaluate()?,
        })
    }

    fn velocity(&self, medium: &Medium, now: &Present) -> Result<Field<Vector<DG<0>>>> {
        let Flow { ref mobility, head, .. } = medium.flow;
        let space = &Space::new(medium.mesh())?;
        Ok(biot::velocity { space, pressure: &self.pressure, mobility, law: &now.law, head }.evaluate()?)
    }
}
