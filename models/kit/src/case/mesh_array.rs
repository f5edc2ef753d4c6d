//! `{ array = "PORO" }`: values from the cell data of the mesh's own file.

use poroform::{CellArray, Mesh};

use super::cell_name::describe_cell;
use super::{Item, Result, refuse_bare_numbers};
use crate::keys::Range;
use crate::values::units::{Conversion, Measure};
use crate::values::words::{clip, fold, suggest};

/// An array, and how a case asks for it.
pub(crate) struct MeshArray<'a> {
    item: &'a Item<'a>,
    mesh: &'a Mesh,
    array: &'a CellArray,
}

impl<'a> MeshArray<'a> {
    /// None if the item is of another form.
    pub fn of(item: &'a Item, mesh: &'a Mesh) -> Result<Option<Self>> {
        let Some(name_item) = item.get("array") else { return Ok(None) };
        item.allow_only(&["array", "component", "unit", "min"])?;
        let name = name_item.text()?;
        let is_alike = |array: &&CellArray| fold(array.name()) == fold(&name);
        let Some(array) = mesh.cell_array(&name).or_else(|| mesh.cell_arrays().iter().find(is_alike)) else {
            let names: Vec<_> = mesh.cell_arrays().iter().map(CellArray::name).collect();
            let cause = format!("the mesh has no cell array `{}`", clip(&name));
            return Err(name_item.error(cause, suggest(&name, "cell arrays", &names)));
        };
        Ok(Some(Self { item, mesh, array }))
    }

    /// How many numbers each cell has, once any `component` is chosen.
    pub fn width(&self) -> usize {
        if self.item.get("component").is_some() { 1 } else { self.array.components() }
    }

    /// The one number of each of some cells, in SI.
    pub fn values(&self, measure: Measure, cells: &[usize]) -> Result<Vec<f64>> {
        let count = self.array.components();
        let component = self.item.optional("component", |component| component.count(0))?;
        match component.or((count == 1).then_some(0)).filter(|&component| component < count as u64) {
            Some(component) => self.component(component as usize, measure, cells),
            None => {
                let cause = format!("the array `{}` has {count} components", clip(self.array.name()));
                Err(self.item.error(cause, format!("choose one with `component`, from 0 to {}", count - 1)))
            }
        }
    }

    pub fn component(&self, component: usize, measure: Measure, cells: &[usize]) -> Result<Vec<f64>> {
        let conversion = self.conversion(measure)?;
        refuse_bare_numbers(
            &Vec::from_iter(["unit", "min"].iter().filter_map(|key| self.item.get(key))),
            measure,
        )?;
        let least = self.item.optional("min", |least| least.number(measure, Range::ANY))?;
        let of_cell = |&cell: &usize| match self.array.values()[cell * self.array.components() + component] {
            value if value.is_nan() => {
                let place = describe_cell(self.mesh, cell);
                let cause = format!("the array `{}` has no value in {place}", clip(self.array.name()));
                Err(self
                    .item
                    .error(cause, "keep this entry to a `region`, or override it there with a later one"))
            }
            value => Ok(conversion.apply(value).max(least.unwrap_or(f64::NEG_INFINITY))),
        };
        cells.iter().map(of_cell).collect()
    }

    fn conversion(&self, measure: Measure) -> Result<Conversion> {
        let Some(unit) = self.item.get("unit") else { return Ok(Conversion::NONE) };
        let conversion = measure.conversion(&unit.text()?).map_err(|fault| unit.origin().blame(fault))?;
        if self.array.is_in_si() && conversion != Conversion::NONE {
            let cause =
                format!("`{}` is converted to SI already, from its deck's units", clip(self.array.name()));
            return Err(unit.error(cause, "remove `unit`"));
        }
        Ok(conversion)
    }
}
