//! Tables in time deliver what they state, whatever the steps.

use poroform_models::{Case, Record, Simulation, Value};

use crate::{assert_near, last, parse, run};

const DAY: f64 = 86_400.0;

/// A sealed block of 100 × 100 m, with a well at rest.
pub const BLOCK: &str = "mesh.box = { size = [100, 100], cells = [4, 4] }
    fluid = { density = 800, viscosity = 1e-3, compressibility = 4e-10 }
    material = [{ young_modulus = 1e10, poisson_ratio = 0.25, biot_coefficient = 1, porosity = 0.2, permeability = 1e-13 }]
    initial.pressure = 1e7
    boundary = [{ on = ['left', 'right'], displacement.x = 0 }, { on = 'bottom', displacement.y = 0 }, { on = 'top', load = 3e7 }]
    well = [{ name = 'w', at = [52, 47], rate = 0, radius = 0.1 }]
    time = { step = '30 day', end = '120 day' }";

fn times(case: &Case) -> Vec<f64> {
    run(case).1.iter().map(|row| row.time() / DAY).collect()
}

/// Up to `height` and back, with an integral of five days of it.
fn pulse(height: f64) -> Value {
    Value::time_table([(40.0 * DAY, 0.0), (42.0 * DAY, height), (50.0 * DAY, 0.0)])
}

#[test]
fn a_pulse_of_any_flow_arrives_whole() {
    let mass = 1e-3 * 5.0 * DAY;
    // The block takes it by uniaxial storage.
    let rise = mass / 800.0 / 1e4 / (0.2 * 4e-10 + 1.0 / 1.2e10);
    for (key, height) in [("well.0.rate", -1e-3), ("material.0.source", 1e-7), ("boundary.2.outflow", -1e-5)]
    {
        for (step, growth) in [(30.0, 1.0), (1.0, 1.2), (41.0, 1.0)] {
            let case = parse(BLOCK)
                .with(key, pulse(height))
                .with("time.step", step * DAY)
                .with("time.growth", growth);
            assert_near(last(&case)["mean_pressure"] - 1e7, rise, 1e-5);
        }
    }
    assert_near(last(&parse(BLOCK).with("well.0.rate", pulse(-1e-3)))["produced_mass"], -mass, 1e-12);
}

#[test]
fn no_flow_begins_before_its_first_row() {
    let mass = 1e-3 * 20.0 * DAY;
    let rise = mass / 800.0 / 1e4 / (0.2 * 4e-10 + 1.0 / 1.2e10);
    for (key, flow) in [("well.0.rate", -1e-3), ("material.0.source", 1e-7), ("boundary.2.outflow", -1e-5)] {
        let rows = [(100.0 * DAY, flow), (110.0 * DAY, flow)];
        for table in [Value::time_table(rows), Value::time_steps(rows)] {
            let history = run(&parse(BLOCK).with(key, table)).1;
            let before = history.iter().find(|row| row.time() == 100.0 * DAY).unwrap();
            assert_near(before["mean_pressure"], 1e7, 1e-9);
            assert_near(history.last().unwrap()["mean_pressure"] - 1e7, rise, 1e-5);
        }
    }
}

#[test]
fn a_well_is_shut_until_its_history_begins() {
    let produced = |settings: &[&str]| {
        let mut case = parse(BLOCK);
        ["time.start=2024-01-01", "well.0.rate=none"]
            .iter()
            .chain(settings)
            .for_each(|setting| case.set(setting).unwrap());
        let rows = run(&case).1;
        let by_then = rows.iter().rfind(|row| row.time() <= 45.0 * DAY).unwrap();
        [by_then["produced_mass"], rows.last().unwrap()["produced_mass"]]
    };
    // A pressure that is 1 MPa lower drains the block's storage.
    let mass = 1e6 * 800.0 * 1e4 * (0.2 * 4e-10 + 1.0 / 1.2e10);
    for settings in [
        &["well.0.pressure={steps = [[45 day, 9 MPa]]}"][..],
        &["well.0.pressure={table = [['15/02/2024', 9 MPa], ['01/03/2024', 9 MPa]]}"],
        &["well.0.pressure=9 MPa", "well.0.open={steps = [[45 day, 1]]}"],
    ] {
        let [before, after] = produced(settings);
        assert!(before.abs() < 1e-9 * mass, "{settings:?}");
        assert_near(after, mass, 1e-4);
    }
    let ramp = produced(&["well.0.pressure={table = [[45 day, 9 MPa], [50 day, 8 MPa]]}"]);
    assert_near(ramp[0], mass, 0.01);
}

#[test]
fn a_pulse_of_load_that_the_steps_miss_draws_a_notice() {
    let notices = |case: &Case| Simulation::new(case).unwrap().take_notices().join("\n");
    let case = parse(BLOCK).with("boundary.2.load", pulse(1e6));
    assert!(
        notices(&case).contains("pass over the peak of boundary.2.load at t = 3628800 s"),
        "{}",
        notices(&case)
    );
    assert_eq!(notices(&case.clone().with("time.step", "1 day")), "");
    assert_eq!(notices(&crate::with_tolerance(&case, 0.01)), "");
}

#[test]
fn steps_land_on_held_values_and_rates_may_be_volumes() {
    let rate = Value::time_steps([("0", "0"), ("3 day", "0.1 m^3/day"), ("10 day", "0")]);
    let case = parse(BLOCK).with("well.0.rate", rate).with("time.end", "40 day");
    assert_eq!(times(&case), [0.0, 3.0, 10.0, 40.0]);
    let rows = run(&case).1;
    assert_eq!([rows[1]["w.rate"], rows[3]["w.rate"]], [0.0; 2]);
    assert_near(rows[3]["produced_mass"], 0.7 * 800.0, 1e-12);
}

#[test]
fn a_production_history_comes_from_a_file_with_dates() {
    let folder = tempfile::tempdir().unwrap();
    let outcome = |history: &str, more: &str| {
        std::fs::write(folder.path().join("history.csv"), history).unwrap();
        let mut case = Case::parse(BLOCK, folder.path()).unwrap();
        case.set(&format!(
            "well.0.rate={{ steps = {{ file = 'history.csv', time = 'when', column = 'oil'{more} }} }}"
        ))
        .unwrap();
        case.set("time.start=2024-02-01").unwrap();
        case.set("time.end=2024-04-01").unwrap();
        Simulation::new(&case).map(|_| last(&case)).map_err(|error| error.to_string())
    };
    let check = |found: Result<Record, String>| {
        let found = found.unwrap();
        assert_eq!(found.time(), 60.0 * DAY);
        assert_near(found["produced_mass"], (29.0 * 0.5 + 31.0 * 0.25) * 0.158_987_294_928 * 800.0, 1e-12);
    };
    check(outcome("when,oil (bbl/day)\n2024-01-01,0.5\n2024-03-01,0.25\n", ""));
    check(outcome("When;Oil\r\n01.02.2024;0,5\r\n01.03.2024;0,25\r\n", ", unit = 'bbl/day'"));
    check(outcome("when,oil\n0,0.5\n29,0.25\n", ", unit = 'bbl/day', time_unit = 'day'"));
    for (history, more) in [
        ("when;oil\n01.02.2024 00:00;0,5\n01.03.2024 00:00;0,25\n", ""),
        ("when,oil\n2024-02-01 0:00,0.5\n2024-03-01 0:00,0.25\n", ""),
        ("when,oil\n01/02/2024,0.5\n01/03/2024,0.25\n30/04/2024,9\n", ""),
        ("when,oil\n1/31/2024,0.5\n3/1/2024,0.25\n", ""),
        ("when,oil\n01/02/2024,0.5\n01/03/2024,0.25\n", ", date_order = 'day-first'"),
        ("well,when,oil\n#1,2024-02-01,0.5\n# choked\n#1,2024-03-01,0.25\n", ""),
        ("when;oil\n2024-02-01;0.5\n#2024-02-15;9\n2024-03-01;0.25\n", ", decimal = 'point'"),
    ] {
        check(outcome(history, &format!(", unit = 'STB/day'{more}")));
    }
    for (history, words) in [
        ("when,oil\n01/02/2024,1\n", "ambiguous"),
        ("when,oil\n0,1\n29,2\n", "time_unit"),
        ("when,oil\n2024-03-01,1\n2024-02-01,2\n", "must increase"),
        ("when,oil\n2024-03-01,1\n2024-04-01,\n", "empty field"),
    ] {
        let message = outcome(history, "").unwrap_err();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_growth_of_one_keeps_error_control_from_lengthening_steps() {
    let case = crate::with_tolerance(&parse(BLOCK), 0.01).with("time.step", "10 day");
    assert!(times(&case).len() < 8);
    assert_eq!(times(&case.with("time.growth", 1)).len(), 13);
}
