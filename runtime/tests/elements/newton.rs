//! Newton's method stops at the root, however far its residual has fallen before.

use poroform::CellKind::Interval;
use poroform::{Constraints, Krylov, Mesh, MeshBuilder, Multigrid, Newton, Result, Space, forms};

use crate::samples::assert_close;

forms! {
    mod roots for Interval {
        coefficient u: CG<1>;
        test v: CG<1>;
        constant linear, steep, bounded, load;
        form residual = (linear * u + conditional(steep > 0, exp(u), 0) + bounded * atan(u) - load) * v * dx;
        form jacobian = derivative(residual, u);
    }

    mod reaction for Interval {
        coefficient u: CG<1>;
        test v: CG<1>;
        constant diffusion, steep;
        form residual = (diffusion * u.dx(0) * v.dx(0) + conditional(steep > 0, exp(u) - 1, atan(u - 1)) * v) * dx;
        form jacobian = derivative(residual, u);
    }

    mod boltzmann for Interval {
        coefficient u: CG<2>;
        test v: CG<2>;
        form residual = (dot(grad(u), grad(v)) + sinh(u) * v) * dx;
        form jacobian = derivative(residual, u);
    }
}

#[test]
fn a_root_is_found_from_afar() -> Result<()> {
    let test = &Space::new(&Mesh::unit_box(Interval, 3)?)?;
    let root = |start: f64, [linear, steep, bounded, load]: [f64; 4]| -> Result<f64> {
        let u = &test.interpolate(|_| start);
        let form = roots::residual { test, u, linear, steep, bounded, load };
        Newton::new().solve_form(&form, &Constraints::new(test))?.0.at([0.4, 0.0, 0.0])
    };
    for start in [-3.0, 1.0, 20.0, 30.0, 40.0] {
        assert_close(&[root(start, [0.0, 1.0, 0.0, 2.0])?], &[2f64.ln()], 1e-10);
    }
    for start in [1e6, 1e12, 1e18] {
        assert_close(&[root(start, [1.0, 0.0, 1.0, 1.0 + 1f64.atan()])?], &[1.0], 1e-10);
    }
    assert_close(&[root(1.0, [1.0, 0.0, 1.0, 0.0])?], &[0.0], 1e-30);
    assert_close(&[root(1.0, [1.0, 0.0, 0.0, 1e-20])? / 1e-20], &[1.0], 1e-9);
    assert!(root(300.0, [0.0, 1.0, 0.0, 2.0]).is_err());
    Ok(())
}

/// Gouy and Chapman's layer has tanh(u/4) = tanh(u₀/4) exp(−x).
#[test]
fn a_double_layer_has_its_closed_form() -> Result<()> {
    let wall = 30.0;
    let exact = |x: f64| 4.0 * (f64::tanh(wall / 4.0) * (-x).exp()).atanh();
    let grid = MeshBuilder::grid(Interval, &[1.0], &[400])?;
    let mesh =
        grid.map_vertices(|[s, _, _]| [5.0 * (20.0 * s).exp_m1() / 20f64.exp_m1(), 0.0, 0.0]).build()?;
    let test = &Space::new(&mesh)?;
    let mut ends = Constraints::new(test);
    ends.fix(&mesh.boundary(), |[x, _, _]| exact(x))?;
    for mut newton in [Newton::new(), Newton::new().solver(Krylov::conjugate_gradients(Multigrid::new()))] {
        let guess = &test.interpolate(|[x, _, _]| wall * (1.0 - x / 5.0));
        let (u, _) = newton.solve_form(&boltzmann::residual { test, u: guess }, &ends)?;
        for x in [0.01, 0.5, 2.0] {
            assert_close(&[u.at([x, 0.0, 0.0])? / exact(x)], &[1.0], 1e-4);
        }
    }
    Ok(())
}

#[test]
fn a_rough_guess_does_not_pass_for_progress() -> Result<()> {
    let mesh = &Mesh::unit_box(Interval, 100)?;
    let test = &Space::new(mesh)?;
    for start in [2.5, 3.0] {
        let u = &test.interpolate(|[x, _, _]| start + 0.5 * (100.0 * std::f64::consts::PI * x).cos());
        let form = reaction::residual { test, u, diffusion: 1e6, steep: 0.0 };
        match Newton::new().solve_form(&form, &Constraints::new(test)) {
            Ok((u, _)) => assert_close(u.values(), &[1.0; 101], 1e-4),
            Err(error) => assert_eq!(error.kind(), poroform::ErrorKind::NotConverged),
        }
    }
    Ok(())
}

#[test]
fn an_answer_of_zero_is_found_among_terms_that_cancel() -> Result<()> {
    let test = &Space::new(&Mesh::unit_box(Interval, 20)?)?;
    for diffusion in [0.01, 1.0] {
        let u = &test.interpolate(|[x, _, _]| 1.0 + x);
        let form = reaction::residual { test, u, diffusion, steep: 1.0 };
        let (u, norms) = Newton::new().solve_form(&form, &Constraints::new(test))?;
        assert!(u.max_norm() < 1e-14 && norms.len() < 15, "{norms:?}");
    }
    Ok(())
}
