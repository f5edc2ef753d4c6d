//! Rock without pores, with a given pressure, and with other elastic constants.

use poroform::CellKind::Hexahedron;
use poroform_models::{Case, Quantity, Value};

use super::{assert_refused, distorted, steady};
use crate::{SPACES, assert_near, in_space, largest, last, notices, run};

/// Three blocks of 10 m in a row, confined but for the right end.
fn row_of_blocks(middle: &str) -> Case {
    steady(&format!(
        "mesh.box = {{ size = [30, 4], cells = [6, 2] }}
        material = [{{ ROCK }}, {{ where = '10 < x < 20', {middle} }}]
        boundary = [{{ on = ['left', 'bottom', 'top'], displacement.normal = 0 }}, {{ on = 'left', pressure = 1e6 }}]
        output.probes = {{ near = [5, 1], middle = [15, 1], far = [30, 1] }}"
    ))
}

#[test]
fn rock_without_pores_has_no_pressure_and_seals() {
    for (space, method) in SPACES.into_iter().flat_map(|space| [(space, "direct"), (space, "iterative")]) {
        let case = in_space(&row_of_blocks("porous = false"), space).with("solver.linear", method);
        let (simulation, _) =
            run(&case.with("time.step", 1e3).with("time.end", 1e4).with("alteration.law", "du-wong"));
        let row = simulation.record();
        assert_near(row["near.p"], 1e6, 1e-7);
        assert!(row["middle.p"] == 0.0 && row["far.p"].abs() < 0.1, "{space:?} {method}");
        assert_near(row["far.ux"], 10.0 * 0.8e6 / 12e9, 1e-6);
        assert_near(row["mean_pressure"], 0.5e6, 1e-6);
        assert!(
            simulation
                .pressure()
                .space()
                .cell_unknowns(0, simulation.mesh().locate([15.0, 1.0, 0.0]).unwrap())
                .next()
                .is_none()
        );
    }
}

#[test]
fn keys_that_cannot_act_draw_notices() {
    let text = notices(&row_of_blocks("porous = false, porosity = 0.1").with("material.1.where", "x < 20"));
    assert!(text.contains("material.1.porosity has no effect, since its rock is not porous"), "{text}");
    assert!(text.contains("boundary.1.pressure has no effect"), "{text}");

    let mut case = row_of_blocks("pressure = 0");
    case.set("well = [{ name = 'w', at = [14, 1], rate = 1 }]").unwrap();
    assert!(notices(&case).contains("well `w` has no effect"));
}

#[test]
fn a_given_pressure_drives_its_neighbours_and_counts_as_outflow() {
    for (space, method) in SPACES.into_iter().flat_map(|space| [(space, "direct"), (space, "iterative")]) {
        let case = in_space(&row_of_blocks("pressure = '-1e5 * x * min(t / 1e4, 1)'"), space);
        let (_, rows) = run(&case.with("solver.linear", method).with("time.step", 5e3).with("time.end", 5e4));
        assert_near(rows[1]["middle.p"], -0.75e6, 1e-12);
        let row = &rows[10];
        assert!(row["near.p"].abs() < 1.0, "{space:?} {method}");
        assert_near(row["far.p"], -2e6, 1e-6);
        // All that is produced has come out of storage.
        let storage = 0.2 * 4e-10 + 0.6 * 0.2 / (1e10 / 1.5) + 0.64 / 12e9;
        assert_near(row["produced_mass"], 1000.0 * storage * 40.0 * 3.5e6, 1e-5);
    }
}

#[test]
fn a_pressure_may_be_given_for_each_cell() {
    let text = "gravity = [0, 0, -10]
        material = [{ ROCK, grain_density = 2600 }]
        boundary = [{ where = 'x == x', displacement.normal = 0 }]";
    let mesh = distorted(Hexahedron, 3, 0.2).build().unwrap();
    let case = steady(text).mesh(mesh.clone()).with("time.step", 1).with("time.end", 1);
    let hydrostatic =
        run(&case.clone().with("initial.pressure", "-1e4 * z")).0.cell_values(Quantity::Pressure).unwrap();
    let (simulation, _) = run(&case.clone().with("initial.pressure", Value::per_cell(hydrostatic.clone())));
    // The centres of warped cells are found to a ten-thousandth of their size.
    assert!((simulation.at([0.3, 0.2, 0.9]).unwrap().1 + 9e3).abs() < 1.0);

    let unchanged = case.clone().with("initial.pressure", "-1e4 * z");
    let (simulation, _) = run(&unchanged.with("material.0.pressure", Value::per_cell(hydrostatic)));
    assert!((simulation.at([0.3, 0.2, 0.9]).unwrap().1 + 9e3).abs() < 1.0);

    let given: Vec<_> = (0..27).map(|cell| f64::from(cell * cell % 7)).collect();
    let weightless = case.with("gravity", [0, 0, 0]);
    let (simulation, _) = run(&weightless.with("material.0.pressure", Value::per_cell(given.clone())));
    let found = simulation.cell_values(Quantity::Pressure).unwrap();
    assert!(largest(found.iter().zip(given).map(|(found, given)| found - given)) < 1e-12);
}

/// A unit cube with no pores, under a stress along z.
fn specimen(material: &str) -> Case {
    let text = format!(
        "material = [{{ porous = false, {material} }}]
        boundary = [{{ on = ['left', 'front', 'bottom'], displacement.normal = 0 }}, {{ on = 'top', load = 1e6 }}]
        output = {{ probes.corner = [1, 1, 1], probe_stress = true }}"
    );
    steady(&text).mesh(distorted(Hexahedron, 2, 0.2).build().unwrap())
}

#[test]
fn any_two_elastic_constants_give_the_same_rock() {
    let pairs = [
        "young_modulus = 1e10, shear_modulus = 4e9",
        "bulk_modulus = '2e10 / 3', shear_modulus = 4e9",
        "poisson_ratio = 0.25, shear_modulus = 4e9",
        "young_modulus = 1e9, poisson_ratio = 0.25 }, { shear_modulus = 4e9",
        "shear_modulus = 1e9, poisson_ratio = 0.25 }, { young_modulus = 1e10",
        "young_modulus = 1e9, poisson_ratio = 0.1 }, { young_modulus = 1e10, shear_modulus = 4e9",
    ];
    for pair in pairs {
        let row = last(&specimen(pair));
        assert_near(row["corner.uz"], -1e-4, 1e-7);
        assert_near(row["corner.ux"], 0.25e-4, 1e-7);
    }
    assert_refused(
        &specimen("young_modulus = 1e10, poisson_ratio = 0.25, shear_modulus = 4e9"),
        "three elastic constants",
    );
    assert_refused(&specimen("young_modulus = 1e10, shear_modulus = 3e9"), "Poisson's ratio of 0.66");
    assert_refused(&specimen("shear_modulus = 3e9"), "no `poisson_ratio`");
}

const SHALE: &str = "young_modulus = 3e10, poisson_ratio = 0.2, young_modulus_across = 1e10, poisson_ratio_across = 0.15, \
                     shear_modulus_across = 4e9";

#[test]
fn shale_has_its_moduli_along_and_across_the_bedding() {
    let flat = last(&specimen(SHALE));
    assert_near(flat["corner.uz"], -1e6 / 1e10, 1e-7);
    assert_near(flat["corner.ux"], 0.15e6 / 1e10, 1e-7);

    let upright = last(&specimen(&format!("{SHALE}, bedding_dip = 90, bedding_azimuth = 90")));
    assert_near(upright["corner.uz"], -1e6 / 3e10, 1e-7);
    assert_near(upright["corner.ux"], 0.15e6 / 1e10, 1e-7);
    assert_near(upright["corner.uy"], 0.2e6 / 3e10, 1e-7);
    assert_near(upright["corner.szz"], -1e6, 1e-7);

    assert_refused(&specimen(&SHALE.replace("0.15", "0.4")), "no stable rock");
    assert_refused(
        &specimen("young_modulus = 3e10, poisson_ratio = 0.2, young_modulus_across = 1e10"),
        "all three",
    );
}

/// A uniform strain, whose stress is worked out in the axes of the bedding.
#[test]
fn dipping_shale_is_turned_the_right_way() {
    let text = format!(
        "mesh.box = {{ size = [1, 1], cells = [2, 2] }}
        material = [{{ porous = false, {SHALE}, bedding_dip = 30 }}]
        boundary = [{{ where = 'x == x', displacement = {{ x = 0, y = '1e-3 * y' }} }}]
        output = {{ probes.a = [0.3, 0.4], probe_stress = true }}"
    );
    let row = last(&steady(&text));
    // Beds that dip towards x run along (c, −s), and their normal is (s, c).
    let (s, c) = 30f64.to_radians().sin_cos();
    let [xx, yy, xy, out] = ["sxx", "syy", "sxy", "szz"].map(|name| row[format!("a.{name}").as_str()]);
    let along = c * c * xx + s * s * yy - 2.0 * s * c * xy;
    let across = s * s * xx + c * c * yy + 2.0 * s * c * xy;
    let shear = s * c * (xx - yy) + (c * c - s * s) * xy;
    assert_near((along - 0.2 * out) / 3e10 - 0.15 * across / 1e10, 1e-3 * s * s, 1e-7);
    assert_near((across - 0.15 * (along + out)) / 1e10, 1e-3 * c * c, 1e-7);
    assert_near(shear / 4e9, -2e-3 * s * c, 1e-7);
    assert_near((out - 0.2 * along) / 3e10, 0.15 * across / 1e10, 1e-7);
}
