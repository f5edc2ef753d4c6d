//! The fields that a model writes and pictures.

use poroform::io::Vtu;
use poroform::{AnyField, CellSet, FacetSet, Mesh, Point};

use super::facets::FacetValues;
use crate::output::Output;

/// The arrays of a VTU file, or the pictures of the report. That shows a scalar, the length of a vector, and the mean
/// of a tensor's diagonal.
#[derive(Debug, Default)]
pub struct Fields {
    entries: Vec<(Output, Data)>,
    is_for_report: bool,
    pub(crate) facets: Option<FacetValues>,
    pub(crate) map: Option<Map>,
    pub(crate) focus: Option<CellSet>,
    /// The cells that pictures show, unless all.
    shown: Option<CellSet>,
    pub(crate) paths: Vec<(String, Vec<Point>)>,
}

#[derive(Debug)]
enum Data {
    Nodal(AnyField),
    Cells(Vec<f64>),
}

/// A component of a vector, to show at the surface.
#[derive(Debug)]
pub(crate) struct Map {
    pub output: Output,
    field: AnyField,
    direction: Point,
}

impl Map {
    pub fn at(&self, cell: usize, point: Point) -> f64 {
        self.field.components_in_cell(cell, point).iter().zip(self.direction).map(|(a, b)| a * b).sum()
    }
}

impl Fields {
    pub(crate) fn for_report() -> Self {
        Self { is_for_report: true, ..Self::default() }
    }

    /// Whether these are for the report's pictures, and not for a file. A model may give each other fields.
    pub fn is_for_report(&self) -> bool {
        self.is_for_report
    }

    /// A field, which is written with its full degree and its jumps. In 3D the report slices it too.
    pub fn add(&mut self, output: Output, field: &AnyField) {
        self.entries.push((output, Data::Nodal(field.clone())));
    }

    /// A field that comes before all that have been added, so that the report opens with it.
    pub fn add_first(&mut self, output: Output, field: &AnyField) {
        self.entries.insert(0, (output, Data::Nodal(field.clone())));
    }

    /// The 1, 3 or 9 components of each cell in turn, in the mesh's order.
    pub fn add_cells(&mut self, output: Output, values: Vec<f64>) {
        self.entries.push((output, Data::Cells(values)));
    }

    /// Arrays with the components of each of some facets in turn, for [their own files](crate::Model::FACET_SERIES).
    /// Every rank must give the same outputs, even if it has none of the facets.
    pub fn set_facets(&mut self, facets: &FacetSet, arrays: Vec<(Output, Vec<f64>)>) {
        self.facets = Some(FacetValues { set: facets.clone(), arrays });
    }

    /// The report maps a vector's component along a direction at the top of the mesh, and in a section below that.
    pub fn set_map(&mut self, output: Output, field: &AnyField, direction: Point) {
        self.map = Some(Map { output, field: field.clone(), direction });
    }

    /// The report's pictures close in on these cells. By default they do on a reservoir within its burden.
    pub fn focus_on(&mut self, cells: &CellSet) {
        self.focus = Some(cells.clone());
    }

    /// The report's pictures leave out all other cells.
    pub fn show_only(&mut self, cells: CellSet) {
        self.shown = Some(cells);
    }

    /// The report draws a named point or polyline, such as a well, into its pictures.
    pub fn add_path(&mut self, name: &str, points: &[Point]) {
        self.paths.push((name.into(), points.into()));
    }

    pub(crate) fn vtu<'a>(&'a self, mesh: &'a Mesh) -> Vtu<'a> {
        self.entries.iter().fold(Vtu::new(mesh), |file, (output, data)| match data {
            Data::Nodal(field) => file.field(output.name, field),
            Data::Cells(values) => file.cell_values(output.name, values),
        })
    }

    /// The outputs that the report shows: the fields, and then the values on cells.
    pub(crate) fn pictured(&self) -> Vec<Pictured<'_>> {
        let shown = self.entries.iter().filter(|(output, _)| output.is_shown);
        let mut all: Vec<_> = shown
            .map(|(output, data)| Pictured { output: *output, data, cells: self.shown.as_ref() })
            .collect();
        all.sort_by_key(|picture| !picture.is_nodal());
        all
    }
}

pub(crate) struct Pictured<'a> {
    pub output: Output,
    data: &'a Data,
    cells: Option<&'a CellSet>,
}

impl Pictured<'_> {
    pub fn is_nodal(&self) -> bool {
        matches!(self.data, Data::Nodal(_))
    }

    /// NaN in a cell that a restricted space leaves out.
    pub fn at(&self, mesh: &Mesh, cell: usize, point: Point) -> f64 {
        match self.data {
            _ if self.cells.is_some_and(|cells| !cells.contains(cell)) => f64::NAN,
            Data::Nodal(field) if field.space().cell_unknowns(0, cell).next().is_none() => f64::NAN,
            Data::Nodal(field) => size(&field.components_in_cell(cell, point)),
            Data::Cells(all) => {
                let width = all.len() / mesh.cell_count();
                size(&all[width * cell..][..width])
            }
        }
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
