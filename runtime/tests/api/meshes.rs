//! Boxes, geometry, groups, sets, and the meshes that must be refused.

use poroform::CellKind::{Hexahedron, Interval, Quadrilateral, Tetrahedron, Triangle};
use poroform::{Mesh, MeshBuilder, Point, Result};

use crate::samples::{KINDS, assert_close, assert_fails, irregular, points};

#[test]
fn boxes_have_their_volume_and_their_named_and_numbered_sides() -> Result<()> {
    for kind in KINDS {
        let dim = kind.dim();
        let size = [2.0, 0.5, 3.0];
        let mesh = MeshBuilder::grid(kind, &size[..dim], &[3, 1, 2][..dim])?.build()?;
        let volume: f64 = size[..dim].iter().product();
        assert_close(&[(0..mesh.cell_count()).map(|cell| mesh.cell_volume(cell)).sum()], &[volume], 1e-13);
        let middle: &[_] = if dim == 3 { &["front", "back"] } else { &[] };
        let names = [&["left", "right"], middle, &["bottom", "top"]].concat();
        let mut count = 0;
        for (side, name) in names.into_iter().take(2 * dim).enumerate() {
            let facets = mesh.facets_in(name)?;
            let axis = side / 2;
            let is_far = (side % 2) as f64;
            assert_eq!(facets.indices(), mesh.facets_in(side as i64 + 1)?.indices());
            let area = facets.indices().iter().map(|&facet| mesh.facet_area(facet)).sum();
            assert_close(&[area], &[volume / size[axis]], 1e-13);
            for &facet in facets.indices() {
                let found = [mesh.facet_centroid(facet)[axis], mesh.facet_normal(facet)[axis]];
                assert_close(&found, &[is_far * size[axis], 2.0 * is_far - 1.0], 1e-14);
            }
            count += facets.len();
        }
        assert_eq!(count, mesh.boundary().len());
    }
    Ok(())
}

#[test]
fn irregular_cells_are_closed_fill_the_box_and_are_found() -> Result<()> {
    for kind in KINDS {
        let mesh = irregular(kind, 4)?;
        assert_close(&[(0..mesh.cell_count()).map(|cell| mesh.cell_volume(cell)).sum()], &[1.0], 1e-13);
        for cell in 0..mesh.cell_count() {
            let outward = |facet, i: usize| {
                let sign = if mesh.facet_cells(facet).0 == cell { 1.0 } else { -1.0 };
                sign * mesh.facet_area(facet) * mesh.facet_normal(facet)[i]
            };
            assert_close(
                &[0, 1, 2].map(|i| mesh.cell_facets(cell).map(|f| outward(f, i)).sum()),
                &[0.0; 3],
                1e-14,
            );
            assert_eq!(mesh.cells_at(mesh.centroid(cell)), [cell]);
        }
        for (vertex, &point) in mesh.vertices().iter().enumerate() {
            assert_eq!(
                mesh.cells_at(point),
                mesh.cells_where(|c| mesh.cell_vertices(c).contains(&vertex)).indices()
            );
        }
        assert!(points(kind.dim()).into_iter().all(|point| mesh.locate(point).is_some()));
        assert_eq!([1.0001, -1e-4, f64::NAN].map(|x| mesh.locate([x, 0.5, 0.5])), [None; 3]);
    }
    Ok(())
}

#[test]
fn points_are_found_in_small_cells_far_from_the_origin() -> Result<()> {
    for kind in [Triangle, Quadrilateral] {
        let place = |[x, y, _]: Point| [5e5 + 0.3 * x + 0.1 * y, 6.7e6 + 0.3 * y + 0.07 * x, 0.0];
        let mesh = MeshBuilder::grid(kind, &[1.0; 2], &[7; 2])?.map_vertices(place).build()?;
        for &facet in mesh.boundary().indices() {
            assert_eq!(mesh.locate(mesh.facet_centroid(facet)), Some(mesh.facet_cells(facet).0), "{kind}");
        }
    }
    Ok(())
}

#[test]
fn groups_overlap_and_sets_combine() -> Result<()> {
    let mesh = MeshBuilder::grid(Quadrilateral, &[3.0, 3.0], &[3, 3])?
        .cell_group("row", vec![5, 3, 4, 4])
        .cell_group("column", vec![1, 4, 7])
        .facet_group("crack", vec![6, 5])
        .build()?;
    let row = mesh.cells_in("row")?;
    let column = mesh.cells_in("column")?;
    let crack = mesh.facets_in("crack")?;
    assert_eq!(row.union(&column)?.indices(), [1, 3, 4, 5, 7]);
    assert_eq!(row.difference(&column)?.indices(), [3, 5]);
    assert_eq!([row.boundary().interior().len(), row.boundary().exterior().len()], [6, 2]);
    assert_eq!(mesh.facet_cells(crack.indices()[0]), (1, Some(4)));
    assert_eq!(crack.with_plus_side(&row)?.len(), 1);
    assert_fails(crack.with_plus_side(&column), "both sides of the facet near [1.5, 1.0]");
    assert_fails(mesh.facets_in("rigth"), r#"did you mean "right"?); it has "left" (1), "right" (2)"#);
    assert_fails(mesh.facets_in("row"), "that is a group of cells");
    assert_fails(mesh.cells_in(9), r#"no cell group 9; it has "row", "column""#);
    assert_fails(row.union(&Mesh::unit_box(Quadrilateral, 3)?.cells_where(|_| true)), "another mesh");
    Ok(())
}

#[test]
fn bad_boxes_and_lists_are_refused() {
    assert_fails(Mesh::unit_box(Triangle, 0), "must be positive");
    assert_fails(Mesh::unit_box(Tetrahedron, usize::MAX), "more cells than");
    assert_fails(MeshBuilder::grid(Triangle, &[1.0], &[1]), "needs 2 sizes");
    assert_fails(MeshBuilder::grid(Interval, &[f64::NAN], &[1]), "must be positive");
    let line = |end, cells| MeshBuilder::new(Interval, vec![[0.0; 3], end], cells).build();
    assert_fails(line([1.0, 0.0, 0.0], vec![]), "no cells");
    assert_fails(line([1.0, 0.0, 0.0], vec![0, 1, 0]), "no multiple of 2");
    assert_fails(line([1.0, 0.0, 0.0], vec![0, 2]), "the index 2");
    assert_fails(line([1.0, 1.0, 0.0], vec![0, 1]), "vertex 1");
    assert_fails(line([f64::INFINITY, 0.0, 0.0], vec![0, 1]), "must be finite");
    let square = MeshBuilder::grid(Quadrilateral, &[1.0; 2], &[1; 2]).unwrap();
    assert_fails(square.facet_group("diagonal", vec![0, 3]).build(), "not a side of any cell");
}

#[test]
fn flat_folded_and_repeated_cells_are_refused() -> Result<()> {
    for kind in KINDS {
        let dim = kind.dim();
        let grid = || MeshBuilder::grid(kind, &[2.0; 3][..dim], &[2; 3][..dim]);
        assert_fails(grid()?.map_vertices(|[x, y, z]| [x.min(1.0), y, z]).build(), "is degenerate");
        let fold = |[x, y, z]: Point| [if x > 1.0 { 0.5 } else { x }, y, z];
        assert_fails(grid()?.map_vertices(fold).build(), "overlap near");
        let mesh = grid()?.build()?;
        let repeated =
            |times| MeshBuilder::new(kind, mesh.vertices().to_vec(), mesh.cell_vertices(0).repeat(times));
        assert_fails(repeated(2).build(), "cell 0 and cell 1 overlap");
        assert_fails(repeated(3).build(), "share one facet");
    }
    for kind in [Quadrilateral, Hexahedron] {
        let dent = |[x, y, z]: Point| if x + y == 2.0 { [0.3, 0.3, z] } else { [x, y, z] };
        let cell = MeshBuilder::grid(kind, &[1.0; 3][..kind.dim()], &[1; 3][..kind.dim()])?;
        assert_fails(cell.map_vertices(dent).build(), "far from convex");
    }
    Ok(())
}
