//! Sums, multiples and norms of fields and matrices.

use poroform::CellKind::Triangle;
use poroform::{CG, Constraints, DG, Field, Matrix, Mesh, RT, Result, Space, Vector, solve, sprs};

use crate::problems::{linear, stiffness_and_mass};
use crate::samples::{KINDS, assert_close, assert_fails, irregular};

#[test]
fn fields_add_scale_and_have_norms() -> Result<()> {
    for kind in KINDS {
        let mesh = &irregular(kind, 2)?;
        let space = linear(mesh)?;
        let mut field = space.interpolate(|x| x[0] + 1.0);
        field.add_scaled(-0.5, &space.interpolate(|_| 2.0))?;
        field.scale(-3.0);
        assert_close(
            &[field.l2_norm(), field.gradient_norm(), field.max_norm()],
            &[3f64.sqrt(), 3.0, 3.0],
            1e-13,
        );
        assert_fails(field.add_scaled(1.0, &Space::new(&irregular(kind, 1)?)?.zero()), "different spaces");
    }
    let flux = Space::<RT<2>>::new(&irregular(Triangle, 3)?)?.interpolate(|[x, y, _]| [2.0 * y, x, 0.0]);
    assert_close(&[flux.l2_norm(), flux.gradient_norm()], &[(5f64 / 3.0).sqrt(), 5f64.sqrt()], 1e-13);
    Ok(())
}

#[test]
fn members_join_into_a_mixed_field() -> Result<()> {
    let mesh = &irregular(Triangle, 2)?;
    let space = Space::<(RT<1>, Vector<CG<1>>, DG<0>)>::new(mesh)?;
    let whole = space.interpolate(|x| (x, x, x[0]));
    let (a, b, c) = whole.split();
    assert_eq!(space.join(&a, &b, &c)?.values(), whole.values());
    let partial: Field<DG<0>> = Space::new(mesh)?.restricted(0, &mesh.cells_where(|cell| cell < 2))?.zero();
    assert_fails(space.join(&a, &b, &partial), "member 2 is cut or restricted otherwise");
    assert_fails(
        space.join(&Space::new(&Mesh::unit_box(Triangle, 2)?)?.zero(), &b, &c),
        "member 0 belongs to another mesh",
    );
    Ok(())
}

#[test]
fn matrices_add_scale_and_come_from_sprs() -> Result<()> {
    let space = &linear(&irregular(Triangle, 4)?)?;
    let count = space.unknown_count();
    let [stiffness, mass] = stiffness_and_mass(space)?;
    let mut spring = sprs::TriMat::new((count, count));
    for (row, column, value) in
        [(0, 0, 1.0), (0, count - 1, -1.0), (count - 1, 0, -1.0), (count - 1, count - 1, 1.0)]
    {
        spring.add_triplet(row, column, value);
    }
    let spring = spring.to_csc();

    let mut sum = stiffness.clone();
    sum.scale(2.0);
    sum.add_scaled(3.0, &mass)?;
    sum.add_scaled(0.5, &Matrix::from_sprs(space, space, &spring)?)?;
    let expected = &(&stiffness.to_sprs().map(|a| 2.0 * a) + &mass.to_sprs().map(|a| 3.0 * a))
        + &spring.to_csr().map(|a| 0.5 * a);
    assert_close(
        sum.to_sprs().to_dense().as_slice().unwrap(),
        expected.to_dense().as_slice().unwrap(),
        1e-14,
    );

    let exact = space.interpolate(|[x, y, _]| x * y);
    let mut found = space.zero();
    solve(&sum, &mut found, &sum.product(exact.values()), &Constraints::new(space))?;
    assert_close(found.values(), exact.values(), 1e-13);

    // Its pattern has grown, so assembling must start afresh.
    crate::problems::scalar::mass { test: space, trial: space }.assemble_into(&mut sum)?;
    assert_eq!(sum.to_sprs(), mass.to_sprs());
    assert_fails(sum.add_scaled(1.0, &Matrix::default()), "their spaces differ");
    assert_fails(
        Matrix::from_sprs(space, space, &sprs::CsMat::eye(3)),
        "a 3 × 3 matrix does not fit spaces of 25",
    );
    Ok(())
}

#[test]
fn a_matrix_of_a_mixed_space_survives_sprs() -> Result<()> {
    let space = &Space::<(Vector<CG<1>>, DG<0>)>::new(&irregular(Triangle, 1)?)?;
    let count = space.unknown_count();
    let mut entries = sprs::TriMat::new((count, count));
    (0..count * count)
        .step_by(3)
        .for_each(|index| entries.add_triplet(index / count, index % count, index as f64 + 1.0));
    let entries: sprs::CsMat<f64> = entries.to_csr();
    assert_eq!(Matrix::from_sprs(space, space, &entries)?.to_sprs().to_dense(), entries.to_dense());
    Ok(())
}
