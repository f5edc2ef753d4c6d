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
mod periodic;
mod v2;
mod v4;

use contents::Contents;
use cursor::Cursor;
use error::GmshError;
use extract::GmshMesh;
use header::Version;

use crate::Error;
use crate::files::{decode_text, encoding_notice};
use crate::mesh::{Entity, MeshBuilder};

/// Reads the bytes of the named `file`.
pub(super) fn read(bytes: &[u8], file: &str) -> crate::Result<MeshBuilder> {
    let GmshMesh { mut mesh, cell_origins, facet_origins, links } =
        parse(bytes).map_err(|GmshError { place, message }| match place {
            Some(place) => Error::invalid(format!("{file}, {place}: {message}")),
            None => Error::invalid(format!("{file}: {message}")),
        })?;
    let file = file.to_owned();
    mesh.describe = Box::new(move |entity| {
        let origin = match entity {
            Entity::Cell(cell) => cell_origins[cell],
            Entity::Facet { group, facet } => facet_origins[group][facet],
        };
        format!("element {} ({file}, {})", origin.number, origin.place)
    });
    let mut builder = mesh.into_builder()?;
    builder.links = links;
    Ok(builder)
}

fn parse(bytes: &[u8]) -> Result<GmshMesh, GmshError> {
    if header::is_binary(bytes) {
        return parse_decoded(bytes);
    }
    header::refuse_ansys(bytes)?;
    let text = decode_text(bytes)
        .map_err(|error| GmshError::new(format!("not readable as a Gmsh mesh: {error}")))?;
    let mut found = parse_decoded(text.as_bytes())?;
    found.mesh.notices.extend(encoding_notice(bytes));
    Ok(found)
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
            (_, b"Periodic") => {
                periodic::read(cursor, contents, version)?;
                continue;
            }
            _ => {
                cursor.skip_section()?;
                continue;
            }
        }
        cursor.end_section()?;
    }
    Ok(None)
}
