//! Cells that VTK's tools have hidden are no part of a mesh.

use poroform::Mesh;

use crate::vtu::{Cells, ascii, with_data};
use crate::*;

/// Three unit squares in a row, and their lower edges.
fn strip(types: [u8; 3]) -> String {
    let points: Vec<_> = (0..8).map(|point| [f64::from(point / 2), f64::from(point % 2), 0.0]).collect();
    let [a, b, c] = types;
    let cells: Cells = &[
        (a, &[0, 2, 3, 1]),
        (b, &[2, 4, 5, 3]),
        (c, &[4, 6, 7, 5]),
        (3, &[0, 2]),
        (3, &[2, 4]),
        (3, &[4, 6]),
    ];
    with_data(&ascii(&[(&points, cells)]), "CellData", "Name='MaterialIDs'", "1 2 3 7 8 8")
}

fn marked(section: &str, marks: &str) -> String {
    with_data(&strip([9; 3]), section, "Name='vtkGhostType'", marks)
}

fn check_last_two(mesh: &Mesh) {
    assert_close(volume(mesh), 2.0);
    assert_eq!((mesh.vertices().len(), mesh.boundary().len()), (6, 6));
    assert_eq!(values(mesh, "MaterialIDs"), [2.0, 3.0]);
    assert_eq!(mesh.cells_in(3).unwrap().indices(), [1]);
    assert!(mesh.cells_in(1).is_err() && mesh.facets_in(7).is_err());
    assert_close(area_in(mesh, "8"), 2.0);
}

#[test]
fn hidden_cells_are_left_out_and_keep_their_rows() {
    let files = [
        marked("CellData", "32 0 0 0 0 0"),
        marked("CellData", "8 16 0 0 0 0"),
        marked("PointData", "0 2 1 0 0 0 0 0"),
        // VTK gives the empty type to a blanked cell of a structured grid.
        strip([0, 9, 9]),
    ];
    for file in files {
        let mesh = &read("a.vtu", file).unwrap();
        check_last_two(mesh);
        assert_eq!((mesh.source_cell(0), mesh.source_cell_count()), (Some(1), 3));
        assert_notes(mesh, &["1 cells are left out"]);
    }
    assert_refused(read("a.vtu", marked("CellData", "32 32 32 0 0 0")), &["hides every cell"]);
}

#[test]
fn copies_of_the_cells_of_another_piece_are_left_out() {
    for marks in ["1 0 0 1 0 0", "33 0 0 33 0 0"] {
        check_last_two(&read("a.vtu", marked("CellData", marks)).unwrap());
    }
}

#[test]
fn an_exodus_file_may_hide_cells_too() {
    let mesh = &sample("hidden.exo");
    assert_close(volume(mesh), 6.0);
    assert_close(area_in(mesh, "base"), 2.0);
    assert_eq!((mesh.cell_kind(), mesh.source_cell_count()), (poroform::CellKind::Quadrilateral, 2));
}
