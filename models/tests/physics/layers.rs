//! The iterative solver on rock as it lies: in flat cells, with a sand between shales.

use poroform_models::{Case, Record};

use crate::{SPACES, assert_near, in_space, largest, parse, run};

/// A pumped sand under gravity, in cells that are `flatness` times as wide as they are high.
fn reservoir(divisions: i32, flatness: f64) -> Case {
    let width = 400.0 * flatness;
    parse(&format!(
        "gravity = [0, 0, -9.81]
        mesh.box = {{ origin = [0, 0, -400], size = [{width}, {width}, 400], cells = [{divisions}, {divisions}, {divisions}] }}
        fluid = {{ density = 1000, viscosity = 1e-3, compressibility = 4e-10 }}
        material = [
            {{ young_modulus = 12e9, poisson_ratio = 0.3, biot_coefficient = 0.8, porosity = 0.08, permeability = 1e-18, grain_density = 2650 }},
            {{ where = '-300 < z < -200', young_modulus = 3e9, porosity = 0.25, permeability = [1e-13, 1e-13, 1e-14] }},
        ]
        initial.pressure = '-9810 * z'
        boundary = [
            {{ on = ['left', 'right'], displacement.x = 0 }},
            {{ on = ['front', 'back'], displacement.y = 0 }},
            {{ on = 'bottom', displacement.z = 0 }},
        ]
        well = [{{ name = 'producer', path = [[193, 211, -200], [193, 211, -300]], rate = 0.5, radius = 0.1 }}]
        time = {{ step = '30 day', end = '30 day' }}
        solver.linear = 'iterative'
        output.probes.top = [190, 210, 0]"
    ))
}

/// The history of a run that needed no fallback.
fn rows(case: &Case) -> Vec<Record> {
    let (mut simulation, rows) = run(case);
    assert_eq!(simulation.take_notices(), [""; 0]);
    rows
}

fn most_iterations(rows: &[Record]) -> f64 {
    largest(rows.iter().map(|row| row["linear_iterations"]))
}

#[test]
fn iterations_depend_neither_on_the_number_of_cells_nor_on_their_shape() {
    let mut counts = Vec::new();
    for (divisions, flatness) in [(7, 1.0), (9, 10.0), (9, 50.0), (12, 1.0), (13, 50.0)] {
        let rows = rows(&reservoir(divisions, flatness));
        assert!(rows[0]["linear_iterations"] > 1.0, "the equilibrium counts in the first row");
        counts.push(most_iterations(&rows));
    }
    let fewest = counts.iter().copied().fold(f64::MAX, f64::min);
    assert!(fewest <= 20.0 && largest(counts.clone()) <= 1.5 * fewest, "{counts:?}");
}

#[test]
fn every_space_finds_what_a_factorisation_does() {
    for space in SPACES {
        // At degree one this is large enough for multigrid to take the pressure of EG and DG too.
        let case = in_space(&reservoir(if space.1 == 1 { 8 } else { 4 }, 30.0), space);
        let found = rows(&case);
        let expected = rows(&case.with("solver.linear", "direct"));
        assert!(most_iterations(&found) <= 35.0, "{} iterations in {space:?}", most_iterations(&found));
        let subsidence = |rows: &[Record]| rows[1]["top.uz"] - rows[0]["top.uz"];
        assert_near(subsidence(&found), subsidence(&expected), 1e-5);
        assert_near(found[1]["producer.pressure"], expected[1]["producer.pressure"], 1e-6);
    }
}

#[test]
fn a_long_run_changes_to_a_factorisation_by_itself() {
    let case = reservoir(6, 1.0)
        .with("material.0.poisson_ratio", 0.49)
        .with("time.end", "450 day")
        .with("well.0.rate", 0.02);
    let chosen = rows(&case.clone().with("solver.linear", "auto"));
    let iterated = rows(&case);
    assert!(chosen[1]["linear_iterations"] > 10.0 && chosen[5]["linear_iterations"] <= 3.0);
    assert!(iterated[5]["linear_iterations"] > 10.0);
    assert_near(chosen[15]["producer.pressure"], iterated[15]["producer.pressure"], 1e-6);
}

#[test]
fn a_large_mesh_has_its_penalty_checked_too() {
    let with_penalty = |beta: f64| {
        let case = reservoir(12, 1.0)
            .with("discretization.penalty.interior", beta)
            .with("discretization.penalty.boundary", beta);
        poroform_models::Simulation::new(&case).map(drop)
    };
    assert!(with_penalty(20.0).is_ok());
    assert!(with_penalty(0.05).unwrap_err().to_string().contains("too small"));
}
