//! `.vtu`: a mesh with fields, each at its own degree and with its jumps.

use std::io::{self, Write};
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use poroform_elements::{Lagrange, Point};
use pulp::bytemuck::{Pod, cast_slice};
use rayon::prelude::*;

use super::{OPENING, cells, escape, piece_name};
use crate::io::write_atomically;
use crate::mesh::Mesh;
use crate::space::{AnyField, NodeMap};
use crate::{Error, Result};

/// A mesh and some fields on it, to write for ParaView.
///
/// Cells are written in the mesh's order, at the highest degree among the fields. If any field jumps, each
/// cell gets points of its own. `DG<0>` fields become cell data. Vectors get 3 components and matrices 9.
#[derive(Debug)]
#[must_use]
pub struct Vtu<'a> {
    pub(super) mesh: &'a Mesh,
    fields: Vec<(&'a str, &'a AnyField)>,
    arrays: Vec<(&'a str, &'a [f64])>,
}

/// The points of the file.
struct Points {
    /// For each point, a cell and a node of the basis that lie there.
    homes: Vec<(usize, usize)>,
    basis: Lagrange,
    connectivity: Vec<i64>,
}

impl<'a> Vtu<'a> {
    /// A file with no fields yet.
    pub fn new(mesh: &'a Mesh) -> Self {
        Self { mesh, fields: Vec::new(), arrays: Vec::new() }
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
        for (name, field) in &self.fields {
            self.mesh.check_same(field.space().mesh(), format_args!("the field `{name}`"))?;
            if field.space().members().count() > 1 {
                return Err(Error::invalid(format!(
                    "the field `{name}` is mixed; write the members that `split()` gives"
                )));
            }
        }
        let cells = self.mesh.cell_count();
        if let Some((name, values)) =
            self.arrays.iter().find(|(_, values)| values.is_empty() || values.len() % cells != 0)
        {
            return Err(Error::invalid(format!("`{name}` has {} values for {cells} cells", values.len())));
        }
        let names: Vec<_> =
            self.fields.iter().map(|field| field.0).chain(self.arrays.iter().map(|array| array.0)).collect();
        if let Some((_, name)) =
            names.iter().enumerate().find(|(index, name)| name.is_empty() || names[..*index].contains(name))
        {
            return Err(Error::invalid(format!("the field name `{name}` is empty or used twice")));
        }
        if let Some(folder) = path.as_ref().parent() {
            std::fs::create_dir_all(folder).map_err(|cause| Error::io("create the folder", folder, cause))?;
        }
        let path = path.as_ref();
        let communicator = self.mesh.communicator();
        if communicator.size() == 1 {
            return write_atomically(path, |file| self.write_to(file));
        }
        write_atomically(path.with_file_name(piece_name(path, communicator.rank())), |file| {
            self.write_to(file)
        })?;
        communicator.barrier()?;
        if communicator.rank() == 0 {
            write_atomically(path.with_extension("pvtu"), |file| self.list_pieces(path, file))
        } else {
            Ok(())
        }
    }

    fn list_pieces(&self, path: &Path, file: &mut dyn Write) -> io::Result<()> {
        let declare = |name: &str, components: usize| {
            format!(
                "<PDataArray type=\"Float64\" Name=\"{}\" NumberOfComponents=\"{components}\"/>\n",
                escape(name)
            )
        };
        let fields = |on_cells: bool| {
            let parts = self.fields.iter().map(|(name, field)| (name, field.space().parts()[0].part));
            parts
                .filter(|(_, part)| (part.degree == 0) == on_cells)
                .map(|(name, part)| declare(name, 3usize.pow(part.rank as u32)))
                .collect::<String>()
        };
        let arrays: String = self
            .arrays
            .iter()
            .map(|(name, values)| declare(name, values.len() / self.mesh.cell_count()))
            .collect();
        writeln!(
            file,
            "{OPENING}\n<VTKFile type=\"PUnstructuredGrid\" version=\"1.0\">\n<PUnstructuredGrid GhostLevel=\"0\">"
        )?;
        writeln!(
            file,
            "<PPoints>\n{}</PPoints>\n<PPointData>\n{}</PPointData>",
            declare("position", 3),
            fields(false)
        )?;
        writeln!(file, "<PCellData>\n{}{arrays}</PCellData>", fields(true))?;
        for rank in 0..self.mesh.communicator().size() {
            writeln!(file, "<Piece Source=\"{}\"/>", escape(&piece_name(path, rank)))?;
        }
        writeln!(file, "</PUnstructuredGrid>\n</VTKFile>")
    }

    fn write_to(&self, file: &mut dyn Write) -> io::Result<()> {
        let mesh = self.mesh;
        let kind = self.mesh.cell_kind();
        let (on_cells, on_points): (Vec<_>, Vec<_>) =
            self.fields.iter().partition(|(_, field)| field.space().parts()[0].part.degree == 0);
        let parts = || {
            on_points
                .iter()
                .flat_map(|(_, field): &&(_, &AnyField)| field.space().parts())
                .map(|part| part.part)
        };
        let degree = parts().map(|part| part.degree).fold(1, usize::max);
        let own: Vec<_> = (0..mesh.cell_count()).filter(|&cell| mesh.owns(cell)).collect();
        let Points { homes, basis, connectivity } =
            Points::new(mesh, &own, degree, parts().all(|part| part.continuous));

        let order = if cfg!(target_endian = "little") { "LittleEndian" } else { "BigEndian" };
        writeln!(
            file,
            "{OPENING}\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"{order}\" header_type=\"UInt64\">"
        )?;
        writeln!(
            file,
            "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>",
            homes.len(),
            own.len()
        )?;
        let positions: Vec<Point> =
            homes.par_iter().map(|&(cell, node)| mesh.to_physical(cell, basis.nodes()[node])).collect();
        array(file, "Float64", "position", 3, positions.as_flattened())?;
        writeln!(file, "</Points>\n<Cells>")?;
        array(file, "Int64", "connectivity", 1, &connectivity)?;
        array(
            file,
            "Int64",
            "offsets",
            1,
            &Vec::from_iter((1..=own.len()).map(|cell| (cell * basis.nodes().len()) as i64)),
        )?;
        array(file, "UInt8", "types", 1, &vec![cells::cell_type(kind, degree); own.len()])?;
        writeln!(file, "</Cells>\n<PointData>")?;
        for (name, field) in on_points {
            sample(file, name, field, basis.nodes(), &homes)?;
        }
        writeln!(file, "</PointData>\n<CellData>")?;
        for (name, field) in on_cells {
            sample(file, name, field, &[[0.0; 3]], &Vec::from_iter(own.iter().map(|&cell| (cell, 0))))?;
        }
        for (name, values) in &self.arrays {
            let width = values.len() / mesh.cell_count();
            array(
                file,
                "Float64",
                name,
                width,
                &Vec::from_iter(own.iter().flat_map(|cell| &values[cell * width..][..width]).copied()),
            )?;
        }
        writeln!(file, "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")
    }
}

impl Points {
    fn new(mesh: &Mesh, cells: &[usize], degree: usize, shared: bool) -> Self {
        let kind = mesh.cell_kind();
        let map = NodeMap::shared(mesh, shared, degree);
        let node_at = |at: Point| {
            map.basis.nodes().iter().position(|node| (0..3).all(|i| (node[i] - at[i]).abs() < 1e-9))
        };
        // VTK counts the volume of a left-handed cell as negative, so such a cell is mirrored.
        let mirror = |[x, y, z]: Point| if kind.dim() == 1 { [1.0 - x, y, z] } else { [y, x, z] };
        let orders: [Vec<_>; 2] = [false, true].map(|mirrored| {
            cells::nodes(kind, degree)
                .into_iter()
                .filter_map(|at| node_at(if mirrored { mirror(at) } else { at }))
                .collect()
        });
        let mut numbers = vec![None; map.count];
        let mut homes = Vec::new();
        let mut connectivity = Vec::with_capacity(cells.len() * map.per_cell());
        for &cell in cells {
            for &local in &orders[usize::from(mesh.determinant(cell, [0.0; 3]) < 0.0)] {
                connectivity.push(*numbers[map.of(cell)[local] as usize].get_or_insert_with(|| {
                    homes.push((cell, local));
                    homes.len() as i64 - 1
                }));
            }
        }
        Self { homes, basis: map.basis.clone(), connectivity }
    }
}

/// Writes a field's values at some reference points of some cells.
fn sample(
    file: &mut dyn Write,
    name: &str,
    field: &AnyField,
    points: &[Point],
    homes: &[(usize, usize)],
) -> io::Result<()> {
    let parts = field.space().parts();
    let dim = field.space().mesh().dim();
    let weights: Vec<Vec<_>> = points
        .iter()
        .map(|&at| parts.iter().map(|part| part.nodes.basis.values([0; 3], at)).collect())
        .collect();
    let width = 3usize.pow(parts[0].part.rank as u32);
    let mut values = vec![0.0; homes.len() * width];
    values.par_chunks_mut(width).zip(homes).with_min_len(1024).for_each(|(values, &(cell, point))| {
        for component in 0..parts[0].components {
            values[component / dim * 3 + component % dim] =
                field.combine(parts, &weights[point], cell, component);
        }
    });
    array(file, "Float64", name, width, &values)
}

/// The length in bytes and the data are encoded as one stream, as VTK does when it does not compress.
fn array<T: Pod>(
    file: &mut dyn Write,
    kind: &str,
    name: &str,
    components: usize,
    values: &[T],
) -> io::Result<()> {
    write!(
        file,
        "<DataArray type=\"{kind}\" Name=\"{}\" NumberOfComponents=\"{components}\" format=\"binary\">",
        escape(name)
    )?;
    let bytes: &[u8] = cast_slice(values);
    // Runs whose lengths are multiples of three can be encoded one by one.
    let (first, rest) = bytes.split_at(bytes.len().min(1));
    file.write_all(STANDARD.encode([&(bytes.len() as u64).to_ne_bytes(), first].concat()).as_bytes())?;
    for run in rest.chunks(3 << 15) {
        file.write_all(STANDARD.encode(run).as_bytes())?;
    }
    writeln!(file, "</DataArray>")
}
