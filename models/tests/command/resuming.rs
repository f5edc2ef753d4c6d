//! Killing, resuming and extending runs.

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use crate::{Desk, PLAIN, assert_says, fixture};

#[test]
fn a_run_that_is_killed_again_and_again_ends_as_an_unbroken_one() {
    for options in
        ["--set time.end=900 --set output.every=2", "--set time.tolerance=1e-5 --set output.every=2"]
    {
        let desk = Desk::new();
        let unbroken = Desk::new();
        unbroken.run(0, options);
        let total = unbroken.history().0["time"].len();
        let rows = || fs::read_to_string(desk.path("out/history.csv")).map_or(0, |text| text.lines().count());
        let mut killed = 0;
        for tenth in 0..7 {
            let mut command =
                desk.command(&format!("run case.toml --out out --threads 1 --resume {options}"));
            let mut process = command.stderr(Stdio::null()).spawn().unwrap();
            while rows() < tenth * total / 10 && process.try_wait().unwrap().is_none() {
                std::thread::sleep(Duration::from_micros(300));
            }
            process.kill().unwrap();
            killed += usize::from(!process.wait().unwrap().success());
        }
        assert!(killed > 1);

        let history = desk.read("out/history.csv");
        let marked = desk.path("out/fields_000003.vtu");
        fs::write(&marked, "finished").unwrap();
        assert_says(&desk.run(0, &format!("--resume {options}")), &["resuming after step"]);
        assert_eq!(fs::read(marked).unwrap(), b"finished");
        assert!(desk.read("out/history.csv").lines().take(total / 2).eq(history.lines().take(total / 2)));
        desk.history().assert_matches(&unbroken.history());
        assert!(desk.results().keys().eq(unbroken.results().keys()));
    }
}

#[test]
fn a_later_end_extends_a_run_and_drops_what_the_checkpoint_does_not_cover() {
    let desk = Desk::new();
    let unbroken = Desk::new();
    desk.run(0, "--set output.every=1 --set time.end=6");
    let checkpoint = fs::read(desk.path("out/checkpoint.bin")).unwrap();
    desk.run(0, "--set output.every=1 --set time.end=12 --resume");
    fs::write(desk.path("out/checkpoint.bin"), checkpoint).unwrap();
    fs::write(desk.path("out/history.csv"), desk.read("out/history.csv") + "15,3,1").unwrap();
    desk.run(0, "--set output.every=1 --resume");
    unbroken.run(0, "--set output.every=1");
    desk.history().assert_matches(&unbroken.history());
    assert_eq!(desk.read("out/fields.pvd"), unbroken.read("out/fields.pvd"));

    let finished = desk.read("out/history.csv");
    desk.run(0, "--set output.every=1 --resume");
    assert_eq!(desk.read("out/history.csv"), finished);
}

#[test]
fn a_run_resumes_before_within_and_after_a_change_of_control() {
    let [desk, unbroken] = [(); 2].map(|()| Desk::empty());
    for desk in [&desk, &unbroken] {
        fs::copy(fixture("cases/controls.toml"), desk.path("case.toml")).unwrap();
    }
    unbroken.run(0, "");
    let rates = &unbroken.history().0["limited.rate"];
    assert!(rates[1] == 0.3 && rates[5] < 0.29 && rates[8] == 0.02, "{rates:?}");
    for step in 1..=8 {
        desk.run(0, &format!("--resume --set time.end={step}e5"));
    }
    desk.history().assert_matches(&unbroken.history());
    for (setting, name) in [
        ("well.0.pressure_limit=1e6", "in well"),
        ("well.0.skin=none", "in well"),
        ("well.1.kind=none", "in well"),
        ("well.1.open=true", "in well"),
    ] {
        assert_says(&desk.run(2, &format!("--resume --set {setting}")), &["cannot resume", name]);
    }
}

#[test]
fn other_physics_is_refused_by_name() {
    let desk = Desk::new();
    desk.run(0, "--set time.end=6");
    let before = desk.results();
    for (setting, name) in [
        ("material.0.bulk_modulus=2e9", "material.bulk_modulus"),
        ("material.0.permeability.seed=2", "material.permeability"),
        ("mesh.box.cells=[3,4]", "in mesh"),
        ("boundary.0.load=1e7", "boundary.load"),
        ("discretization.pressure=dg", "discretization.pressure"),
        ("well.0.rate=0.02", "in well"),
        ("output.probes.middle=[1,1]", "output.probes"),
        ("time.end=2", "time.end"),
    ] {
        assert_says(&desk.run(2, &format!("--resume --set {setting}")), &["cannot resume", name]);
        assert!(desk.results() == before, "{setting}");
    }
    desk.run(0, "--resume --set material.0.bulk_modulus=1e9 --set solver.linear=iterative");
}

#[test]
fn a_damaged_checkpoint_or_history_is_refused() {
    let desk = Desk::new();
    desk.run(0, "--set time.end=6");
    let results = desk.results();
    let checkpoint = &results["checkpoint.bin"];
    let history = &results["history.csv"];
    let changed = |index: usize, byte: u8| [&checkpoint[..index], &[byte], &checkpoint[index + 1..]].concat();
    let late = checkpoint.len() - 100;
    for (file, contents, phrase) in [
        ("checkpoint.bin", Vec::new(), "damaged"),
        ("checkpoint.bin", checkpoint[..late].to_vec(), "damaged"),
        ("checkpoint.bin", changed(late, checkpoint[late] ^ 1), "damaged"),
        ("checkpoint.bin", changed(20, b'9'), "version 9"),
        ("history.csv", history[..history.len() - 5].to_vec(), "does not hold the 4 rows"),
    ] {
        let path = desk.path("out").join(file);
        fs::write(&path, &contents).unwrap();
        assert_says(&desk.run(2, "--resume"), &[file, phrase]);
        assert_eq!(fs::read(&path).unwrap(), contents);
        fs::write(&path, &results[file]).unwrap();
    }
}

#[test]
fn a_history_gains_the_columns_that_it_lacks() {
    let desk = Desk::new();
    desk.run(0, "--set time.end=6");
    let whole = desk.read("out/history.csv");
    let without_third = |line: &str| {
        let mut cells: Vec<_> = line.split(',').collect();
        cells.remove(2);
        cells.join(",") + "\n"
    };
    fs::write(desk.path("out/history.csv"), whole.lines().map(without_third).collect::<String>()).unwrap();
    desk.run(0, "--resume --set time.end=9");
    desk.run(0, "--resume");
    let resumed = desk.read("out/history.csv");
    assert!(resumed.lines().map(without_third).take(5).eq(whole.lines().map(without_third)));
    let blanks: Vec<_> = resumed.lines().map(|line| line.split(',').nth(2) == Some("")).collect();
    assert_eq!(blanks, [false, true, true, true, true, false, false, false, false]);
}

#[test]
fn the_results_of_every_version_still_resume() {
    let unbroken = Desk::new();
    unbroken.run(0, PLAIN);
    for version in ["version-1", "version-2"] {
        let desk = Desk::new();
        fs::create_dir(desk.path("out")).unwrap();
        for name in ["checkpoint.bin", "history.csv"] {
            fs::copy(fixture("samples").join(version).join(name), desk.path("out").join(name)).unwrap();
        }
        assert_says(&desk.run(2, "--resume --set fluid.density=999"), &["cannot resume", "fluid.density"]);
        let heat = "--set initial.temperature=300 --set fluid.heat_capacity=4000 --set material.0.grain_density=2600 \
            --set material.0.grain_heat_capacity=800 --set material.0.thermal_conductivity=2";
        assert_says(&desk.run(2, &format!("--resume {heat}")), &["cannot resume", "initial.temperature"]);
        let printed = desk.run(0, &format!("--resume {PLAIN}"));
        assert!(printed.contains("resuming after step 3") && !printed.contains("initial value"), "{printed}");
        desk.history().assert_matches(&unbroken.history());
    }
}

#[test]
fn stored_runs_keep_their_rows_and_go_on_by_the_default_method() {
    for sample in ["version-1", "version-2", "version-3", "tables", "heat"] {
        let desk = Desk::stored(sample);
        fs::copy(fixture("samples/version-1/case.toml"), desk.path("other.toml")).unwrap();
        if !desk.path("case.toml").exists() {
            fs::rename(desk.path("other.toml"), desk.path("case.toml")).unwrap();
        }
        let stored = desk.history();
        let printed = desk.run(0, "--resume");
        assert!(printed.contains("resuming after step") && !printed.contains("initial value"), "{printed}");
        let resumed = desk.history();
        assert!(stored.0.iter().all(|(name, values)| resumed.0[name].starts_with(values)), "{sample}");
        desk.run(0, "");
        let unbroken = desk.history();
        assert_eq!(resumed.0["time"], unbroken.0["time"]);
        if sample == "heat" {
            // Its fault has been shut in the stored rows, and opens now.
            assert!(resumed.0["f.opening"][1].is_nan() && resumed.last("f.opening") > 0.0);
            continue;
        }
        // The stored rows have the error of the former method, and its share must shrink from there.
        let gap =
            |row: usize| (resumed.0["produced_mass"][row] / unbroken.0["produced_mass"][row] - 1.0).abs();
        let stored_gap = (1..stored.0["time"].len()).map(gap).fold(0.0, f64::max);
        let last_gap = gap(resumed.0["time"].len() - 1);
        assert!(last_gap < stored_gap, "{sample}: {stored_gap} has become {last_gap}");
    }
}

/// Its burden has no face at the contact, where a new one has.
#[test]
fn a_stored_run_goes_on_with_the_burden_that_it_had() {
    let desk = Desk::stored("burden");
    for end in [2, 3] {
        assert_says(&desk.run(0, &format!("--resume --set time.end={end}")), &["resuming after step"]);
    }
    let sinking = &desk.history().0["ground.uy"];
    assert!((sinking[3] / sinking[1] - 1.0).abs() < 1e-6, "{sinking:?}");
    assert_says(&desk.run(2, "--resume --set time.end=4 --set fluid.density=999"), &["fluid.density"]);
    desk.run(0, "");
    assert!((desk.history().last("ground.uy") / sinking[1] - 1.0).abs() > 0.1);
}

#[test]
fn a_stored_run_with_heat_still_resumes() {
    let [desk, unbroken] = [(); 2].map(|()| Desk::empty());
    for desk in [&desk, &unbroken] {
        fs::copy(fixture("samples/heat/case.toml"), desk.path("case.toml")).unwrap();
    }
    unbroken.run(0, PLAIN);
    assert_says(&unbroken.read("out/report.html"), &["Temperature (°C)", "Heat taken from the rock"]);
    fs::create_dir(desk.path("out")).unwrap();
    for name in ["checkpoint.bin", "history.csv"] {
        fs::copy(fixture("samples/heat").join(name), desk.path("out").join(name)).unwrap();
    }
    for (setting, name) in [
        ("fluid.viscosity=1e-3", "fluid.viscosity"),
        ("initial.temperature=340", "initial.temperature"),
        ("well.0.temperature=301", "in well"),
        ("material.0.heat_source=2", "material.heat_source"),
    ] {
        assert_says(&desk.run(2, &format!("--resume --set {setting}")), &["cannot resume", name]);
    }
    let printed = desk.run(0, &format!("--resume {PLAIN} --set well.0.temperature=300"));
    assert!(printed.contains("resuming after step 2") && !printed.contains("initial value"), "{printed}");
    // The stored steps had no buoyancy.
    for column in ["near.T", "warm.temperature", "mean_temperature"] {
        let gap = desk.history().last(column) - unbroken.history().last(column);
        assert!(gap.abs() < 0.5, "{column}: {gap} K");
    }
}

#[test]
fn a_run_resumes_from_the_checkpoint_of_each_step_with_every_feature() {
    let cut_steps = "--set time.fixed=true --set solver.max_iterations=4 --set alteration.law=exp(3000*strain) --set time.end=3";
    for (case, options) in [
        ("samples/heat/case.toml", ""),
        ("samples/heat/case.toml", "--set time.tolerance=0.1 --set alteration.law=exp(100*strain)"),
        ("samples/heat/case.toml", "--set initial.stress.ratio=0.7 --set discretization.pressure=dg"),
        (
            "samples/heat/case.toml",
            "--set initial.state=unloaded --set well.1.rate=none --set well.1.pressure=5e5",
        ),
        ("samples/version-1/case.toml", cut_steps),
        ("cases/controls.toml", ""),
        ("cases/field.toml", ""),
    ] {
        let [desk, unbroken] = [(); 2].map(|()| Desk::empty());
        for desk in [&desk, &unbroken] {
            fs::copy(fixture(case), desk.path("case.toml")).unwrap();
        }
        let printed = unbroken.run(0, &format!("{options} --set output.every=1"));
        assert!(options != cut_steps || printed.contains("cutting it"), "{printed}");
        for step in 1..unbroken.history().0["time"].len() {
            desk.stop_in_step(step, &format!("--resume {options}"));
            assert_eq!(desk.history().0["time"].len(), step);
        }
        desk.run(0, &format!("--resume {options} --set output.every=1"));
        desk.history().assert_matches(&unbroken.history());
        assert!(desk.results().keys().eq(unbroken.results().keys()), "{case} {options}");
    }
}

#[test]
fn a_stored_run_on_a_deck_goes_on_though_its_fault_is_closed_differently() {
    let desk = Desk::stored("scissor-fault");
    let refusal = desk.run(2, "--resume --set time.end=3e6 --set material.0.young_modulus=2e10");
    assert_says(&refusal, &["closed differently", "material.young_modulus"]);
    assert_says(&desk.run(0, "--resume --set time.end=3e6"), &["carried over cell by cell"]);
    let resumed = desk.history();
    desk.run(0, "--set time.end=3e6");
    let unbroken = desk.history();
    assert_eq!(resumed.0["time"], unbroken.0["time"]);
    let ratio = resumed.last("mean_pressure") / unbroken.last("mean_pressure");
    assert!((ratio - 1.0).abs() < 1e-3, "{ratio}");
}

#[test]
fn a_stored_run_under_gravity_is_refused_and_kept_if_its_corners_have_moved() {
    let desk = Desk::stored("scissor-fault-gravity");
    let stored = desk.results();
    assert_says(
        &desk.run(2, "--resume --set time.end=3e6"),
        &["closed differently", "gravity", "start afresh"],
    );
    assert_eq!(desk.results(), stored);
}
