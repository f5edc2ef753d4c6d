//! Blocks that are dragged over a fault, and rock whose faults hold.

use poroform::ErrorKind;
use poroform_models::{Case, Simulation};

use super::{CELLS, ROCK, SHEAR_MODULUS, is_solid, slab};
use crate::{assert_near, by_default, last, run};

#[test]
fn a_dragged_block_bears_coulombs_strength_both_ways_at_any_size() {
    for (cell, height) in CELLS.into_iter().zip([1.0, 1e-3, 2e3, 50.0, 0.1, 7.0]) {
        let area = 2.0 * height * if is_solid(cell.0) { height } else { 1.0 };
        let strength = 0.5 * 3e7 + 1e6;
        let elastic = strength * height / SHEAR_MODULUS;
        let dragged = format!("{elastic} * min(8 * t, 11 - 14 * t)");
        let (_, rows) = run(&slab(cell, height, "friction = 0.5, cohesion = 1e6", &dragged));
        for (row, [sign, slip]) in rows[1..].iter().zip([[1.0, 3.0], [-1.0, 2.0]]) {
            assert_near(row["lid.fx"], sign * strength * area, 1e-5);
            assert_near(row["f.slip"], slip * elastic, 1e-5);
            assert_near(row["f.moment"], SHEAR_MODULUS * slip * elastic * area, 1e-5);
            assert_near(row["f.slip_area"], area, 1e-9);
            assert_near(row["f.slip_tendency"], strength / 3e7, 1e-5);
            assert_eq!(row["f.opening"], 0.0, "{cell:?}");
        }
    }
}

/// Its lid is free to rise.
fn loose_block(lid: &str) -> Case {
    by_default(&format!(
        "mesh.box = {{ size = [100, 20], cells = [10, 4] }}
        material = [{{ {ROCK} }}]
        initial.stress = {{ xx = -3e7, yy = -3e7, zz = -3e7 }}
        boundary = [{{ on = 'bottom', displacement = {{ x = 0, y = 0 }} }}, {{ name = 'lid', on = 'top', {lid} }}]
        fault = [{{ name = 'seam', where = 'y == 15', friction = 0.5 }}]
        time = {{ step = 0.25, end = 1 }}
        output.probes.lid = [50, 20]"
    ))
}

#[test]
fn slip_lifts_a_block_by_the_angle_of_dilation() {
    let (_, rows) = run(&loose_block("displacement.x = '0.4 * t'").with("fault.0.dilation_angle", 10));
    assert_near(rows[4]["lid.uy"] - rows[2]["lid.uy"], 0.2 * 10f64.to_radians().tan(), 1e-4);
    assert_near(rows[4]["lid.fx"], 0.5 * 3e7 * 100.0, 1e-4);
}

#[test]
fn a_block_that_friction_cannot_hold_is_named_with_its_fault() {
    let mut simulation = Simulation::new(&loose_block("traction = ['2.4e7 * t', -3e7]")).unwrap();
    let error = loop {
        if let Err(error) = simulation.step() {
            break error;
        }
        assert!(!simulation.is_finished());
    };
    assert_eq!(error.kind(), ErrorKind::NoSolution);
    assert!(error.to_string().contains("fault `seam` sets a block free"), "{error}");
    assert_eq!(simulation.record()["time"], 0.5);
}

#[test]
fn until_it_slips_the_answer_is_that_of_unbroken_rock() {
    let extras =
        ["", ", plasticity = 'mohr-coulomb', cohesion = 1e6, friction_angle = 10, dilation_angle = 10"];
    for ((cell, degree), extra) in CELLS.into_iter().zip(extras.into_iter().cycle()) {
        let (size, cells, inner) = match is_solid(cell) {
            true => ("[4, 3, 4]", "[4, 3, 4]", "z == 2 and 1 <= x <= 3 and 1 <= y <= 2"),
            false => ("[4, 4]", "[8, 8]", "y == 2 and 1 <= x <= 3"),
        };
        let case = by_default(&format!(
            "mesh.box = {{ size = {size}, cells = {cells}, cell = '{cell}' }}
            discretization.degree = {degree}
            fluid = {{ density = 1000, viscosity = 1e-3, compressibility = 4e-10 }}
            material = [{{ young_modulus = '1e9 * (1 + x)', poisson_ratio = 0.3, biot_coefficient = 0.9, porosity = 0.2, permeability = 1e-15 {extra} }}]
            initial = {{ pressure = 1e6, stress = {{ xx = -8e6, yy = -8e6, zz = -8e6 }} }}
            boundary = [{{ where = 'x == x', displacement.normal = 0 }}, {{ on = 'left', pressure = -1e7 }}]
            fault = [{{ name = 'f', where = '{inner}', friction = 3 }}]
            time = {{ step = 1e3, end = 1e3, fixed = true }}
            output.probes.a = {}",
            if is_solid(cell) { "[1.6, 1.4, 2.1]" } else { "[1.6, 2.1]" }
        ));
        let (free, locked) = (last(&case), last(&case.clone().with("fault.0.locked", true)));
        ["a.ux", "a.p"].into_iter().for_each(|column| assert_near(free[column], locked[column], 1e-6));
        assert_eq!([free["f.slip"], free["f.opening"], free["f.slip_area"]], [0.0; 3], "{cell}");
    }
}

#[test]
fn a_run_resumes_with_its_slip() {
    let case = slab(
        CELLS[0],
        10.0,
        "friction = 0.5, dynamic_friction = 0.4, slip_distance = 0.2",
        "0.1 * min(2 * t, 3 - 4 * t)",
    );
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("sliding.checkpoint");
    let mut first = Simulation::new(&case).unwrap();
    first.step().unwrap();
    first.save(&path).unwrap();
    let mut resumed = Simulation::restore(&case, &path).unwrap();
    resumed.step().unwrap();
    let whole = last(&case);
    ["f.slip", "lid.fx", "f.coulomb_change"]
        .into_iter()
        .for_each(|column| assert_near(resumed.record()[column], whole[column], 1e-7));
}

#[test]
fn keys_that_would_mean_nothing_are_refused() {
    for (keys, words) in [
        ("friction = 0.5, dynamic_friction = 0.4", "needs a slip distance"),
        ("friction = 0.5, slip_distance = 0.1", "needs a dynamic friction"),
        ("friction = 0.5, dilation_angle = 90", "dilation_angle"),
        ("pressure = 1e6", "needs a friction"),
    ] {
        let refusal = Simulation::new(&slab(CELLS[0], 1.0, keys, "t")).unwrap_err().to_string();
        assert!(refusal.contains(words), "{refusal}");
    }
}
