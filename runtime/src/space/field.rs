//! Fields: functions of a space, and their values at points.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use poroform_elements::Point;

use super::value::Flatten as _;
use super::{AnySpace, Dynamic, Element, Space, SpacePart};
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
        Field::wrap(AnyField::zero(self))
    }

    /// The field with these unknowns.
    pub fn field(&self, values: Vec<f64>) -> Result<Field<E>> {
        self.check_len(values.len(), "the vector")?;
        Ok(Field::wrap(AnyField { space: self.any.clone(), values }))
    }

    /// The field whose members are those of some fields in turn.
    pub(super) fn joined(&self, fields: &[&AnyField]) -> Result<Field<E>> {
        let mut parts = self.parts().iter();
        for (member, field) in fields.iter().enumerate() {
            self.mesh().check_same(field.space.mesh(), format_args!("member {member}"))?;
            if !field
                .space
                .parts()
                .iter()
                .zip(&mut parts)
                .all(|(theirs, ours)| theirs.nodes.id == ours.nodes.id)
            {
                return Err(Error::invalid(format!(
                    "member {member} is cut or restricted otherwise than the mixed space; `transfer` it to that"
                )));
            }
        }
        self.field(fields.iter().flat_map(|field| field.values()).copied().collect())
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
        self.space.require_cells("`at`", "use `on_facet`")?;
        let mesh = self.space.mesh();
        let outside = || Error::invalid(format!("the point {:?} is outside the mesh", &point[..mesh.dim()]));
        Ok(self.in_cell(mesh.locate(point).ok_or_else(outside)?, point))
    }

    /// The value at a point as one cell sees it, which matters where the field jumps. A member on facets gives NaN.
    pub fn in_cell(&self, cell: usize, point: Point) -> E::Value {
        let entries = self.components_in_cell(cell, point);
        E::Value::gather(self.space.mesh().dim(), &mut entries.into_iter())
    }

    /// This field, with its element known only at run time.
    pub fn erased(self) -> Field<Dynamic<E::Value>> {
        Field::wrap(self.any)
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
    pub(crate) fn zero(space: &AnySpace) -> Self {
        Self { space: space.clone(), values: vec![0.0; space.unknown_count()] }
    }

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

    /// This field with its element type, as forms take it. Fails if `E` is not its element.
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
        let mut entries = Vec::new();
        for parts in self.space.members() {
            self.append_entries(parts, cell, at, &mut entries);
        }
        entries
    }

    /// Appends the entries of the sum of some parts, at a reference point of a cell.
    pub(super) fn append_entries(&self, parts: &[SpacePart], cell: usize, at: Point, entries: &mut Vec<f64>) {
        let mesh = self.space.mesh();
        let first = entries.len();
        entries.resize(first + parts[0].part.entries(mesh.cell_kind()), 0.0);
        if parts[0].is_on_facets() {
            return entries[first..].fill(f64::NAN);
        }
        for part in parts {
            let table = part.tabulate([0; 3], at);
            part.on_cell(mesh, cell).add_value(&table, &self.values, &mut entries[first..]);
        }
    }

    /// Sets the same from each part's [table](SpacePart::tabulate).
    #[inline]
    pub(crate) fn sample(
        &self,
        parts: &[SpacePart],
        tables: &[Vec<Point>],
        cell: usize,
        entries: &mut [f64],
    ) {
        entries.fill(0.0);
        for (part, table) in parts.iter().zip(tables) {
            part.on_cell(self.space.mesh(), cell).add_value(table, &self.values, entries);
        }
    }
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
