//! Tells the format of a mesh file, and names those that have no reader, each with a way to convert it.

use std::path::Path;

use crate::files::remedies::{BY_GMSH, BY_MESHIO, BY_PYVISTA, BY_XTGEO, MESH_IT};

/// How much of a file is looked at.
const HEAD_LENGTH: usize = 1 << 16;

/// A format without a reader: its name, and the remedy.
type Foreign = (&'static str, &'static str);

const HDF_5: Foreign =
    ("HDF5, which is not read", "if it belongs to an XDMF file, run `meshio convert` on that");
const XDMF: Foreign = ("XDMF, which is not read", BY_MESHIO);
const LEGACY_VTK: Foreign = ("in VTK's legacy format, which is not read", BY_MESHIO);
const ABAQUS: Foreign = ("an Abaqus input file, which is not read", BY_MESHIO);
const EGRID: Foreign = ("a grid that Eclipse wrote (EGRID or GRID), which is not read", BY_XTGEO);
const MEDIT: Foreign = ("a Medit mesh, which is not read", BY_MESHIO);

/// Formats that are told by their extension alone.
const BY_EXTENSION: [(&[&str], Foreign); 15] = [
    (&["xdmf", "xmf"], XDMF),
    (&["inp"], ABAQUS),
    (&["egrid", "fegrid", "grid", "fgrid"], EGRID),
    (&["roff"], ("a ROFF grid, which is not read", BY_XTGEO)),
    (&["med", "rmed"], ("a MED mesh, which is not read", BY_MESHIO)),
    (&["mesh", "meshb"], MEDIT),
    (&["xml"], ("XML, perhaps DOLFIN's, which is not read", BY_MESHIO)),
    (&["bdf", "nas", "fem"], ("a Nastran mesh, which is not read", BY_MESHIO)),
    (&["f3grid"], ("a FLAC3D grid, which is not read", BY_MESHIO)),
    (&["su2"], ("an SU2 mesh, which is not read", BY_MESHIO)),
    (&["ele", "node"], ("a TetGen mesh, which is not read", BY_MESHIO)),
    (&["cgns"], ("a CGNS mesh, which is not read", BY_GMSH)),
    (&["unv"], ("an I-deas universal file, which is not read", BY_GMSH)),
    (&["vtkhdf", "hdf"], ("VTKHDF, which is not read", BY_PYVISTA)),
    (
        &["stl", "step", "stp", "iges", "igs", "brep"],
        ("a surface or a CAD model, not a mesh of cells", MESH_IT),
    ),
];

#[derive(Clone, Copy)]
pub(super) enum Format {
    Gmsh,
    Vtu,
    Exodus,
    Eclipse,
}

impl Format {
    /// The format of a file, or why it cannot be read. What is not recognised is left to Gmsh's reader, which
    /// describes scripts and archives.
    pub fn of(bytes: &[u8], path: &Path) -> Result<Self, String> {
        if bytes.trim_ascii().is_empty() {
            return Err("the file is empty; save the mesh again".into());
        }
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let found = by_signature(bytes, &extension)
            .or_else(|| by_text(&head(bytes)))
            .or_else(|| by_extension(&extension))
            .unwrap_or(Ok(Self::Gmsh));
        found.map_err(|(name, remedy)| format!("the file is {name}; {remedy}"))
    }
}

type Verdict = Option<Result<Format, Foreign>>;

fn by_signature(bytes: &[u8], extension: &str) -> Verdict {
    match bytes {
        [b'C', b'D', b'F', 1 | 2 | 5, ..] => Some(Ok(Format::Exodus)),
        // netCDF-4 is one of several formats within HDF5.
        [0x89, b'H', b'D', b'F', ..] => Some(match extension {
            "h5" | "hdf5" => Err(HDF_5),
            _ => by_extension(extension).filter(Result::is_err).unwrap_or(Ok(Format::Exodus)),
        }),
        [0, 0, 0, 16, name @ ..] if name.starts_with(b"FILEHEAD") || name.starts_with(b"DIMENS") => {
            Some(Err(EGRID))
        }
        _ => None,
    }
}

/// The ASCII of a file's start, which reads the same in UTF-8 and UTF-16.
fn head(bytes: &[u8]) -> String {
    let start = &bytes[..bytes.len().min(HEAD_LENGTH)];
    start.iter().filter(|&&byte| byte.is_ascii() && byte != 0).map(|&byte| char::from(byte)).collect()
}

fn by_text(head: &str) -> Verdict {
    let head = head.trim_start();
    let has_line = |words: &[&str]| {
        let mut firsts = head.split(['\n', '\r']).filter_map(|line| line.split([' ', '\t', ',']).next());
        firsts.any(|first| words.iter().any(|word| first.eq_ignore_ascii_case(word)))
    };
    let verdict = if has_line(&["$MeshFormat"]) || head.starts_with("version https://git-lfs") {
        Ok(Format::Gmsh)
    } else if head.starts_with('<') && head.contains("<VTKFile") {
        Ok(Format::Vtu)
    } else if head.starts_with('<') && head.contains("<Xdmf") {
        Err(XDMF)
    } else if head.starts_with("# vtk DataFile") {
        Err(LEGACY_VTK)
    } else if has_line(&["RUNSPEC", "DIMENS", "SPECGRID", "COORD", "ZCORN"]) {
        Ok(Format::Eclipse)
    } else if has_line(&["*HEADING", "*NODE"]) {
        Err(ABAQUS)
    } else if has_line(&["MeshVersionFormatted"]) {
        Err(MEDIT)
    } else {
        return None;
    };
    Some(verdict)
}

fn by_extension(extension: &str) -> Verdict {
    match extension {
        "vtu" => Some(Ok(Format::Vtu)),
        "exo" | "e" | "g" | "gen" | "ex2" => Some(Ok(Format::Exodus)),
        "data" | "grdecl" => Some(Ok(Format::Eclipse)),
        _ => BY_EXTENSION
            .iter()
            .find(|(known, _)| known.contains(&extension))
            .map(|&(_, foreign)| Err(foreign)),
    }
}
