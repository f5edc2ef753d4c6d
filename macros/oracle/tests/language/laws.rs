//! Local solves, principal values and closures, where the naive evaluator cannot go: at ties, at any scale, and in failure.

use std::sync::atomic::{AtomicUsize, Ordering};

use poroform::__private::simd::limit_width;
use poroform::{CellKind, ErrorKind, Mesh, Pointwise, Result, Space, forms};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::assert_close;

forms! {
    mod roots for Interval {
        constant start, unit, rate;
        let (stress, creep) = solve(|q, e| (q + unit * e - start, e - rate * pow(q / unit, 5)), from = (start, 0));
        pointwise norton = (stress, creep, diff(stress, start));

        pub fn arctangent(guess) { solve(|x| atan(x - 1), from = guess) }
        pub fn logarithm(value) { solve(|x| exp(x) - value, from = 0) }
        pub fn small(value) { solve(|x| ln(1 + x) - value, from = 0) }
        pub fn with_a_zero(value) { solve(|x| [x[1] + 7 * x[0] + pow(x[1], 3) - value, 0.3 * x[0]], from = [1, 1]) }
    }

    mod spectra for Tetrahedron {
        constant a, b, c: Tensor;
        fn along(value, direction) { inner(diff(value, a), direction) }
        fn twice(value) { along(along(value, b), c) }
        let e = sym(a);
        let l = principal(a);
        let cube = inner(spectral(a, |l| pow(l, 3)), c);
        let adjugate = inner(spectral(a, |x, y, z| [y * z, x * z, x * y]), c);
        let energy = pow(l[0], 4) + pow(l[1], 4) + pow(l[2], 4) + l[0] * l[1] * l[2];
        let exact = [inner(e * e * e, c), inner(cofac(e), c), tr(e * e * e * e) + det(e)];
        pointwise errors = [
            cube - exact[0], along(cube - exact[0], b), twice(cube - exact[0]),
            adjugate - exact[1], along(adjugate - exact[1], b), twice(adjugate - exact[1]),
            energy - exact[2], along(energy - exact[2], b), twice(energy - exact[2]),
        ];
        pointwise slopes = [along(inner(spectral(a, |l| max(l, 0)), b), b), along(inner(spectral(a, |l| exp(l)), b), b)];
    }

    mod cells for Interval {
        test v: DG<0>;
        coefficient w: DG<0>;
        law square: 1 -> 1;
        let root = solve(|x| x * x - w, from = 1);
        form everywhere = root * v * dx;
        form where_positive = conditional(w > 0, root, 0) * v * dx;
        form called = conditional(w > 0, square(w), 0) * v * dx;
    }
}

fn results(function: Pointwise, inputs: &[f64]) -> Vec<f64> {
    let mut results = vec![0.0; function.outputs().iter().sum()];
    function.evaluate(inputs, &mut results).unwrap();
    results
}

#[test]
fn a_steep_law_converges_in_any_units() {
    for unit in [1e-12, 1.0, 1e6, 1e14] {
        for (trial, rate) in [(0.0, 1.0), (1e-9, 1.0), (2.0, 1.0), (20.0, 16.0), (1e4, 1e6)] {
            let [stress, creep, slope] = results(roots::norton, &[trial * unit, unit, rate])[..] else {
                panic!()
            };
            let q = stress / unit;
            assert!((q + rate * q.powi(5) - trial).abs() <= 1e-14 * trial, "{unit} {trial}: {q}");
            assert!((creep - rate * q.powi(5)).abs() <= 1e-13 * creep);
            assert_close(slope * (1.0 + 5.0 * rate * q.powi(4)), 1.0);
        }
    }
}

#[test]
fn far_guesses_tiny_roots_and_zeros_are_found() {
    assert_close(roots::arctangent(1e5), 1.0);
    assert_close(roots::logarithm(1e30), 1e30f64.ln());
    assert_close(roots::logarithm(1e-30), 1e-30f64.ln());
    assert_close(roots::small(1e-20) * 1e20, 1.0);
    let [zero, root] = roots::with_a_zero(10.0);
    assert_close(zero * 1e10 + root, 2.0);
    assert!(roots::logarithm(-1.0).is_nan());
}

#[test]
fn a_point_does_not_depend_on_its_neighbours() {
    let inputs = Vec::from_iter((0..19).flat_map(|point| [f64::from(point * point), 1.0, 0.3]));
    let mut together = vec![0.0; inputs.len()];
    roots::norton.evaluate(&inputs, &mut together).unwrap();
    assert_eq!(together, Vec::from_iter(inputs.chunks(3).flat_map(|point| results(roots::norton, point))));
}

#[test]
fn derivatives_are_right_where_principal_values_meet() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    for gap in [0.0, 1e-16, 1e-13, 1e-9, 1e-6, 3e-5, 1e-3, 0.4] {
        for values in
            [[1.0, 1.0 + gap, -0.5], [1.0, gap, 0.0], [0.7, 0.7 + gap, 0.7 - 2.0 * gap], [0.0, gap, 0.0]]
        {
            // A reflection turns the axes away from the coordinates.
            let normal = [(); 3].map(|()| random.random_range(-1.0..1.0));
            let square: f64 = normal.iter().map(|x| x * x).sum();
            let axis = |k: usize, i: usize| f64::from(i == k) - 2.0 * normal[i] * normal[k] / square;
            let entry = |at: usize| (0..3).map(|k| values[k] * axis(k, at / 3) * axis(k, at % 3)).sum();
            let mut inputs = Vec::from_iter((0..9).map(entry));
            inputs.extend((0..18).map(|_| random.random_range(-1.0..1.0)));
            let errors = results(spectra::errors, &inputs);
            let allowed = if gap == 0.0 { [1e-13; 3] } else { [1e-13, 1e-6, 1e-4] };
            assert!(
                errors.iter().zip(allowed.iter().cycle()).all(|(error, allowed)| error.abs() < *allowed),
                "{values:?}: {errors:?}"
            );
        }
    }
}

#[test]
fn the_positive_part_and_the_exponential_have_their_tangents() {
    let shear = [0.0, 1.0, 1.0, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0];
    let slopes = |[x, y, z]: [f64; 3]| {
        results(spectra::slopes, &[[x, 0.0, 0.0, 0.0, y, 0.0, 0.0, 0.0, z], shear].concat())
    };
    assert_close(slopes([2.0, 2.0, 2.0])[0], 4.0);
    assert_close(slopes([3.0, 3.0, -1.0])[0], 2.0 + 2.0 * 0.75);
    assert_close(slopes([1e-17, -2e-17, 5e-13])[1], 4.0);
}

#[test]
fn a_failure_names_its_cell_and_a_branch_that_is_not_taken_cannot_fail() -> Result<()> {
    let test = &Space::new(&Mesh::unit_box(CellKind::Interval, 20)?)?;
    let w = &test.per_cell(|cell| if cell == 13 { -1.0 } else { 4.0 });
    for width in [1, 4, 8] {
        limit_width(width);
        let error = cells::everywhere { test, w }.assemble().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::NotConverged);
        assert!(error.to_string().contains("finds no root in cell 13, near [0.675"), "{error}");
        assert_close(cells::where_positive { test, w }.assemble()?.iter().sum(), 1.9);
    }
    Ok(())
}

#[test]
fn a_closure_is_called_only_where_its_branch_is_taken() -> Result<()> {
    let test = &Space::new(&Mesh::unit_box(CellKind::Interval, 16)?)?;
    let w = &test.per_cell(|cell| if cell % 5 == 0 { 2.0 } else { -1.0 });
    let calls = AtomicUsize::new(0);
    let square = &|[w]: [f64; 1]| {
        calls.fetch_add(1, Ordering::Relaxed);
        ([w * w], [[2.0 * w]])
    };
    assert_close(cells::called { test, w, square }.assemble()?.iter().sum(), 1.0);
    assert_eq!(calls.into_inner(), 4);
    let error = cells::called { test, w, square: &|_| ([f64::NAN], [[0.0]]) }.assemble().unwrap_err();
    assert!(error.to_string().contains("a law is not finite"), "{error}");
    Ok(())
}
