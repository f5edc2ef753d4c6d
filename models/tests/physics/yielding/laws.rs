//! Each law against its closed forms.

use poroform_models::Case;

use super::{around_a_hole, sample, steepness, with_all};
use crate::{assert_near, by_default, last, run};

const SANDSTONE: &str =
    "plasticity = 'mohr-coulomb', cohesion = 3.45e6, friction_angle = 30, dilation_angle = 10";

#[test]
fn a_triaxial_test_ends_at_its_strength_and_dilates_at_any_scale() {
    let laws = ["mohr-coulomb", "drucker-prager"];
    for (law, (unit, size)) in
        laws.into_iter().flat_map(|law| [(1e6, 1.0), (1.0, 1e-3), (1e3, 1e4)].map(|scale| (law, scale)))
    {
        for cell in ["hexahedron", "tetrahedron"] {
            let [modulus, cohesion, stress, shortening] =
                [5e3 * unit, 2.0 * unit, -6.0 * unit, -0.012 * size];
            let found = last(&by_default(&format!(
                "mesh.box = {{ size = [{size}, {size}, {size}], cells = [2, 1, 2], cell = '{cell}' }}
                initial.stress = {{ xx = {stress}, yy = {stress}, zz = {stress} }}
                time = {{ step = 0.25, end = 1 }}
                output = {{ probe_stress = true, probes.a = [{size}, {size}, {size}] }}
                boundary = [
                    {{ on = 'left', displacement.x = 0 }}, {{ on = 'front', displacement.y = 0 }},
                    {{ on = 'bottom', displacement.z = 0 }}, {{ on = 'top', displacement.z = '{shortening} * t' }},
                ]
                [[material]]
                porous = false
                young_modulus = {modulus}
                poisson_ratio = 0.2
                plasticity = '{law}'
                cohesion = {cohesion}
                friction_angle = 32
                dilation_angle = 8"
            )));
            let strength = steepness(32.0) * stress - 2.0 * cohesion * steepness(32.0).sqrt();
            assert_near(found["a.szz"], strength, 1e-6);
            let elastic = (strength - stress) / modulus;
            let sideways = -0.2 * elastic + (0.012 + elastic) * steepness(8.0) / 2.0;
            // On an edge the law leaves open how the two sides share the strain. The solver shares it evenly.
            assert_near(found["a.ux"], sideways * size, 1e-3);
            assert_near(found["a.uy"], sideways * size, 1e-3);
        }
    }
}

#[test]
fn rock_cracks_at_its_tensile_strength() {
    for law in ["mohr-coulomb", "drucker-prager"] {
        let rock = format!(
            "porous = false, young_modulus = 1e10, poisson_ratio = 0.2, plasticity = '{law}', cohesion = 5e6, \
             friction_angle = 30, tensile_strength = 1e6"
        );
        assert_near(
            last(&sample(&rock, "displacement.y = 1e-3"))["platen.fy"],
            std::f64::consts::PI * 1e6,
            1e-6,
        );
    }
}

#[test]
fn a_cavity_has_salencons_stresses_after_one_step() {
    let found = last(&around_a_hole(SANDSTONE));
    let shift = 3.45e6 * 3f64.sqrt();
    let radius = ((3e7 + shift) / (2.0 * (2e6 + shift))).sqrt();
    let inside = |r: f64| shift - (2e6 + shift) * r * r;
    let outside = -3e7 - (3e7 + inside(radius)) * (radius / 2.25).powi(2);
    let pairs =
        [("near.sxx", inside(1.25)), ("near.szz", 3.0 * inside(1.25) - 2.0 * shift), ("far.szz", outside)];
    for (column, exact) in pairs {
        println!("{column} is off by {:.1e}", found[column] / exact - 1.0);
        assert_near(found[column], exact, 5e-3);
    }
    assert_near(found["yielded_volume"], 0.1 * std::f64::consts::PI * (radius * radius - 1.0), 0.05);
}

/// Once it is close, each iteration doubles the digits that are right.
#[test]
fn newtons_method_converges_quadratically_on_the_cavity() {
    for law in ["mohr-coulomb", "drucker-prager"] {
        let case = around_a_hole(SANDSTONE).with("material.0.plasticity", law).with("time.fixed", true);
        let counts = [1e-6, 1e-12]
            .map(|tolerance| last(&case.clone().with("solver.tolerance", tolerance))["iterations"]);
        println!("{law}: {counts:?} iterations for 6 and 12 digits");
        assert!(counts[1] <= counts[0] + 1.0 && counts[1] <= 10.0, "{counts:?}");
    }
}

fn clay(condition: &str) -> Case {
    let rock = "plasticity = 'cam-clay', critical_slope = 1.1, compression_slope = 0.15, swelling_slope = 0.03, \
                preconsolidation = 2.4e5, poisson_ratio = 0.3, biot_coefficient = 1, porosity = 0.5, permeability = 1e-15";
    let initial = "initial={ pressure = 0, stress = { xx = -2e5, yy = -2e5, zz = -2e5 } }";
    with_all(sample(rock, condition), &["fluid={ density = 1000, viscosity = 1e-3 }", initial])
}

#[test]
fn undrained_clay_ends_at_the_critical_state_from_either_side() {
    for preconsolidation in [2.4e5, 1e6] {
        let found =
            last(&clay("displacement.y = -0.3").with("material.0.preconsolidation", preconsolidation));
        let critical = 2e5 * (preconsolidation / 4e5f64).powf(0.8);
        assert_near(found["a.sxx"] - found["a.syy"], 1.1 * critical, 1e-3);
        assert_near(found["a.p"], 2e5 + 1.1 * critical / 3.0 - critical, 5e-3);
    }
}

#[test]
fn one_long_step_of_clay_is_as_right_as_many() {
    let case = clay("displacement.y = '-0.016 * t'");
    let [one, many] = [1.0, 0.002].map(|step| last(&case.clone().with("time.step", step))["a.p"]);
    println!("one step is off by {:.1e}", one / many - 1.0);
    assert_near(one, many, 0.01);
}

#[test]
fn drained_clay_follows_its_two_lines_in_ln_p() {
    let load = "load = { table = [[0, 2e5], [1e10, 5e5], [2e10, 1e5]] }";
    let side = format!("boundary.2={{ on = 'right', pressure = 0, {load} }}");
    let (_, rows) = run(&with_all(
        clay(load),
        &[&side, "time={ step = 1e10, end = 2e10 }", "material.0.permeability=1e-10"],
    ));
    let loaded = -0.5 * (0.03 * 1.2f64.ln() + 0.15 * (5.0f64 / 2.4).ln());
    assert_near(rows[1]["mean_volumetric_strain"], loaded, 1e-4);
    assert_near(rows[2]["mean_volumetric_strain"], loaded + 0.5 * 0.03 * 5f64.ln(), 1e-4);
}

#[test]
fn a_stress_relaxes_by_nortons_law_in_one_step() {
    for (exponent, end) in [(1.0, 1e8), (3.0, 1e8), (3.0, 1e11), (5.0, 1e9), (5.0, 1e12), (8.0, 1e9)] {
        let rock = format!(
            "porous = false, young_modulus = 1e10, poisson_ratio = 0.3, creep = {{ rate = 1e-12, stress = 1e6, exponent = {exponent} }}"
        );
        let found =
            last(&sample(&rock, "displacement.y = -1e-3").with("time.step", end).with("time.end", end));
        let (power, relaxed) = (1.0 - exponent, 1e4 * 1e-12 * end);
        let exact = if power == 0.0 {
            10.0 * f64::exp(-relaxed)
        } else {
            (10f64.powf(power) - power * relaxed).powf(1.0 / power)
        };
        println!("exponent {exponent}: off by {:.1e}", found["a.syy"] / (1e6 * exact) + 1.0);
        assert!(
            (found["a.syy"] / 1e6 + exact).abs() < 5e-3 * exact.max(0.3),
            "{} for {exact}",
            found["a.syy"]
        );
    }
}

#[test]
fn creep_caps_the_stress_below_the_strength_or_the_strength_does() {
    let rock = "porous = false, young_modulus = 1e10, poisson_ratio = 0.3, creep = { rate = 1e-3, stress = 1e6, exponent = 3 }, \
                plasticity = 'mohr-coulomb', cohesion = 1.5e6, friction_angle = 0";
    for (rate, stress) in [(8e-3, 2e6), (6.4e-2, 3e6)] {
        assert_near(last(&sample(rock, &format!("displacement.y = '-{rate} * t'")))["a.syy"], -stress, 2e-3);
    }
}

#[test]
fn a_hole_in_salt_closes_at_nortons_steady_rate() {
    for cell in ["quadrilateral", "triangle"] {
        let case = around_a_hole("creep = { rate = 2e-14, stress = 1e6, exponent = 1.5 }")
            .with("mesh.grid.cell", cell);
        let (_, rows) =
            run(&with_all(case, &["time={ step = 1e10, end = 2e10 }", "material.0.young_modulus=7e10"]));
        let at_wall = 3f64.sqrt() * 28.0 / (1.5 * (1.0 - 300f64.powf(-2.0 / 1.5)));
        let exact = -3f64.sqrt() / 2.0 * 2e-14 * at_wall.powf(1.5) * 1e10;
        println!("{cell}: off by {:.1e}", (rows[2]["wall.ux"] - rows[1]["wall.ux"]) / exact - 1.0);
        assert_near(rows[2]["wall.ux"] - rows[1]["wall.ux"], exact, 0.01);
        assert_near(rows[2]["near.sxx"], -3e7 + 2.8e7 * 1.25f64.powf(-2.0 / 1.5), 0.02);
    }
}
