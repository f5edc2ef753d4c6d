//! Groups of inputs, libraries, spaces that are chosen at run time, cold forms, and laws that Rust calls.

use poroform::CellKind::{Hexahedron, Triangle};
use poroform::{CG, DG, Dynamic, EG, Mesh, Result, Space, forms};
use poroform_test_laws::hooke;

mod laws {
    poroform::forms! {
        pub(crate) library fourier {
            inputs Wall {
                coefficient conductivity: K;
                constant transfer;
                region cooled: Facets;
            }
            fn energy(t) { conductivity * dot(grad(t), grad(t)) * dx + transfer * t * t * ds(cooled) }
        }
    }
}

forms! {
    mod solid for Cell in [Triangle, Hexahedron] {
        // The first uses the second too.
        use hooke;
        use poroform_test_laws::kinematics;
        coefficient u: Vector<CG<1>>;

        form energy = inner(stress(u), strain(u)) / 2 * dx;
        #[cold] form cold_energy = exp(lambda) * inner(stress(u), strain(u)) / 2 * dx;
        form hot_energy = exp(lambda) * inner(strain(u), stress(u)) * 0.5 * dx(degree = 5);
    }

    mod heat for Triangle, (Q, K) in [(CG<1>, DG<0>), (EG<1>, DG<0>), (CG<2>, CG<1>)] {
        use crate::laws::fourier;
        coefficient temperature: Q;
        form dissipation = energy(temperature);
        expression copy: K = temperature;
    }

    mod curves for Interval {
        fn square(x) { x * x }
        pub fn logistic(x, rate) {
            let value = 1 / (1 + exp(-rate * x));
            [value, diff(value, x), 0]
        }
        pub fn second_squared(first, second) { square(second) }
        pub fn nothing(x) { 0 * x }
    }
}

fn assert_close(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 1e-12, "{found} against {expected}");
}

#[test]
fn a_law_of_another_crate_gives_the_energy_of_a_stretch() -> Result<()> {
    for kind in [Triangle, Hexahedron] {
        let mesh = &Mesh::unit_box(kind, 3)?;
        let moduli = &hooke::Moduli { lambda: Space::new(mesh)?.per_cell(|_| 3.0), mu: 5.0 };
        let u = &Space::new(mesh)?.interpolate(|[x, ..]| [0.1 * x, 0.0, 0.0]);
        let expected = (3.0 + 2.0 * 5.0) * 0.01 / 2.0;
        assert_close(solid::energy { mesh, moduli, u }.assemble()?, expected);
        assert_close(solid::cold_energy { mesh, moduli, u }.assemble()?, 3f64.exp() * expected);
        assert_close(solid::hot_energy { mesh, moduli, u }.assemble()?, 3f64.exp() * expected);
    }
    Ok(())
}

#[test]
fn spaces_of_the_run_choose_their_kernels() -> Result<()> {
    let mesh = &Mesh::unit_box(Triangle, 3)?;
    let constants = Space::<DG<0>>::new(mesh)?.erased();
    let linear = Space::<CG<1>>::new(mesh)?.erased();
    let quadratic = Space::<CG<2>>::new(mesh)?.erased();
    let dissipation = |space: &Space<Dynamic>, of_wall: &Space<Dynamic>, power: i32| {
        let conductivity = of_wall.interpolate(|_| 2.0);
        let wall = &heat::Wall { conductivity, transfer: 7.0, cooled: mesh.facets_in("right")? };
        heat::dissipation { mesh, wall, temperature: &space.interpolate(|[x, ..]| x.powi(power)) }.assemble()
    };
    assert_close(dissipation(&linear, &constants, 1)?, 2.0 + 7.0);
    assert_close(dissipation(&Space::<EG<1>>::new(mesh)?.erased(), &constants, 1)?, 2.0 + 7.0);
    assert_close(dissipation(&quadratic, &linear, 2)?, 2.0 * 4.0 / 3.0 + 7.0);

    let message = dissipation(&quadratic, &constants, 2).unwrap_err().to_string();
    assert!(message.contains("`temperature` in `CG<2>`") && message.contains("`CG<2>, CG<1>`"), "{message}");
    assert!(heat::dissipation::<Dynamic, Dynamic>::inspect(Triangle).is_err());

    let temperature = &quadratic.interpolate(|[x, ..]| x * x);
    assert_close(
        heat::copy { space: &linear, temperature }.evaluate()?.at([2.0 / 3.0, 0.0, 0.0])?,
        4.0 / 9.0,
    );
    Ok(())
}

#[test]
fn rust_calls_a_law_and_its_derivative() {
    for x in [-3.0, 0.25, 2.0] {
        let [value, slope, zero] = curves::logistic(x, 1.5);
        assert_close(value, 0.5 + 0.5 * (0.75 * x).tanh());
        assert_close(slope, 1.5 * value * (1.0 - value));
        assert_eq!([zero, curves::second_squared(9.0, x), curves::nothing(x)], [0.0, x * x, 0.0]);
    }
}
