//! A problem with many solutions is refused under any load, and conditions at points and on fluxes hold what they name.

use poroform::CellKind::{Interval, Tetrahedron, Triangle};
use poroform::{
    BDM, CG, Constraints, DirectSolver, ErrorKind, Krylov, Mesh, MeshBuilder, Multigrid, N1curl, Point, RT,
    Result, Space, System, forms, solve,
};

use crate::problems::{linear, side, stiffness_and_mass};
use crate::samples::{assert_close, assert_fails, irregular};

forms! {
    mod solid for Cell in [Triangle, Tetrahedron] {
        trial u: Vector<CG<1>>;
        test v: Vector<CG<1>>;
        constant young;
        form a = young * inner(sym(grad(u)), grad(v)) * dx;
        form squeeze = -dot(facet_normal(), v) * ds;
    }

    mod magnet for Triangle {
        trial e: N1curl<1>;
        test v: N1curl<1>;
        form a = curl(e) * curl(v) * dx;
        form l = position()[0] * curl(v) * dx;
    }
}

/// The outcome by a factorisation, by multigrid, and by a kept factorisation.
fn outcomes(
    mesh: &Mesh,
    young: f64,
    hold: impl Fn(&mut Constraints) -> Result<()>,
) -> Result<[Result<()>; 3]> {
    let test = &Space::new(mesh)?;
    let constraints = &mut Constraints::new(test);
    hold(constraints)?;
    let matrix = &solid::a { test, trial: test, young }.assemble()?;
    let balanced = &solid::squeeze { test }.assemble()?;
    let mut krylov = Krylov::conjugate_gradients(Multigrid::new());
    Ok([
        solve(matrix, &mut test.zero(), balanced, constraints),
        krylov.solve(matrix, &mut test.zero(), balanced, constraints).map(drop),
        DirectSolver::symmetric().factor(&System::of(matrix, constraints)?),
    ])
}

#[test]
fn a_body_that_is_free_to_move_is_refused_under_a_balanced_load() -> Result<()> {
    for (kind, divisions, young) in
        [(Triangle, 3, 1.0), (Triangle, 40, 2e11), (Tetrahedron, 4, 1e-6), (Tetrahedron, 14, 1.0)]
    {
        let mesh = &irregular(kind, divisions)?;
        let rollers = |constraints: &mut Constraints, axes: std::ops::Range<usize>| {
            axes.into_iter().try_for_each(|axis| constraints.sub(axis).fix(&side(mesh, axis, 0.0), |_| 0.0))
        };
        for outcome in outcomes(mesh, young, |constraints| rollers(constraints, 1..kind.dim()))? {
            assert_eq!(outcome.as_ref().unwrap_err().kind(), ErrorKind::Singular);
            assert_fails(outcome, "the field is free to slide along x");
        }
        for outcome in outcomes(mesh, young, |constraints| constraints.fix_near([0.0; 3], [0.0; 3]))? {
            assert_fails(outcome, "is free to turn");
        }
        outcomes(mesh, young, |constraints| rollers(constraints, 0..kind.dim()))?
            .into_iter()
            .collect::<Result<()>>()?;
    }
    Ok(())
}

#[test]
fn a_loose_piece_a_hinge_and_a_gauge_are_refused() -> Result<()> {
    let corners =
        [[0.0, 0.0], [1.0, 0.0], [0.3, 1.0], [2.0, 0.1], [1.7, 1.0], [1.2, 0.0]].map(|[x, y]| [x, y, 0.0]);
    let clamp = |constraints: &mut Constraints| {
        corners[..3].iter().try_for_each(|&corner| constraints.fix_near(corner, [0.0; 3]))
    };
    let apart = MeshBuilder::new(Triangle, corners.to_vec(), vec![0, 1, 2, 5, 3, 4]).build()?;
    for outcome in outcomes(&apart, 1.0, clamp)? {
        assert_fails(outcome, "on the piece near");
    }
    let hinged = MeshBuilder::new(Triangle, corners[..5].to_vec(), vec![0, 1, 2, 1, 3, 4]).build()?;
    let [by_factors, ..] = outcomes(&hinged, 1.0, clamp)?;
    assert_fails(by_factors, "the matrix is singular");

    let test = &Space::<N1curl<1>>::new(&irregular(Triangle, 5)?)?;
    let matrix = magnet::a { test, trial: test }.assemble()?;
    let outcome = solve(&matrix, &mut test.zero(), &magnet::l { test }.assemble()?, &Constraints::new(test));
    assert_fails(outcome, "the matrix is singular");
    Ok(())
}

#[test]
fn a_constant_is_refused_unless_even_a_weak_term_holds_it() -> Result<()> {
    let space = &linear(&irregular(Triangle, 10)?)?;
    let [mut matrix, mass] = stiffness_and_mass(space)?;
    let exact = space.interpolate(|[x, _, _]| 1.0 + x);
    let mut u = space.zero();
    let free = &Constraints::new(space);
    assert_fails(solve(&matrix, &mut u, &matrix.product(exact.values()), free), "shift by a constant");
    matrix.add_scaled(1e-6, &mass)?;
    solve(&matrix, &mut u, &matrix.product(exact.values()), free)?;
    assert_close(u.values(), exact.values(), 1e-6);
    Ok(())
}

#[test]
fn a_point_outside_the_mesh_has_no_nearest_node() -> Result<()> {
    for (kind, size) in [(Interval, 1.0), (Triangle, 1.0), (Triangle, 1e-6), (Tetrahedron, 1e4)] {
        let mesh = MeshBuilder::grid(kind, &vec![size; kind.dim()], &vec![4; kind.dim()])?.build()?;
        let space = Space::<CG<1>>::new(&mesh)?;
        for far in [500.0, 1.3, -0.3] {
            assert_fails(space.unknowns_near(0, [far * size; 3]), "lies outside the mesh");
            assert_fails(Constraints::new(&space).fix_near([far * size; 3], 0.0), "lies outside the mesh");
        }
        assert_eq!(space.unknowns_near(0, [1.001 * size; 3])?, space.unknowns_near(0, [size; 3])?);
    }
    Ok(())
}

#[test]
fn a_scalar_flux_gives_the_unknowns_of_its_vector() -> Result<()> {
    fn compare<V: poroform::Element<Value = Point>>(mesh: &Mesh) -> Result<()> {
        let space = Space::<(CG<1>, V)>::new(mesh)?;
        let flux = |[x, y, z]: Point| 1.0 + x + 2.0 * y - z;
        let middle = mesh.cells_where(|cell| mesh.centroid(cell)[0] > 0.5).boundary().interior();
        let [mut by_scalar, mut by_vector] = [Constraints::new(&space), Constraints::new(&space)];
        for (facets, normal) in [(side(mesh, 0, 0.0), -1.0), (side(mesh, 0, 1.0), 1.0), (middle, -1.0)] {
            by_scalar.sub(1).fix_normal(&facets, flux)?;
            by_vector.sub(1).fix(&facets, |x| [normal * flux(x), 5.0, 7.0])?;
        }
        let [mut found, mut expected] = [space.zero(), space.zero()];
        by_scalar.impose(found.values_mut());
        by_vector.impose(expected.values_mut());
        assert!(expected.max_norm() > 0.1);
        assert_close(found.values(), expected.values(), 1e-13);

        let inner = mesh.facets_where(|_| true).interior();
        assert_fails(by_scalar.sub(1).fix_normal(&inner, flux), "its flux has no direction");
        assert_fails(by_scalar.sub(0).fix_normal(&mesh.boundary(), flux), "needs `RT` or `BDM`");
        assert_fails(by_scalar.fix_normal(&mesh.boundary(), flux), "choose it with `sub`");
        by_scalar.sub(1).fix_normal(&inner, |_| 0.0)
    }
    for kind in [Triangle, Tetrahedron] {
        let mesh = &Mesh::unit_box(kind, 2)?;
        compare::<RT<1>>(mesh)?;
        compare::<RT<2>>(mesh)?;
        compare::<BDM<1>>(mesh)?;
    }
    Ok(())
}
