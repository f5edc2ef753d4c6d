//! `.vtu`: a mesh with fields, each at its own degree and with its jumps.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use poroform_elements::{Basis, Point, families, reference};
use rayon::prelude::*;

use super::samples::{self, Home};
use super::xml::{OPENING, array, escape, piece_name};
use super::{cells, facets};
use crate::files::write_atomically;
use crate::mesh::{FacetSet, Mesh};
use crate::space::{AnyField, NodeMap, SpacePart};
use crate::{Error, Result};

/// A mesh and some fields on it, to write for ParaView.
///
/// Cells are written in the mesh's order, at the highest degree among the fields. If any field jumps, each
/// cell gets points of its own. `DG<0>` and `Real` fields become cell data, as do the means of `Quadrature`
/// fields. Vectors get 3 components and matrices 9, unless their length is stated. The arrays are compressed with zlib.
#[derive(Debug)]
#[must_use]
pub struct Vtu<'a> {
    pub(super) mesh: &'a Mesh,
    /// Facets that take the place of the mesh's cells.
    facets: Option<&'a FacetSet>,
    fields: Vec<(&'a str, &'a AnyField)>,
    arrays: Vec<(&'a str, &'a [f64])>,
}

/// The points of the file.
struct Points {
    homes: Vec<Home>,
    degree: usize,
    basis: Arc<Basis>,
    connectivity: Vec<i64>,
}

impl<'a> Vtu<'a> {
    /// A file with no fields yet.
    pub fn new(mesh: &'a Mesh) -> Self {
        Self { mesh, facets: None, fields: Vec::new(), arrays: Vec::new() }
    }

    /// A file whose cells are some facets, in their order. It takes [`cell_values`](Self::cell_values), and fields on
    /// facets, of which it writes the means. It takes no distributed mesh.
    pub fn of_facets(facets: &'a FacetSet) -> Self {
        Self { facets: Some(facets), ..Self::new(facets.mesh()) }
    }

    /// Adds a field. Split a mixed one first.
    pub fn field(mut self, name: &'a str, field: &'a AnyField) -> Self {
        self.fields.push((name, field));
        self
    }

    /// Adds cell data from plain numbers: the same count for each cell, in the mesh's order.
    pub fn cell_values(mut self, name: &'a str, values: &'a [f64]) -> Self {
        self.arrays.push((name, values));
        self
    }

    /// Writes the file, replacing it atomically.
    ///
    /// On a distributed mesh each rank writes its own cells to a piece beside it, and the file is a `.pvtu` that
    /// lists the pieces.
    /// Its folder is created if need be.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        self.check()?;
        let path = path.as_ref();
        if let Some(folder) = path.parent() {
            std::fs::create_dir_all(folder).map_err(|cause| Error::io("create the folder", folder, cause))?;
        }
        let communicator = self.mesh.communicator();
        if communicator.size() == 1 {
            return write_atomically(path, |file| self.write_to(file));
        }
        let piece = path.with_file_name(piece_name(path, communicator.rank()));
        write_atomically(piece, |file| self.write_to(file))?;
        communicator.barrier()?;
        if communicator.rank() == 0 {
            write_atomically(path.with_extension("pvtu"), |file| self.list_pieces(path, file))?;
        }
        Ok(())
    }

    fn check(&self) -> Result<()> {
        if self.facets.is_some_and(|facets| facets.is_empty() || self.mesh.communicator().size() > 1) {
            return Err(Error::invalid("a file of facets needs some facets of a whole mesh"));
        }
        for (name, field) in &self.fields {
            self.mesh.check_same(field.space().mesh(), format_args!("the field `{name}`"))?;
            if field.space().members().count() > 1 {
                let message = format!("the field `{name}` is mixed; write the members that `split()` gives");
                return Err(Error::invalid(message));
            } else if field.space().has_facet_parts() != self.facets.is_some() {
                let (home, file) =
                    if self.facets.is_some() { ("in cells", "new") } else { ("on facets", "of_facets") };
                return Err(Error::invalid(format!(
                    "the field `{name}` lies {home}; write it with `Vtu::{file}`"
                )));
            }
        }
        let cells = self.facets.map_or(self.mesh.cell_count(), FacetSet::len);
        for (name, values) in &self.arrays {
            if values.is_empty() || values.len() % cells != 0 {
                return Err(Error::invalid(format!(
                    "`{name}` has {} values for {cells} cells",
                    values.len()
                )));
            }
        }
        let field_names = self.fields.iter().map(|&(name, _)| name);
        let array_names = self.arrays.iter().map(|&(name, _)| name);
        let mut seen = HashSet::new();
        for name in field_names.chain(array_names) {
            if name.is_empty() || !seen.insert(name) {
                return Err(Error::invalid(format!("the field name `{name}` is empty or used twice")));
            }
        }
        Ok(())
    }

    fn point_fields(&self) -> impl Iterator<Item = (&'a str, &'a AnyField)> {
        self.fields.iter().copied().filter(|(_, field)| !samples::is_cell_data(field))
    }

    fn cell_fields(&self) -> impl Iterator<Item = (&'a str, &'a AnyField)> {
        self.fields.iter().copied().filter(|(_, field)| samples::is_cell_data(field))
    }

    fn list_pieces(&self, path: &Path, file: &mut dyn Write) -> io::Result<()> {
        let declare = |name: &str, components: usize| {
            format!(
                "<PDataArray type=\"Float64\" Name=\"{}\" NumberOfComponents=\"{components}\"/>\n",
                escape(name)
            )
        };
        let declare_field = |(name, field): (&str, &AnyField)| declare(name, samples::width(field));
        let positions = declare("position", 3);
        let point_fields: String = self.point_fields().map(declare_field).collect();
        let cell_fields: String = self.cell_fields().map(declare_field).collect();
        let arrays: String = self
            .arrays
            .iter()
            .map(|(name, values)| declare(name, values.len() / self.mesh.cell_count()))
            .collect();
        writeln!(
            file,
            "{OPENING}\n<VTKFile type=\"PUnstructuredGrid\" version=\"1.0\">\n<PUnstructuredGrid GhostLevel=\"0\">"
        )?;
        writeln!(file, "<PPoints>\n{positions}</PPoints>")?;
        writeln!(file, "<PPointData>\n{point_fields}</PPointData>")?;
        writeln!(file, "<PCellData>\n{cell_fields}{arrays}</PCellData>")?;
        for rank in 0..self.mesh.communicator().size() {
            writeln!(file, "<Piece Source=\"{}\"/>", escape(&piece_name(path, rank)))?;
        }
        writeln!(file, "</PUnstructuredGrid>\n</VTKFile>")
    }

    fn write_to(&self, file: &mut dyn Write) -> io::Result<()> {
        let order = if cfg!(target_endian = "little") { "LittleEndian" } else { "BigEndian" };
        writeln!(
            file,
            "{OPENING}\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"{order}\" header_type=\"UInt64\" \
             compressor=\"vtkZLibDataCompressor\">"
        )?;
        writeln!(file, "<UnstructuredGrid>")?;
        match self.facets {
            Some(facets) => facets::write_piece(file, facets, &self.fields, &self.arrays)?,
            None => self.write_piece(file)?,
        }
        writeln!(file, "</UnstructuredGrid>\n</VTKFile>")
    }

    fn write_piece(&self, file: &mut dyn Write) -> io::Result<()> {
        let mesh = self.mesh;
        let parts = || self.point_fields().flat_map(|(_, field)| field.space().parts());
        let degree = parts().map(|part| samples::degree(mesh, part)).fold(1, usize::max);
        let is_continuous = parts().all(SpacePart::is_continuous);
        let own_cells: Vec<_> = (0..mesh.cell_count()).filter(|&cell| mesh.owns(cell)).collect();
        let points = Points::new(mesh, &own_cells, degree, is_continuous);
        let point_count = points.homes.len();
        let cell_count = own_cells.len();
        writeln!(file, "<Piece NumberOfPoints=\"{point_count}\" NumberOfCells=\"{cell_count}\">")?;
        self.write_positions(file, &points)?;
        self.write_cells(file, &points, cell_count)?;
        self.write_point_data(file, &points)?;
        self.write_cell_data(file, &own_cells)?;
        writeln!(file, "</Piece>")
    }

    fn write_positions(&self, file: &mut dyn Write, points: &Points) -> io::Result<()> {
        let position = |home: &Home| self.mesh.to_physical(home.cell, points.basis.nodes()[home.node]);
        let positions: Vec<Point> = points.homes.par_iter().map(position).collect();
        writeln!(file, "<Points>")?;
        array(file, "Float64", "position", 3, positions.as_flattened())?;
        writeln!(file, "</Points>")
    }

    fn write_cells(&self, file: &mut dyn Write, points: &Points, cell_count: usize) -> io::Result<()> {
        let per_cell = points.basis.nodes().len();
        let offsets: Vec<_> = (1..=cell_count).map(|cell| (cell * per_cell) as i64).collect();
        let types = vec![cells::cell_type(self.mesh.cell_kind(), points.degree); cell_count];
        writeln!(file, "<Cells>")?;
        array(file, "Int64", "connectivity", 1, &points.connectivity)?;
        array(file, "Int64", "offsets", 1, &offsets)?;
        array(file, "UInt8", "types", 1, &types)?;
        writeln!(file, "</Cells>")
    }

    fn write_point_data(&self, file: &mut dyn Write, points: &Points) -> io::Result<()> {
        writeln!(file, "<PointData>")?;
        for (name, field) in self.point_fields() {
            let values = samples::at_points(field, points.basis.nodes(), &points.homes);
            array(file, "Float64", name, samples::width(field), &values)?;
        }
        writeln!(file, "</PointData>")
    }

    fn write_cell_data(&self, file: &mut dyn Write, cells: &[usize]) -> io::Result<()> {
        writeln!(file, "<CellData>")?;
        for (name, field) in self.cell_fields() {
            array(file, "Float64", name, samples::width(field), &samples::of_cells(field, cells))?;
        }
        for (name, values) in &self.arrays {
            let width = values.len() / self.mesh.cell_count();
            let own: Vec<_> =
                cells.iter().flat_map(|cell| &values[cell * width..][..width]).copied().collect();
            array(file, "Float64", name, width, &own)?;
        }
        writeln!(file, "</CellData>")
    }
}

impl Points {
    fn new(mesh: &Mesh, cells: &[usize], degree: usize, is_continuous: bool) -> Self {
        let kind = mesh.cell_kind();
        let map = NodeMap::shared(mesh, if is_continuous { families::CG } else { families::DG }, degree);
        let node_at = |at: Point| {
            map.basis.nodes().iter().position(|node| (0..3).all(|i| (node[i] - at[i]).abs() < 1e-9))
        };
        // VTK counts the volume of a left-handed cell as negative, so such a cell is mirrored.
        let mirror = |[x, y, z]: Point| if kind.dim() == 1 { [1.0 - x, y, z] } else { [y, x, z] };
        let vtk_nodes = cells::nodes(kind, degree);
        let plain_order: Vec<_> = vtk_nodes.iter().copied().filter_map(node_at).collect();
        let mirrored_order: Vec<_> = vtk_nodes.iter().copied().map(mirror).filter_map(node_at).collect();
        let mut numbers = vec![None; map.count];
        let mut homes = Vec::new();
        let mut connectivity = Vec::with_capacity(cells.len() * map.per_cell());
        for &cell in cells {
            let is_left_handed = mesh.determinant(cell, reference::centre(kind)) < 0.0;
            let order = if is_left_handed { &mirrored_order } else { &plain_order };
            for &node in order {
                let number = numbers[map.of(cell)[node] as usize].get_or_insert_with(|| {
                    homes.push(Home { cell, node });
                    homes.len() as i64 - 1
                });
                connectivity.push(*number);
            }
        }
        Self { homes, degree, basis: map.basis.clone(), connectivity }
    }
}
