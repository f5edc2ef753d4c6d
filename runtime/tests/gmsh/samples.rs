//! Files written by Gmsh have the volumes and areas of their geometry.

use poroform::{CellKind, Mesh};

use crate::{sample_path, summary};

const FORMATS: [&str; 4] = ["22", "22b", "41", "41b"];

fn open(name: &str) -> Mesh {
    Mesh::read(sample_path(name)).unwrap()
}

/// Compares the number, name and measure of every group: those of cells, then those of facets.
fn check(name: &str, kind: CellKind, volume: f64, expected: &[(i64, Option<&str>, f64)]) -> Mesh {
    let mesh = open(name);
    assert_eq!(mesh.cell_kind(), kind, "{name}");
    let total: f64 = (0..mesh.cell_count()).map(|cell| mesh.cell_volume(cell)).sum();
    assert!((total - volume).abs() < 1e-12, "{name}: {total}");
    let cells = mesh.cell_groups().map(|g| (g, g.members().iter().map(|&c| mesh.cell_volume(c)).sum()));
    let facets = mesh.facet_groups().map(|g| (g, g.members().iter().map(|&f| mesh.facet_area(f)).sum()));
    let found: Vec<(_, f64)> = cells.chain(facets).collect();
    assert_eq!(found.len(), expected.len(), "{name}");
    for ((group, found), &(number, label, measure)) in found.into_iter().zip(expected) {
        assert_eq!((group.number(), group.name()), (Some(number), label), "{name}");
        assert!((found - measure).abs() < 1e-12, "{name}, {group}: {found}");
    }
    mesh
}

fn check_plate(name: &str, kind: CellKind) -> Mesh {
    let cells = [(1, Some("grès fin"), 1.0), (2, None, 2.0), (3, Some("all"), 3.0)];
    let facets = [(1, Some("bottom"), 3.0), (2, Some("outline"), 8.0), (7, Some("fault"), 1.0)];
    let mesh = check(name, kind, 3.0, &[cells, facets].concat());
    assert_eq!(mesh.facets_in("outline").unwrap().indices(), mesh.boundary().indices(), "{name}");
    // Euler's formula fails if an unused node is kept.
    assert_eq!(mesh.vertices().len() + mesh.cell_count(), mesh.facet_count() + 1, "{name}");
    mesh
}

#[test]
fn bars_have_groups_of_points() {
    for name in ["bar-22", "bar-41b"] {
        let groups = [
            (1, Some("short"), 0.5),
            (2, Some("long"), 1.5),
            (1, Some("ends"), 2.0),
            (2, Some("joint"), 1.0),
        ];
        let mesh = check(name, CellKind::Interval, 2.0, &groups);
        assert_eq!(mesh.facet_centroid(mesh.facets_in("joint").unwrap().indices()[0]), [0.5, 0.0, 0.0]);
    }
}

#[test]
fn every_format_gives_the_same_plate() {
    let plain = summary(&open("plate-41"));
    for name in ["plate-22", "plate-22b", "plate-41", "plate-41b", "plate-all-41"] {
        let mesh = check_plate(name, CellKind::Triangle);
        assert_eq!(summary(&mesh), plain, "{name}");
        assert!(mesh.notices().is_empty(), "{name}");
    }
}

#[test]
fn second_order_parametric_plates_are_read_by_their_corners() {
    for format in FORMATS {
        let mesh = check_plate(&format!("plate-parametric-{format}"), CellKind::Triangle);
        assert_eq!(summary(&mesh), summary(&open("plate-41")));
        assert!(matches!(mesh.notices(), [notice] if notice.contains("by their corners")));
    }
}

#[test]
fn partitions_are_joined() {
    for format in FORMATS {
        assert!(check_plate(&format!("plate-parts-{format}"), CellKind::Triangle).notices().is_empty());
    }
}

#[test]
fn plates_may_be_of_quadrilaterals() {
    check_plate("plate-quads-22", CellKind::Quadrilateral);
    check_plate("plate-quads-41b", CellKind::Quadrilateral);
}

#[test]
fn blocks_of_any_order_have_their_volume() {
    let groups = [(1, Some("rock"), 6.0), (1, Some("top"), 2.0), (2, Some("ends"), 4.0)];
    for name in ["block-22b", "block-41", "block-cubic-22", "block-cubic-41b"] {
        assert_eq!(check(name, CellKind::Tetrahedron, 6.0, &groups).vertices().len(), 8);
    }
    for name in ["block-bricks-22", "block-bricks-41b"] {
        assert_eq!(check(name, CellKind::Hexahedron, 6.0, &groups).vertices().len(), 12);
    }
}

#[test]
fn groups_lost_to_save_all_are_explained() {
    let mesh = check("ungrouped-22", CellKind::Triangle, 3.0, &[]);
    assert!(
        matches!(mesh.notices(), [notice] if notice.contains("`fault`") && notice.contains("Mesh.SaveAll"))
    );
}
