//! Reads Gmsh meshes in formats 2.2 and 4.1, ASCII or binary.
//!
//! `header` finds the format, `v2` or `v4` reads the sections into `contents` through `cursor`, and
//! `extract` picks out cells and groups.

mod contents;
mod cursor;
mod element_type;
mod error;
mod extract;
mod header;
mod v2;
mod v4;

use std::{fs, path::Path};

use contents::Contents;
use cursor::Cursor;
use error::GmshError;
use extract::GmshMesh;
use header::Version;

use super::{decode_text, encoding_notice};
use crate::mesh::Entity;
use crate::{Error, Group, Mesh, MeshBuilder};

impl Mesh {
    /// Reads a Gmsh mesh, as [`MeshBuilder::read`] describes, and builds it.
    pub fn read(path: impl AsRef<Path>) -> crate::Result<Self> {
        MeshBuilder::read(path)?.build()
    }
}

impl MeshBuilder {
    /// Reads a Gmsh mesh in format 2.2 or 4.1, ASCII or binary.
    ///
    /// - The cells are the elements of the highest dimension, in the file's order. They must be of one
    ///   kind. An element that format 2.2 repeats for each of its groups is one cell.
    /// - The vertices are the corners of the cells, in the file's order. Other nodes are dropped, so
    ///   elements of higher order become straight-sided.
    /// - Physical groups of the cells' dimension become cell groups, and those of one dimension less
    ///   become facet groups. Others, and empty ones, are left out.
    /// - Views, and the copies of the mesh that come with appended ones, are passed over.
    /// - A 1D mesh must lie along x and a 2D mesh in a plane z = const. The constants are set to zero.
    ///
    /// Show [`Mesh::notices`] to the user: they tell what was simplified or left out.
    ///
    /// # Errors
    /// If the file is unreadable or malformed, or has more than 200,000,000 nodes (`MAX_NODES`) or
    /// elements (`MAX_CELLS`). Messages name the file and the line or byte, also those of [`Self::build`].
    pub fn read(path: impl AsRef<Path>) -> crate::Result<Self> {
        let path = path.as_ref();
        let bytes = fs::read(path).map_err(|cause| Error::io("read the mesh", path, cause))?;
        let file = path.display().to_string();
        match parse(&bytes) {
            Ok(mesh) => Ok(into_builder(mesh, file)),
            Err(GmshError { place: None, message }) => Err(Error::invalid(format!("{file}: {message}"))),
            Err(GmshError { place: Some(place), message }) => {
                Err(Error::invalid(format!("{file}, {place}: {message}")))
            }
        }
    }
}

fn into_builder(mesh: GmshMesh, file: String) -> MeshBuilder {
    let widen = |indices: &[u32]| indices.iter().map(|&index| index as usize).collect();
    let convert = |group: &extract::Group| {
        Group::new(group.name.clone(), Some(group.number.into()), widen(&group.members))
    };
    let mut builder = MeshBuilder::new(mesh.kind, mesh.vertices, widen(&mesh.cells));
    builder.cell_groups = mesh.cell_groups.iter().map(convert).collect();
    builder.facet_groups = mesh.facet_groups.iter().map(convert).collect();
    builder.notices = mesh.notices.iter().map(|notice| format!("{file}: {notice}")).collect();
    let cell_origins = mesh.cell_origins;
    let facet_groups = mesh.facet_groups;
    builder.describe = Box::new(move |entity| {
        let origin = match entity {
            Entity::Cell(cell) => cell_origins[cell],
            Entity::Facet { group, facet } => facet_groups[group].origins[facet],
        };
        format!("element {} ({file}, {})", origin.number, origin.place)
    });
    builder
}

fn parse(bytes: &[u8]) -> Result<GmshMesh, GmshError> {
    if header::is_binary(bytes) {
        return parse_decoded(bytes);
    }
    header::refuse_ansys(bytes)?;
    let text = decode_text(bytes)
        .map_err(|error| GmshError::new(format!("not readable as a Gmsh mesh: {error}")))?;
    let mut mesh = parse_decoded(text.as_bytes())?;
    mesh.notices.extend(encoding_notice(bytes));
    Ok(mesh)
}

/// Gmsh repeats the whole mesh before each view that it appends to a file.
fn parse_decoded(bytes: &[u8]) -> Result<GmshMesh, GmshError> {
    let cursor = &mut Cursor::new(bytes);
    let version = header::read(cursor, bytes)?;
    let mut contents = Contents::new(bytes.len());
    let mut next = read_sections(cursor, &mut contents, version)?;
    while let Some(version) = next {
        let place = cursor.place();
        let mut repeated = Contents::new(bytes.len());
        next = read_sections(cursor, &mut repeated, version)?;
        if repeated.has_elements() && !repeated.is_same_mesh(&contents) {
            return Err(
                place.error("a second, different mesh starts here; save each mesh in a file of its own")
            );
        }
    }
    extract::extract(&contents, version)
}

/// Reads up to the end, or up to the next header after a mesh, and then gives that header's version.
fn read_sections(
    cursor: &mut Cursor,
    contents: &mut Contents,
    version: Version,
) -> Result<Option<Version>, GmshError> {
    while let Some(section) = cursor.next_section() {
        match (version, section) {
            (_, b"MeshFormat") if contents.has_elements() => return header::read_format(cursor).map(Some),
            (_, b"PhysicalNames") => contents.read_names(cursor)?,
            (Version::Two, b"Nodes") => v2::read_nodes(cursor, contents, false)?,
            (Version::Two, b"ParametricNodes") => v2::read_nodes(cursor, contents, true)?,
            (Version::Two, b"Elements") => v2::read_elements(cursor, contents)?,
            (Version::FourOne, b"Entities") => v4::read_entities(cursor, contents, false)?,
            (Version::FourOne, b"PartitionedEntities") => v4::read_entities(cursor, contents, true)?,
            (Version::FourOne, b"Nodes") => v4::read_nodes(cursor, contents)?,
            (Version::FourOne, b"Elements") => v4::read_elements(cursor, contents)?,
            _ => {
                cursor.skip_section()?;
                continue;
            }
        }
        cursor.end_section()?;
    }
    Ok(None)
}
