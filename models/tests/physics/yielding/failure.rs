//! Ground at its limit: footings, a collapse, and a start beyond the strength.

use poroform_models::{Case, Simulation};

use super::{sample, steepness};
use crate::{assert_near, by_default, last, run};

/// Half of a smooth strip, 2 m wide, on weightless ground with a cohesion of 40 kPa.
fn footing(angles: [f64; 2], condition: &str) -> Case {
    let graded = |length: f64, count: i32| {
        (0..=count).map(move |index| length * (f64::from(index) / f64::from(count)).powf(2.5))
    };
    let x =
        Vec::from_iter(graded(1.0, 5).rev().map(|x| 1.0 - x).chain(graded(9.0, 12).skip(1).map(|x| 1.0 + x)));
    let y = Vec::from_iter(graded(5.0, 10).rev().map(|y| -y));
    let [friction, dilation] = angles;
    by_default(&format!(
        "mesh.grid = {{ x = {x:?}, y = {y:?} }}
        time = {{ step = 0.1, end = 1 }}
        boundary = [
            {{ on = ['left', 'right'], displacement.x = 0 }}, {{ on = 'bottom', displacement = {{ x = 0, y = 0 }} }},
            {{ name = 'footing', on = 'top', where = 'x <= 1', {condition} }},
        ]
        [[material]]
        porous = false
        young_modulus = 1e8
        poisson_ratio = 0.3
        plasticity = 'mohr-coulomb'
        cohesion = 4e4
        friction_angle = {friction}
        dilation_angle = {dilation}"
    ))
}

fn prandtls_pressure(friction: f64) -> f64 {
    let slope = friction.to_radians().tan();
    4e4 * if friction == 0.0 {
        2.0 + std::f64::consts::PI
    } else {
        ((std::f64::consts::PI * slope).exp() * steepness(friction) - 1.0) / slope
    }
}

#[test]
fn a_footing_bears_prandtls_pressure_and_a_little_less_without_dilation() {
    for (angles, range) in [([0.0, 0.0], 1.0..1.03), ([20.0, 20.0], 1.0..1.04), ([20.0, 0.0], 0.92..1.02)] {
        let share = -last(&footing(angles, "displacement.y = '-0.1 * t'"))["footing.fy"]
            / prandtls_pressure(angles[0]);
        println!("{angles:?}: {share:.4} of Prandtl's");
        assert!(range.contains(&share), "{share}");
    }
}

/// The message, and the time of the last row.
fn collapse(case: &Case) -> (String, f64) {
    let mut simulation = Simulation::new(case).unwrap();
    let error =
        std::iter::from_fn(|| simulation.step().map(|row| row.map(drop)).transpose()).find_map(Result::err);
    (error.expect("it fails").to_string(), simulation.record()["time"])
}

#[test]
fn a_load_beyond_collapse_fails_though_the_mesh_would_lock() {
    let (message, time) =
        collapse(&footing([0.0; 2], &format!("load = '{} * t'", prandtls_pressure(0.0) / 0.65)));
    assert!(
        message.contains("at about t = 0.6") && message.contains("the ground has failed near ("),
        "{message}"
    );
    assert_near(time, 0.6, 1e-9);
}

#[test]
fn a_sample_bears_a_load_just_below_its_strength_and_none_above() {
    let rock = "porous = false, young_modulus = 1e9, poisson_ratio = 0.2, plasticity = 'mohr-coulomb', cohesion = 1e6, friction_angle = 0";
    let loaded = |load: f64| sample(rock, &format!("load = {load}")).with("initial.state", "unloaded");
    assert_near(last(&loaded(1.99e6))["top.uy"], -1.99e-3, 1e-9);
    for load in [2.02e6, 4e6, 2e9] {
        assert!(collapse(&loaded(load)).0.contains("the ground has failed"));
    }
}

#[test]
fn a_sample_that_does_not_dilate_fails_at_its_strength_too() {
    let rock = "porous = false, young_modulus = 1e9, poisson_ratio = 0.25, plasticity = 'mohr-coulomb', cohesion = 1e6, friction_angle = 30";
    for excess in [1.005, 1.02, 1.1] {
        let (message, time) =
            collapse(&sample(rock, &format!("load = '{} * t'", excess * 2e6 * 3f64.sqrt())));
        let reported: f64 =
            message.split("at about t = ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
        assert_near(reported * excess, 1.0, 0.012);
        assert!(time == 0.0 && message.contains("the ground has failed"), "{message}");
    }
}

#[test]
fn sand_below_its_active_ratio_settles_to_that_before_the_start() {
    let case = by_default(
        "gravity = [0, -10]
        mesh.box = { origin = [0, -10], size = [4, 10], cells = [2, 5] }
        material = [{ porous = false, grain_density = 2000, young_modulus = 5e7, poisson_ratio = 0.3, plasticity = 'mohr-coulomb', cohesion = 0, friction_angle = 30 }]
        initial.stress.ratio = 0.2
        boundary = [{ on = ['left', 'right'], displacement.x = 0 }, { on = 'bottom', displacement.y = 0 }]
        time = { step = 1, end = 1 }
        output = { probe_stress = true, probes.a = [1.3, -5.2] }",
    );
    let (mut simulation, rows) = run(&case);
    assert!(simulation.take_notices().concat().contains("settled before t = 0"));
    for row in rows {
        assert_near(row["a.syy"], -1.04e5, 1e-6);
        assert_near(row["a.sxx"], -1.04e5 / 3.0, 1e-6);
        assert!(row["a.uy"].abs() < 1e-9);
    }
}

#[test]
fn a_strength_whose_law_was_forgotten_is_refused() {
    let rock =
        "porous = false, young_modulus = 1e8, poisson_ratio = 0.3, cohesion = 1e4, friction_angle = 30";
    let refusal = Simulation::new(&sample(rock, "load = 1e6")).unwrap_err().to_string();
    assert!(refusal.contains("has a strength, but no `plasticity`"), "{refusal}");
    let elastic = last(&sample(&format!("{rock}, plasticity = 'none'"), "load = 1e6"));
    assert_near(elastic["top.uy"], -0.01, 1e-9);
}
