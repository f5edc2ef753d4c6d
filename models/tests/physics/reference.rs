//! The cases in `tests/reference`, against the histories of an independent solver written with FEniCS.

use std::path::PathBuf;

use poroform_models::Case;

use crate::{SPACES, in_space, largest, run};

fn folder(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "reference", name].iter().collect()
}

pub fn case(name: &str) -> Case {
    let plain = [
        "time.fixed=true",
        "discretization.stabilize=false",
        "alteration.averaging=cell",
        "alteration.minimum=1e-22",
    ];
    Case::read(folder(name).join("case.toml"), &plain.map(String::from)).unwrap()
}

/// Probe pressures share one scale, and so do probe displacements.
fn kind(column: &str) -> &str {
    column.rsplit_once('.').map_or(column, |(_, component)| &component[..1])
}

/// A value may differ by 1e-6 of the largest of its kind, and EG and DG must balance every cell's mass.
fn compare(name: &str, space: (&str, i32), solver: &[(&str, &str)]) {
    let text =
        std::fs::read_to_string(folder(name).join(format!("expected/{}{}.csv", space.0, space.1))).unwrap();
    let columns: Vec<_> = text.lines().next().unwrap().split(',').collect();
    let expected: Vec<Vec<f64>> = text
        .lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect();
    let scale = |column| {
        let alike = expected
            .iter()
            .flat_map(|row| row.iter().zip(&columns))
            .filter(|cell| kind(cell.1) == kind(column));
        largest(alike.map(|cell| *cell.0))
    };
    let rows =
        run(&solver.iter().fold(in_space(&case(name), space), |case, &(key, value)| case.with(key, value))).1;
    assert_eq!(rows.len(), expected.len());
    for (index, &column) in columns.iter().enumerate() {
        let allowed = match (column, space.0) {
            ("max_mass_residual", "cg") => 1e-8 * scale("outflow_rate") + 1e-4 * scale(column),
            ("max_mass_residual", _) => f64::max(1e-8 * scale("outflow_rate"), 100.0 * scale(column)),
            _ => 1e-6 * scale(column),
        };
        let error = largest(rows.iter().zip(&expected).map(|(row, expected)| row[column] - expected[index]));
        assert!(
            error <= allowed,
            "{name} {space:?} {solver:?}: {column} is off by {error:e}, not {allowed:e}"
        );
    }
}

#[test]
fn column() {
    for space in SPACES {
        compare("column", space, &[("solver.linear", "direct")]);
        compare("column", space, &[("solver.linear", "iterative")]);
    }
}

#[test]
fn two_layer() {
    SPACES.into_iter().for_each(|space| compare("two-layer", space, &[]));
    compare("two-layer", ("eg", 1), &[("solver.linear", "iterative")]);
}

#[test]
fn fractured() {
    SPACES[..3].iter().for_each(|&space| compare("fractured", space, &[]));
    compare("fractured", ("eg", 1), &[("solver.nonlinear", "anderson"), ("solver.linear", "iterative")]);
    compare("fractured", ("eg", 1), &[("solver.nonlinear", "newton"), ("solver.linear", "direct")]);
}

#[test]
fn cube() {
    SPACES[..3].iter().for_each(|&space| compare("cube", space, &[]));
}
