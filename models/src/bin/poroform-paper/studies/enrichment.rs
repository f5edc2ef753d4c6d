//! Sets adaptive enrichment beside full EG: what it saves, how near it stays, and where mass balances.

use crate::cases::Method;
use crate::page::{Section, row};
use crate::runs::{Run, extreme};
use poroform_kit::Result;

/// The largest difference of a cell's final mean pressure, in per cent of the largest in `base`.
pub fn pressure_difference(run: &Run, base: &Run) -> f64 {
    let difference = extreme(run.pressures.iter().zip(&base.pressures).map(|(a, b)| a - b));
    100.0 * (difference / extreme(base.pressures.iter().copied())).abs()
}

/// Takes the runs on each mesh, with full EG among them.
pub fn report(section: &mut Section, meshes: &[&[(Method, &Run)]]) -> Result<()> {
    section.heading("Adaptive enrichment");
    section.text(
        "Adaptive EG gives a constant only to cells with a facet across which permeability changes tenfold or \
         more. With a contrast of 1 every cell has one.",
    );
    let mut costs = Vec::new();
    let mut errors = Vec::new();
    for runs in meshes {
        let Some(&(_, eg)) = runs.iter().find(|run| run.0 == Method::Eg) else { continue };
        for &(method, run) in *runs {
            let label = row![method.name(), run.enriched.len()];
            let [u, p] = run.unknowns;
            let enriched = run.enriched.iter().filter(|&&is| is).count();
            costs.push(
                [label.clone(), row![enriched, p, u + p, run.seconds, run.seconds / eg.seconds]].concat(),
            );
            let [inside, outside] = [true, false].map(|enriched| run.residual_where(enriched));
            let error =
                row![run.recovery(), run.widest_gap(eg), pressure_difference(run, eg), inside, outside];
            errors.push([label, error].concat());
        }
    }
    section.table(
        "cost",
        "Unknowns and run time. The runs go one at a time.",
        "method|cells|enriched cells|pressure unknowns|all unknowns|run time (s)|time / EG's",
        costs,
    )?;
    section.table(
        "enrichment",
        "The largest differences from full EG, in recovery factor at any time and in a cell's final pressure, \
         and the largest mass residuals.",
        "method|cells|final RF|RF - EG (%)|pressure - EG (% of peak)|residual, enriched cells (kg/s)|\
         residual, other cells (kg/s)",
        errors,
    )
}
