//! Vectors and tensors of a stated length, symmetric tensors, what elements refuse, and their output.

use poroform::CellKind::{Quadrilateral, Tetrahedron, Triangle};
use poroform::io::Vtu;
use poroform::{
    Bubble, CG, Constraints, DG, Enriched, Entries, Matrix, Mesh, Multigrid, N1curl, Preconditioner,
    Quadrature, RT, Real, Result, Space, SymmetricTensor, System, Tensor, Vector, sprs,
};

use crate::samples::{assert_close, assert_fails, irregular};

#[test]
fn stated_lengths_do_not_follow_the_dimension() -> Result<()> {
    let mesh = &irregular(Triangle, 2)?;
    let space = Space::<(Vector<CG<1>, 5>, Vector<CG<1>>, Vector<CG<1>, 3>, Tensor<DG<0>, 1>)>::new(mesh)?;
    let value = |[x, y, _]: [f64; 3]| {
        (Entries([1.0, x, y, 4.0, 5.0]), [x, y, 9.0], Entries([y, x, 7.0]), Entries([[2.0]]))
    };
    for field in [space.interpolate(value), space.project(value)?] {
        let (five, spatial, three, one) = field.at([0.3, 0.6, 0.0])?;
        let found = [&five[..], &spatial, &three[..], &one[0]].concat();
        assert_close(&found, &[1.0, 0.3, 0.6, 4.0, 5.0, 0.3, 0.6, 0.0, 0.6, 0.3, 7.0, 2.0], 1e-13);
    }
    let mut constraints = Constraints::new(&space);
    constraints.sub(0).sub(4).fix(&mesh.boundary(), |_| 8.0)?;
    constraints.sub(2).fix(&mesh.boundary(), |_| Entries([1.0, 2.0, 3.0]))?;
    // The length of a plain array need not be written.
    constraints.sub(1).fix(&mesh.boundary(), |x| std::array::from_fn(|axis| x[axis]))?;
    let mut field = space.zero();
    constraints.impose(field.values_mut());
    let (five, _, three, _) = field.at([0.0; 3])?;
    assert_close(&[&five[..], &three[..]].concat(), &[0.0, 0.0, 0.0, 0.0, 8.0, 1.0, 2.0, 3.0], 1e-14);
    assert_fails(constraints.sub(0).fix(&mesh.boundary(), |_| Entries([0.0; 3])), "3 components, but 5");
    Ok(())
}

#[test]
fn a_symmetric_tensor_keeps_the_symmetric_part() -> Result<()> {
    let mesh = &Mesh::unit_box(Tetrahedron, 1)?;
    let space = Space::<SymmetricTensor<CG<1>>>::new(mesh)?;
    assert_eq!(space.unknown_count(), 8 * 6);
    let value = |_| [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0, 8.0, 9.0]];
    let mut constraints = Constraints::new(&space);
    constraints.fix(&mesh.boundary(), value)?;
    let mut fixed = space.zero();
    constraints.impose(fixed.values_mut());
    for field in [space.interpolate(value), space.project(value)?, fixed] {
        assert_close(
            field.at([0.2; 3])?.as_flattened(),
            &[1.0, 3.0, 5.0, 3.0, 5.0, 7.0, 5.0, 7.0, 9.0],
            1e-13,
        );
        assert_close(&[field.l2_norm().powi(2)], &[273.0], 1e-11);
    }
    Ok(())
}

#[test]
fn a_real_takes_the_mean() -> Result<()> {
    let mesh = &irregular(Tetrahedron, 2)?;
    let space = Space::<Vector<Real, 2>>::new(mesh)?;
    let level = space.interpolate(|[x, _, z]| Entries([0.1, x + 4.0 * z]));
    assert_eq!(level.values()[0], 0.1);
    assert_close(&level.values()[1..], &[2.5], 1e-14);
    Ok(())
}

#[test]
fn what_an_element_cannot_do_is_refused() -> Result<()> {
    let mesh = &Mesh::unit_box(Triangle, 2)?;
    let walls = &mesh.boundary();
    assert_fails(
        Space::<RT<1>>::new(&Mesh::unit_box(Quadrilateral, 1)?),
        "`RT` is for Triangle and Tetrahedron cells",
    );
    assert_fails(Space::<N1curl<3>>::new(mesh), "`N1curl` on Triangle cells has degrees 1 to 2");
    assert_fails(Space::<poroform::CR<2>>::new(mesh), "`CR` has only degree 1");
    assert_fails(Space::<Enriched<CG<3>, Bubble>>::new(mesh), "holds the bubble of Triangle cells already");
    assert_fails(
        Space::<Enriched<CG<2>, DG<1>>>::new(mesh)?.cut_along(walls),
        "can enrich a space that is cut",
    );

    let space = &Space::<RT<1>>::new(mesh)?;
    let mut constraints = Constraints::new(space);
    assert_fails(constraints.sub(0).fix(walls, |_| 0.0), "the unknowns of `RT` are not components");
    assert_fails(constraints.fix(walls, |_| 0.0), "give the whole vector");
    assert_fails(constraints.tie(walls), "`RT` has no values at nodes to tie");
    assert_fails(constraints.fix_near([0.0; 3], [0.0; 3]), "no values at nodes to fix at a point");
    let level = Space::<Real>::new(mesh)?;
    assert_fails(
        level.restricted(0, &mesh.cells_where(|cell| cell == 0)),
        "integrate its terms over a region",
    );
    let points = Space::<Quadrature<2>>::new(mesh)?;
    let identity = Matrix::from_sprs(space, space, &sprs::CsMat::eye(space.unknown_count()))?;
    assert_fails(Multigrid::new().prepare(&System::of(&identity, &constraints)?), "and factorise others");
    assert_fails(Constraints::new(&level).fix(walls, |_| 0.0), "`Real` has no unknowns on facets");
    assert_fails(Constraints::new(&points).fix(walls, |_| 0.0), "impose the condition weakly");
    Ok(())
}

#[test]
fn fields_at_quadrature_points_are_written_as_the_means_of_their_cells() -> Result<()> {
    let mesh = &irregular(Triangle, 2)?;
    let state =
        Space::<Vector<Quadrature<3>, 4>>::new(mesh)?.interpolate(|[x, y, _]| Entries([x, y, x + y, 1.0]));
    let level = Space::<Real>::new(mesh)?.interpolate(|_| 5.0);
    let flux = Space::<RT<2>>::new(mesh)?.interpolate(|[x, y, _]| [y, x, 0.0]);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state.vtu");
    Vtu::new(mesh).field("state", &state).field("level", &level).field("flux", &flux).write(&path)?;
    let read = Mesh::read(&path)?;
    let means =
        (0..mesh.cell_count()).map(|cell| mesh.centroid(cell)).flat_map(|[x, y, _]| [x, y, x + y, 1.0]);
    assert_close(read.cell_array("state").unwrap().values(), &Vec::from_iter(means), 1e-14);
    assert_close(read.cell_array("level").unwrap().values(), &[5.0; 8], 0.0);
    Ok(())
}
