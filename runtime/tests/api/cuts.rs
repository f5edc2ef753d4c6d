//! Spaces that are cut along facets, and forms that are compiled for some cells only.

use poroform::CellKind::{Hexahedron, Quadrilateral, Triangle};
use poroform::{
    CG, Constraints, DG, EG, FacetSet, Krylov, Mesh, Multigrid, Result, Space, System, forms, solve,
};

forms! {
    mod membrane for Cell in [Triangle, Hexahedron], Q in [CG<1>, CG<1> + DG<0>, CG<3> on Triangle] {
        trial p: Q;
        test q: Q;
        coefficient known: Q;
        region cut;

        form a = dot(grad(p), grad(q)) * dx(degree = polynomial_degree(dot(grad(p), grad(q))))
            + 3 * jump(p) * jump(q) * dS(cut, continuous = false);
        form mass = p * q * dx;
        form blind = jump(known) * dS;
        form seeing = abs(jump(known)) * dS(continuous = false);
        expression slope: DG<1> = known.dx(0);
    }
}

fn middle(mesh: &Mesh, height: f64) -> FacetSet {
    mesh.facets_where(|facet| {
        mesh.facet_vertices(facet)
            .all(|vertex| mesh.vertices()[vertex][0] == 0.5 && mesh.vertices()[vertex][1] <= height)
    })
}

fn through_membrane<Q: membrane::Q>(mesh: &Mesh) -> Result<()> {
    let cut = &middle(mesh, 1.0);
    let space = &Space::<Q>::new(mesh)?.cut_along(cut)?;
    let mut ends = Constraints::new(space);
    ends.fix(&mesh.facets_in("left")?.union(&mesh.facets_in("right")?)?, |[x, ..]| x)?;
    let matrix = membrane::a { test: space, trial: space, cut }.assemble()?;
    let mut known = space.zero();
    solve(&matrix, &mut known, &vec![0.0; space.unknown_count()], &ends)?;
    // The membrane has a quarter of the resistance.
    assert!((known.at([0.4, 0.3, 0.3])? - 0.3).abs() < 1e-10);
    assert!((membrane::seeing { mesh, known: &known }.assemble()? - 0.25).abs() < 1e-10);
    let refusal = membrane::blind { mesh, known: &known }.assemble().unwrap_err().to_string();
    assert!(refusal.contains("continuous = false"), "{refusal}");

    let some = &Space::<DG<1>>::new(mesh)?.restricted(0, &mesh.cells_where(|cell| cell % 3 == 1))?;
    let slope = membrane::slope { space: some, known: &known }.evaluate()?;
    assert!(slope.values().iter().all(|slope| (slope - 0.75).abs() < 1e-9));
    Ok(())
}

#[test]
fn a_membrane_is_a_resistance_in_series() -> Result<()> {
    through_membrane::<CG<1>>(&Mesh::unit_box(Hexahedron, 4)?)?;
    through_membrane::<CG<3>>(&Mesh::unit_box(Triangle, 4)?)
}

#[test]
fn a_crack_is_closed_at_its_tip() -> Result<()> {
    let mesh = Mesh::unit_box(Quadrilateral, 4)?;
    let space = Space::<CG<2>>::new(&mesh)?.cut_along(&middle(&mesh, 0.5))?;
    assert_eq!(space.unknown_count(), 81 + 4);
    assert!(space.cut_along(&middle(&mesh, 1.0)).is_err());
    Ok(())
}

/// The mass matrix is singular unless a constant is held on each side, and loses a function if more are.
#[test]
fn each_piece_of_an_enriched_space_holds_one_constant() -> Result<()> {
    let mesh = Mesh::unit_box(Triangle, 12)?;
    let cut = Space::<EG<1>>::new(&mesh)?.cut_along(&middle(&mesh, 1.0))?;
    let west = mesh.cells_where(|cell| mesh.centroid(cell)[0] < 0.5);
    for space in [cut.restricted(0, &west)?.restricted(1, &west)?, cut] {
        let wanted = space.per_cell(|cell| (cell % 5) as f64);
        let mass = membrane::mass { test: &space, trial: &space }.assemble()?;
        let constraints = Constraints::new(&space);
        let system = System::of(&mass, &constraints)?;
        let mut solver = Krylov::conjugate_gradients(Multigrid::new()).tolerance(1e-12);
        let mut found = mass.product(wanted.values());
        solver.prepare(&system)?;
        solver.solve_prepared(&system, &mut found)?;
        let found = space.field(found)?;
        for &cell in west.indices() {
            assert!((found.in_cell(cell, mesh.centroid(cell)) - (cell % 5) as f64).abs() < 1e-7);
        }
    }
    Ok(())
}

#[test]
fn a_field_can_be_fixed_in_cells_that_are_not_enriched() -> Result<()> {
    let mesh = Mesh::unit_box(Triangle, 2)?;
    let cells = mesh.cells_where(|cell| cell < 2);
    let whole = Space::<EG<1>>::new(&mesh)?;
    assert!(Constraints::new(&whole).fix_in_cells(&cells, |_, _| 1.0).is_err());
    let space = whole.restricted(1, &mesh.cells_where(|cell| cell >= 2))?;
    let mut constraints = Constraints::new(&space);
    constraints.fix_in_cells(&cells, |_, [x, y, _]| x + 2.0 * y)?;
    let mut field = space.zero();
    constraints.impose(field.values_mut());
    assert!((field.at([0.3, 0.1, 0.0])? - 0.5).abs() < 1e-14);
    Ok(())
}

#[test]
fn a_space_has_kernels_only_on_its_own_cells_and_with_the_chosen_rule() -> Result<()> {
    assert!(
        membrane::a::<CG<3>>::inspect(Hexahedron).unwrap_err().to_string().contains("compiled for Triangle")
    );
    assert_eq!(membrane::a::<CG<3>>::inspect(Triangle)?.kernel("dx")?.quadrature_degree(), 4);
    assert_eq!(membrane::a::<CG<1>>::inspect(Hexahedron)?.kernel("dx")?.quadrature_degree(), 2);
    Ok(())
}
