//! The fields that a model writes and pictures.

use poroform::io::Vtu;
use poroform::{AnyField, Mesh};

use crate::output::Output;

/// The arrays of a VTU file. The report pictures a scalar, the length of a vector, and the mean of a tensor's diagonal.
#[derive(Debug, Default)]
pub struct Fields {
    entries: Vec<(Output, Data)>,
}

#[derive(Debug)]
enum Data {
    Nodal(AnyField),
    Cells(Vec<f64>),
}

impl Fields {
    /// A field, which is written with its full degree and its jumps.
    pub fn add(&mut self, output: Output, field: &AnyField) {
        self.entries.push((output, Data::Nodal(field.clone())));
    }

    /// The 1, 3 or 9 components of each cell in turn, in the mesh's order.
    pub fn add_cells(&mut self, output: Output, values: Vec<f64>) {
        self.entries.push((output, Data::Cells(values)));
    }

    pub(crate) fn vtu<'a>(&'a self, mesh: &'a Mesh) -> Vtu<'a> {
        self.entries.iter().fold(Vtu::new(mesh), |file, (output, data)| match data {
            Data::Nodal(field) => file.field(output.name, field),
            Data::Cells(values) => file.cell_values(output.name, values),
        })
    }

    /// Those that the report shows.
    pub(crate) fn pictured(&self) -> Vec<Output> {
        self.entries.iter().map(|(output, _)| *output).filter(|output| output.is_shown).collect()
    }

    /// For each of those in turn, the value to picture at each corner of a cell.
    pub(crate) fn at_corners(&self, mesh: &Mesh, cell: usize) -> Vec<f64> {
        let corners = mesh.cell_vertices(cell).iter().map(|&vertex| mesh.vertices()[vertex]);
        let mut values = Vec::new();
        for (_, data) in self.entries.iter().filter(|(output, _)| output.is_shown) {
            values.extend(corners.clone().map(|corner| match data {
                Data::Nodal(field) => size(&field.components_in_cell(cell, corner)),
                Data::Cells(all) => {
                    let width = all.len() / mesh.cell_count();
                    size(&all[width * cell..][..width])
                }
            }));
        }
        values
    }
}

fn size(components: &[f64]) -> f64 {
    match *components {
        [scalar] => scalar,
        [xx, _, _, yy] => (xx + yy) / 2.0,
        [xx, _, _, _, yy, _, _, _, zz] => (xx + yy + zz) / 3.0,
        _ => components.iter().map(|component| component * component).sum::<f64>().sqrt(),
    }
}
