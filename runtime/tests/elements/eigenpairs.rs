//! Eigenvalues against closed forms: repeated, zero, negative and badly scaled ones.

use std::f64::consts::PI;

use poroform::CellKind::{Tetrahedron, Triangle};
use poroform::{
    CG, Constraints, DG, Eigenpair, Eigensolver, Matrix, Mesh, MeshBuilder, RT, Result, Space, sprs,
};

use crate::problems::{linear, mixed, periodic_box, stiffness_and_mass};
use crate::samples::{assert_close, assert_fails};

fn values<E>(pairs: &[Eigenpair<E>], unit: f64) -> Vec<f64> {
    pairs.iter().map(|pair| pair.value / unit).collect()
}

#[test]
fn a_free_square_of_any_size_has_a_zero_and_then_pairs() -> Result<()> {
    for size in [1e-6, 1.0, 1e4] {
        let space = &Space::<CG<2>>::new(&MeshBuilder::grid(Triangle, &[size; 2], &[12; 2])?.build()?)?;
        let [a, b] = stiffness_and_mass(space)?;
        for solver in [Eigensolver::lowest(6), Eigensolver::near(0.0, 6)] {
            let pairs = solver.solve(space, &a, &b, &Constraints::new(space))?;
            let unit = (PI / size).powi(2);
            assert_close(&values(&pairs, unit), &[0.0, 1.0, 1.0, 2.0, 4.0, 4.0], 2e-3);
            for (index, pair) in pairs.iter().enumerate() {
                let load = b.product(pair.field.values());
                let products = pairs
                    .iter()
                    .map(|other| other.field.values().iter().zip(&load).map(|(x, y)| x * y).sum());
                assert_close(
                    &Vec::from_iter(products),
                    &Vec::from_iter((0..6).map(|other| f64::from(other == index))),
                    1e-10,
                );
                let mut residual = a.product(pair.field.values());
                b.add_product(-pair.value, pair.field.values(), &mut residual);
                assert!(residual.iter().all(|entry| entry.abs() < 1e-7 / size), "{size}, {index}");
            }
        }
    }
    Ok(())
}

#[test]
fn a_periodic_cube_has_a_sixfold_eigenvalue_even_below_zero() -> Result<()> {
    let space = &Space::<CG<2>>::new(&Mesh::unit_box(Tetrahedron, 5)?)?;
    let mut constraints = Constraints::new(space);
    periodic_box(&mut constraints)?;
    let unit = 4.0 * PI * PI;
    let [mut a, b] = stiffness_and_mass(space)?;
    a.add_scaled(-7.0 * unit, &b)?;
    let pairs = Eigensolver::lowest(8).solve(space, &a, &b, &constraints)?;
    assert_close(&values(&pairs, unit), &[-7.0, -6.0, -6.0, -6.0, -6.0, -6.0, -6.0, -5.0], 0.03);
    Ok(())
}

#[test]
fn a_penalty_of_any_size_acts_as_a_constraint() -> Result<()> {
    let mesh = &Mesh::unit_box(Triangle, 24)?;
    let space = &linear(mesh)?;
    let [a, b] = stiffness_and_mass(space)?;
    let mut walls = Constraints::new(space);
    walls.fix(&mesh.boundary(), |_| 1.0)?;
    let expected = values(&Eigensolver::lowest(4).solve(space, &a, &b, &walls)?, PI * PI);
    let mut on_walls = space.zero();
    walls.impose(on_walls.values_mut());
    let count = space.unknown_count();
    let diagonal = sprs::CsMat::new(
        (count, count),
        (0..=count).collect(),
        (0..count).collect(),
        on_walls.values().into(),
    );
    for penalty in [1e12, 1e20, 1e30] {
        let mut stiff = a.clone();
        stiff.add_scaled(penalty, &Matrix::from_sprs(space, space, &diagonal)?)?;
        let pairs = Eigensolver::lowest(4).solve(space, &stiff, &b, &Constraints::new(space))?;
        assert_close(&values(&pairs, PI * PI), &expected, 1e-9);
    }
    Ok(())
}

/// The mixed Laplacian is a saddle point, and its B sees only the pressure.
#[test]
fn a_singular_mass_matrix_is_allowed() -> Result<()> {
    let mesh = &Mesh::unit_box(Triangle, 16)?;
    let space = &Space::<(RT<1>, DG<0>)>::new(mesh)?;
    let mut a = mixed::a { test: space, trial: space }.assemble()?;
    a.scale(-1.0);
    let mut areas = sprs::TriMat::new((space.unknown_count(), space.unknown_count()));
    space.part_ranges().last().unwrap().for_each(|unknown| areas.add_triplet(unknown, unknown, 1.0 / 512.0));
    let b = Matrix::from_sprs(space, space, &areas.to_csr())?;
    let free = Constraints::new(space);
    let pairs = Eigensolver::near(0.0, 4).solve(space, &a, &b, &free)?;
    assert_close(&values(&pairs, PI * PI), &[2.0, 5.0, 5.0, 8.0], 0.05);
    assert_fails(Eigensolver::lowest(4).solve(space, &a, &b, &free), "use `Eigensolver::near`");
    Ok(())
}

#[test]
fn a_shift_beyond_all_gives_the_highest_eigenvalue_or_an_error() -> Result<()> {
    let space = &linear(&Mesh::unit_box(Triangle, 7)?)?;
    let diagonal = |entries| sprs::CsMat::new((64, 64), (0..65).collect(), (0..64).collect(), entries);
    let a = Matrix::from_sprs(space, space, &diagonal((1..=64).map(f64::from).collect()))?;
    let b = Matrix::from_sprs(space, space, &diagonal(vec![1.0; 64]))?;
    let highest = |shift| Eigensolver::near(shift, 1).solve(space, &a, &b, &Constraints::new(space));
    for shift in [1e2, 1e5] {
        assert_close(&values(&highest(shift)?, 1.0), &[64.0], 1e-10);
    }
    assert_fails(highest(1e20), "choose a shift nearer to those that are wanted");
    Ok(())
}

#[test]
fn all_of_a_small_problem_are_found_and_mistakes_are_refused() -> Result<()> {
    let space = &linear(&Mesh::unit_box(Triangle, 1)?)?;
    let free = &Constraints::new(space);
    let diagonal = |entries: [f64; 4]| {
        Matrix::from_sprs(
            space,
            space,
            &sprs::CsMat::new((4, 4), (0..5).collect(), (0..4).collect(), entries.into()),
        )
    };
    let [a, b] = [diagonal([3.0, -1.0, 8.0, 3.0])?, diagonal([1.0, 1.0, 2.0, 1.0])?];
    assert_close(
        &values(&Eigensolver::lowest(4).solve(space, &a, &b, free)?, 1.0),
        &[-1.0, 3.0, 3.0, 4.0],
        1e-12,
    );
    assert_close(
        &values(&Eigensolver::near(4.0, 3).solve(space, &a, &b, free)?, 1.0),
        &[3.0, 3.0, 4.0],
        1e-12,
    );

    assert_fails(
        Eigensolver::lowest(5).solve(space, &a, &b, free),
        "5 eigenvalues are wanted, but the problem has only 4",
    );
    assert_fails(Eigensolver::lowest(1).solve(space, &b, &a, free), "is zero, or has a negative eigenvalue");
    assert_fails(Eigensolver::near(f64::NAN, 1).solve(space, &a, &b, free), "not finite");
    let partial = diagonal([1.0, 0.0, 0.0, 1.0])?;
    assert_fails(Eigensolver::near(0.0, 3).solve(space, &a, &partial, free), "has only 2");
    assert_fails(Eigensolver::near(0.0, 1).solve(space, &partial, &partial, free), "singular at any shift");
    let skew =
        Matrix::from_sprs(space, space, &sprs::CsMat::new((4, 4), vec![0, 1, 1, 1, 1], vec![2], vec![1.0]))?;
    assert_fails(
        Eigensolver::lowest(1).solve(space, &skew, &b, free),
        "the matrix A of `A x = λ B x` is not symmetric",
    );
    Ok(())
}
