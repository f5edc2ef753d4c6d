//! Wells in hexahedra, through rock without pores, beside faults, and on an axis.

use std::f64::consts::{PI, TAU};

use poroform::CellKind::{Hexahedron, Quadrilateral, Triangle};

use super::{assert_refused, distorted, steady};
use crate::{SPACES, assert_near, in_space, last, notices};

/// A drawdown of 1 MPa at a radius of 0.1 m, with ln(r) as the pressure around it, takes this much from each metre.
const THIEM: f64 = 1000.0 * 1e-10 * TAU * 1e5;
const LOGARITHM: &str = "1e5 * ln(hypot(x - 93, y - 108) / 0.1)";

#[test]
fn a_well_in_distorted_hexahedra_has_thiems_rate() {
    let text = format!(
        "material = [{{ ROCK }}]
        boundary = [{{ on = ['left', 'right', 'front', 'back'], pressure = '{LOGARITHM}' }}, {{ where = 'x == x', displacement.normal = 0 }}]
        well = [{{ name = 'w', path = [[93, 108, 0], [93, 108, 20]], radius = 0.1, pressure = 0 }}]"
    );
    for share in [0.0, 0.2] {
        let mesh =
            distorted(Hexahedron, 10, share).map_vertices(|[x, y, z]| [200.0 * x, 200.0 * y, 20.0 * z]);
        let case = steady(&text).mesh(mesh.build().unwrap());
        for family in ["cg", "eg", "dg"] {
            assert_near(last(&in_space(&case, (family, 1)))["w.rate"], 20.0 * THIEM, 0.005);
        }
    }
}

#[test]
fn a_well_is_open_only_to_porous_rock() {
    let lines = Vec::from_iter((0..=200).step_by(20));
    let text = format!(
        "mesh.grid = {{ cell = 'hexahedron', x = {lines:?}, y = {lines:?}, z = [0, 10, 16, 26, 200] }}
        material = [{{ ROCK }}, {{ where = 'z > 26 or abs(z - 13) < 3', porous = false }}]
        boundary = [{{ on = ['left', 'right', 'front', 'back'], pressure = '{LOGARITHM}' }}, {{ where = 'x == x', displacement.normal = 0 }}]
        well = [{{ name = 'w', path = [[93, 108, 200], [93, 108, 0]], radius = 0.1, pressure = 0 }}]"
    );
    assert_near(last(&steady(&text))["w.rate"], 20.0 * THIEM, 0.005);
    assert_refused(&steady(&text).with("well.0.path.1.2", 50), "meets no porous rock");
}

#[test]
fn a_sealing_fault_mirrors_a_well() {
    let text = "mesh.box = { size = [200, 200], cells = [10, 10] }
        material = [{ ROCK }]
        boundary = [
            { where = 'x == x', displacement.normal = 0 },
            { where = 'x <= 100', pressure = '1e5 * ln(hypot(x - 96, y - 108) * hypot(x - 104, y - 108) / 0.8)' },
        ]
        fault = [{ name = 'f', where = 'x == 100', leakance = 0 }]
        well = [{ name = 'w', at = [96, 108], radius = 0.1, pressure = 0 }]";
    for cell in ["triangle", "quadrilateral"] {
        let case = steady(text).with("mesh.box.cell", cell);
        assert_near(last(&case)["w.rate"], THIEM, 0.005);
        assert_eq!(notices(&case), "");
    }
}

#[test]
fn a_well_on_the_axis_is_a_line_or_a_sphere() {
    let text = "mesh.axisymmetric = true
        material = [{ ROCK }]
        boundary = [{ on = 'right', pressure = '1e5 * ln(x / 0.1)' }, { where = 'x == x', displacement.normal = 0 }]
        well = [{ name = 'w', path = [[0, 100], [0, 0]], radius = 0.1, pressure = 0 }]";
    for kind in [Triangle, Quadrilateral] {
        let mesh = distorted(kind, 10, 0.2).map_vertices(|x| x.map(|x| 100.0 * x)).build().unwrap();
        for space in SPACES.into_iter().filter(|(_, degree)| *degree == 1 || kind == Triangle) {
            let line = in_space(&steady(text).mesh(mesh.clone()), space);
            assert_near(last(&line)["w.rate"], 100.0 * THIEM, 0.005);
            let damaged = 100.0 * THIEM * 1000f64.ln() / (1000f64.ln() + 3.0);
            assert_near(last(&line.clone().with("well.0.skin", 3))["w.rate"], damaged, 0.005);

            // Half of a sphere lies in the mesh if it is at the top.
            for (height, share) in [(47.0, 1.0), (100.0, 0.5)] {
                let mut sphere = line.clone();
                let settings = [
                    format!("well.0 = {{ name = 'w', at = [0, {height}], radius = 0.1, pressure = -1e6 }}"),
                    format!("boundary.0 = {{ where = 'x == 100 or y == 0 or y == 100 and {share} == 1' }}"),
                    format!("boundary.0.pressure = '-1e5 / hypot(x, y - {height})'"),
                ];
                settings.iter().for_each(|setting| sphere.set(setting).unwrap());
                assert_near(last(&sphere)["w.rate"], share * 1000.0 * 1e-10 * 4.0 * PI * 1e5, 0.005);
            }
        }
    }
}

#[test]
fn a_point_off_the_axis_is_a_ring() {
    let text = format!(
        "mesh = {{ box = {{ origin = [1e5, 0], size = [200, 200], cells = [9, 9] }}, axisymmetric = true }}
        material = [{{ ROCK }}]
        boundary = [{{ where = 'x == x', pressure = '{}', displacement.normal = 0 }}]
        well = [{{ name = 'w', at = [100093, 108], radius = 0.1, pressure = 0 }}]",
        LOGARITHM.replace("93", "100093")
    );
    assert_near(last(&steady(&text))["w.rate"], TAU * 100_093.0 * THIEM, 0.005);
}
