//! The simulator against closed forms, invariances and an independent solver.
//!
//! `--nocapture` prints the errors that the documentation quotes.

mod consolidation;
mod field;
mod fields;
mod heat;
mod layers;
mod plausibility;
mod reference;
mod schedules;
mod steep;
mod stepping;
mod undrained;
mod wells;

use poroform_models::{Case, Record, Simulation};

const SPACES: [(&str, i32); 6] = [("cg", 1), ("eg", 1), ("dg", 1), ("cg", 2), ("eg", 2), ("dg", 2)];

fn parse(text: &str) -> Case {
    Case::parse(text, ".").unwrap()
}

fn in_space(case: &Case, (family, degree): (&str, i32)) -> Case {
    case.clone().with("discretization.pressure", family).with("discretization.degree", degree)
}

/// The final state, and every row of the history.
fn run(case: &Case) -> (Simulation, Vec<Record>) {
    // Work is handed to a pool's threads much faster from inside it, and the tests run side by side anyway.
    rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(16 << 20).build().unwrap().install(|| {
        let mut simulation = Simulation::new(case).unwrap();
        let mut rows = vec![simulation.record().clone()];
        while let Some(record) = simulation.step().unwrap() {
            rows.push(record.clone());
        }
        (simulation, rows)
    })
}

fn last(case: &Case) -> Record {
    run(case).0.record().clone()
}

fn notices(case: &Case) -> String {
    run(case).0.take_notices().join("\n")
}

/// The largest magnitude, or NaN if there is one.
fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs(), "{found:e} is not {expected:e}");
}
