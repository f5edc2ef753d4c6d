//! Steering a simulation from a program: its wells, its stored state and its fields.

use poroform::{CG, ErrorKind, forms};
use poroform_models::{Boundary, Case, Material, Record, Simulation, Value, Well};
use tempfile::TempDir;

forms! {
    mod means for Triangle {
        coefficient u: Vector<CG<2>>;
        coefficient p: EG<1>;
        form swelling = div(u) * dx;
        form pressure = p * dx;
    }
}

const AREA: f64 = 100.0 * 80.0;

/// A sealed reservoir with one well, in a cell of its own.
fn reservoir(well: impl FnOnce(Well) -> Well) -> Case {
    let rock = Material::everywhere().bulk_modulus(2e9).poisson_ratio(0.25).biot_coefficient(0.9);
    Case::new()
        .box_mesh([100, 80], [5, 4])
        .fluid(1000, 1e-3)
        .material(rock.porosity(0.2).permeability(1e-13))
        .initial_pressure(1e7)
        .boundary(Boundary::on("left").displacement("x", 0))
        .boundary(Boundary::on("bottom").displacement("y", 0))
        .well(well(Well::at("P", [47, 33]).radius(0.1)))
        .time(1e3, 4e3)
        .with("time.fixed", true)
        .with("solver.tolerance", 1e-11)
}

fn steps(simulation: &mut Simulation, count: usize) -> Record {
    for _ in 0..count {
        simulation.step().unwrap();
    }
    simulation.record().clone()
}

#[track_caller]
fn assert_alike(found: &Record, expected: &Record) {
    for column in ["time", "P.rate", "P.pressure", "outflow_rate", "produced_mass", "mean_pressure"] {
        assert!((found[column] / expected[column] - 1.0).abs() < 1e-8, "{column}: {found:?} {expected:?}");
    }
}

#[test]
fn a_changed_rate_equals_a_schedule() {
    let schedule = Value::time_steps([(0.0, 0.1), (2e3, -0.3)]);
    let expected = steps(&mut Simulation::new(&reservoir(|well| well.rate(schedule))).unwrap(), 4);
    let mut simulation = Simulation::new(&reservoir(|well| well.rate(0.1))).unwrap();
    steps(&mut simulation, 2);
    simulation.set_well_rate("P", -0.3).unwrap();
    assert_alike(&steps(&mut simulation, 2), &expected);
}

#[test]
fn a_well_changes_between_rate_and_pressure() {
    for (law, linear) in [("none", "direct"), ("none", "iterative"), ("du-wong", "direct")] {
        let start = |case: Case| {
            Simulation::new(&case.with("alteration.law", law).with("solver.linear", linear)).unwrap()
        };
        let mut by_rate = start(reservoir(|well| well.rate(0.2)));
        let mut mixed = start(reservoir(|well| well.rate(0.2)));
        for is_under_pressure in [false, true, true, false] {
            let expected = steps(&mut by_rate, 1);
            match is_under_pressure {
                true => mixed.set_well_pressure("P", expected["P.pressure"]).unwrap(),
                false => mixed.set_well_rate("P", 0.2).unwrap(),
            }
            let found = steps(&mut mixed, 1);
            assert_alike(&found, &expected);
            assert!(found["max_mass_residual"] < 1e-11, "{found:?}");
        }
    }
}

#[test]
fn a_saved_state_keeps_its_controls() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("state");
    let case = reservoir(|well| well.rate(0.1)).with("alteration.law", "du-wong");
    let mut simulation = Simulation::new(&case).unwrap();
    simulation.set_well_pressure("P", 9e6).unwrap();
    let saved = steps(&mut simulation, 2);
    simulation.set_well_rate("P", -0.3).unwrap();
    simulation.save(&path).unwrap();

    let mut restored = Simulation::restore(&case, &path).unwrap();
    assert_alike(restored.record(), &saved);
    restored.run_to_folder(folder.path().join("rest")).unwrap();
    assert_alike(restored.record(), &steps(&mut simulation, 2));
    let history = std::fs::read_to_string(folder.path().join("rest/history.csv")).unwrap();
    assert_eq!(history.lines().count(), 4);
    assert_alike(
        Simulation::restore(&case, folder.path().join("rest/checkpoint.bin")).unwrap().record(),
        restored.record(),
    );
}

#[test]
fn a_control_that_cannot_be_is_refused() {
    let case = reservoir(|well| well.rate(0.1).kind("producer")).well(Well::at("source", [9, 5]).rate(0));
    let mut simulation = Simulation::new(&case).unwrap();
    for (outcome, phrase) in [
        (simulation.set_well_rate("sorce", 1.0), "did you mean `source`"),
        (simulation.set_well_rate("P", -1.0), "is a producer"),
        (simulation.set_well_pressure("P", f64::NAN), "not finite"),
        (simulation.set_well_pressure("source", 1e6), "needs a radius"),
    ] {
        let error = outcome.unwrap_err();
        assert!(error.kind() == ErrorKind::InvalidInput && error.to_string().contains(phrase), "{error}");
    }
}

#[test]
fn fields_go_into_a_users_forms() {
    let mut simulation = Simulation::new(&reservoir(|well| well.rate(0.1))).unwrap();
    let record = steps(&mut simulation, 1);
    let mesh = simulation.mesh();
    let swelling =
        means::swelling { mesh, u: &simulation.displacement().typed().unwrap() }.assemble().unwrap();
    let pressure = means::pressure { mesh, p: &simulation.pressure().typed().unwrap() }.assemble().unwrap();
    assert!((swelling / AREA / record["mean_volumetric_strain"] - 1.0).abs() < 1e-12);
    assert!((pressure / AREA / record["mean_pressure"] - 1.0).abs() < 1e-12);
    assert!(simulation.pressure().typed::<CG<1>>().is_err());
}
