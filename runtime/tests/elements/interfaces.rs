//! Vector spaces that are cut along sets which end, branch, cross or reach the boundary.

use poroform::CellKind::{Hexahedron, Quadrilateral, Tetrahedron, Triangle};
use poroform::{
    CG, Constraints, FacetSet, Krylov, Mesh, Multigrid, Point, Result, Space, System, Vector, forms, solve,
};

use crate::samples::{assert_close, assert_fails};

forms! {
    mod rock for Cell in [Triangle, Tetrahedron, Quadrilateral, Hexahedron] {
        trial u: Vector<CG<2>>;
        test v: Vector<CG<2>>;
        coefficient found: Vector<CG<2>>;
        constant stiffness;
        constant stress: Tensor;
        region cut;

        let across = dS(cut, continuous = false);
        #[cold] operator bulk = inner(sym(grad(u)), grad(v)) * dx;
        #[cold] form springs = stiffness * dot(jump(u), jump(v)) * across;
        #[cold] form load = dot(stress * facet_normal(), v) * ds + jump(stress * v, facet_normal()) * across;
        #[cold] form parting = dot(jump(found), jump(found)) * across;
    }
}

/// With the count of nodes that it adds to quadratic elements on four divisions, in one plane.
fn patterns(mesh: &Mesh) -> [(FacetSet, usize); 5] {
    let set = |holds: &dyn Fn(Point) -> bool| {
        mesh.facets_where(|facet| mesh.facet_vertices(facet).all(|vertex| holds(mesh.vertices()[vertex])))
    };
    let joined = |a: &FacetSet, b: &FacetSet| a.union(b).expect("they have one mesh");
    let inner = set(&|[x, y, _]| y == 0.5 && (0.25..=0.75).contains(&x));
    let notch = set(&|[x, y, _]| y == 0.5 && x <= 0.75);
    let branch = set(&|[x, y, _]| x == 0.5 && (0.5..=0.75).contains(&y));
    let through = joined(&set(&|[_, y, _]| y == 0.5), &set(&|[x, _, _]| x == 0.5));
    let crossing = joined(&inner, &set(&|[x, y, _]| x == 0.5 && (0.25..=0.75).contains(&y)));
    [(joined(&inner, &branch), 5), (inner, 3), (notch, 6), (crossing, 7), (through, 19)]
}

#[test]
fn each_wedge_at_a_junction_has_its_own_nodes_and_keeps_a_uniform_stress() -> Result<()> {
    let stress = [[2.0, 0.5, 0.0], [0.5, -1.0, 0.3], [0.0, 0.3, 0.7]];
    let exact = |point: Point| stress.map(|row| (0..3).map(|axis| row[axis] * point[axis]).sum::<f64>());
    for kind in [Triangle, Tetrahedron, Quadrilateral, Hexahedron] {
        let mesh = &Mesh::unit_box(kind, 4)?;
        let whole = Space::<Vector<CG<2>>>::new(mesh)?;
        for (cut, added) in &patterns(mesh) {
            let space = &whole.cut_along(cut)?;
            let per_node = if kind.dim() == 3 { 27 } else { 2 };
            assert_eq!(space.unknown_count() - whole.unknown_count(), added * per_node, "{kind}");

            // The walls bear the traction of that stress, so nothing parts them.
            let matrix = rock::bulk { test: space, trial: space }.assemble()?;
            let load = rock::load { test: space, stress, cut }.assemble()?;
            assert_close(&matrix.product(space.interpolate(exact).values()), &load, 1e-12);
            let mut sides = Constraints::new(space);
            sides.fix(&mesh.boundary(), exact)?;
            let mut found = space.zero();
            solve(&matrix, &mut found, &load, &sides)?;
            assert!(rock::parting { mesh, found: &found, cut }.assemble()? < 1e-22);
        }
    }
    Ok(())
}

#[test]
fn a_block_that_cuts_set_free_is_named() -> Result<()> {
    let mesh = &Mesh::unit_box(Triangle, 4)?;
    let [.., (through, _)] = &patterns(mesh);
    let space = &Space::new(mesh)?.cut_along(through)?;
    let mut base = Constraints::new(space);
    base.fix(&mesh.facets_in("bottom")?, |_| [0.0; 3])?;
    let matrix = rock::bulk { test: space, trial: space }.assemble()?;
    assert_fails(
        solve(&matrix, &mut space.zero(), &vec![0.0; space.unknown_count()], &base),
        "on the piece near",
    );
    Ok(())
}

#[test]
fn multigrid_keeps_its_iterations_on_open_cuts_and_on_joined_ones() -> Result<()> {
    for (kind, sizes) in [(Triangle, [16, 64]), (Hexahedron, [4, 12])] {
        for firmness in [0.0, 10.0] {
            let iterations = |divisions: usize| {
                let mesh = &Mesh::unit_box(kind, divisions)?;
                let [_, _, _, (cut, _), _] = &patterns(mesh);
                let space = &Space::new(mesh)?.cut_along(cut)?;
                let mut base = Constraints::new(space);
                base.fix(&mesh.facets_in("bottom")?, |_| [0.0; 3])?;
                let bulk = rock::bulk { test: space, trial: space }.matrix_free()?;
                let stiffness = firmness * divisions as f64;
                let springs = rock::springs { test: space, trial: space, stiffness, cut }.assemble()?;
                let system = System::of(&bulk, &base)?.with([0, 0], 1.0, &springs)?;
                let mut solver = Krylov::conjugate_gradients(Multigrid::new()).tolerance(1e-8);
                solver.prepare(&system)?;
                let mut load =
                    Vec::from_iter((0..space.unknown_count()).map(|unknown| (unknown as f64).sin()));
                solver.solve_prepared(&system, &mut load)
            };
            let [coarse, fine] = [iterations(sizes[0])?, iterations(sizes[1])?];
            println!("{kind}, {firmness}: {coarse} and {fine}");
            assert!(fine <= coarse + 4 && fine < 30, "{kind}, {firmness}: {coarse} and {fine}");
        }
    }
    Ok(())
}
