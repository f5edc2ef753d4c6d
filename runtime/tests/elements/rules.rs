//! Neither brackets nor unused names change the rule of an integral.

use poroform::CellKind::{Quadrilateral, Triangle};
use poroform::{Mesh, Result, Space, forms};

use crate::samples::assert_close;

forms! {
    mod state for Cell in [Triangle, Quadrilateral] {
        test v: CG<1>;
        coefficient k: Quadrature<2>;
        coefficient a: CG<1>;
        coefficient w: CG<2>;
        constant c;

        form together = (k * a + w * w) * dx;
        form apart = k * a * dx + w * w * dx;
        form scaled = c * (k * a - w * w / -1) / c * dx;
        form load_together = (k * a + w * w) * v * dx;
        form load_apart = k * a * v * dx + w * w * v * dx;
        form chosen = (k * a + w * w) * dx(degree = 2);
        form coarse = k * a * dx + w * w * dx(degree = 2);
        form misfit = pow(k - w, 2) * dx;
        form capped = (w - max(w - k, 0) - k) * v * dx;
    }

    mod plain for Triangle {
        coefficient w: CG<3>;
        function f;
        form beside_a_cubic = f * dx;
        form together = (f * f + w) * dx;
        form apart = f * f * dx + w * dx;
    }

    mod alone for Triangle {
        function f;
        form total = f * dx;
    }
}

#[test]
fn terms_beside_state_keep_their_own_rule() -> Result<()> {
    for kind in [Triangle, Quadrilateral] {
        let mesh = &Mesh::unit_box(kind, 1)?;
        let test = &Space::new(mesh)?;
        let k = &Space::new(mesh)?.interpolate(|[_, y, _]| y);
        let a = &Space::new(mesh)?.interpolate(|[x, _, _]| x);
        let w = &Space::new(mesh)?.interpolate(|[x, _, _]| 4.0 * x * (1.0 - x));
        let exact = 1.0 / 4.0 + 8.0 / 15.0;
        let values = [
            state::together { mesh, k, a, w }.assemble()?,
            state::apart { mesh, k, a, w }.assemble()?,
            state::scaled { mesh, k, a, w, c: 3.0 }.assemble()?,
            state::load_together { test, k, a, w }.assemble()?.iter().sum(),
        ];
        assert_close(&values, &[exact; 4], 1e-14);
        let together = state::load_together { test, k, a, w }.assemble()?;
        assert_close(&together, &state::load_apart { test, k, a, w }.assemble()?, 1e-15);

        let chosen = state::chosen { mesh, k, a, w }.assemble()?;
        assert!((chosen - exact).abs() > 1e-3);
        assert_close(&[chosen], &[state::coarse { mesh, k, a, w }.assemble()?], 1e-14);
    }
    Ok(())
}

#[test]
fn a_law_of_the_state_is_taken_whole_at_its_points() -> Result<()> {
    let mesh = &Mesh::unit_box(Triangle, 1)?;
    let w = &Space::new(mesh)?.interpolate(|[x, _, _]| 1.0 + x * x);
    let k = &Space::new(mesh)?.interpolate(|[x, _, _]| 1.0 + x * x);
    assert_close(&[state::misfit { mesh, k, w }.assemble()?], &[0.0], 1e-28);
    let k = &Space::new(mesh)?.interpolate(|_| 0.5);
    assert_close(&state::capped { test: &Space::new(mesh)?, k, w }.assemble()?, &[0.0; 4], 1e-15);
    Ok(())
}

#[test]
fn a_function_takes_its_degree_from_its_own_integral() -> Result<()> {
    let mesh = &Mesh::unit_box(Triangle, 1)?;
    let f = &|[x, y, _]: poroform::Point| (3.0 * x + y).exp();
    assert_eq!(plain::beside_a_cubic { mesh, f }.assemble()?, alone::total { mesh, f }.assemble()?);
    let w = &Space::new(mesh)?.zero();
    assert_eq!(plain::together { mesh, f, w }.assemble()?, plain::apart { mesh, f, w }.assemble()?);
    Ok(())
}
