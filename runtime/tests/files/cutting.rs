//! Cells are cut into simplices that conform, and keep their groups and data.

use poroform::{CellKind, Mesh, MeshBuilder};
use rand::{RngExt, SeedableRng, seq::SliceRandom};
use rand_chacha::ChaCha8Rng;

use crate::{vtu::ascii, *};

#[test]
fn hybrid_meshes_of_gmsh_conform_at_any_order() {
    for name in ["hybrid-22.msh", "hybrid-quadratic-41b.msh"] {
        let mesh = &sample(name);
        assert_notes(mesh, &["hexahedra: 1; prisms: 2; pyramids: 1"]);
        assert_close(volume_in(mesh, "lower"), 2.0);
        assert_close(volume_in(mesh, "upper"), 2.0);
        assert_close(area(&mesh.boundary()), 16.0);
        assert_close(area(&mesh.facets_in("between").unwrap().interior()), 2.0);
        assert!((0..mesh.cell_count()).map(|cell| mesh.source_cell(cell)).is_sorted());
    }
}

/// The unit box with its inner vertices moved and all its vertices renumbered, and each cell's number as data.
fn shuffled(kind: CellKind, rng: &mut ChaCha8Rng) -> Mesh {
    let grid = Mesh::unit_box(kind, 4).unwrap();
    let mut numbers: Vec<_> = (0..grid.vertices().len()).collect();
    numbers.shuffle(rng);
    let mut points = grid.vertices().to_vec();
    for (point, &number) in grid.vertices().iter().zip(&numbers) {
        points[number] =
            point.map(|x| if x == 0.0 || x == 1.0 { x } else { x + rng.random_range(-0.06..0.06) });
    }
    let cells =
        (0..grid.cell_count()).flat_map(|cell| grid.cell_vertices(cell)).map(|&vertex| numbers[vertex]);
    let top = grid.facets_in("top").unwrap();
    let top =
        top.indices().iter().flat_map(|&facet| grid.facet_vertices(facet)).map(|vertex| numbers[vertex]);
    MeshBuilder::new(kind, points, cells.collect())
        .facet_group("top", top.collect())
        .cell_group("third", vec![2])
        .cell_array("number", 1, (0..grid.cell_count()).map(|cell| cell as f64).collect())
        .build()
        .unwrap()
}

#[test]
fn any_numbering_gives_simplices_that_fill_the_box() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for kind in [CellKind::Quadrilateral, CellKind::Hexahedron].repeat(10) {
        let mesh = &shuffled(kind, rng).to_simplices().unwrap();
        assert!(mesh.cell_kind().is_simplex());
        assert_close(volume(mesh), 1.0);
        assert_close(area(&mesh.boundary()), 2.0 * kind.dim() as f64);
        assert_close(area_in(mesh, "top"), 1.0);
        let third = mesh.cells_in("third").unwrap();
        for (cell, &number) in values(mesh, "number").iter().enumerate() {
            assert_eq!(mesh.source_cell(cell), Some(number as usize));
            assert_eq!(third.contains(cell), number == 2.0);
        }
    }
}

const CUBE: [[f64; 3]; 8] = [
    [0.0, 0.0, 0.0],
    [1.0, 0.0, 0.0],
    [1.0, 1.0, 0.0],
    [0.0, 1.0, 0.0],
    [0.0, 0.0, 1.0],
    [1.0, 0.0, 1.0],
    [1.0, 1.0, 1.0],
    [0.0, 1.0, 1.0],
];

#[test]
fn prisms_may_be_written_as_hexahedra() {
    let cells: vtu::Cells = &[(12, &[0, 1, 2, 2, 4, 5, 6, 6]), (12, &[0, 2, 3, 0, 4, 6, 7, 4])];
    let mesh = &read("a.vtu", ascii(&[(&CUBE, cells)])).unwrap();
    assert_close(volume(mesh), 1.0);
    assert_close(area(&mesh.boundary()), 6.0);
    assert_notes(mesh, &["2 with repeated corners", "6 tetrahedra"]);
}

#[test]
fn a_face_that_meets_triangles_across_it_is_refused() {
    let points = [&CUBE[..], &[[0.5, 0.5, 2.0]]].concat();
    let cells: vtu::Cells = &[(12, &[0, 1, 2, 3, 4, 5, 6, 7]), (10, &[4, 5, 7, 8]), (10, &[5, 6, 7, 8])];
    assert_refused(read("a.vtu", ascii(&[(&points, cells)])), &["cell 1", "cell 0", "does not conform"]);
}

#[test]
fn arrays_are_checked_and_survive_scaling() {
    let grid = || MeshBuilder::grid(CellKind::Interval, &[1.0], &[2]).unwrap();
    assert_refused(grid().cell_array("k", 2, vec![1.0; 3]).build(), &["`k` has 3 values", "2 cells"]);
    let mesh = grid().cell_array("k", 1, vec![0.0; 2]).cell_array("k", 1, vec![1.0, 2.0]);
    let mesh = mesh.map_vertices(|x| x.map(|x| 2.0 * x)).build().unwrap();
    assert_eq!((mesh.cell_arrays().len(), values(&mesh, "k")), (1, &[1.0, 2.0][..]));
    assert_eq!((mesh.source_cell(1), mesh.source_cell_count()), (Some(1), 2));
}

#[test]
fn a_grid_takes_rising_coordinates() {
    let grid = |x: &[f64]| {
        MeshBuilder::grid_with(CellKind::Tetrahedron, &[x, &[-1.0, 1.0], &[-9.0, -8.0, -4.0]])?.build()
    };
    let mesh = &grid(&[1.0, 2.0, 4.0]).unwrap();
    assert_close(volume(mesh), 30.0);
    [("left", 10.0), ("back", 15.0), ("top", 6.0)]
        .into_iter()
        .for_each(|(side, size)| assert_close(area_in(mesh, side), size));
    assert_refused(grid(&[1.0, 2.0, 2.0]), &["along x must rise"]);
    assert_refused(grid(&[1.0]), &["two or more"]);
}
