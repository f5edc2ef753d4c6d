//! Anderson mixing and Newton's method.

use poroform::CellKind::Interval;
use poroform::{Anderson, CG, Constraints, ErrorKind, Field, Mesh, Newton, Result, Space, forms};

use crate::samples::{assert_close, assert_fails};

#[test]
fn anderson_converges_where_the_plain_iteration_cycles() -> Result<()> {
    // Logistic maps beyond r = 3 settle on a cycle of two, around the fixed point 1 - 1/r.
    let rates = [3.1, 3.2, 3.3];
    let map = |x: &[f64]| Ok(x.iter().zip(rates).map(|(x, r)| r * x * (1.0 - x)).collect());
    assert_eq!(
        Anderson::new(0).solve(&mut [0.6; 3], 1e-12, 500, map).unwrap_err().kind(),
        ErrorKind::NotConverged
    );
    for depth in [2, 3, 10] {
        let mut x = [0.6; 3];
        Anderson::new(depth).solve(&mut x, 1e-12, 30, map)?;
        assert_close(&x, &rates.map(|r| 1.0 - 1.0 / r), 1e-11);
    }
    Ok(())
}

#[test]
fn anderson_solves_a_linear_map_in_as_many_steps_as_unknowns() -> Result<()> {
    let mut x = [0.0; 3];
    let map = |x: &[f64]| Ok(vec![2.0 * x[1] - 3.0, 3.0 * x[2] - 7.0, 5.0 - 2.0 * x[0]]);
    assert_eq!(Anderson::new(3).solve(&mut x, 1e-12, 30, map)?, 5);
    assert_close(&x, &[1.0, 2.0, 3.0], 1e-11);
    Ok(())
}

#[test]
fn anderson_does_not_take_overflow_for_convergence() {
    assert_fails(Anderson::new(0).solve(&mut [2.0], 1e-8, 50, |x| Ok(vec![x[0] * x[0]])), "not finite");
    assert_fails(Anderson::new(3).solve(&mut [2.0], 1e-8, 50, |_| Ok(vec![f64::NAN])), "not finite");
    assert_fails(Anderson::new(3).solve(&mut [2.0], 1e-8, 50, |_| Ok(vec![])), "1 values to 0");
}

forms! {
    mod rod for Interval {
        coefficient u: CG<2>;
        test v: CG<2>;
        constant arc, log, square, diffusion;
        form residual = (arc * atan(u - 2) + log * ln(conditional(log > 0, u, 1)) + square * (u * u + 1)) * v * dx
            + diffusion * dot(grad(u * u), grad(v)) * dx;
        form jacobian = derivative(residual, u);
    }
}

fn space() -> Result<Space<CG<2>>> {
    Space::new(&Mesh::unit_box(Interval, 4)?)
}

fn run(
    mut newton: Newton,
    space: &Space<CG<2>>,
    u: &mut Field<CG<2>>,
    ends: &Constraints,
    terms: [f64; 4],
) -> Result<Vec<f64>> {
    let [arc, log, square, diffusion] = terms;
    newton.solve(
        u,
        ends,
        |u| rod::residual { test: space, u, arc, log, square, diffusion }.assemble(),
        |u, matrix| {
            rod::jacobian { test: space, trial: space, u, arc, log, square, diffusion }.assemble_into(matrix)
        },
    )
}

#[test]
fn the_line_search_saves_steps_that_overshoot_or_leave_the_domain() -> Result<()> {
    let space = &space()?;
    // From 12, full steps diverge on the arctangent, and take the logarithm of a negative number.
    for (terms, root) in [([1.0, 0.0, 0.0, 0.0], 2.0), ([0.0, 1.0, 0.0, 0.0], 1.0)] {
        let mut u = space.interpolate(|_| 12.0);
        let free = &Constraints::new(space);
        let residuals = run(Newton::new(), space, &mut u, free, terms)?;
        assert!(residuals.windows(2).all(|pair| pair[1] < pair[0]), "{residuals:?}");
        assert_close(u.values(), &[root; 9], 1e-9);
        // Starting from the answer, where the residual is round-off, is no failure.
        assert!(run(Newton::new(), space, &mut u, free, terms)?.len() <= 3);
    }
    Ok(())
}

#[test]
fn newton_brings_in_the_boundary_values() -> Result<()> {
    let space = &space()?;
    let mut u = space.interpolate(|_| 1.0);
    let mut ends = Constraints::new(space);
    ends.fix(&space.mesh().boundary(), |[x, ..]| 1.0 + x)?;
    run(Newton::new(), space, &mut u, &ends, [0.0, 0.0, 0.0, 1.0])?;
    // In one dimension u² is exact at the vertices.
    assert_close(&[u.at([0.5, 0.0, 0.0])?, u.at([1.0, 0.0, 0.0])?], &[2.5f64.sqrt(), 2.0], 1e-10);
    Ok(())
}

#[test]
fn newton_reports_failure() -> Result<()> {
    let space = &space()?;
    let attempt = |newton, start, terms| {
        run(newton, space, &mut space.interpolate(|_| start), &Constraints::new(space), terms)
    };
    assert_fails(attempt(Newton::new(), 0.7, [0.0, 0.0, 1.0, 0.0]), "no step that lowers the residual");
    assert_fails(attempt(Newton::new().max_iterations(2), 12.0, [1.0, 0.0, 0.0, 0.0]), "in 2 iterations");
    assert_fails(
        attempt(Newton::new(), -1.0, [0.0, 1.0, 0.0, 0.0]),
        "the residual is not finite at the first guess",
    );
    Ok(())
}

forms! {
    mod apart for Interval {
        coefficient w: (CG<1>, CG<1>);
        test (v, q): (CG<1>, CG<1>);
        constant large, small, unit, root;
        let (u, scaled) = split(w);
        let p = scaled / unit;
        form residual = (large * (u - 1) * v + small * (p + pow(p, 3) - root - pow(root, 3)) * q) * dx;
        form jacobian = derivative(residual, w);
    }

    mod patchy for Interval {
        coefficient p: DG<0>;
        coefficient k, c: DG<0>;
        test q: DG<0>;
        form residual = k * (p + c * pow(p, 3) - 10) * q * dx;
        form jacobian = derivative(residual, p);
        form largest = max(sqrt(p), 0) * dx;
        form least = min(sqrt(p), 0) * dx;
        form steep = (sqrt(p) - 1) * q * dx;
        form steep_jacobian = derivative(steep, p);
    }
}

#[test]
fn newton_takes_the_same_steps_in_any_units() -> Result<()> {
    let space = &Space::new(&Mesh::unit_box(Interval, 3)?)?;
    for root in [2.0, 0.0] {
        let mut counts = Vec::new();
        for (large, small, unit) in [(1.0, 1.0, 1.0), (1e9, 1e-9, 1.0), (1e-9, 1e9, 1.0), (1.0, 1.0, 1e-14)] {
            let mut w = space.zero();
            let norms = Newton::new().solve(
                &mut w,
                &Constraints::new(space),
                |w| apart::residual { test: space, w, large, small, unit, root }.assemble(),
                |w, matrix| {
                    apart::jacobian { test: space, trial: space, w, large, small, unit }.assemble_into(matrix)
                },
            )?;
            let (u, scaled) = w.at([0.4, 0.0, 0.0])?;
            assert_close(&[u, scaled / unit], &[1.0, root], 1e-9);
            counts.push(norms.len());
        }
        assert!(counts.iter().all(|&count| count == counts[0]), "{counts:?}");
    }
    Ok(())
}

#[test]
fn newton_solves_where_the_coefficient_is_small_too() -> Result<()> {
    let space = &Space::new(&Mesh::unit_box(Interval, 2)?)?;
    let k = &space.per_cell(|cell| [1e9, 1e-9][cell]);
    let c = &space.per_cell(|cell| [0.0, 1.0][cell]);
    let mut p = space.zero();
    Newton::new().solve(
        &mut p,
        &Constraints::new(space),
        |p| patchy::residual { test: space, p, k, c }.assemble(),
        |p, matrix| patchy::jacobian { test: space, trial: space, p, k, c }.assemble_into(matrix),
    )?;
    assert_close(&[p.at([0.2, 0.0, 0.0])?, p.at([0.8, 0.0, 0.0])?], &[10.0, 2.0], 1e-9);
    Ok(())
}

#[test]
fn a_nan_is_neither_hidden_nor_blamed_on_something_else() -> Result<()> {
    let mesh = &Mesh::unit_box(Interval, 2)?;
    let space = &Space::new(mesh)?;
    let p = &space.per_cell(|_| -1.0);
    assert!(patchy::largest { mesh, p }.assemble()?.is_nan());
    assert!(patchy::least { mesh, p }.assemble()?.is_nan());

    let free = &Constraints::new(space);
    let matrix = patchy::steep_jacobian { test: space, trial: space, p }.assemble()?;
    assert_fails(
        poroform::solve(&matrix, &mut space.zero(), &[1.0; 2], free),
        "the matrix has entries that are not finite",
    );
    let outcome = Newton::new().solve(
        &mut space.zero(),
        free,
        |p| patchy::steep { test: space, p }.assemble(),
        |p, matrix| patchy::steep_jacobian { test: space, trial: space, p }.assemble_into(matrix),
    );
    assert_fails(outcome, "the matrix has entries that are not finite");
    Ok(())
}
