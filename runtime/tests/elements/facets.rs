//! Spaces on facets: flow along fractures, hybrid methods, state, and what such fields refuse.

use std::f64::consts::PI;

use poroform::CellKind::{self, Hexahedron, Quadrilateral, Tetrahedron, Triangle};
use poroform::io::Vtu;
use poroform::{
    CG, Constraints, DG, FacetCG, FacetDG, FacetQuadrature, FacetSet, Mesh, MeshBuilder, Periodicity, Point,
    Result, Space, Vector, forms, solve,
};

use crate::samples::{KINDS, assert_close, assert_fails, irregular};

forms! {
    mod fracture for Cell in [Triangle, Tetrahedron, Quadrilateral, Hexahedron], Q in [FacetCG<1>, FacetCG<2>] {
        trial p: Q;
        test q: Q;
        coefficient transmissivity: FacetDG<0>;
        coefficient found: Q;
        function given;
        region open;

        #[cold] form flow = transmissivity * dot(facet_grad(p), facet_grad(q)) * dS(open);
        #[cold] form skin = (dot(facet_grad(p), facet_grad(q)) + p * q) * ds;
        #[cold] form load = given * q * ds;
        #[cold] form error = pow(found - given, 2) * ds;
    }

    mod hybrid for Cell in [Triangle, Tetrahedron, Quadrilateral] {
        trial (u, trace): (DG<2>, FacetDG<2>);
        test (v, mu): (DG<2>, FacetDG<2>);
        let n = facet_normal();
        let sides = 30 * facet_area() / cell_volume() * (u - trace) * (v - mu)
            - dot(grad(u), n) * (v - mu) - dot(grad(v), n) * (u - trace);
        #[cold] form a = dot(grad(u), grad(v)) * dx + 2 * avg(sides) * dS + sides * ds;
        #[cold] form l = -2 * v * dx;
    }

    mod state for Cell in [Interval, Triangle, Tetrahedron, Quadrilateral, Hexahedron] {
        coefficient w: DG<1>;
        coefficient kept: Vector<FacetQuadrature<3>>;
        region set;
        #[cold] expression places: Vector<FacetQuadrature<3>> = position() on dS(set);
        #[cold] expression gap: FacetDG<1> = jump(w) on dS(set);
        #[cold] form misplaced = dot(kept - position(), kept - position()) * dS(set);
    }
}

fn facets_with(mesh: &Mesh, holds: impl Fn(Point) -> bool) -> FacetSet {
    mesh.facets_where(|facet| mesh.facet_vertices(facet).all(|vertex| holds(mesh.vertices()[vertex])))
}

#[test]
fn fractures_that_meet_share_their_flow_by_kirchhoffs_law() -> Result<()> {
    for kind in [Triangle, Tetrahedron, Quadrilateral, Hexahedron] {
        let mesh = &Mesh::unit_box(kind, 4)?;
        let level = facets_with(mesh, |[_, y, _]| y == 0.5);
        let branch = facets_with(mesh, |[x, y, _]| x == 0.25 && y >= 0.5);
        let open = &level.union(&branch)?;
        let space = &Space::<FacetCG<2>>::new(mesh)?.on_facets(open)?;
        assert_eq!(space.unknown_count(), 13 * if kind.dim() == 3 { 9 } else { 1 });

        let mut ends = Constraints::new(space);
        ends.fix(&facets_with(mesh, |[x, _, _]| x == 0.0 || x == 1.0), |_| 0.0)?;
        ends.fix(&facets_with(mesh, |[_, y, _]| y == 1.0), |_| 1.0)?;
        let of_facet = |facet| if branch.contains(facet) { 3.0 } else { 1.0 };
        let transmissivity = &Space::new(mesh)?.on_facets(open)?.by_facet(of_facet);
        let matrix = fracture::flow { test: space, trial: space, transmissivity, open }.assemble()?;
        let mut pressure = space.zero();
        solve(&matrix, &mut pressure, &vec![0.0; space.unknown_count()], &ends)?;

        let at_junction = 6.0 / (6.0 + 4.0 + 4.0 / 3.0);
        for &facet in level.indices() {
            let middle @ [x, _, _] = mesh.facet_centroid(facet);
            let expected = at_junction * (x / 0.25).min((1.0 - x) / 0.75);
            assert_close(&[pressure.on_facet(facet, middle)], &[expected], 1e-12);
        }
    }
    Ok(())
}

/// Of u − Δu = f on the skin of a tilted box. The solution has no slope across any edge.
fn error_on_skin<Q: fracture::Q>(kind: CellKind, divisions: usize) -> Result<f64> {
    let dim = kind.dim();
    let tilted = |[x, y, z]: Point| [0.6 * x - 0.8 * y, 0.8 * x + 0.6 * y, z];
    let mesh =
        &MeshBuilder::grid(kind, &[1.0; 3][..dim], &[divisions; 3][..dim])?.map_vertices(tilted).build()?;
    let exact =
        |[x, y, z]: Point| [0.6 * x + 0.8 * y, 0.6 * y - 0.8 * x, z].map(|s| (PI * s).cos()).iter().product();
    let source = |point| (1.0 + (dim - 1) as f64 * PI * PI) * exact(point);
    let space = &Space::<Q>::new(mesh)?.on_facets(&mesh.boundary())?;
    let matrix = fracture::skin { test: space, trial: space }.assemble()?;
    let vector = fracture::load { test: space, given: &source }.assemble()?;
    let mut found = space.zero();
    solve(&matrix, &mut found, &vector, &Constraints::new(space))?;
    Ok(fracture::error { mesh, found: &found, given: &exact }.assemble()?.sqrt())
}

#[test]
fn diffusion_along_a_closed_surface_converges_at_the_best_rate() -> Result<()> {
    for kind in [Triangle, Tetrahedron, Quadrilateral, Hexahedron] {
        let linear = error_on_skin::<FacetCG<1>>(kind, 6)? / error_on_skin::<FacetCG<1>>(kind, 12)?;
        let quadratic = error_on_skin::<FacetCG<2>>(kind, 4)? / error_on_skin::<FacetCG<2>>(kind, 8)?;
        assert_close(&[linear.log2(), quadratic.log2()], &[2.0, 3.0], 0.15);
    }
    Ok(())
}

#[test]
fn a_hybrid_method_is_exact_for_a_parabola() -> Result<()> {
    let exact = |[x, y, z]: Point| x * x + 3.0 * x * y - z;
    for kind in [Triangle, Tetrahedron, Quadrilateral] {
        let mesh = &irregular(kind, 3)?;
        let space = &Space::new(mesh)?;
        let mut sides = Constraints::new(space);
        sides.sub(1).fix(&mesh.boundary(), exact)?;
        let matrix = hybrid::a { test: space, trial: space }.assemble()?;
        let mut found = space.zero();
        solve(&matrix, &mut found, &hybrid::l { test: space }.assemble()?, &sides)?;
        assert_close(found.values(), space.interpolate(|point| (exact(point), exact(point))).values(), 1e-10);
    }
    Ok(())
}

#[test]
fn state_lies_at_the_same_points_from_either_side() -> Result<()> {
    for kind in KINDS {
        let mesh = &irregular(kind, 3)?;
        let [odd, even] = [1, 0].map(|rest| mesh.cells_where(|cell| cell % 2 == rest).boundary().interior());
        let space = &Space::new(mesh)?.on_facets(&odd)?;
        let kept = &state::places { space, set: &odd }.evaluate()?;
        assert_close(kept.values(), space.interpolate(|point| point).values(), 1e-14);
        assert!(state::misplaced { mesh, kept, set: &even }.assemble()? < 1e-28);
    }
    Ok(())
}

#[test]
fn a_jump_needs_a_choice_of_sides() -> Result<()> {
    let mesh = &Mesh::unit_box(Hexahedron, 2)?;
    let left = mesh.cells_where(|cell| mesh.centroid(cell)[0] < 0.5);
    let w = &Space::<DG<1>>::new(mesh)?.per_cell(|cell| if left.contains(cell) { 5.0 } else { 2.0 });
    let unchosen = &facets_with(mesh, |[x, _, _]| x == 0.5);
    let space = &Space::new(mesh)?.on_facets(unchosen)?;
    assert_fails(state::gap { space, w, set: unchosen }.evaluate(), "depends on which cell is '+'");
    let gap = state::gap { space, w, set: &unchosen.with_plus_side(&left)? }.evaluate()?;
    assert_close(gap.values(), &[3.0; 16], 1e-14);
    Ok(())
}

#[test]
fn values_and_norms_are_those_on_the_facets() -> Result<()> {
    let linear = |[x, y, z]: Point| 1.0 + x - 2.0 * y + 3.0 * z;
    for kind in KINDS {
        let mesh = &irregular(kind, 3)?;
        let space = Space::<(FacetCG<1>, FacetDG<2>, CG<1>)>::new(mesh)?;
        let field = space.interpolate(|point| (linear(point), linear(point).powi(2), linear(point)));
        for facet in 0..mesh.facet_count() {
            for point in mesh.facet_vertices(facet).map(|vertex| mesh.vertices()[vertex]) {
                let expected = linear(point);
                assert_close(
                    &<[f64; 3]>::from(field.on_facet(facet, point)),
                    &[expected, expected.powi(2), expected],
                    1e-9,
                );
            }
        }
        let side = facets_with(mesh, |[x, _, _]| x == 1.0);
        let position =
            Space::<Vector<FacetQuadrature<4>>>::new(mesh)?.on_facets(&side)?.interpolate(|point| point);
        assert_close(&[position.l2_norm().powi(2)], &[1.0 + (kind.dim() - 1) as f64 / 3.0], 1e-12);
    }
    Ok(())
}

#[test]
fn what_needs_values_in_cells_is_refused() -> Result<()> {
    let mesh = &Mesh::unit_box(Triangle, 2)?;
    let space = Space::<FacetDG<0>>::new(mesh)?;
    let in_cells = Space::<CG<1>>::new(mesh)?;
    assert_fails(space.zero().at([0.5; 3]), "use `on_facet`");
    assert_fails(space.project(|_| 1.0), "`FacetDG<0>` lies on facets");
    assert_fails(in_cells.transfer(&space.zero()), "`FacetDG<0>` lies on facets");
    assert_fails(in_cells.on_facets(&mesh.boundary()), "`CG<1>` lies in cells");
    assert!(space.zero().in_cell(0, mesh.centroid(0)).is_nan());
    assert_fails(Vtu::new(mesh).field("a", &space.zero()).write("unwritten.vtu"), "`Vtu::of_facets`");
    assert_fails(
        Vtu::of_facets(&mesh.boundary()).field("a", &in_cells.zero()).write("unwritten.vtu"),
        "`Vtu::new`",
    );
    let tube =
        mesh.periodic(&[Periodicity::shifted(&mesh.facets_in("left")?, &mesh.facets_in("right")?)?])?;
    assert_fails(Space::<FacetCG<1>>::new(&tube), "periodic mesh");
    Ok(())
}

#[test]
fn a_file_of_facets_has_the_mean_on_each() -> Result<()> {
    let mesh = &Mesh::unit_box(Quadrilateral, 4)?;
    let square = Space::<FacetCG<2>>::new(mesh)?.interpolate(|[x, _, _]| x * x);
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("facet-means.vtu");
    Vtu::of_facets(&mesh.facets_in("bottom")?).field("square", &square).write(&path)?;
    let read = Mesh::read(&path)?;
    let means = Vec::from_iter((0..4).map(|cell| read.centroid(cell)[0].powi(2) + 0.25 * 0.25 / 12.0));
    assert_close(read.cell_array("square").expect("it was written").values(), &means, 1e-14);
    Ok(())
}
