//! Permeability laws, nonlinear solvers and the choice of steps.

use poroform_models::{Case, Quantity, Record, Simulation, Value};

use crate::{assert_near, largest, last, parse, run};

/// A rock that loses a third of its permeability as it drains.
fn compacting() -> Case {
    parse(
        "mesh.box = { size = [1, 1], cells = [6, 6] }
        fluid = { density = 1000, viscosity = 1e-3, compressibility = 1e-10 }
        initial.pressure = 1e7
        alteration.law = 'du-wong'
        boundary = [
            { on = ['left', 'right'], displacement.x = 0 },
            { on = 'bottom', displacement.y = 0 },
            { on = 'top', pressure = 1e6, load = 2e7 },
        ]
        time = { step = 10, end = 40 }
        [[material]]
        bulk_modulus = 3e8
        poisson_ratio = 0.2
        biot_coefficient = 0.8
        porosity = 0.1
        permeability = '1e-14 * (1 + x)'",
    )
}

fn times(rows: &[Record]) -> Vec<f64> {
    rows.iter().map(Record::time).collect()
}

#[test]
fn a_typed_law_equals_the_built_in_one_with_every_solver() {
    let expected = last(&compacting());
    assert!(expected["mean_permeability"] < 1.3e-14);
    let typed = compacting().with("alteration.law", "(1 + strain / porosity)^3 / (1 + strain)");
    for nonlinear in ["auto", "picard", "anderson", "newton"] {
        for linear in ["direct", "iterative"] {
            let (mut simulation, _) =
                run(&typed.clone().with("solver.nonlinear", nonlinear).with("solver.linear", linear));
            assert_eq!(simulation.take_notices(), [""; 0]);
            for column in ["mean_permeability", "mean_pressure", "produced_mass"] {
                assert_near(simulation.record()[column], expected[column], 1e-6);
            }
        }
    }
}

#[test]
fn permeability_follows_the_law_within_its_bounds() {
    let uniform = compacting().with("material.0.permeability", 1e-14).with("alteration.minimum", 7e-15);
    for (rate, bound) in [(60.0, 7e-15), (-60.0, 1.5e-14)] {
        let case = uniform
            .clone()
            .with("alteration.law", format!("exp({rate} * strain)"))
            .with("alteration.maximum", 1.5e-14);
        let before = Simulation::new(&case).unwrap().cell_values(Quantity::VolumetricStrain).unwrap();
        let (simulation, _) = run(&case);
        let [strain, found] =
            [Quantity::VolumetricStrain, Quantity::Permeability].map(|q| simulation.cell_values(q).unwrap());
        for cell in 0..found.len() {
            assert_near(
                found[cell],
                (1e-14 * (rate * (strain[cell] - before[cell])).exp()).clamp(7e-15, 1.5e-14),
                1e-7,
            );
        }
        let bounded = found.iter().filter(|&&k| (k / bound - 1.0).abs() < 1e-12).count();
        assert!(bounded > 0 && bounded < found.len(), "{bounded}");
    }
}

#[test]
fn steps_grow_to_their_limit_and_land_on_output_times() {
    let case =
        compacting().time(1, 30).with("time.growth", 2).with("time.max_step", 8).with("output.times", [20]);
    assert_eq!(times(&run(&case).1), [0.0, 1.0, 3.0, 7.0, 15.0, 20.0, 28.0, 30.0]);
}

#[test]
fn a_tighter_tolerance_gives_a_smaller_error_in_fewer_steps_than_fixed_ones() {
    // The drain opens late and quickly, after the steps have grown long.
    let opening = Value::time_table([(1000, 1e7), (1001, 1e6)]);
    let case = compacting().with("alteration.law", "none").with("boundary.2.pressure", opening);
    let exact = last(
        &case.clone().with("boundary.2.pressure", Value::time_table([(0, 1e7), (1, 1e6)])).time(0.05, 100),
    );
    let [coarse, fine] = [1e-2, 1e-4].map(|tolerance| {
        let rows = run(&crate::with_tolerance(&case.clone().time(1, 1100), tolerance)).1;
        assert!(times(&rows).contains(&1000.0) && times(&rows).contains(&1001.0) && rows.len() < 1100);
        let error = largest([rows[rows.len() - 1]["produced_mass"] / exact["produced_mass"] - 1.0]);
        println!("tolerance {tolerance}: {} steps, error {error:.4}", rows.len() - 1);
        error
    });
    assert!(fine < 0.005 && fine < coarse / 4.0);
}

#[test]
fn a_step_that_fails_is_cut_with_a_notice() {
    let case = compacting().time(40, 80).with("solver.nonlinear", "picard").with("solver.max_iterations", 7);
    let (mut simulation, rows) = run(&case);
    assert!(simulation.take_notices()[0].contains("cutting it to 10 s"));
    assert!(rows.len() > 3 && times(&rows).contains(&40.0) && simulation.record().time() == 80.0);

    let mut simulation = Simulation::new(&case).unwrap().without_cutting();
    assert!(simulation.step().unwrap_err().to_string().contains("did not converge"));
    assert_eq!(simulation.record().values(), rows[0].values());
}
