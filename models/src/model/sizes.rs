//! Describes the size of a problem, and the solver that it gets.

use poroform_kit::coupled::Method;
use poroform_kit::words::count;
use poroform_kit::{Input, Result};

use super::memory;
use super::problem::Plan;
use crate::medium::Medium;
use crate::medium::keys::PressureSpace;

type Pairs = Vec<(String, String)>;

pub fn of_run(medium: &Medium, plan: &Plan, input: &Input) -> Result<Pairs> {
    let [displacements, pressures] = plan.spaces.counts();
    let degree = medium.discretization.degree;
    let family = match medium.discretization.pressure {
        PressureSpace::Cg => "CG",
        PressureSpace::Eg => "EG",
        PressureSpace::Dg => "DG",
    };
    let enriched = plan.spaces.enriched.as_ref().filter(|_| medium.discretization.enrich_contrast.is_some());
    let enriched =
        enriched.map_or(String::new(), |cells| format!(", with {} cells enriched", count(cells.len())));
    let solver = match plan.settings.method(plan.unknown_count())? {
        Method::Direct => "direct".into(),
        Method::Split => "iterative, with displacement factorised".into(),
        Method::Multigrid => "iterative".into(),
        Method::Petsc if input.ranks().size() == 1 => "PETSc".into(),
        Method::Petsc => format!("PETSc, on {} ranks", input.ranks().size()),
    };
    let mut sizes = vec![
        ("displacement".into(), format!("{} unknowns, CG{}", count(displacements), degree + 1)),
        ("pressure".into(), format!("{} unknowns, {family}{degree}{enriched}", count(pressures))),
    ];
    let mut total = plan.unknown_count();
    for (name, unknowns) in plan.traits.iter().filter_map(|traits| traits.field) {
        sizes.push((name.into(), format!("{} unknowns, {family}{degree}", count(unknowns))));
        total += unknowns;
    }
    sizes.push(("unknowns".into(), count(total)));
    sizes.push(("linear solver".into(), solver));
    Ok(sizes)
}

pub fn with_memory(medium: &Medium, plan: &Plan, input: &Input) -> Result<Pairs> {
    let of_others: f64 = plan.traits.iter().map(|traits| traits.memory).sum();
    let needed = |method| size(of_others + memory::peak(medium, plan.spaces.counts(), method));
    let first = plan.settings.method(plan.unknown_count())?;
    let later = plan.settings.later_method(plan.unknown_count(), first);
    let change = later
        .map_or(String::new(), |later| format!(", or {} if a factorisation proves faster", needed(later)));
    let mut sizes = of_run(medium, plan, input)?;
    sizes.push(("memory".into(), format!("about {}{change}", needed(first))));
    Ok(sizes)
}

fn size(bytes: f64) -> String {
    match bytes / 1e6 {
        megabytes if megabytes < 100.0 => format!("{megabytes:.0} MB"),
        megabytes if megabytes < 1000.0 => format!("{:.0} MB", (megabytes / 10.0).round() * 10.0),
        megabytes => format!("{:.1} GB", megabytes / 1000.0),
    }
}
