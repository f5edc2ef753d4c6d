//! The iterations of plain Picard, of Anderson mixing and of Newton's method, with no step cut.

use poroform::ErrorKind;

use super::comparison::{MODULI, MODULUS_NAMES, Sample};
use super::figures::{BLACK, chart, figure, key, line, marked_keys, pairs};
use crate::cases::{self, METHODS};
use crate::page::{Entry, Section, row};
use crate::runs::side_by_side;
use poroform_kit::__private::plot::Axis;
use poroform_kit::Result;
use poroform_models::{Case, Error, Simulation};

const SOLVERS: [&str; 3] = ["Picard", "Anderson", "Newton"];
/// The paper's figure, though ours is relative and the paper's absolute.
const TOLERANCE: f64 = 1e-6;
const LIMIT: usize = 100;

/// The iterations of each step, up to the first that does not converge.
fn count(case: Case, solver: &str) -> Result<Vec<f64>> {
    let case = cases::altered(case)
        .with("solver.nonlinear", solver.to_lowercase())
        .with("solver.tolerance", TOLERANCE)
        .with("solver.max_iterations", LIMIT);
    let mut simulation = Simulation::new(&case)?.without_cutting();
    let mut counts = Vec::new();
    loop {
        match simulation.step() {
            Ok(Some(record)) => counts.push(record["iterations"]),
            Ok(None) => return Ok(counts),
            Err(Error::Run(error)) if error.kind() == ErrorKind::NotConverged => return Ok(counts),
            Err(error) => return Err(error),
        }
    }
}

pub fn report(section: &mut Section, sample: &Sample, steps: usize) -> Result<()> {
    let jobs = pairs(&pairs(&[0, 1, 2], &METHODS), &SOLVERS);
    let counts = side_by_side(&sample.file("iterations"), &jobs, |&((modulus, method), solver)| {
        count(sample.case(modulus, method, steps as f64), solver)
    })?;
    let has_failed = |counts: &Vec<f64>| counts.len() < steps;
    let failure = counts.iter().any(has_failed).then_some(LIMIT as f64);
    let shown = || counts.iter().flatten().copied().chain(failure);
    let axis = Axis::new("Iterations", "").whole().log(shown().any(|count| count > 20.0));
    let axis = axis.covering(shown().chain([1.0]));
    let step = Axis::new("Step", "").whole().range(0.6, steps as f64 + 0.4);
    let mut panels = figure(3).panel_size(340.0, 180.0);
    for (solver, modulus) in pairs(&[0, 1, 2], &[0, 1, 2]) {
        let series = METHODS.into_iter().enumerate().flat_map(|(i, method)| {
            let counts = &counts[(3 * modulus + i) * 3 + solver];
            // The methods stand a little apart, since their counts are often equal.
            let at = |step: usize| step as f64 + 0.85 + 0.15 * i as f64;
            let failed = has_failed(counts).then_some((at(counts.len()), LIMIT as f64));
            [
                line(method, i, (0..).map(at).zip(counts.iter().copied())).marked(),
                line(method, i, failed).crosses(),
            ]
        });
        let title = format!("{}, {}", SOLVERS[solver], MODULUS_NAMES[modulus]);
        panels = panels.panel(&title, chart(step.clone(), axis.clone(), series));
    }
    let panels = panels
        .key(marked_keys())
        .key(failure.map(|_| key(&format!("not converged in {LIMIT}"), BLACK, 0).crosses()));
    let words = |counts: &Vec<f64>| {
        let words = counts.iter().map(f64::to_string).chain(has_failed(counts).then(|| "fails".into()));
        Entry::Text(words.collect::<Vec<_>>().join(" "))
    };
    let labels = jobs.iter().step_by(3).map(|&((modulus, method), _)| row![MODULI[modulus], method.name()]);
    let rows = labels
        .zip(counts.chunks(3))
        .map(|(label, counts)| [label, counts.iter().map(words).collect()].concat())
        .collect();
    let caption = format!(
        "Iterations to a relative change of {TOLERANCE:e}, with no step cut. A failure ends its run."
    );
    section.figure(&sample.file("iterations"), &caption, panels)?;
    let caption = format!("The iterations of the first {steps} steps.");
    section.table(&sample.file("iterations"), &caption, "K (GPa)|method|Picard|Anderson|Newton", rows)
}
