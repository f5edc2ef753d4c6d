//! Formats are told by their content, and those without a reader are refused by name.

use crate::*;

#[test]
fn the_content_decides_before_the_extension() {
    for name in ["house-raw-zlib.vtu", "house-cdf5.exo", "faulted.DATA", "hybrid-22.msh"] {
        let bytes = std::fs::read(sample_path(name)).unwrap();
        assert_eq!(read("mesh.inp", bytes).unwrap().cell_count(), sample(name).cell_count());
    }
}

#[test]
fn other_formats_are_named_with_a_remedy() {
    let hdf = b"\x89HDF\r\n\x1a\n";
    let cases: [(&str, &[u8], [&str; 2]); 9] = [
        ("a.exo", hdf, ["netCDF", "truncated"]),
        ("a.med", hdf, ["MED", "meshio convert"]),
        ("a.h5", hdf, ["XDMF", "meshio convert"]),
        ("a", b"<?xml version=\"1.0\"?>\n<Xdmf Version=\"3.0\">", ["XDMF", "meshio convert"]),
        ("a", b"# vtk DataFile Version 5.1\n", ["legacy", "meshio convert"]),
        ("a", b"** a comment\n*Node, nset=all\n", ["Abaqus", "meshio convert"]),
        ("a", b"\0\0\0\x10FILEHEAD\0\0\0\x64INTE", ["EGRID", "xtgeo"]),
        ("a.STL", b"solid\n", ["surface", "Gmsh"]),
        ("a.pvtu", b"<VTKFile type=\"PUnstructuredGrid\"/>", ["pieces", "pyvista"]),
    ];
    for (name, bytes, phrases) in cases {
        assert_refused(read(name, bytes), &phrases);
    }
}
