//! Fields: functions of a space, and their values at points.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use poroform_elements::Point;

use super::sealed::Components as _;
use super::{AnySpace, Element, Space, SpacePart};
use crate::{Error, Result};

/// A function of a [`Space`], held as one number for each unknown.
#[derive(Clone, Debug)]
pub struct Field<E> {
    any: AnyField,
    element: PhantomData<E>,
}

/// A [`Field`] without its element type, which every field dereferences to.
#[derive(Clone, Debug)]
pub struct AnyField {
    space: AnySpace,
    values: Vec<f64>,
}

impl<E: Element> Space<E> {
    /// The field that is zero everywhere.
    pub fn zero(&self) -> Field<E> {
        Field::wrap(AnyField { space: self.any.clone(), values: vec![0.0; self.unknown_count()] })
    }

    /// The field with these unknowns.
    pub fn field(&self, values: Vec<f64>) -> Result<Field<E>> {
        self.check_len(values.len(), "the vector")?;
        Ok(Field::wrap(AnyField { space: self.any.clone(), values }))
    }

    /// The field that equals `function` at the nodes. An enrichment is left at zero.
    pub fn interpolate(&self, mut function: impl FnMut(Point) -> E::Value) -> Field<E> {
        let mut field = self.zero();
        let mesh = self.mesh();
        field.fill(FilledPart::First, &mut |cell, at, values| {
            function(mesh.to_physical(cell, at)).flatten(mesh.dim(), values)
        });
        field
    }

    /// The field that is constant on each cell, from the cell's number. An enriched space holds it in
    /// its discontinuous part; a continuous one takes at each node the value of the first cell there.
    pub fn per_cell(&self, mut value: impl FnMut(usize) -> E::Value) -> Field<E> {
        let mut field = self.zero();
        let dim = self.mesh().dim();
        field.fill(FilledPart::Last, &mut |cell, _, values| value(cell).flatten(dim, values));
        field
    }
}

impl AnySpace {
    pub(crate) fn check_len(&self, len: usize, what: &str) -> Result<()> {
        match self.unknown_count() {
            count if count == len => Ok(()),
            count => {
                Err(Error::invalid(format!("{what} has {len} entries, but the space has {count} unknowns")))
            }
        }
    }
}

impl<E: Element> Field<E> {
    /// The value at a point, in the cell that [`Mesh::locate`](crate::Mesh::locate) finds.
    pub fn at(&self, point: Point) -> Result<E::Value> {
        let mesh = self.space.mesh();
        let outside = || Error::invalid(format!("the point {:?} is outside the mesh", &point[..mesh.dim()]));
        Ok(self.in_cell(mesh.locate(point).ok_or_else(outside)?, point))
    }

    /// The value at a point as one cell sees it, which matters where the field jumps.
    pub fn in_cell(&self, cell: usize, point: Point) -> E::Value {
        E::Value::gather(self.space.mesh().dim(), &mut self.components_in_cell(cell, point).into_iter())
    }

    /// The members from `first` on that make up an `M`.
    pub(super) fn take_members<M: Element>(&self, first: &mut usize) -> Field<M> {
        let members = *first..*first + M::members().len();
        *first = members.end;
        let parts: Vec<_> = self.space.parts.iter().filter(|part| members.contains(&part.member)).collect();
        let values = parts.iter().flat_map(|part| &self.values[part.unknowns()]).copied().collect();
        let parts = parts
            .into_iter()
            .map(|part| SpacePart { member: part.member - members.start, ..part.clone() })
            .collect();
        Field::wrap(AnyField { space: AnySpace::from_parts(self.space.mesh(), parts), values })
    }

    fn wrap(any: AnyField) -> Self {
        Self { any, element: PhantomData }
    }
}

impl AnyField {
    /// The space.
    pub fn space(&self) -> &AnySpace {
        &self.space
    }

    /// The unknowns, in the order of the space.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The unknowns, to change.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// The same field with its element type, as forms take it. Fails if `E` is not its element.
    pub fn typed<E: Element>(&self) -> Result<Field<E>> {
        let own: Vec<Vec<_>> =
            self.space.members().map(|parts| parts.iter().map(|part| part.part).collect()).collect();
        if own != E::members() {
            let wanted = std::any::type_name::<E>().replace("poroform::space::element::", "");
            return Err(Error::invalid(format!(
                "the field lies in {:?}, which is not `{wanted}`",
                self.space
            )));
        }
        Ok(Field::wrap(self.clone()))
    }

    /// Every component at a point as one cell sees it: member by member, and a tensor's row by row.
    pub fn components_in_cell(&self, cell: usize, point: Point) -> Vec<f64> {
        let at = self.space.mesh().to_reference(cell, point).unwrap_or([f64::NAN; 3]);
        let members = self.space.members().flat_map(|parts| {
            let weights: Vec<_> = parts.iter().map(|part| part.nodes.basis.values([0; 3], at)).collect();
            (0..parts[0].components).map(move |component| self.combine(parts, &weights, cell, component))
        });
        members.collect()
    }

    /// One component of a member on a cell, from the values of each part's basis at some point.
    pub(crate) fn combine(
        &self,
        parts: &[SpacePart],
        weights: &[Vec<f64>],
        cell: usize,
        component: usize,
    ) -> f64 {
        let mut sum = 0.0;
        for (part, weights) in parts.iter().zip(weights) {
            for (&node, weight) in part.nodes.of(cell).iter().zip(weights) {
                sum += part.unknown(node, component).map_or(0.0, |unknown| weight * self.values[unknown]);
            }
        }
        sum
    }

    /// Sets the first or last part of each member from all components at a reference point of a cell.
    fn fill(&mut self, filled: FilledPart, function: &mut dyn FnMut(usize, Point, &mut Vec<f64>)) {
        let mut first_component = 0;
        let mut values = Vec::new();
        for parts in self.space.members() {
            let part = match filled {
                FilledPart::First => &parts[0],
                FilledPart::Last => &parts[parts.len() - 1],
            };
            for (unknowns, (cell, local)) in
                self.values[part.unknowns()].chunks_mut(part.components).zip(part.nodes.homes())
            {
                values.clear();
                function(cell, part.nodes.basis.nodes()[local], &mut values);
                unknowns.copy_from_slice(&values[first_component..][..part.components]);
            }
            first_component += part.components;
        }
    }
}

/// Which part of an enriched member takes the values. Any other member has just one.
#[derive(Clone, Copy)]
enum FilledPart {
    First,
    Last,
}

impl<E> Deref for Field<E> {
    type Target = AnyField;

    fn deref(&self) -> &AnyField {
        &self.any
    }
}

impl<E> DerefMut for Field<E> {
    fn deref_mut(&mut self) -> &mut AnyField {
        &mut self.any
    }
}
