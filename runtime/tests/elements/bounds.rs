//! Newton's method within bounds, and from one form.

use poroform::CellKind::Triangle;
use poroform::{
    CG, Constraints, DG, Matrix, Mesh, MeshBuilder, Newton, Periodicity, Result, Space, forms, sprs,
};

use crate::samples::{assert_close, assert_fails};

forms! {
    mod membrane for Triangle, Q in [CG<1>, CG<2>] {
        coefficient u: Q;
        test v: Q;
        constant sense, load, cubic;
        form residual = sense * (dot(grad(u), grad(v)) + (cubic * pow(u, 3) - load) * v) * dx;
        form jacobian = derivative(residual, u);
    }
    mod projection for Triangle {
        coefficient u: (CG<1> + Bubble, RT<1>, CG<1>);
        test v: (CG<1> + Bubble, RT<1>, CG<1>);
        coefficient target: (CG<1> + Bubble, RT<1>, CG<1>);
        form residual = (inner(u, v) - inner(target, v)) * dx;
        form jacobian = derivative(residual, u);
    }
}

/// A strip of length 2, held at its ends and periodic across.
fn strip<Q: membrane::Q>(divisions: usize) -> Result<(Space<Q>, Constraints)> {
    let mesh = MeshBuilder::grid(Triangle, &[2.0, 0.1], &[divisions, 2])?.build()?;
    let space = Space::new(&mesh)?;
    let mut ends = Constraints::new(&space);
    ends.fix(&mesh.facets_in("left")?.union(&mesh.facets_in("right")?)?, |_| 0.0)?;
    ends.periodic(&Periodicity::shifted(&mesh.facets_in("bottom")?, &mesh.facets_in("top")?)?)?;
    Ok((space, ends))
}

/// A parabola that meets the obstacle at a tangent, a half from each end.
fn lands_on_an_obstacle<Q: membrane::Q>(divisions: usize) -> Result<()> {
    let (space, ends) = &strip::<Q>(divisions)?;
    for (sense, scale) in [(1.0, 1.0), (-1e9, 1e-6), (1.0, -1e5)] {
        let obstacle = space.interpolate(|_| -scale);
        let mut newton =
            if scale > 0.0 { Newton::new().at_least(&obstacle) } else { Newton::new().at_most(&obstacle) };
        let problem =
            membrane::residual { test: space, u: &space.zero(), sense, load: -8.0 * scale, cubic: 0.0 };
        let (mut u, norms) = newton.solve_form(&problem, ends)?;
        u.scale(1.0 / scale);
        let exact = space.interpolate(|[x, _, _]| 4.0 * ((x - 1.0).abs() - 0.5).max(0.0).powi(2) - 1.0);
        assert_close(u.values(), exact.values(), 1e-8);
        assert!(norms.len() <= 3, "{norms:?}");
    }
    Ok(())
}

#[test]
fn a_loaded_string_lands_on_an_obstacle_in_any_units_and_with_either_sign() -> Result<()> {
    lands_on_an_obstacle::<CG<1>>(400)?;
    lands_on_an_obstacle::<CG<2>>(20)
}

#[test]
fn a_nonlinear_problem_meets_its_complementarity_conditions_and_stays_within_its_bounds() -> Result<()> {
    let (space, ends) = &strip::<CG<1>>(60)?;
    let lower = space.interpolate(|[x, _, _]| if (x - 0.4).abs() < 0.11 { 2.5 } else { f64::NEG_INFINITY });
    let upper = space.interpolate(|[x, _, _]| if x > 1.0 { 1.2 } else { 9.0 });
    let [sense, load, cubic] = [1.0, 40.0, 5.0];
    let is_within = |u: &[f64]| (0..u.len()).all(|i| lower.values()[i] <= u[i] && u[i] <= upper.values()[i]);
    let mut u = space.zero();
    Newton::new().at_least(&lower).at_most(&upper).solve(
        &mut u,
        ends,
        |u| {
            assert!(is_within(u.values()));
            membrane::residual { test: space, u, sense, load, cubic }.assemble()
        },
        |u, matrix| membrane::jacobian { test: space, trial: space, u, sense, cubic }.assemble_into(matrix),
    )?;
    let mut residual = membrane::residual { test: space, u: &u, sense, load, cubic }.assemble()?;
    ends.condense(&mut residual);
    let mut held = [0; 2];
    for (unknown, residual) in residual.into_iter().enumerate().filter(|(_, residual)| residual.abs() > 1e-9)
    {
        let bound = if residual > 0.0 { &lower } else { &upper };
        assert_eq!(u.values()[unknown], bound.values()[unknown]);
        held[usize::from(residual > 0.0)] += 1;
    }
    assert!(held[0] > 5 && held[1] > 5, "{held:?}");
    Ok(())
}

#[test]
fn one_member_is_bounded_beside_those_that_cannot_be() -> Result<()> {
    let space = &Space::new(&Mesh::unit_box(Triangle, 2)?)?;
    let free = &Constraints::new(space);
    let target = &space.field(vec![-1.0; space.unknown_count()])?;
    let problem = projection::residual { test: space, u: &space.zero(), target };
    let none = f64::NEG_INFINITY;
    let (found, _) =
        Newton::new().at_least(&space.interpolate(|_| (none, [none; 3], 0.0))).solve_form(&problem, free)?;
    let (enriched, flux, bounded) = found.split();
    assert_close(&[enriched.values(), flux.values()].concat(), &[-1.0; 9 + 8 + 16], 1e-12);
    assert_close(bounded.values(), &[0.0; 9], 0.0);
    for bound in [(0.0, [none; 3], 0.0), (none, [-1e30; 3], 0.0)] {
        let outcome = Newton::new().at_least(&space.interpolate(|_| bound)).solve_form(&problem, free);
        assert_fails(outcome, "give such a member an infinite bound");
    }
    Ok(())
}

#[test]
fn a_bound_holds_an_unknown_that_follows_one_other() -> Result<()> {
    let (space, ends) = &strip::<CG<1>>(4)?;
    let [a, b, c] = [0.5, 1.0, 1.5].map(|x| space.unknowns_near(0, [x, 0.05, 0.0]).unwrap()[0]);
    let problem = membrane::residual { test: space, u: &space.zero(), sense: 1.0, load: 50.0, cubic: 0.0 };
    let mut newton = Newton::new().at_most(&space.interpolate(|_| 1.0));
    for terms in [[(a, 1.0), (b, -2.0)], [(b, -2.0), (a, 1.0)]] {
        let mut constraints = ends.clone();
        constraints.relate(&terms, 0.1)?;
        let (u, _) = newton.solve_form(&problem, &constraints)?;
        assert_close(&[u.values()[a], u.values()[b]], &[1.0, 0.45], 1e-12);
    }
    let mut constraints = ends.clone();
    constraints.relate(&[(a, 1.0), (b, -1.0), (c, -1.0)], 0.0)?;
    assert_fails(newton.solve_form(&problem, &constraints), "depend on several others");
    Ok(())
}

#[test]
fn a_problem_that_falls_away_from_its_bound_has_no_solution() -> Result<()> {
    let space = &Space::<DG<0>>::new(&Mesh::unit_box(Triangle, 1)?)?;
    let slopes = sprs::CsMat::new((2, 2), vec![0, 1, 2], vec![0, 1], vec![3.0, -1.0]);
    let outcome = Newton::new().at_least(&space.zero()).solve(
        &mut space.zero(),
        &Constraints::new(space),
        |u| Ok(vec![3.0 * u.values()[0], -u.values()[1] - 1.0]),
        |_, matrix| Matrix::from_sprs(space, space, &slopes).map(|slopes| *matrix = slopes),
    );
    assert_fails(outcome, "did not find which bounds hold");
    Ok(())
}

#[test]
fn bounds_that_cannot_hold_are_refused() -> Result<()> {
    let (space, ends) = &strip::<CG<1>>(4)?;
    let problem = membrane::residual { test: space, u: &space.zero(), sense: 1.0, load: 1.0, cubic: 0.0 };
    let one = space.interpolate(|_| 1.0);
    assert_fails(
        Newton::new().at_least(&one).at_most(&space.zero()).solve_form(&problem, ends),
        "1 to 0, which holds no number",
    );
    assert_fails(Newton::new().at_least(&one).solve_form(&problem, ends), "which is out of bounds");
    let other = Space::<DG<0>>::new(space.mesh())?.zero();
    assert_fails(
        Newton::new().at_least(&other).solve_form(&problem, ends),
        "a bound and the field belong to different spaces",
    );
    Ok(())
}
