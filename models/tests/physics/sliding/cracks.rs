//! Cracks in rock that reaches far, against their closed forms.

use std::f64::consts::PI;

use poroform::io::Vtu;
use poroform::{CellKind, MeshBuilder};
use poroform_models::Case;

use super::{POISSON_RATIO, ROCK, SHEAR_MODULUS, number_after};
use crate::{assert_near, by_default, last, notices, run};

/// Coordinates that crowd towards ±1, and end at ±40.
fn around_tips() -> Vec<f64> {
    let half = [
        0.03, 0.1, 0.25, 0.5, 0.72, 0.87, 0.96, 0.988, 0.997, 1.0, 1.003, 1.012, 1.04, 1.15, 1.5, 2.2, 3.6,
        7.0, 16.0, 40.0,
    ];
    half.iter().rev().map(|x| -x).chain([0.0]).chain(half).collect()
}

fn plane(cell: &str, stress: &str, faults: &str) -> Case {
    by_default(&format!(
        "mesh.grid = {{ x = {0:?}, y = {0:?}, cell = '{cell}' }}
        material = [{{ {ROCK} }}]
        initial.stress = {{ {stress}, zz = -4e7 }}
        boundary = [{{ on = ['left', 'right', 'top', 'bottom'], displacement = {{ x = 0, y = 0 }} }}]
        fault = [{faults}]
        time = {{ step = 1, end = 1 }}",
        around_tips()
    ))
}

/// In the middle of a plane crack of some half-length, under a drop of stress.
fn greatest_slip(half_length: f64, drop: f64) -> f64 {
    2.0 * (1.0 - POISSON_RATIO) * drop * half_length / SHEAR_MODULUS
}

#[test]
fn an_inclined_crack_on_triangles_slips_in_an_ellipse() {
    let fault = "{ name = 'f', where = 'x == y and abs(x) <= 1', friction = 0.6, pressure = '2.5e7 * t' }";
    let slip = greatest_slip(2f64.sqrt(), 1.5e7 - 0.6 * (4.5e7 - 2.5e7));
    for degree in [1, 2] {
        let found =
            last(&plane("triangle", "xx = -3e7, yy = -6e7", fault).with("discretization.degree", degree));
        println!("inclined crack, degree {degree}: {:.4} of the slip", found["f.slip"] / slip);
        assert_near(found["f.slip"], slip, 0.01);
        assert_near(found["f.moment"], SHEAR_MODULUS * slip * PI / 2f64.sqrt(), 0.015);
        assert_near(found["f.slip_tendency"], 0.6, 1e-6);
    }
}

#[test]
fn a_fault_that_starts_beyond_its_strength_settles_first() {
    let fault = "{ name = 'f', where = 'y == 0 and abs(x) <= 1', friction = 0.6 }";
    let case = plane("quadrilateral", "xx = -5e7, yy = -5e7, xy = 3.5e7", fault)
        .with("output.probes.a", [0.0, 0.05]);
    let (_, rows) = run(&case);
    assert!(
        rows.iter().all(|row| row["f.slip"] < 1e-9 && row["a.ux"].abs() < 1e-9 && row["f.slip_area"] == 0.0)
    );
    assert_near(rows[0]["f.slip_tendency"], 0.6, 1e-6);
    let notice = notices(&case);
    assert!(notice.contains("fault `f` starts beyond its strength"), "{notice}");
    assert_near(number_after(&notice, "slips by up to "), greatest_slip(1.0, 5e6), 0.015);
}

#[test]
fn two_faults_that_cross_open_as_a_cruciform_crack_and_close_again() {
    let pressure = "friction = 0.6, pressure = { table = [[0, 0], [1, 4.4e7], [2, 0]] }";
    let faults = format!(
        "{{ name = 'f', where = 'y == 0 and abs(x) <= 1', {pressure} }}, {{ name = 'g', where = 'x == 0 and abs(y) <= 1', {pressure} }}"
    );
    // Each tip has 0.8635 of the stress intensity of a single crack (Tweed and Rooke), and the energy gives the volume.
    let volume = 2.0 * 0.8635f64.powi(2) * PI / 2.0 * greatest_slip(1.0, 4e6);
    for cell in ["triangle", "quadrilateral"] {
        let (_, rows) = run(&plane(cell, "xx = -4e7, yy = -4e7", &faults).with("time.end", 2));
        let found = -rows[1]["mean_volumetric_strain"] * 80.0 * 80.0;
        println!("cruciform crack, {cell}: {:.4} of the volume", found / volume);
        assert_near(found, volume, 0.015);
        assert_near(rows[1]["f.opening"], rows[1]["g.opening"], 1e-3);
        assert_eq!([rows[2]["f.opening"], rows[2]["g.opening"]], [0.0; 2]);
    }
}

/// A quarter of a cylinder around a level crack of radius 1. `held` is what its plane of x = 0 holds.
fn penny(name: &str, stress: &str, held: &str, pressure: f64) -> Case {
    let radii = [0.0, 0.3, 0.58, 0.78, 0.9, 0.965, 0.99, 1.0, 1.01, 1.04, 1.15, 1.45, 2.2, 4.5, 12.0];
    let heights =
        [-12.0, -3.5, -1.2, -0.42, -0.14, -0.04, -0.01, 0.0, 0.01, 0.04, 0.14, 0.42, 1.2, 3.5, 12.0];
    let onto_rings = |[i, j, k]: [f64; 3]| {
        let scale = radii[i.max(j).round() as usize] / i.hypot(j).max(1.0);
        [scale * i, scale * j, heights[k.round() as usize]]
    };
    let mesh = MeshBuilder::grid(CellKind::Hexahedron, &[14.0; 3], &[14; 3])
        .unwrap()
        .map_vertices(onto_rings)
        .build()
        .unwrap();
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("penny-{name}.vtu"));
    Vtu::new(&mesh).write(&path).unwrap();
    by_default(&format!(
        "mesh.file = {path:?}
        material = [{{ {ROCK} }}]
        initial.stress = {{ xx = -5e7, yy = -5e7, zz = -5e7 {stress} }}
        boundary = [
            {{ where = 'x == 0', displacement = {{ {held} }} }}, {{ where = 'y == 0', displacement.y = 0 }},
            {{ where = 'abs(z) == 12 or x * x + y * y > 143', displacement = {{ x = 0, y = 0, z = 0 }} }},
        ]
        fault = [{{ name = 'f', where = 'z == 0 and x * x + y * y < 1.001', friction = 0.6, pressure = '{pressure} * t' }}]
        solver.linear = 'iterative'
        time = {{ step = 1, end = 1, fixed = true }}"
    ))
}

#[test]
fn a_penny_shaped_crack_opens_as_sneddon_found() {
    let opening = 4.0 * (1.0 - POISSON_RATIO) * 5e6 / (PI * SHEAR_MODULUS);
    for simplices in [false, true] {
        let found = last(&penny("opening", "", "x = 0", 5.5e7).with("mesh.simplices", simplices));
        println!("penny, simplices {simplices}: {:.4} of the opening", found["f.opening"] / opening);
        assert_near(found["f.opening"], opening, 0.02);
    }
}

#[test]
fn a_penny_shaped_crack_slips_as_eshelby_found() {
    let slip = 8.0 * (1.0 - POISSON_RATIO) * 5e6 / (PI * SHEAR_MODULUS * (2.0 - POISSON_RATIO));
    for simplices in [false, true] {
        let found =
            last(&penny("shear", ", xz = 2e7", "y = 0, z = 0", 2.5e7).with("mesh.simplices", simplices));
        println!("penny, simplices {simplices}: {:.4} of the slip", found["f.slip"] / slip);
        assert_near(found["f.slip"], slip, 0.02);
        assert_near(found["f.moment"], SHEAR_MODULUS * slip * PI / 6.0, 0.03);
    }
}
