//! Runs on several ranks of this machine, compared with direct solves on one.

mod library;

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_poroform");

fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Over shared memory only, with a time limit that turns a hang into a failure.
fn mpirun(ranks: usize, program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new("mpirun");
    command.args(["--oversubscribe", "--timeout", "600"]);
    command.args(["--mca", "btl", "self,vader", "--mca", "mpi_yield_when_idle", "1"]);
    command.args(["-n", &ranks.to_string()]).arg(program).env("OPENBLAS_NUM_THREADS", "1");
    command
}

/// With no ranks, a direct solve without MPI.
fn command(ranks: usize, case: &Path, out: &Path, settings: &[&str]) -> Command {
    let mut command = if ranks == 0 { Command::new(BINARY) } else { mpirun(ranks, BINARY) };
    command
        .arg("run")
        .arg(case)
        .arg("--out")
        .arg(out)
        .args(["--set", if ranks == 0 { "solver.linear=direct" } else { "solver.linear=petsc" }]);
    command.args(settings.iter().flat_map(|setting| ["--set", setting]));
    command
}

fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into()
}

fn succeed(command: &mut Command) -> Output {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    output
}

fn history(folder: &Path) -> Vec<(String, Vec<f64>)> {
    let text = fs::read_to_string(folder.join("history.csv")).unwrap();
    let mut lines = text.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let (names, rows): (_, Vec<_>) = (lines.next().unwrap(), lines.collect());
    names
        .iter()
        .enumerate()
        .map(|(i, name)| (name.to_string(), rows.iter().map(|row| row[i].parse().unwrap()).collect()))
        .collect()
}

fn assert_same_history(found: &Path, expected: &Path) {
    let found = history(found);
    let expected = history(expected);
    // The displacements of all probes share a scale, and so do their pressures.
    let kind = |name: &str| name.split_once('.').map_or(name, |(_, suffix)| &suffix[..1]).to_owned();
    let scale = |name: &str| {
        expected
            .iter()
            .filter(|column| kind(&column.0) == kind(name))
            .flat_map(|column| &column.1)
            .fold(0.0, |a: f64, b| a.max(b.abs()))
    };
    assert_eq!(found.len(), expected.len());
    for ((name, found), (_, expected)) in
        found.iter().zip(&expected).filter(|(column, _)| !column.0.ends_with("iterations"))
    {
        let round_off = match name.as_str() {
            "max_mass_residual" => 1e-9 * scale("outflow_rate"),
            "max_heat_residual" => 1e-8 * scale("well_power"),
            _ => 0.0,
        };
        let allowed = 1e-6 * scale(name) + round_off;
        assert_eq!(found.len(), expected.len());
        assert!(
            found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= allowed),
            "{name}: {found:?} against {expected:?}"
        );
    }
}

fn compare(ranks: usize, case: &str, settings: &[&str]) -> TempDir {
    let one = TempDir::new().unwrap();
    let many = TempDir::new().unwrap();
    succeed(&mut command(0, &source(case), one.path(), settings));
    let output = succeed(&mut command(ranks, &source(case), many.path(), settings));
    assert_eq!(stderr(&output).matches("nonlinear iterations").count(), 1, "only one rank prints");
    assert_same_history(many.path(), one.path());
    many
}

const SMALL_ROCK: [&str; 4] = ["mesh.box.cells=[12, 12]", "time.end=2", "time.step=0.5", "time.growth=1.15"];

#[test]
fn random_fields_and_alteration_do_not_depend_on_the_ranks() {
    for (ranks, more) in [
        (2, "discretization.pressure=dg"),
        (3, "discretization.enrich={ contrast = 3 }"),
        (2, "solver.nonlinear=anderson"),
    ] {
        compare(ranks, "starters/depletion.toml", &[&SMALL_ROCK[..], &[more]].concat());
    }
}

#[test]
fn laws_and_stages_do_not_depend_on_the_ranks() {
    let few = ["time.fixed=true", "solver.tolerance=1e-10"];
    compare(
        2,
        "starters/tunnel.toml",
        &[&few[..], &["time.step=5 day", "material.0.dilation_angle=30", "boundary.1.name=axis"]].concat(),
    );
    let coarse = [
        "mesh.box.cells=[18, 13]",
        "time.step=190 day",
        "time.end=380 day",
        "output.times=none",
        "boundary.1.name=base",
    ];
    compare(3, "starters/embankment.toml", &[&few[..], &coarse].concat());
}

#[test]
fn slip_does_not_depend_on_the_ranks() {
    for ranks in [2, 3] {
        compare(ranks, "tests/cases/crossing-faults.toml", &[]);
    }
}

#[test]
fn a_plate_spans_ranks() {
    compare(3, "starters/mandel.toml", &["mesh.box.cells=[12, 3]", "time.end=3", "time.step=1"]);
}

#[test]
fn wells_span_ranks_and_fields_come_in_pieces() {
    let out = compare(
        2,
        "starters/wells.toml",
        &["mesh.box.cells=[5, 4, 5]", "time.step=100 day", "time.end=200 day"],
    );
    assert!(fs::read_to_string(out.path().join("fields.pvd")).unwrap().contains("fields_000001.pvtu"));
    assert_eq!(
        fs::read_to_string(out.path().join("fields_000001.pvtu")).unwrap().matches("<Piece ").count(),
        2
    );
    assert!(fs::read_to_string(out.path().join("report.html")).unwrap().contains("producer"));
}

#[test]
fn bores_limits_paths_and_stabilisation_do_not_depend_on_the_ranks() {
    compare(2, "tests/cases/controls.toml", &[]);
    compare(3, "tests/cases/controls.toml", &["solver.nonlinear=anderson", "time.end=4e5"]);
}

#[test]
fn flat_cells_and_near_incompressibility_need_few_iterations() {
    let small = [
        "mesh.box.cells=[7, 7, 6]",
        "time.end=1e4",
        "time.fixed=true",
        "material.3=none",
        "boundary.5.where=x <= 700",
        "discretization.penalty=none",
        "discretization.pressure=eg",
    ];
    for (more, most) in [("mesh.box.size=[1500, 1500, 30]", 70.0), ("material.0.poisson_ratio=0.49", 150.0)] {
        let out = compare(2, "../benches/cases/layers3d.toml", &[&small[..], &[more]].concat());
        let (_, counts) =
            history(out.path()).into_iter().find(|(name, _)| name == "linear_iterations").unwrap();
        assert!(counts.iter().all(|&count| count <= most), "{counts:?} with {more}");
    }
}

#[test]
fn ranks_of_a_cell_or_two_are_enough() {
    compare(3, "starters/terzaghi.toml", &["mesh.box.cells=[4]", "time.end=3", "discretization.degree=2"]);
}

#[test]
fn a_run_resumes_on_other_ranks() {
    let case = source("starters/depletion.toml");
    let whole = TempDir::new().unwrap();
    let parts = TempDir::new().unwrap();
    let settings = |end| [SMALL_ROCK[0], "time.step=0.5", "output.every=1", end];
    succeed(&mut command(0, &case, whole.path(), &settings("time.end=3")));
    for (ranks, end) in [(2, "time.end=1"), (0, "time.end=2"), (3, "time.end=3")] {
        succeed(command(ranks, &case, parts.path(), &settings(end)).arg("--resume"));
    }
    assert_same_history(parts.path(), whole.path());
    let list = fs::read_to_string(parts.path().join("fields.pvd")).unwrap();
    let files: Vec<_> = list.split("file=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    assert!(files.len() == 7 && files.iter().all(|file| parts.path().join(file).exists()), "{files:?}");
}

#[test]
fn an_error_on_any_rank_ends_all_with_one_message() {
    let case = source("starters/depletion.toml");
    let fail = |mut command: Command, code, cause: &str| {
        let output = command.output().unwrap();
        let text = stderr(&output);
        assert!(
            output.status.code() == Some(code) && text.matches("error:").count() == 1 && text.contains(cause),
            "{:?}: {text}",
            output.status
        );
    };
    let out = TempDir::new().unwrap();
    fail(command(2, &case, out.path(), &["fluid.density=-1"]), 2, "fluid.density");

    // Only the second rank cannot write.
    fs::create_dir_all(out.path().join("fields_000000_rank1.vtu/taken")).unwrap();
    fail(command(2, &case, out.path(), &SMALL_ROCK), 1, "fields_000000_rank1.vtu");

    let out = TempDir::new().unwrap();
    for (options, cause) in
        [("-ksp_type nonsense", "nonsense"), ("-ksp_max_it 1 -pc_type none", "DIVERGED_ITS")]
    {
        let mut with_options = command(2, &case, out.path(), &SMALL_ROCK);
        with_options.env("PETSC_OPTIONS", options);
        fail(with_options, 1, cause);
    }
}

#[test]
fn options_override_the_defaults() {
    let case = source("starters/depletion.toml");
    let direct = TempDir::new().unwrap();
    let out = TempDir::new().unwrap();
    succeed(&mut command(0, &case, direct.path(), &SMALL_ROCK));
    let overrides = [
        ("", ["fieldsplit", "gamg", "near null space"]),
        ("-ksp_type fgmres -fieldsplit_pressure_pc_type redundant", ["fgmres", "redundant", "gamg"]),
        ("-ksp_type preonly -pc_type redundant", ["preonly", "redundant", "type: lu"]),
    ];
    for (options, shown) in overrides {
        let output = succeed(
            command(2, &case, out.path(), &SMALL_ROCK).env("PETSC_OPTIONS", format!("{options} -ksp_view")),
        );
        let view = String::from_utf8_lossy(&output.stdout);
        assert!(shown.iter().all(|word| view.contains(word)), "{options}: {shown:?}");
        assert_same_history(out.path(), direct.path());
    }
}

#[test]
fn a_closed_pipe_does_not_end_a_run_with_petsc() {
    let out = TempDir::new().unwrap();
    let mut run = command(0, &source("starters/depletion.toml"), out.path(), &SMALL_ROCK);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert!(run.args(["--set", "solver.linear=petsc"]).stderr(writer).status().unwrap().success());
}

/// Starts itself again on two ranks.
#[test]
fn fields_and_bodies_of_revolution_do_not_depend_on_the_ranks() {
    for (ranks, space) in [(2, "eg"), (3, "eg"), (2, "cg"), (2, "dg")] {
        let space = format!("discretization.pressure={space}");
        let folder = compare(ranks, "tests/cases/field.toml", &[&space]);
        assert!(folder.path().join("faults_000003.vtu").exists());
        assert_eq!(fs::read_to_string(folder.path().join("lines.csv")).unwrap().lines().count(), 1 + 4 * 7);
        compare(ranks, "tests/cases/cone.toml", &[&space]);
    }
    // Each side of a sealing fault has a constant of its own to hold.
    compare(3, "tests/cases/field.toml", &["fault.0.leakance=0", "material.2=none"]);
}

#[test]
fn heat_and_its_limiter_do_not_depend_on_the_ranks() {
    let case = "tests/samples/heat/case.toml";
    // The outflow is a slight difference of large rates.
    let closely = "solver.tolerance=1e-10";
    for (ranks, setting) in [
        (2, "discretization.pressure=dg"),
        (3, "discretization.pressure=cg"),
        (3, "mesh.box.cell=quadrilateral"),
        (2, "mesh.axisymmetric=true"),
    ] {
        compare(ranks, case, &[setting, closely]);
    }
    let whole = compare(3, case, &[closely]);
    let parts = TempDir::new().unwrap();
    for (ranks, end) in [(2, "time.end=2e5"), (0, "time.end=4e5"), (3, "time.end=8e5")] {
        succeed(command(ranks, &source(case), parts.path(), &[end, closely]).arg("--resume"));
    }
    assert_same_history(parts.path(), whole.path());
}
