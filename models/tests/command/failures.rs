//! Exit statuses, and what a failure leaves behind.

use std::fs;

use crate::{Desk, assert_says, expect, fixture};

#[test]
fn invalid_input_exits_2_and_leaves_earlier_results_untouched() {
    let desk = Desk::new();
    assert_eq!(desk.run(0, "--set output.every=3 --quiet"), "");
    let before = desk.results();
    for (options, phrase) in [
        ("--set fluid.viscocity=1", "did you mean `viscosity`"),
        ("--set material.0.porosity=1.5", "porosity"),
        ("--set boundary.0.on=roof", "`top`"),
        ("--set mesh.file=missing.msh", "missing.msh"),
        ("--set well.0.at=[3,0]", "outside the mesh"),
        ("--set boundary.3=none", "rigid"),
        ("--set time.step=1e-9 --set time.growth=1", "MAX_STEPS"),
        ("--set boundary.0.load=1/(t-3)", "not finite"),
        ("--set discretization.penalty={interior=0.01,boundary=0.01}", "indefinite"),
        ("--frobnicate", "--frobnicate"),
    ] {
        assert_says(&desk.run(2, options), &[phrase]);
        assert_says(&desk.call(2, &format!("check case.toml {options}")), &[phrase]);
        assert!(desk.results() == before, "{options}");
    }
    assert_says(&desk.call(2, "run absent.toml"), &["absent.toml"]);
    assert_says(&desk.call(2, "run case.toml --out case.toml"), &["not a folder"]);
    assert_eq!(fs::read_dir(desk.path(".")).unwrap().count(), 2);
}

#[test]
fn the_penalty_of_the_paper_is_refused_on_two_layers() {
    let desk = Desk::empty();
    for name in ["case.toml", "layers.msh"] {
        fs::copy(fixture("reference/two-layer").join(name), desk.path(name)).unwrap();
    }
    for space in ["eg", "dg"] {
        let options = format!(
            "--set discretization.penalty={{interior=0.9,boundary=0.9}} --set discretization.pressure={space}"
        );
        assert_says(&desk.run(2, &options), &["indefinite", "automatic penalty"]);
    }
    assert!(!desk.path("out").exists());
    desk.run(0, "--set discretization.penalty={interior=3,boundary=10} --set time.end=2");
}

#[test]
fn a_step_that_cannot_converge_exits_1_and_keeps_earlier_output() {
    let desk = Desk::new();
    // This law has no value once the rock has compacted a little, however short the steps.
    let law = "--set alteration.law=sqrt(1+1000*strain) --set output.every=1 --set time.fixed=true --set alteration.averaging=cell";
    assert_says(
        &desk.run(1, law),
        &["notice:", "cutting it", "error:", "at a strain of", "in cell", "`sqrt(1+1000*strain)`"],
    );
    let history = desk.history();
    assert!(history.last("time") >= 1.0 && history.last("time") < 18.0);
    assert_eq!(desk.read("out/fields.pvd").matches("<DataSet").count(), history.0["time"].len());
    assert_says(&desk.read("out/report.html"), &["alteration.law gives"]);
}

#[test]
fn a_run_that_failed_goes_on_with_better_solver_settings() {
    let desk = Desk::new();
    let unbroken = Desk::new();
    assert_says(&desk.run(1, "--set solver.max_iterations=1"), &["did not converge", "max_iterations"]);
    desk.run(0, "--resume");
    unbroken.run(0, "");
    desk.history().assert_matches(&unbroken.history());
}

#[cfg(unix)]
#[test]
fn a_full_disk_is_a_clear_error_and_the_run_can_be_resumed() {
    // The limit on a file's size, in blocks of 512 bytes, is met first by the fields or by the history.
    for (blocks, options, file) in
        [(8, "--set output.every=1", "fields_000000.vtu"), (40, "--set time.end=400", "history.csv")]
    {
        let desk = Desk::new();
        let unbroken = Desk::new();
        let mut limited = std::process::Command::new("sh");
        let script =
            format!("ulimit -f {blocks} && exec \"$0\" run case.toml --out out --threads 1 {options}");
        limited.current_dir(desk.path(".")).args(["-c", &script, crate::BINARY]);
        assert_says(&expect(1, &mut limited), &["cannot write", file]);
        assert!(desk.results().keys().all(|name| !name.starts_with('.')));
        desk.run(0, &format!("{options} --resume"));
        unbroken.run(0, options);
        desk.history().assert_matches(&unbroken.history());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_factorisation_that_does_not_fit_gives_way_to_what_was_working() {
    // With so many equal steps, the solver tries to change to a factorisation of about 400 MB.
    let options = "--set mesh.box.cells=[11,11,9] --set material.0.poisson_ratio=0.48 \
        --set time.fixed=true --set time.growth=1 --set time.step=1e5 --set time.end=2e6 --set output.every=0";
    let desk = Desk::empty();
    let unlimited = Desk::empty();
    for desk in [&desk, &unlimited] {
        fs::copy(fixture("../starters/footing.toml"), desk.path("case.toml")).unwrap();
    }
    let script = format!("ulimit -v 350000 && exec \"$0\" run case.toml --out out --threads 1 {options}");
    let mut limited = std::process::Command::new("sh");
    limited.current_dir(desk.path(".")).args(["-fc", &script, crate::BINARY]).env("MALLOC_ARENA_MAX", "1");
    assert_says(&expect(0, &mut limited), &["of memory", "iterating with multigrid instead"]);
    unlimited.run(0, options);
    assert!(unlimited.history().last("linear_iterations") <= 3.0);
    desk.history().assert_matches(&unlimited.history());
}

#[test]
fn new_and_check_work_in_the_shell_of_a_batch_job() {
    let desk = Desk::new();
    for (arguments, words) in [("new", "terzaghi"), ("check case.toml", "The case is valid")] {
        assert_says(&expect(0, desk.command(arguments).env("SLURM_STEP_NUM_TASKS", "4")), &[words]);
    }
}

#[test]
fn ground_that_fails_exits_1_and_keeps_its_rows() {
    let desk = Desk::empty();
    desk.write(
        "case.toml",
        "mesh.box = { size = [1, 2], cells = [1, 2] }
        material = [{ porous = false, young_modulus = 1e9, poisson_ratio = 0.3, plasticity = 'mohr-coulomb', cohesion = 1.25e6, friction_angle = 0 }]
        boundary = [{ on = 'left', displacement.x = 0 }, { on = 'bottom', displacement.y = 0 }, { on = 'top', load = '1e6 * t' }]
        time = { step = 1, end = 4 }",
    );
    assert_says(
        &desk.call(1, "run case.toml --out out"),
        &["at about t = 2.5", "the ground has failed near ("],
    );
    assert_eq!(desk.history().0["time"], [0.0, 1.0, 2.0]);
}
