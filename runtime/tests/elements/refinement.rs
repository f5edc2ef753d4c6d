//! Refinement conforms, keeps groups and shapes, and fields follow it.

use poroform::CellKind::{Hexahedron, Interval, Quadrilateral, Tetrahedron, Triangle};
use poroform::{Bubble, CG, DG, EG, Element, Enriched, Mesh, MeshBuilder, Result, Space, Vector};
use rand::RngExt;

use crate::problems::{linear, sample};
use crate::samples::{assert_close, assert_fails, irregular, points, random};

/// The least volume of a cell over the power of its longest edge.
fn worst_shape(mesh: &Mesh) -> f64 {
    let shape = |cell: usize| {
        let corners = || mesh.cell_vertices(cell).iter().map(|&vertex| mesh.vertices()[vertex]);
        let lengths = corners()
            .flat_map(|a| corners().map(move |b| (0..3).map(|i| (a[i] - b[i]).powi(2)).sum::<f64>().sqrt()));
        mesh.cell_volume(cell) / lengths.fold(0.0, f64::max).powi(mesh.dim() as i32)
    };
    (0..mesh.cell_count()).map(shape).fold(f64::MAX, f64::min)
}

#[test]
fn repeated_refinement_conforms_and_keeps_cells_in_shape() -> Result<()> {
    let mut random = random();
    for kind in [Interval, Triangle, Tetrahedron] {
        let first = irregular(kind, 2)?;
        let mut mesh = first.clone();
        for _ in 0..8 {
            let target = mesh.locate([0.31, 0.47, 0.59]);
            let marked = mesh.cells_where(|cell| Some(cell) == target || random.random_range(0..200) == 0);
            let refined = mesh.refine(&marked)?;
            assert!(refined.cell_count() >= mesh.cell_count() + ((1 << kind.dim()) - 1) * marked.len());
            mesh = refined;
            // A hanging vertex would add facets to the boundary.
            let surface = mesh.boundary().indices().iter().map(|&facet| mesh.facet_area(facet)).sum();
            let volume = (0..mesh.cell_count()).map(|cell| mesh.cell_volume(cell)).sum();
            assert_close(&[surface, volume], &[2.0 * kind.dim() as f64, 1.0], 1e-11);
        }
        let kept = worst_shape(&mesh) / worst_shape(&first);
        println!("{kind}: {} cells, shape {kept:.2}", mesh.cell_count());
        assert!(kept > 0.1);
    }
    Ok(())
}

#[test]
fn groups_and_sources_carry_over() -> Result<()> {
    for name in ["plate-41.msh", "block-41.msh"] {
        let mesh = sample(name)?;
        let refined = mesh.refine(&mesh.cells_where(|cell| cell % 3 == 0))?;
        let sizes = |mesh: &Mesh| {
            let cells = mesh
                .cell_groups()
                .map(|group| group.members().iter().map(|&cell| mesh.cell_volume(cell)).sum());
            let facets = mesh
                .facet_groups()
                .map(|group| group.members().iter().map(|&facet| mesh.facet_area(facet)).sum());
            Vec::<f64>::from_iter(cells.chain(facets))
        };
        let labels = |mesh: &Mesh| {
            Vec::from_iter(mesh.cell_groups().chain(mesh.facet_groups()).map(ToString::to_string))
        };
        assert_close(&sizes(&refined), &sizes(&mesh), 1e-13);
        assert_eq!(labels(&refined), labels(&mesh));
        assert!(
            (0..refined.cell_count())
                .all(|cell| refined.source_cell(cell) == mesh.locate(refined.centroid(cell)))
        );
    }
    let bricks = Mesh::unit_box(Hexahedron, 1)?;
    assert_fails(bricks.refine(&bricks.cells_where(|_| true)), "cut them with `to_simplices` first");
    Ok(())
}

fn follows<E: Element>() -> Result<()> {
    for kind in [Triangle, Tetrahedron] {
        let mesh = irregular(kind, 2)?;
        let mut random = random();
        let mut field = Space::<E>::new(&mesh)?.zero();
        field.values_mut().fill_with(|| random.random_range(-1.0..1.0));
        let refined = mesh.refine(&mesh.cells_where(|cell| cell % 4 == 0))?;
        let moved = Space::<E>::new(&refined)?.transfer(&field)?;
        for point in points(kind.dim()) {
            let [old, new] = [(&field, &mesh), (&moved, &refined)]
                .map(|(field, mesh)| field.components_in_cell(mesh.locate(point).unwrap(), point));
            assert_close(&new, &old, 1e-11);
        }
    }
    Ok(())
}

#[test]
fn any_field_moves_unchanged_to_a_refined_mesh() -> Result<()> {
    follows::<(Vector<CG<2>>, EG<1>)>()?;
    follows::<(DG<1>, poroform::RT<1>, poroform::N1curl<2>, poroform::Real)>()
}

#[test]
fn an_enriched_space_takes_jumps_where_it_has_room_for_them() -> Result<()> {
    let mesh = &irregular(Triangle, 3)?;
    let enriched = Space::<EG<1>>::new(mesh)?;
    let steps = Space::<DG<0>>::new(mesh)?.per_cell(|cell| cell as f64);
    let moved = enriched.transfer(&steps)?;
    assert_close(moved.values(), enriched.per_cell(|cell| cell as f64).values(), 1e-14);

    let partly = enriched.restricted(1, &mesh.cells_where(|cell| cell % 2 == 0))?;
    let level = partly.transfer(&enriched.per_cell(|_| 5.0))?;
    assert_close(level.values(), partly.interpolate(|_| 5.0).values(), 1e-13);
    let some_steps = partly.per_cell(|cell| cell as f64);
    assert_close(partly.transfer(&some_steps)?.values(), some_steps.values(), 1e-14);
    Ok(())
}

#[test]
fn a_field_moves_to_an_unrelated_mesh_that_lies_within_its_own() -> Result<()> {
    let field =
        Space::<CG<2>>::new(&irregular(Quadrilateral, 3)?)?.interpolate(|[x, y, _]| 1.0 + x - 2.0 * y);
    let square = |size: f64| MeshBuilder::grid(Triangle, &[size, 1.0], &[4, 5])?.build();
    let moved = Space::<Enriched<CG<1>, Bubble>>::new(&square(1.02)?)?.transfer(&field)?;
    assert_close(&[moved.at([1.02, 0.3, 0.0])?, moved.at([0.4, 0.5, 0.0])?], &[1.42, 0.4], 1e-12);
    assert_fails(linear(&square(1.5)?)?.transfer(&field), "is outside the field's mesh");
    assert_fails(linear(&Mesh::unit_box(Interval, 2)?)?.transfer(&field), "differ in dimension");
    Ok(())
}
