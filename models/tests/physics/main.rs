//! The simulator against closed forms, invariances and an independent solver.
//!
//! `--nocapture` prints the errors that the documentation quotes.

mod consolidation;
mod convection;
mod defaults;
mod field;
mod fields;
mod heat;
mod layers;
mod partial;
mod plausibility;
mod reference;
mod schedules;
mod sliding;
mod steep;
mod stepping;
mod subgrid;
mod time_scheme;
mod undrained;
mod wells;
mod yielding;

use poroform_models::{Case, Record, Simulation};

const SPACES: [(&str, i32); 6] = [("cg", 1), ("eg", 1), ("dg", 1), ("cg", 2), ("eg", 2), ("dg", 2)];

fn by_default(text: &str) -> Case {
    Case::parse(text, ".").unwrap()
}

/// With the paper's method, but for what the text says itself. Errors in space then stand out from those in time.
fn parse(text: &str) -> Case {
    let plain = [
        ("tolerance", "time.fixed=true"),
        ("stabilize", "discretization.stabilize=false"),
        ("averaging", "alteration.averaging=cell"),
        ("minimum", "alteration.minimum=1e-22"),
    ];
    let mut case = by_default(text);
    let own = text.replace("solver.tolerance", "");
    plain.iter().filter(|(word, _)| !own.contains(word)).for_each(|(_, setting)| case.set(setting).unwrap());
    case
}

fn with_tolerance(case: &Case, tolerance: f64) -> Case {
    case.clone().with("time.fixed", false).with("time.tolerance", tolerance)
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
