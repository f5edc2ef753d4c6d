//! VTU files that VTK, meshio and this crate wrote, and faults in them.

use poroform::{CG, CellKind, DG, Mesh, Space, io::Vtu};

use crate::*;

pub type Cells<'a> = &'a [(u8, &'a [usize])];

/// A file in ASCII with one piece for each entry: its points, and the type and the points of each cell.
pub fn ascii(pieces: &[(&[[f64; 3]], Cells)]) -> String {
    let array = |kind: &str, name: &str, words: Vec<String>| {
        format!("<DataArray type='{kind}' Name='{name}' format='ascii'>{}</DataArray>\n", words.join(" "))
    };
    let mut text = String::from("<VTKFile type='UnstructuredGrid'><UnstructuredGrid>\n");
    for (points, cells) in pieces {
        let ends =
            (1..=cells.len()).map(|count| cells[..count].iter().map(|cell| cell.1.len()).sum::<usize>());
        text +=
            &format!("<Piece NumberOfPoints='{}' NumberOfCells='{}'><Points>\n", points.len(), cells.len());
        text += &array("Float64", "Points", points.as_flattened().iter().map(f64::to_string).collect());
        text += "</Points><Cells>\n";
        text += &array(
            "Int32",
            "connectivity",
            cells.iter().flat_map(|cell| cell.1).map(usize::to_string).collect(),
        );
        text += &array("Int32", "offsets", ends.map(|end| end.to_string()).collect());
        text += &array("UInt8", "types", cells.iter().map(|cell| cell.0.to_string()).collect());
        text += "</Cells></Piece>\n";
    }
    text + "</UnstructuredGrid></VTKFile>"
}

/// Adds an array of whole numbers to the `section` of a file with one piece.
pub fn with_data(file: &str, section: &str, attributes: &str, numbers: &str) -> String {
    let array = format!("<DataArray type='Int32' {attributes} format='ascii'>{numbers}</DataArray>");
    edit(file, "</Piece>", &format!("<{section}>{array}</{section}></Piece>"))
}

const SQUARE: [[f64; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]];

#[test]
fn every_encoding_gives_the_house() {
    let binary = ["inline", "base64", "raw"]
        .map(|mode| ["none", "zlib", "lz4", "lzma"].map(|how| format!("{mode}-{how}")));
    for name in binary.as_flattened().iter().map(String::as_str).chain(["ascii"]) {
        let mesh = &sample(&format!("house-{name}.vtu"));
        check_house(mesh);
        assert_eq!(mesh.notices().len(), 1);
        assert_close(volume_in(mesh, "7"), 4.0 / 3.0);
        assert_close(volume_in(mesh, "MaterialIDs=3"), 0.5);
        assert_close(volume_in(mesh, "sign=-1"), 1.5);
        assert_close(area_in(mesh, "20"), 2.0);
        assert_eq!(mesh.cell_array("PERM").unwrap().components(), 3);
        assert_eq!(values(mesh, "PERM")[33..], [9.0, 10.0, 11.0], "{name}");
    }
}

#[test]
fn an_upright_section_is_turned_with_its_vectors() {
    let mesh = &sample("upright-meshio.vtu");
    assert_eq!(mesh.cell_kind(), CellKind::Quadrilateral);
    assert_eq!(mesh.centroid(mesh.cells_in(2).unwrap().indices()[0]), [1.5, 1.5, 0.0]);
    assert_eq!(mesh.facet_centroid(mesh.facets_in(9).unwrap().indices()[0])[1], 3.0);
    assert_eq!(values(mesh, "k")[..3], [1.0, 3.0, 2.0]);
    assert_notes(mesh, &["z is read as y", "`k`"]);
    let tilted = SQUARE.map(|[x, y, _]| [x, y, y]);
    assert_refused(read("a.vtu", ascii(&[(&tilted, &[(8, &[0, 1, 2, 3])])])), &["a.vtu", "rotate"]);
}

#[test]
fn the_tensors_of_an_upright_section_are_turned() {
    // The digits of each entry are the file's axes, from 1.
    let planes = [
        (SQUARE.map(|[x, y, _]| [x, 0.0, y]), [11, 33, 22, 13, 23, 12], [11, 13, 12, 31, 33, 32, 21, 23, 22]),
        (SQUARE.map(|[x, y, _]| [5.0, x, y]), [22, 33, 11, 23, 13, 12], [22, 23, 21, 32, 33, 31, 12, 13, 11]),
    ];
    for (points, symmetric, full) in planes {
        let file = ascii(&[(&points, &[(8, &[0, 1, 2, 3])])]);
        let file = with_data(&file, "CellData", "Name='six' NumberOfComponents='6'", "11 22 33 12 23 13");
        let file =
            with_data(&file, "CellData", "Name='nine' NumberOfComponents='9'", "11 12 13 21 22 23 31 32 33");
        let mesh = &read("a.vtu", file).unwrap();
        assert_eq!(values(mesh, "six"), symmetric.map(f64::from));
        assert_eq!(values(mesh, "nine"), full.map(f64::from));
    }
}

#[test]
fn pieces_are_joined_and_cracks_are_told_of() {
    let beside = SQUARE.map(|[x, y, z]| [x + 1.0, y, z]);
    let pixel: Cells = &[(8, &[0, 1, 2, 3])];
    let joined = read("a.vtu", ascii(&[(&SQUARE, pixel), (&beside, pixel)])).unwrap();
    assert_eq!(joined.boundary().len(), 6);
    let points = [&SQUARE[..], &SQUARE[1..2]].concat();
    let cracked = read("a.vtu", ascii(&[(&points, &[(5, &[0, 1, 2]), (5, &[4, 3, 2])])])).unwrap();
    assert_notes(&cracked, &["a.vtu", "2 facets", "not joined", "[0.5, 0.5]"]);
    let points = [&SQUARE[..], &[[0.5, 0.5, 0.0]]].concat();
    let hanging = ascii(&[(&points, &[(5, &[0, 1, 2]), (5, &[1, 3, 4]), (5, &[4, 3, 2])])]);
    assert_notes(&read("a.vtu", hanging).unwrap(), &["3 facets", "hanging nodes"]);
}

#[test]
fn what_we_write_is_compressed_and_reads_back() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.vtu");
    // One of these arrays fills its last block exactly.
    let mesh = &Mesh::unit_box(CellKind::Triangle, 128).unwrap();
    let numbers: Vec<_> = (0..mesh.cell_count()).map(|cell| cell as f64).collect();
    let smooth = Space::<CG<2>>::new(mesh).unwrap().zero();
    let jumping = Space::<DG<1>>::new(mesh).unwrap().zero();
    for file in [Vtu::new(mesh).field("p", &smooth), Vtu::new(mesh).field("p", &jumping)] {
        file.cell_values("number", &numbers).write(&path).unwrap();
        assert!(std::fs::metadata(&path).unwrap().len() < 60 * mesh.cell_count() as u64);
        let again = Mesh::read(&path).unwrap();
        assert_eq!(values(&again, "number"), numbers);
        assert_eq!(again.facet_count(), mesh.facet_count());
        assert_close(volume(&again), 1.0);
    }
}

#[test]
fn faults_are_named_and_located() {
    let good = ascii(&[(&SQUARE, &[(5, &[0, 1, 2]), (5, &[1, 3, 2])])]);
    let refused = |from, to, phrases| assert_refused(read("a.vtu", edit(&good, from, to)), phrases);
    refused("1 3 2<", "1 4 2<", &["a.vtu", "line 4", "cell 1 uses point 4"]);
    refused("1 3 2<", "1 3 3<", &["cell 1", "a.vtu", "degenerate"]);
    refused(">5 5<", ">5 42<", &["cell 1 is a polyhedron", "docs/meshes.md"]);
    refused(">5 5<", ">5 9<", &["cell 1", "has 3 points"]);
    refused(">5 5<", ">5 5,<", &["line 7", "`types`", "`5,`"]);
    refused(">0 0 0", ">nan 0 0", &["not finite"]);
    refused("Points='4'", "Points='5'", &["`Points`", "12 numbers where 15"]);
    refused("Points='4'", "Points='200000001'", &["MAX_NODES = 200000000"]);
    refused("Cells='2'", "Cells='200000001'", &["MAX_CELLS = 200000000"]);
    refused(">3 6<", ">3 6e9<", &["MAX_VALUES = 500000000"]);
    refused("'UnstructuredGrid'", "'PolyData'", &["PolyData", "pyvista"]);
    refused("<Cells>", &"<a b='/>'><!-- </a> -->".repeat(100_000), &["MAX_DEPTH"]);
    let stray = ascii(&[(&SQUARE, &[(5, &[0, 1, 2]), (5, &[1, 3, 2]), (3, &[0, 3])])]);
    assert_refused(read("a.vtu", stray), &["cell 2", "not a side"]);
}

#[test]
fn every_cut_within_the_data_is_refused() {
    for name in ["house-raw-zlib.vtu", "house-base64-none.vtu"] {
        let bytes = std::fs::read(sample_path(name)).unwrap();
        for length in (0..bytes.len() - 40).step_by(7) {
            assert_refused(read(name, &bytes[..length]), &[name]);
        }
    }
}

#[test]
fn a_tensor_that_names_its_components_is_put_in_order() {
    let names = ["XX", "XY", "XZ", "YY", "ZY", "k_zz"].into_iter().enumerate();
    let names: String = names.map(|(place, name)| format!(" ComponentName{place}='{name}'")).collect();
    let data = format!(
        "<CellData><DataArray type='Float64' Name='k' NumberOfComponents='6'{names} format='ascii'>1 4 6 2 5 3\
         </DataArray></CellData></Piece>"
    );
    let mesh = read("a.vtu", edit(&ascii(&[(&SQUARE, &[(9, &[0, 1, 3, 2])])]), "</Piece>", &data)).unwrap();
    assert_eq!(mesh.cell_array("k").unwrap().values(), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
}
