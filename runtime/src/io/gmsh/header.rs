//! Recognises a Gmsh file and reads its `$MeshFormat` section.

use super::cursor::{Binary, Cursor, mismatch, parse, quote};
use super::error::{GmshError, Result};

const CONVERT: &str = "save it in format 4.1 or 2.2, as with `gmsh old.msh -save -format msh41 -o new.msh`";
const BY_MESHIO: &str = "write it with `meshio.write(name, mesh, file_format=\"gmsh22\")`";

#[derive(Clone, Copy)]
pub(super) enum Version {
    /// 2.0 to 2.2, which are laid out alike.
    Two,
    FourOne,
}

/// Whether the file says that it is binary, and so must not be decoded as text.
pub(super) fn is_binary(bytes: &[u8]) -> bool {
    let mut cursor = Cursor::new(bytes);
    while let Some(section) = cursor.next_section() {
        if section == b"MeshFormat" {
            return cursor.line().is_ok_and(|(line, _)| matches!(words(line)[..], [_, b"1", _]));
        }
    }
    false
}

/// Reads up to the end of `$MeshFormat`, and tells the cursor how numbers are stored from there on.
pub(super) fn read(cursor: &mut Cursor, bytes: &[u8]) -> Result<Version> {
    loop {
        match cursor.next_section() {
            Some(b"MeshFormat") => break,
            Some(b"NOD") => return Err(GmshError::new(format!("Gmsh format 1 is not supported; {CONVERT}"))),
            Some(_) => {}
            None => return Err(not_gmsh(bytes)),
        }
    }
    read_format(cursor)
}

/// Reads `$MeshFormat` from just after its name, and tells the cursor how numbers are stored.
pub(super) fn read_format(cursor: &mut Cursor) -> Result<Version> {
    cursor.binary = None;
    let (line, place) = cursor.line()?;
    let [number, storage @ (b"0" | b"1"), size] = words(line)[..] else {
        // A file that ends here is better described as truncated.
        cursor.line()?;
        return Err(mismatch(place, "a format such as `4.1 0 8`", line));
    };
    let version = match parse::<f64>(number) {
        Some(2.0..=2.2) => Version::Two,
        Some(4.1) => Version::FourOne,
        Some(4.0) => return Err(place.error(format!("Gmsh format 4.0 is not supported; {CONVERT}"))),
        _ => return Err(place.error(format!("Gmsh format {} is not supported; {CONVERT}", quote(number)))),
    };
    if storage == b"1" {
        // The size is that of a real number in format 2, and that of a count in format 4.
        let wide = match (&version, size) {
            (Version::Two, b"8") | (Version::FourOne, b"4") => false,
            (Version::FourOne, b"8") => true,
            _ => return Err(mismatch(place, "the data size 8", size)),
        };
        let big_endian = match cursor.take()? {
            [1, 0, 0, 0] => false,
            [0, 0, 0, 1] => true,
            _ => {
                return Err(place.error(
                    "the file says that it is binary but does not give its byte order; a text editor may \
                     have changed it, so save the mesh from Gmsh again",
                ));
            }
        };
        cursor.binary = Some(Binary { big_endian, wide });
    }
    cursor.end_section()?;
    Ok(version)
}

/// ANSYS Fluent's meshes end in `.msh` too.
pub(super) fn refuse_ansys(bytes: &[u8]) -> Result<()> {
    if !matches!(bytes.trim_ascii_start(), [b'(', b'0'..=b'9', ..]) {
        return Ok(());
    }
    Err(GmshError::new(format!(
        "the file is an ANSYS Fluent mesh, as meshio writes for a name in .msh unless told otherwise; {BY_MESHIO}"
    )))
}

fn words(line: &[u8]) -> Vec<&[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).take(4).collect()
}

fn not_gmsh(bytes: &[u8]) -> GmshError {
    const GEO_WORDS: [&str; 6] = ["Point(", "Point (", "SetFactory", "Physical ", "Extrude", "Include \""];
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(1 << 16)]);
    GmshError::new(if start.trim().is_empty() {
        "the file is empty; save the mesh from Gmsh again"
    } else if start.starts_with("version https://git-lfs") {
        "the file is a Git LFS pointer, not a mesh; fetch the mesh with `git lfs pull`"
    } else if GEO_WORDS.iter().any(|word| start.contains(word)) {
        "the file is a Gmsh geometry script (.geo), not a mesh; mesh it with `gmsh -3 NAME.geo` \
         (`-2` for a surface) and give the .msh file"
    } else {
        return GmshError::new(format!(
            "the file is not a Gmsh mesh, as it has no `$MeshFormat` section, nor a VTU file, an Exodus file or an \
             Eclipse deck; open it in Gmsh and export it as .msh in format 4.1 or 2.2, or {BY_MESHIO}"
        ));
    })
}
