//! Strong conditions, by member and by component, and ties.

use poroform::CellKind::{Tetrahedron, Triangle};
use poroform::{CG, Constraints, DG, EG, Mesh, Point, Result, Space, Tensor, Vector, solve};

use crate::samples::{KINDS, assert_close, assert_fails, irregular, points, solid};

#[test]
fn a_subspace_fixes_its_own_components_on_its_own_facets() -> Result<()> {
    for kind in KINDS {
        let mesh = irregular(kind, 2)?;
        let last = kind.dim() - 1;
        let space = Space::<(EG<1>, Vector<CG<2>>, Tensor<CG<1>>)>::new(&mesh)?;
        let side = mesh.facets_where(|f| mesh.facet_centroid(f)[0] == 1.0);
        let mut constraints = Constraints::new(&space);
        constraints.sub(1).sub(last).fix(&side, |_| 9.0)?;
        constraints.sub(1).sub(last).fix(&side, |[x, y, z]| x + y * z + y * y)?;
        constraints.sub(2).sub(last).sub(0).fix(&side, |[_, y, _]| 2.0 + y)?;
        let mut field = space.zero();
        constraints.impose(field.values_mut());
        for [_, y, z] in points(kind.dim()) {
            let mut vector = [0.0; 3];
            let mut tensor = [[0.0; 3]; 3];
            vector[last] = 1.0 + y * z + y * y;
            tensor[last][0] = 2.0 + y;
            let found = field.at([1.0, y, z])?;
            let far = field.at([0.3, y, z])?;
            assert_close(&found.1, &vector, 1e-12);
            assert_close(found.2.as_flattened(), tensor.as_flattened(), 1e-12);
            assert_eq!((found.0, far), (0.0, Default::default()));
        }
    }
    Ok(())
}

/// The displacement of the far corner of a block on rollers, with λ = μ = 1 and a load on its top.
fn squeeze(
    mesh: &Mesh,
    load: fn(Point) -> f64,
    more: impl Fn(&mut Constraints) -> Result<()>,
) -> Result<Point> {
    let space = &Space::new(mesh)?;
    let dim = mesh.dim();
    let mut u = space.zero();
    let mut constraints = Constraints::new(space);
    for axis in 0..dim {
        constraints.sub(axis).fix(&mesh.facets_in(2 * axis as i64 + 1)?, |_| 0.0)?;
    }
    more(&mut constraints)?;
    let traction = &|x| [0, 1, 2].map(|i| if i == dim - 1 { load(x) } else { 0.0 });
    let rhs = solid::l { test: space, traction, loaded: &mesh.facets_in("top")? }.assemble()?;
    solve(&solid::a { test: space, trial: space }.assemble()?, &mut u, &rhs, &constraints)?;
    u.at([1.0; 3])
}

#[test]
fn rollers_and_rigid_plates_give_uniaxial_stress() -> Result<()> {
    // Young's modulus is 2.5, and Poisson's ratio 0.25.
    let mesh = Mesh::unit_box(Tetrahedron, 2)?;
    let expected = [0.1, 0.1, -0.4];
    let top = mesh.facets_in("top")?;
    let near = top.filter(|facet| mesh.facet_centroid(facet)[0] < 0.5);
    assert_close(&squeeze(&mesh, |_| -1.0, |_| Ok(()))?, &expected, 1e-12);
    assert_close(&squeeze(&mesh, |_| 0.0, |c| c.sub(2).fix(&top, |_| -0.4))?, &expected, 1e-12);

    // Under a plate only the total load counts.
    let uneven = |[x, ..]: Point| -2.0 * x;
    assert_close(&squeeze(&mesh, uneven, |c| c.sub(2).tie(&top))?, &expected, 1e-12);
    let halves = |c: &mut Constraints| c.sub(2).tie(&near).and(c.sub(2).tie(&top.difference(&near)?));
    assert_close(&squeeze(&mesh, uneven, halves)?, &expected, 1e-12);

    // A tie takes a value that is prescribed on part of it, before or after.
    let before = |c: &mut Constraints| c.sub(2).fix_near([1.0; 3], -0.4).and(c.sub(2).tie(&top));
    let after = |c: &mut Constraints| c.sub(2).tie(&top).and(c.sub(2).fix(&near, |_| -0.4));
    assert_close(&squeeze(&mesh, |_| 5.0, before)?, &expected, 1e-12);
    assert_close(&squeeze(&mesh, |_| 5.0, after)?, &expected, 1e-12);
    Ok(())
}

#[test]
fn misuse_is_an_error() -> Result<()> {
    let mesh = Mesh::unit_box(Triangle, 2)?;
    let all = &mesh.boundary();
    let zero = |_| 0.0;
    let space = Space::<(Vector<CG<2>>, DG<1>, EG<1>)>::new(&mesh)?;
    let mut constraints = Constraints::new(&space);
    assert_fails(constraints.fix(all, zero), "impose the condition weakly");
    assert_fails(constraints.sub(0).fix(all, zero), "1 components, but 2");
    assert_fails(constraints.sub(0).sub(2).fix(all, zero), "no subspace [0, 2]");
    assert_fails(constraints.sub(3).fix(all, zero), "no subspace [3]");
    assert_fails(constraints.sub(1).fix(all, zero), "weakly");
    assert_fails(constraints.sub(2).tie(all), "weakly");
    assert_fails(constraints.sub(0).sub(0).fix(all, |[x, ..]| 1.0 / x), "not finite");
    assert_fails(constraints.sub(0).sub(0).fix_near([f64::NAN; 3], 0.0), "not finite");
    assert_fails(
        constraints.sub(0).sub(0).fix(&Mesh::unit_box(Triangle, 2)?.boundary(), zero),
        "another mesh",
    );
    Ok(())
}

#[test]
fn a_mixed_space_is_fixed_whole_by_a_tuple() -> Result<()> {
    let mesh = Mesh::unit_box(Triangle, 2)?;
    let space = Space::<(Vector<CG<2>>, CG<1>)>::new(&mesh)?;
    let mut constraints = Constraints::new(&space);
    constraints.fix(&mesh.facets_in("left")?, |[_, y, _]| ([y * y, 2.0, 0.0], 3.0 + y))?;
    constraints.fix_near([1.0, 1.0, 0.0], ([4.0, 5.0, 0.0], 6.0))?;
    constraints.tie(&mesh.facets_in("right")?)?;
    assert_fails(constraints.fix(&mesh.boundary(), |_| [9.0; 3]), "give a tuple");
    let mut field = space.zero();
    constraints.impose(field.values_mut());
    assert_eq!(field.at([0.0, 0.5, 0.0])?, ([0.25, 2.0, 0.0], 3.5));
    assert_eq!(field.at([1.0, 0.0, 0.0])?, ([4.0, 5.0, 0.0], 6.0));
    Ok(())
}
