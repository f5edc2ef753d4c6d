//! Compiled kernels agree with the naive evaluator. The build script writes the forms and their tests.

mod case;

use poroform::__private::simd::limit_width;
use poroform::{Point, Result};
use poroform_oracle::{function, integrate, meshes};

use case::Case;

include!(concat!(env!("OUT_DIR"), "/cases.rs"));

fn scalar(input: usize, x: Point) -> f64 {
    function(input, [0, 0], x)
}

fn vector(input: usize, x: Point) -> [f64; 3] {
    [0, 1, 2].map(|row| function(input, [row, 0], x))
}

fn tensor(input: usize, x: Point) -> [[f64; 3]; 3] {
    [0, 1, 2].map(|row| [0, 1, 2].map(|column| function(input, [row, column], x)))
}

/// Compares each form of a module on whole and on restricted spaces, at every SIMD width.
fn compare(text: &str, runs: &[fn(&Case) -> Result<f64>]) {
    for variant in poroform_compiler::check(text.parse().unwrap()).unwrap() {
        let kind = variant.cell;
        let mut settings = vec![(meshes::crooked(kind, 1), false), (meshes::crooked(kind, 2), true)];
        settings.extend(text.starts_with("mod pairs").then(|| (meshes::all_pairs(kind), false)));
        for (mesh, restricted) in settings {
            let mesh = mesh.unwrap();
            for (form, run) in variant.forms.iter().zip(runs) {
                let case = Case::new(&mesh, restricted);
                let found = [1, 2, 4, 8].map(|width| {
                    limit_width(width);
                    run(&case).unwrap()
                });
                let expected = integrate(&variant, form, &mesh, &case.into_data());
                assert!(
                    found
                        .iter()
                        .all(|found| (found - expected.value).abs() < 1e-11 * (1.0 + expected.magnitude)),
                    "{text}\n`{}` on a {mesh:?}, restricted: {restricted}\n{found:?} is not {expected:?}",
                    form.name
                );
            }
        }
    }
}
