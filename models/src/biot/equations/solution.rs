//! A displacement and a pressure as fields.

use poroform::{AnyField, DG, Field, Point, Space, Vector};
use poroform_biot_forms::biot;
use poroform_kit::Result;

use super::medium::{Flow, Medium};
use super::present::Present;

pub trait Solution: Send + Sync {
    fn displacement(&self) -> &AnyField;
    fn pressure(&self) -> &AnyField;
    fn in_cell(&self, cell: usize, point: Point) -> (Point, f64);
    fn velocity(&self, medium: &Medium, now: &Present) -> Result<Field<Vector<DG<0>>>>;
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

    fn velocity(&self, medium: &Medium, now: &Present) -> Result<Field<Vector<DG<0>>>> {
        let Flow { ref mobility, head, .. } = medium.flow;
        let space = &Space::new(medium.mesh())?;
        Ok(biot::velocity { space, pressure: &self.pressure, mobility, law: &now.law, head }.evaluate()?)
    }
}
