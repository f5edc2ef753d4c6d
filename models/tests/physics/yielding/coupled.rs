//! Laws beside flow, heat, alteration, each solver and resuming.

use poroform_models::{Case, Simulation};

use super::{sample, steepness, with_all};
use crate::{SPACES, assert_near, by_default, in_space, last, run};

/// A confined layer is drawn down by 20 MPa under its overburden. Its horizontal stress falls, until it slides.
fn reservoir() -> Case {
    by_default(
        "mesh.box = { size = [2, 2], cells = [3, 4] }
        fluid = { density = 1000, viscosity = 1e-3, compressibility = 4e-10 }
        initial = { pressure = 3e7, stress = { xx = -4e7, yy = -5.5e7, zz = -4e7 } }
        time = { step = 1e6, end = 1e6 }
        output = { probe_stress = true, probes.a = [0.9, 1.1] }
        boundary = [
            { on = ['left', 'right'], displacement.x = 0 }, { on = 'bottom', displacement.y = 0 },
            { name = 'drain', on = 'top', pressure = { table = [[0, 3e7], [1e5, 1e7]] } },
        ]
        [[material]]
        young_modulus = 5e9
        poisson_ratio = 0.1
        biot_coefficient = 0.9
        porosity = 0.2
        permeability = 1e-14
        plasticity = 'mohr-coulomb'
        cohesion = 1e6
        friction_angle = 25",
    )
}

#[test]
fn depletion_follows_the_failure_line_in_every_space_and_by_every_solver() {
    let exact = -(4.5e7 - 2e6 * steepness(25.0).sqrt()) / steepness(25.0) - 1e7;
    let spaces = SPACES.map(|space| in_space(&reservoir(), space));
    for case in spaces.into_iter().chain([reservoir().with("solver.linear", "iterative")]) {
        let (_, rows) = run(&case);
        assert_near(rows[1]["a.sxx"], exact, 1e-3);
        assert_near(rows[1]["drain.outflow"] * 1e6, rows[1]["produced_mass"], 1e-7);
    }
    let found = last(&reservoir());
    assert!(found["max_mass_residual"] < 1e-9 * found["outflow_rate"]);
}

#[test]
fn permeability_follows_stress_and_plastic_strain() {
    let rock = "young_modulus = 1e10, poisson_ratio = 0.2, biot_coefficient = 1, porosity = 0.2, permeability = 1e-10, \
                plasticity = 'mohr-coulomb', cohesion = 3e6, friction_angle = 0";
    let case = sample(rock, "pressure = 0, displacement.y = '-0.01 * min(t / 1e3, 1)'");
    let settings = [
        "fluid={ density = 1000, viscosity = 1e-3 }",
        "initial.pressure=0",
        "time={ step = 2e3, end = 2e3 }",
    ];
    let found =
        last(&with_all(case, &settings).with("alteration.law", "exp(stress / 2e6) + 100 * plastic_strain"));
    assert_near(found["mean_permeability"], 1e-10 * ((-1f64).exp() + 100.0 * (0.01 - 6e-4)), 1e-4);
}

#[test]
fn a_held_sample_yields_as_it_warms_and_is_left_in_tension() {
    let rock = "porous = false, young_modulus = 1e10, poisson_ratio = 0.2, plasticity = 'drucker-prager', cohesion = 3e6, \
                friction_angle = 0, thermal_conductivity = 3, grain_density = 2500, grain_heat_capacity = 800, thermal_expansion = 1e-5";
    let warmth =
        "boundary.2={ on = 'right', temperature = { table = [[0, 300], [1e11, 400], [2e11, 300]] } }";
    let (_, rows) = run(&with_all(
        sample(rock, "displacement.y = 0"),
        &["initial.temperature=300", warmth, "time={ step = 1e11, end = 2e11 }"],
    ));
    assert_near(rows[1]["a.syy"], -6e6, 1e-3);
    assert_near(rows[2]["a.syy"], 4e6, 1e-3);
}

#[test]
fn a_run_in_stages_resumes_from_any_step() {
    let settings =
        ["mesh.box.cells=[18, 13]", "time={ step = '100 day', end = '500 day' }", "output.times=none"];
    let creeping = "material.0.creep={ rate = 1e-10, stress = 1e4, exponent = 2 }";
    let case = with_all(
        by_default(include_str!("../../../starters/embankment.toml")),
        &[&settings[..], &[creeping]].concat(),
    );
    let (_, rows) = run(&case);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("checkpoint.bin");
    let mut simulation = Simulation::new(&case).unwrap();
    for row in &rows[1..] {
        simulation.save(&path).unwrap();
        simulation = Simulation::restore(&case, &path).unwrap();
        let found = simulation.step().unwrap().unwrap();
        ["ground.uy", "clay.p"].into_iter().for_each(|column| assert_near(found[column], row[column], 1e-3));
    }
}

/// A step that overshoots the drain's pressure would compact the clay for good.
#[test]
fn an_aquitard_compacts_by_as_much_in_steps_of_any_length() {
    let case = by_default(
        "mesh.box = { size = [2], cells = [10] }
        fluid = { density = 1000, viscosity = 1e-3 }
        initial = { pressure = 0, stress = { xx = -1e5, yy = -7.2e4, zz = -7.2e4 } }
        boundary = [{ on = 'left', displacement.x = 0 }, { on = 'right', pressure = -1e5 }]
        time.end = 1e9
        output.probes.top = [2]
        [[material]]
        plasticity = 'cam-clay'
        critical_slope = 1
        compression_slope = 0.12
        swelling_slope = 0.024
        overconsolidation = 1
        poisson_ratio = 0.3
        porosity = 0.5
        biot_coefficient = 1
        permeability = 1e-15",
    );
    for step in [1e7, 3e7, 1e8, 1e9] {
        assert_near(last(&case.clone().with("time.step", step))["top.ux"], -0.12 * 2f64.ln(), 0.01);
    }
}

#[test]
fn rock_that_cools_within_one_step_does_not_crack() {
    let rock = "porous = false, young_modulus = 1e10, poisson_ratio = 0.2, plasticity = 'mohr-coulomb', cohesion = 2e6, friction_angle = 30, \
                thermal_conductivity = 3, grain_density = 2500, grain_heat_capacity = 800, thermal_expansion = 1e-5, heat_source = -2e8";
    // The shortening makes it yield, and so divides the step into increments.
    let found = last(&with_all(sample(rock, "displacement.y = '-4e-3 * t'"), &["initial.temperature=400"]));
    let strength = 4e6 * steepness(30.0).sqrt();
    assert_near(found["a.syy"], -strength, 1e-4);
    assert_near(found["mean_volumetric_strain"], -3e-3 - 0.6 * strength / 1e10, 1e-3);
}
