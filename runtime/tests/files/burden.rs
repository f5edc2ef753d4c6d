//! A burden fills a box around its reservoir, conforms, and is fine and large enough for subsidence.

use poroform::CellKind::{Hexahedron, Interval, Quadrilateral, Tetrahedron, Triangle};
use poroform::{Burden, CellKind, Constraints, Mesh, MeshBuilder, Result, Space, forms, solve};

use crate::*;

/// Checks that the mesh fills its bounding box with no cavity and that its groups are the faces, and gives the box.
pub fn check_box(mesh: &Mesh) -> Vec<[f64; 2]> {
    let dim = mesh.dim();
    let range = |axis: usize| {
        mesh.vertices()
            .iter()
            .fold([f64::MAX, f64::MIN], |[low, high], x| [low.min(x[axis]), high.max(x[axis])])
    };
    let bounds: Vec<_> = (0..dim).map(range).collect();
    let whole: f64 = bounds.iter().map(|[low, high]| high - low).product();
    assert_close(volume(mesh), whole);
    let names = [["left", "right"], ["front", "back"]][..dim - 1].iter().chain([&["bottom", "top"]]);
    for (axis, (names, levels)) in names.zip(&bounds).enumerate() {
        for (name, level) in names.iter().zip(levels) {
            let facets = mesh.facets_in(*name).unwrap();
            assert_close(area(&facets), whole / (levels[1] - levels[0]));
            let mut vertices = facets.indices().iter().flat_map(|&facet| mesh.facet_vertices(facet));
            assert!(vertices.all(|vertex| mesh.vertices()[vertex][axis] == *level), "{name}");
        }
    }
    let named = ["top", "bottom", "sides"].map(|name| mesh.facets_in(name).unwrap().len());
    assert_eq!(named.iter().sum::<usize>(), mesh.boundary().len());
    bounds
}

/// A block that is 100 m wide and 20 m thick, with its top at a depth of 1000 m.
fn block(kind: CellKind, cells: usize) -> MeshBuilder {
    let level: Vec<_> = (0..=cells).map(|step| 100.0 * step as f64 / cells as f64).collect();
    let mut axes = vec![level; kind.dim() - 1];
    axes.push(vec![-1020.0, -1010.0, -1000.0]);
    MeshBuilder::grid_with(kind, &axes).unwrap()
}

#[test]
fn every_kind_of_box_is_wrapped_and_keeps_its_cells() -> Result<()> {
    for kind in [Triangle, Quadrilateral, Tetrahedron, Hexahedron] {
        let count = block(kind, 10).build()?.cell_count();
        let inner =
            block(kind, 10).cell_group("first", vec![0]).cell_array("k", 2, vec![1.0; 2 * count]).build()?;
        let mesh = &inner
            .with_burden(&Burden::new().surface(50.0).down(500.0).outward(300.0).without_side("left"))?;
        assert_eq!(mesh.cell_kind(), kind);
        let bounds = check_box(mesh);
        assert_eq!([bounds[0], bounds[kind.dim() - 1]], [[0.0, 400.0], [-1520.0, 50.0]]);
        let ground = area_in(mesh, "top");
        assert_close(volume_in(mesh, "overburden"), 1050.0 * ground);
        assert_close(volume_in(mesh, "underburden"), 500.0 * ground);
        assert_close(volume_in(mesh, "sideburden"), 20.0 * ground - volume(&inner));
        assert_close(area(&mesh.facets_in("reservoir_top")?.interior()), area_in(&inner, "top"));
        assert_eq!((mesh.cells_in("first")?.indices(), mesh.source_cell_count()), (&[0][..], count));
        let groups = [mesh.cells_in("burden")?, mesh.cells_in("reservoir")?];
        for cell in 0..mesh.cell_count() {
            let is_old = cell < count;
            assert!(
                groups[usize::from(is_old)].contains(cell) && !groups[usize::from(!is_old)].contains(cell)
            );
            assert_eq!(mesh.source_cell(cell), is_old.then_some(cell));
            assert_eq!(values(mesh, "k")[2 * cell + 1].is_nan(), !is_old);
            assert!(!is_old || mesh.cell_vertices(cell) == inner.cell_vertices(cell));
        }
    }
    Ok(())
}

#[test]
fn inactive_cells_become_burden() -> Result<()> {
    let deck = decks::blocks("ACTNUM\n0 0 1 1 1 1  0 1 1 1 1 0 /")?;
    let mesh = &deck.with_burden(&Burden::new().surface(-100.0).down(0.0).outward(0.0))?;
    assert_eq!(check_box(mesh), [[0.0, 30.0], [0.0, 40.0], [-104.0, -100.0]]);
    let zones = ["overburden", "underburden", "sideburden"];
    assert_eq!(zones.map(|zone| mesh.cells_in(zone).unwrap().len()), [1, 1, 2]);
    Ok(())
}

#[test]
fn a_bare_side_of_a_turned_grid_stays_in_its_plane() -> Result<()> {
    let turned =
        block(Hexahedron, 4).map_vertices(|[x, y, z]| [0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y, z]).build()?;
    check_box(&turned.with_burden(&Burden::new())?);
    let mesh = &turned.with_burden(&Burden::new().without_side("front"))?;
    for &facet in mesh.facets_in("front")?.indices() {
        let [x, y, _] = mesh.facet_centroid(facet);
        assert!((0.8 * y - 0.6 * x).abs() < 1e-9);
    }
    Ok(())
}

#[test]
fn cells_widen_away_from_the_reservoir() -> Result<()> {
    let mesh = block(Hexahedron, 30).build()?.with_burden(&Burden::new())?;
    assert!(mesh.facets_in("top")?.len() < 200);
    assert!(mesh.cells_in("overburden")?.len() < 8 * 30 * 30);
    Ok(())
}

#[test]
fn what_cannot_be_wrapped_is_refused() -> Result<()> {
    let plain = Burden::new();
    let square = block(Quadrilateral, 2).build()?;
    for mesh in [sample("hybrid-22.msh"), Mesh::unit_box(Interval, 2)?, square.with_burden(&plain)?] {
        assert_refused(mesh.with_burden(&plain), &["box, grid or Eclipse deck"]);
    }
    assert_refused(Mesh::unit_box(Triangle, 2)?.with_burden(&plain), &["height 1", "surface at 0"]);
    assert_refused(square.with_burden(&Burden::new().without_side("front")), &["`front`", "left, right"]);
    assert_refused(square.with_burden(&Burden::new().growth(0.5)), &["growth is 0.5"]);
    assert_refused(square.with_burden(&Burden::new().down(f64::NAN)), &["down is NaN"]);
    assert_refused(square.with_burden(&Burden::new().growth(1.0).outward(1e9)), &["MAX_LAYERS"]);
    let named = block(Triangle, 2).cell_group("reservoir", vec![0]).build()?;
    assert_refused(named.with_burden(&plain), &["\"reservoir\"", "rename"]);
    Ok(())
}

forms! {
    mod depletion for Hexahedron {
        trial u: Vector<CG<2>>;
        test v: Vector<CG<2>>;
        region reservoir;

        // Both of Lamé's constants are 1, and the pressure falls by 1.
        form a = (2 * inner(sym(grad(u)), grad(v)) + div(u) * div(v)) * dx;
        form l = -div(v) * dx(reservoir);
    }
}

#[test]
fn the_default_burden_gives_the_subsidence_of_geertsma() -> Result<()> {
    let quarter = Burden::new().without_side("left").without_side("front");
    let mesh = &block(Hexahedron, 3).build()?.with_burden(&quarter)?;
    let space = &Space::new(mesh)?;
    let mut rollers = Constraints::new(space);
    for (side, axis) in [("left", 0), ("right", 0), ("front", 1), ("back", 1), ("bottom", 2)] {
        rollers.sub(axis).fix(&mesh.facets_in(side)?, |_| 0.0)?;
    }
    let matrix = depletion::a { test: space, trial: space }.assemble()?;
    let load = depletion::l { test: space, reservoir: &mesh.cells_in("reservoir")? }.assemble()?;
    let mut u = space.zero();
    solve(&matrix, &mut u, &load, &rollers)?;

    // Nuclei of strain in a half space, with a compaction coefficient of 1/3 and a Poisson's ratio of 1/4.
    let nucleus = |distance: f64| -0.25 / std::f64::consts::PI * 1010.0 / distance.hypot(1010.0).powi(3);
    let centres = || (0..20).map(|step| 10.0 * f64::from(step) - 95.0);
    let exact = |at: f64| -> f64 {
        centres().flat_map(|x| centres().map(move |y| 2000.0 * nucleus((x - at).hypot(y)))).sum()
    };
    for x in [0.0, 250.0, 500.0, 1000.0, 2000.0] {
        let error = (u.at([x, 0.0, 0.0])?[2] - exact(x)) / exact(0.0);
        assert!(error.abs() < 0.015, "{error} at {x}");
    }
    Ok(())
}
